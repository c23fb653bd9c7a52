-- Row locks and predicate locks are those of PostgreSQL's plan.
\ir answers.psql

-- FOR UPDATE adds the address of the matching task as a hidden column.  Half of
-- the jobs have two tasks, and two plans need not pick the same one.
CREATE TABLE jobs (id int NOT NULL UNIQUE, pad text);
INSERT INTO jobs SELECT id, repeat('x', 200) FROM generate_series(1, greatest(scaled(40000), 2000)) id;
CREATE TABLE tasks AS SELECT id AS job, n FROM jobs, generate_series(1, 1 + id % 2) n;
CREATE INDEX ON tasks (job);
VACUUM ANALYZE jobs, tasks;
SELECT gives_rows('SELECT id FROM jobs WHERE EXISTS (SELECT FROM tasks WHERE job = id) ORDER BY random() LIMIT 100 FOR UPDATE SKIP LOCKED',
                  100, 'locking the rows that pass an EXISTS', 5);

CREATE TABLE t AS SELECT id, id / 2 AS pair, repeat('x', 100) AS pad FROM generate_series(1, greatest(scaled(20000), 2000)) id;
CREATE INDEX ON t (pair);
VACUUM ANALYZE t;

-- The plan is made at READ COMMITTED, and kept.
PREPARE half_of_pair AS SELECT count(id) FROM t WHERE pair = 5 AND random() < 0.5;
EXECUTE half_of_pair \gset
BEGIN ISOLATION LEVEL SERIALIZABLE;
EXECUTE half_of_pair \gset
SELECT count(*) FILTER (WHERE locktype = 'relation') AS whole, count(*) FILTER (WHERE locktype <> 'relation') AS narrow
FROM pg_locks WHERE mode = 'SIReadLock' AND pid = pg_backend_pid() AND relation IN ('t'::regclass, 't_pair_idx'::regclass) \gset
ROLLBACK;
SELECT is(:whole, 0, 'a sample through an index takes no predicate lock on the whole table');
SELECT cmp_ok(:narrow, '>', 0, 'but locks the part that it read');

SELECT * FROM finish();
