-- The gapsample index.
\ir setup.psql
SET max_parallel_workers_per_gather = 0;
SET gapsample.rewrite_random = on;

-- Each row is in one of these samples, or is out of reach.  At a higher rate
-- the bounds of full pages would not be used, but valgrind has no time for more.
CREATE FUNCTION unreached(tbl text) RETURNS bigint LANGUAGE sql SET jit = off
RETURN answer(format('SELECT count(*) FROM (SELECT id FROM %1$s EXCEPT
                      SELECT id FROM generate_series(1, %2$s) g, poisson_sample(NULL::%1$s, 25.0 / %2$s + 0 * g)) x',
                     tbl, greatest(scaled(2500), 120)))::bigint;
CREATE FUNCTION index_used(query text) RETURNS boolean LANGUAGE sql
RETURN plan_has(query, 'exists (@."Sample Index")');
CREATE FUNCTION reaches_all(tbl text, description text) RETURNS text LANGUAGE sql
RETURN ok(index_used(format('SELECT FROM %s TABLESAMPLE GAP(0.2)', tbl)) AND
          answer('SELECT count(*) FROM ' || tbl)::int > 0 AND unreached(tbl) = 0, 'every row is in reach ' || description);

-- Five rows, whose visible versions lie above the bound: a long HOT chain, a
-- redirect, and a row that was never updated.  Any column can be indexed.
CREATE TABLE hot (id int, version int, anything json) WITH (autovacuum_enabled = off);
INSERT INTO hot SELECT generate_series(1, 5), 0;
CREATE INDEX ON hot USING gapsample (anything);
UPDATE hot SET version = 1 WHERE id < 3;
VACUUM hot;
BEGIN;
UPDATE hot SET version = version + 1 WHERE id IN (2, 3, 4);
UPDATE hot SET version = version + 1 WHERE id IN (2, 3, 4);
SELECT is(pg_stat_get_xact_tuples_updated('hot'::regclass), pg_stat_get_xact_tuples_hot_updated('hot'::regclass), 'updates stay HOT');
COMMIT;
SELECT is(count(*), 4::bigint, 'four visible versions lie above the bound') FROM hot WHERE slot_of(ctid) > 5;

SELECT ok(bool_and(a = sorted(a)) AND max(cardinality(a)) > 2, 'a page''s rows come in the order of their versions')
FROM generate_series(1, 100) g, CAST(answer('SELECT array_agg(ctid) FROM hot TABLESAMPLE GAP(0.35) -- ' || g) AS tid[]) a;

-- An unseeded clause has one sample for each query.
CREATE FUNCTION draw(clause text) RETURNS int[] LANGUAGE sql SET jit = off RETURN ids('hot ' || clause);

-- The biased samplers are ours without the step to the visible version, in
-- which a page is read only for a chosen slot up to the bound.
SELECT follows_law('HOT chains: ' || clause, format('SELECT * FROM coin_subsets(5, %s)', p),
    'SELECT %s FROM seeds(2000)', format('draw(%L)', clause),
    format('ARRAY(SELECT id FROM hot WHERE slot_of(ctid) IN (SELECT gap_series(291, %1$s, seed))
                  AND (SELECT min(s) FROM gap_series(291, %1$s, seed) s) <= 5 ORDER BY id)', p))
FROM (VALUES ('GAP', 0.2), ('GAP', 0.4), ('GAP_FAST', 0.2)) v(method, p), format('TABLESAMPLE %s(%s)', method, p) clause;
SELECT follows_law('HOT chains: GAP_ROWS', 'SELECT * FROM subsets(5, 2)', 'SELECT %s FROM seeds(2000)',
    'draw(''TABLESAMPLE GAP_ROWS(2)'')',
    'sorted(ARRAY(SELECT id FROM hot ORDER BY gap_hash(id, seed) + 0.2 * (slot_of(ctid) > 5)::int LIMIT 2))');

-- Every way for a row to arrive.  Each step starts from low bounds.
CREATE TABLE t (id int PRIMARY KEY, pad text) WITH (autovacuum_enabled = off);
CREATE INDEX t_bounds ON t USING gapsample (id);
CREATE PROCEDURE start_wide() LANGUAGE sql AS $$
    TRUNCATE t;
    INSERT INTO t SELECT generate_series(1, 60), repeat('x', 1500);
$$;
CALL start_wide();
SELECT reaches_all('t', 'after TRUNCATE and INSERT');
DELETE FROM t WHERE id % 5 <> 0;
VACUUM t;
INSERT INTO t SELECT generate_series(101, 900), '';
SELECT reaches_all('t', 'in reused and new line pointers');
CALL start_wide();
UPDATE t SET pad = '';
VACUUM t;
UPDATE t SET id = -id;
SELECT reaches_all('t', 'after HOT and other updates');
CALL start_wide();
INSERT INTO t SELECT generate_series(30, 400), '' ON CONFLICT (id) DO UPDATE SET id = -t.id, pad = '';
SELECT reaches_all('t', 'after an upsert');
CALL start_wide();
BEGIN;
INSERT INTO t SELECT generate_series(101, 900), '';
ROLLBACK;
INSERT INTO t SELECT generate_series(101, 900), '';
SELECT reaches_all('t', 'after a rolled-back insert');
CALL start_wide();
COPY t (id) FROM PROGRAM 'seq 101 900';
SELECT reaches_all('t', 'after COPY');
BEGIN;
TRUNCATE t;
COPY t (id) FROM PROGRAM 'seq 900' (FREEZE);
COMMIT;
SELECT reaches_all('t', 'after COPY FREEZE');
CALL start_wide();
DELETE FROM t WHERE id > 5;
VACUUM t;
INSERT INTO t SELECT generate_series(101, 900), '';
SELECT reaches_all('t', 'after VACUUM has cut the table short');

CALL start_wide();
UPDATE t SET pad = '';
CLUSTER t USING t_pkey;
SELECT reaches_all('t', 'after CLUSTER');
CALL start_wide();
UPDATE t SET pad = '';
VACUUM FULL t;
SELECT reaches_all('t', 'after VACUUM FULL');
CALL start_wide();
ALTER TABLE t ALTER pad TYPE varchar USING left(pad, 1);
SELECT reaches_all('t', 'after a rewrite');

-- This session has seen high bounds, and a rebuild lowers them.
TRUNCATE t;
INSERT INTO t SELECT generate_series(1, 200), '';
DELETE FROM t WHERE id > 1;
VACUUM t;
REINDEX INDEX t_bounds;
INSERT INTO t SELECT generate_series(2, 200), '';
SELECT reaches_all('t', 'after REINDEX has lowered a bound');
BEGIN;
CREATE TABLE young (id int);
CREATE INDEX ON young USING gapsample (id);
INSERT INTO young SELECT generate_series(1, 200);
TRUNCATE young;
INSERT INTO young SELECT generate_series(1, 100);
SELECT reaches_all('young', 'after TRUNCATE in place');
COMMIT;

-- A page can have more rows than a byte can count.
CREATE TABLE narrow (nothing int);
CREATE INDEX ON narrow USING gapsample ((1));
INSERT INTO narrow SELECT NULL FROM generate_series(1, 582);
SELECT is(count(DISTINCT place), 582::bigint, 'and on pages of 291 rows')
FROM generate_series(1, 150), LATERAL answer('SELECT array_agg(ctid) FROM narrow TABLESAMPLE GAP(0.2)' || repeat(' ', generate_series)) a,
     unnest(a::tid[]) place;

CREATE UNLOGGED TABLE unlogged AS TABLE t;
CREATE TEMP TABLE temporary (LIKE t INCLUDING INDEXES);
CREATE MATERIALIZED VIEW stored AS TABLE t WITH NO DATA;
CREATE TABLE tree (LIKE t) PARTITION BY RANGE (id);
CREATE TABLE tree_low PARTITION OF tree FOR VALUES FROM (1) TO (50);
CREATE INDEX ON unlogged USING gapsample (id);
CREATE INDEX ON stored USING gapsample (id);
CREATE INDEX ON tree USING gapsample (id);
CREATE TABLE tree_high PARTITION OF tree DEFAULT;
INSERT INTO temporary TABLE t;
INSERT INTO tree TABLE t;
UPDATE tree SET id = 201 - id;
REFRESH MATERIALIZED VIEW stored;
SELECT reaches_all(tbl, 'in ' || tbl) FROM unnest('{unlogged,temporary,stored,tree}'::text[]) tbl;

SELECT throws_ok(command, sqlstate, NULL, command) FROM (VALUES
    ('CREATE INDEX ON t USING gapsample (id) WHERE id > 5', '0A000'),
    ('CREATE UNIQUE INDEX ON t USING gapsample (id)', '0A000'),
    ('CREATE INDEX ON t USING gapsample (id, pad)', '0A000'),
    ('CREATE INDEX ON t USING gapsample (id) INCLUDE (pad)', '0A000'),
    ('CREATE INDEX ON t USING gapsample (id DESC)', '0A000'),
    ('CREATE INDEX ON t USING gapsample (id) WITH (fillfactor = 50)', '22023'),
    ('ALTER INDEX t_bounds SET (pages = 1)', '22023'),
    ('CLUSTER t USING t_bounds', '0A000')) v(command, sqlstate);
CREATE ACCESS METHOD other TYPE TABLE HANDLER heap_tableam_handler;
CREATE TABLE not_heap (id int) USING other;
SELECT throws_ok('CREATE INDEX ON not_heap USING gapsample (id)', '0A000', NULL, 'a table that is not a heap');

-- Pages read.  "built" gets its index afterwards, and the others beforehand.
CREATE TABLE built AS SELECT id, repeat('x', 96) AS pad FROM generate_series(1, scaled(600000)) id;
CREATE TABLE wide (LIKE built);
CREATE TABLE uneven (LIKE built);
ALTER TABLE uneven ALTER pad SET STORAGE PLAIN;
CREATE INDEX ON wide USING gapsample (id);
CREATE INDEX ON uneven USING gapsample (id);
INSERT INTO wide SELECT id, repeat('x', 750) FROM generate_series(1, scaled(100000)) id;
INSERT INTO uneven SELECT id, repeat('x', (-200 * ln(1 - gap_hash(id)))::int) FROM generate_series(1, scaled(300000)) id;
VACUUM ANALYZE built, wide, uneven;

CREATE TABLE before AS
SELECT query, plan_of(query) AS plan, answer(query) FROM unnest(ARRAY[
    'SELECT count(*) FROM built', 'SELECT min(id) FROM built WHERE id > 7 OR id IS NULL',
    'SELECT sum(id) FROM built TABLESAMPLE GAP(0.001) REPEATABLE (1)',
    'SELECT sum(id) FROM built TABLESAMPLE GAP_FAST(0.001) REPEATABLE (1)',
    'SELECT sum(id) FROM built TABLESAMPLE GAP_ROWS(99) REPEATABLE (1)',
    'SELECT sum(id) FROM poisson_sample(NULL::built, 0.001, 1)']) query;
SELECT (plan_of('SELECT FROM built TABLESAMPLE GAP(0.001)') -> 'Total Cost')::float8 AS cost \gset
CREATE INDEX built_bounds ON built USING gapsample (id);
SELECT ok(plan_of(query) = plan AND answer(query) = answer, 'the index changes nothing for ' || query) FROM before;
SELECT cmp_ok((plan_of('SELECT FROM built TABLESAMPLE GAP(0.001)') -> 'Total Cost')::float8, '<', :cost::float8 / 2,
              'an unseeded sample is costed lower');

CREATE FUNCTION over_limit(tbl text, shape text, p float8) RETURNS float8 LANGUAGE sql
RETURN (SELECT avg(pages_read(format(shape, tbl, p))) FROM generate_series(1, 10)) /
       answer(format('SELECT sum(1 - (1 - %s) ^ m) FROM (SELECT count(*) FROM %s GROUP BY page_of(ctid)) c(m)', p, tbl))::float8;
SELECT CASE WHEN effort() < 1 THEN skip('too few pages', 1) ELSE
       cmp_ok(over_limit(tbl, shape, p), '<=', most, format(shape, tbl, p) || ' is near the page limit') END
FROM (VALUES ('built', 0.002, 1.1::float8), ('wide', 0.01, 1.1), ('uneven', 0.003, 1.35)) v(tbl, p, most),
     unnest(ARRAY['SELECT FROM %s TABLESAMPLE GAP(%s)', 'SELECT FROM %s TABLESAMPLE GAP_FAST(%s)',
                  'SELECT FROM poisson_sample(NULL::%s, %s)', 'SELECT FROM %s WHERE random() < %s',
                  'SELECT FROM %s WHERE gap_filter(%s)']) shape;
SELECT cmp_ok(max(pages_read(format(shape, tbl))), '<=', most, format(shape, tbl))
FROM unnest('{built,wide}'::text[]) tbl, generate_series(1, 5), (VALUES
    ('SELECT FROM %s TABLESAMPLE GAP_ROWS(1000)', 2400), ('SELECT FROM %s ORDER BY random() LIMIT 1000', 1400),
    ('SELECT reservoir_agg(id, 100) FROM %s', 200)) v(shape, most) GROUP BY shape, tbl, most;
SELECT ok(index_used(query), 'EXPLAIN names it: ' || query) FROM unnest(ARRAY[
    'SELECT FROM built TABLESAMPLE GAP_FAST(0.001)', 'SELECT FROM built TABLESAMPLE GAP_ROWS(1)',
    'SELECT FROM built ORDER BY random() LIMIT 1', 'SELECT FROM built WHERE gap_filter(0.001)']) query;

BEGIN;
DECLARE c CURSOR FOR SELECT id FROM built TABLESAMPLE GAP_ROWS(5);
MOVE 1 FROM c;
WITH gone AS (DELETE FROM built WHERE CURRENT OF c RETURNING id) SELECT is(count(*), 1::bigint, 'WHERE CURRENT OF') FROM gone;
ROLLBACK;

CALL prefer_parallel_plans();
\set query 'SELECT count(*) FROM built TABLESAMPLE GAP(0.01)'
SELECT ok(plan_has(:'query', '@."Parallel Aware" == true && @."Sample Index" == "built_bounds"') AND
          abs(answer(:'query')::int - scaled(6000)) < 6 * sqrt(scaled(6000)), 'a parallel scan uses it');
SELECT cmp_ok((SELECT (p -> 'Shared Hit Blocks')::int + (p -> 'Shared Read Blocks')::int
               FROM plan_of(:'query', 'ANALYZE, BUFFERS') p), '<', scaled(5000) + 500, 'in every process');

SELECT * FROM finish();
