# The rewritten queries beside row locks, concurrent updates and SERIALIZABLE.
# Two jobs are ready, among many that the planner takes for ready too.

setup
{
	CREATE TABLE jobs WITH (autovacuum_enabled = off) AS
		SELECT id, (id NOT IN (1000, 3000))::int AS state, repeat('x', 900) AS pad
		FROM generate_series(1, 4000) id;
	ANALYZE jobs;
	CREATE TABLE done (id int);
	CREATE FUNCTION skips(query text) RETURNS boolean LANGUAGE plpgsql AS $$
	DECLARE
		plan text;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) ' || query INTO plan;
		RETURN plan LIKE '%GapSkipScan%';
	END $$;
}

teardown { DROP TABLE jobs, done; DROP FUNCTION skips; }

session other
step lock_one { BEGIN; SELECT id FROM jobs WHERE id = 1000 FOR UPDATE; }
step lock_both { BEGIN; SELECT count(*) FROM (SELECT FROM jobs WHERE state = 0 FOR UPDATE) s; }
step lock_most { BEGIN; SELECT count(*) FROM (SELECT FROM jobs WHERE id <> 77 FOR UPDATE) s; }
step finish_one { BEGIN; UPDATE jobs SET state = 1 - id / 3000, pad = 'new' WHERE state = 0; }
step touch_all { BEGIN; UPDATE jobs SET pad = 'new'; }
step write_first { BEGIN ISOLATION LEVEL SERIALIZABLE; TABLE done; UPDATE jobs SET state = 2 WHERE ctid = '(0,1)'; }
step commit { COMMIT; }

session worker
setup
{
	LOAD 'gapsample';
	SET gapsample.rewrite_random = on;
	SET seq_page_cost = 0;
	SET random_page_cost = 0;
}
step rewritten
{
	SELECT skips('SELECT id FROM jobs WHERE state + 0 <> 1 ORDER BY random() LIMIT 1 FOR UPDATE SKIP LOCKED') AND
	       skips('SELECT pad FROM jobs WHERE gap_filter(0.5) FOR UPDATE') AS rewritten;
}
step take { SELECT id FROM jobs WHERE state + 0 <> 1 ORDER BY random() LIMIT 1 FOR UPDATE SKIP LOCKED; }
step take_any { SELECT id FROM jobs ORDER BY random() LIMIT 1 FOR UPDATE SKIP LOCKED; }
step wait_for_two { SELECT id, pad FROM jobs WHERE state + 0 <> 1 ORDER BY random() LIMIT 2 FOR UPDATE; }
step wait_for_half
{
	SELECT abs(count(*) - 2000) < 200 AS half, min(pad)
	FROM (SELECT pad FROM jobs WHERE gap_filter(0.5) FOR UPDATE) s;
}
step sample_and_write
{
	BEGIN ISOLATION LEVEL SERIALIZABLE;
	SELECT count(*) FROM (SELECT FROM jobs ORDER BY random() LIMIT 1) s;
	INSERT INTO done VALUES (1);
}
step finish { COMMIT; }

permutation rewritten lock_one take commit
permutation lock_both take commit
permutation lock_most take_any commit
permutation finish_one wait_for_two commit
permutation touch_all wait_for_half commit
permutation write_first sample_and_write commit finish
