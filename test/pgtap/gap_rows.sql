-- TABLESAMPLE GAP_ROWS.
\ir setup.psql

-- Each of these tables shows seven rows, with ids 1 to 7.  The biased sampler
-- is the tempting one: the first rows of a Bernoulli sample.
CREATE FUNCTION is_uniform(tbl text, n int, description text)
RETURNS SETOF text LANGUAGE sql AS $$
    SELECT follows_law(description, format('SELECT * FROM subsets(7, %s)', n),
        'SELECT sorted(ARRAY(SELECT id FROM ' || tbl || ' TABLESAMPLE %s)) FROM seeds(2000)',
        format('GAP_ROWS(%s) REPEATABLE (seed)', n),
        format('GAP_ROWS(%s) REPEATABLE (seed) ORDER BY ctid, id LIMIT %s', n + 1, n));
$$;

CREATE TABLE uneven (id int, pad text) WITH (autovacuum_enabled = off);
ALTER TABLE uneven ALTER pad SET STORAGE PLAIN;
INSERT INTO uneven SELECT id, repeat('x', CASE WHEN id < 3 THEN 8100 ELSE 200 END)
FROM generate_series(1, 7) id;
SELECT is_uniform('uneven', n, format('%s of 7 rows of uneven width, never analysed', n))
FROM unnest('{1,3,6}'::int[]) n;

CREATE TABLE sparse (id int) WITH (autovacuum_enabled = off);
INSERT INTO sparse SELECT CASE WHEN i % 100 = 0 THEN i / 100 END FROM generate_series(1, 700) i;
ANALYZE sparse;
DELETE FROM sparse WHERE id IS NULL;
SELECT is_uniform('sparse', 3, '99% of the rows deleted, and stale statistics');

CREATE TABLE tree (id int) PARTITION BY RANGE (id);
CREATE TABLE tree_none PARTITION OF tree FOR VALUES FROM (MINVALUE) TO (1);
CREATE TABLE tree_one PARTITION OF tree FOR VALUES FROM (1) TO (2);
CREATE TABLE tree_rest PARTITION OF tree DEFAULT PARTITION BY LIST (id);
CREATE TABLE tree_two PARTITION OF tree_rest FOR VALUES IN (2);
CREATE TABLE tree_five PARTITION OF tree_rest DEFAULT;
INSERT INTO tree SELECT generate_series(1, 7);
SELECT is_uniform('tree', 3, 'nested, empty and unequal partitions');

CREATE TABLE parent (id int);
CREATE TABLE left_child () INHERITS (parent);
CREATE TABLE right_child () INHERITS (parent);
CREATE TABLE grandchild () INHERITS (left_child, right_child);
INSERT INTO parent VALUES (1), (2);
INSERT INTO left_child VALUES (3);
INSERT INTO grandchild SELECT generate_series(4, 7);
SELECT is_uniform('parent', 3, 'an inheritance tree with a shared grandchild');

SELECT is(ids(source), expected::int[], source) FROM (VALUES
    ('ONLY parent TABLESAMPLE GAP_ROWS(2)', '{1,2}'),
    ('ONLY tree TABLESAMPLE GAP_ROWS(2)', '{}'),
    ('tree_five TABLESAMPLE GAP_ROWS(5)', '{3,4,5,6,7}'),
    ('tree_rest TABLESAMPLE GAP_ROWS(6)', '{2,3,4,5,6,7}'),
    ('tree TABLESAMPLE GAP_ROWS(0)', '{}'),
    ('tree TABLESAMPLE GAP_ROWS(8)', '{1,2,3,4,5,6,7}'),
    ('tree TABLESAMPLE GAP_ROWS(9223372036854775807)', '{1,2,3,4,5,6,7}'),
    ('tree_none TABLESAMPLE GAP_ROWS(5)', '{}')) v(source, expected);
SELECT throws_ok(format('SELECT FROM tree_none TABLESAMPLE GAP_ROWS(%s)', n), '2202H', NULL,
                 'n = ' || n) FROM unnest('{-1,"NULL"}'::text[]) n;
SELECT throws_ok('SELECT FROM tree TABLESAMPLE GAP_ROWS(3) REPEATABLE (random())', '2202H',
                 NULL, 'a seed that would differ between partitions');
SELECT is(cardinality(ids('tree TABLESAMPLE GAP_ROWS(3) REPEATABLE ((SELECT random()))')), 3,
          'and the form that the hint suggests');

CREATE TABLE big (id int PRIMARY KEY) PARTITION BY RANGE (id);
CREATE TABLE big_a PARTITION OF big FOR VALUES FROM (1) TO (101) WITH (autovacuum_enabled = off);
CREATE TABLE big_b PARTITION OF big FOR VALUES FROM (101) TO (20001) WITH (autovacuum_enabled = off);
CREATE TABLE big_c PARTITION OF big DEFAULT WITH (autovacuum_enabled = off);
INSERT INTO big SELECT generate_series(1, 30000);

SELECT is(answer(format('SELECT count(*) || '' '' || count(DISTINCT id)
                         FROM big TABLESAMPLE GAP_ROWS(%s) REPEATABLE (1)', n)),
          format('%s %1$s', least(n, 30000)), n || ' distinct rows')
FROM unnest('{1,100,1025,15000,29999,30000,30001}'::int[]) n;
SELECT follows_law('uniform over a larger tree',
    'SELECT generate_series(0, 299), 1',
    'SELECT (id - 1) / 100 FROM seeds(100), LATERAL (%s) s',
    'SELECT id FROM big TABLESAMPLE GAP_ROWS(300) REPEATABLE (seed)',
    'SELECT id FROM big TABLESAMPLE GAP_ROWS(330) REPEATABLE (seed) LIMIT 300');

\set sample 'big TABLESAMPLE GAP_ROWS(500) REPEATABLE (9)'
CREATE TABLE drawn AS SELECT id FROM :sample;
SELECT is(ids(:'sample' || ' WHERE ' || c), ids('drawn WHERE ' || c), 'WHERE applies after: ' || c)
FROM unnest(ARRAY['id % 2 = 0', 'id > 20000', 'id > (SELECT 20000)', 'id < 5000']) c;
SET plan_cache_mode = force_generic_plan;
PREPARE pruned (int) AS SELECT id FROM :sample WHERE id > $1;
SELECT set_eq('EXECUTE pruned(20000)', 'SELECT id FROM drawn WHERE id > 20000',
              'pruning at the start of execution');
PREPARE unseeded AS SELECT array_agg(id) FROM big TABLESAMPLE GAP_ROWS(20);
SELECT isnt(answer('EXECUTE unseeded'), answer('EXECUTE unseeded'),
            'each execution of a prepared statement draws afresh');
RESET plan_cache_mode;

ANALYZE big;
SELECT is(ids(:'sample'), ids('drawn'), 'the same rows after ANALYZE');
SELECT is(estimated_rows('SELECT FROM ' || :'sample'), 501::numeric,
          'the estimate is n in total, give or take rounding');
BEGIN;
INSERT INTO big SELECT generate_series(30001, 60000);
DELETE FROM big WHERE id < 5000;
ROLLBACK;
SELECT is(ids(:'sample'), ids('drawn'), 'the same rows among pages of invisible ones');
VACUUM big;
SELECT is(ids(:'sample'), ids('drawn'), 'the same rows after VACUUM');

SELECT cmp_ok(count(*), '<', 60::bigint, 'two unseeded clauses are independent')
FROM big a TABLESAMPLE GAP_ROWS(500) JOIN big b TABLESAMPLE GAP_ROWS(500) USING (id);
SELECT ok(count(*) = 1000 AND count(DISTINCT id) > 940, 'so are two under a UNION ALL')
FROM (SELECT id FROM big TABLESAMPLE GAP_ROWS(500)
      UNION ALL SELECT id FROM big TABLESAMPLE GAP_ROWS(500)) s;
SELECT is(array_agg((SELECT count(*) FROM big TABLESAMPLE GAP_ROWS(n))), '{5,0,2000,5}',
          'a correlated n') FROM unnest('{5,0,2000,5}'::int[]) n;

CALL prefer_parallel_plans();
SET enable_partitionwise_aggregate = on;
SET enable_partitionwise_join = on;
SELECT is(ids(:'sample' || ' JOIN big other USING (id)'), ids('drawn'),
          'the same rows in a parallel, partitionwise plan');

SELECT is(count(*), 50::bigint, 'FOR UPDATE')
FROM (SELECT FROM big TABLESAMPLE GAP_ROWS(50) FOR UPDATE) s;
WITH gone AS (DELETE FROM big WHERE id IN (SELECT id FROM :sample) RETURNING id)
SELECT is(array_agg(id ORDER BY id), (SELECT array_agg(id ORDER BY id) FROM drawn),
          'DELETE ... WHERE id IN') FROM gone;
DELETE FROM big;
SELECT is(ids('big TABLESAMPLE GAP_ROWS(10)'), '{}', 'a table of dead rows');

CREATE TABLE tenfold AS SELECT id, repeat('x', 90) AS pad FROM generate_series(1, 300000) id;
CREATE TABLE onefold AS SELECT * FROM tenfold LIMIT 30000;
CREATE FUNCTION pages_for(tbl text) RETURNS int LANGUAGE sql
RETURN pages_read(format('SELECT FROM generate_series(1, 20) seed, LATERAL (SELECT FROM
                          %s TABLESAMPLE GAP_ROWS(20) REPEATABLE (seed)) s', tbl));
SELECT cmp_ok(pages_for('tenfold')::numeric, '<=', 1.5 * pages_for('onefold'),
              'pages read follow n, not the table');
SELECT cmp_ok(memory_after(format('SELECT FROM tenfold TABLESAMPLE GAP_ROWS(%s) REPEATABLE (1)', n), 1), '<=',
              16::bigint * n + 100000, format('with a seed, 16 bytes for each of %s rows', n))
FROM unnest('{10,30000,150000,300000}'::int[]) n;
SELECT cmp_ok(memory_after('SELECT FROM uneven TABLESAMPLE GAP_ROWS(1e15) REPEATABLE (1)', 1), '<',
              100000::bigint, 'a huge n on a small table');

-- Without a seed it keeps the rows themselves, and so reads each page once.
SET max_parallel_workers_per_gather = 0;
SET work_mem = '256kB';
SELECT cmp_ok(memory_after(format('SELECT pad FROM tenfold TABLESAMPLE GAP_ROWS(%s)', n), 1), '<', 400000::bigint,
              n || ' rows stay near work_mem')
FROM unnest('{4000,150000}'::int[]) n;
SELECT ok(count(DISTINCT id) = n AND count(*) = n AND min(pad) = repeat('x', 90), n || ' rows come back whole')
FROM unnest('{4000,150000}'::int[]) n, LATERAL (SELECT * FROM tenfold TABLESAMPLE GAP_ROWS(n)) s GROUP BY n;

-- A large and dense sample is drawn from a count.  Here it leaves out 2 rows of 1,202.
SET work_mem = '64kB';
CREATE TABLE counted (id int) PARTITION BY RANGE (id);
CREATE TABLE counted_low PARTITION OF counted FOR VALUES FROM (0) TO (300);
CREATE TABLE counted_high PARTITION OF counted DEFAULT;
INSERT INTO counted SELECT generate_series(0, 1201);
CREATE FUNCTION left_out() RETURNS int[] LANGUAGE sql SET jit = off
RETURN ARRAY(SELECT id / 200 FROM (SELECT generate_series(0, 1201) EXCEPT SELECT id FROM counted TABLESAMPLE GAP_ROWS(1200)) s(id) ORDER BY 1);
SELECT follows_law('nearly all the rows',
    'WITH blocks AS (SELECT i / 200 AS number, count(*) AS n FROM generate_series(0, 1201) i GROUP BY 1)
     SELECT ARRAY[a.number, b.number], CASE WHEN a.number = b.number THEN a.n * (a.n - 1) / 2 ELSE a.n * b.n END
     FROM blocks a JOIN blocks b ON a.number <= b.number',
    'SELECT %s FROM seeds(2000)', 'left_out()',
    'sorted(ARRAY[floor(6 * gap_hash(seed, 1) ^ 1.6), floor(6 * gap_hash(seed, 2))]::int[])');
RESET work_mem;
CREATE INDEX ON tenfold USING gapsample (id);
SELECT cmp_ok(pages_read('SELECT FROM tenfold TABLESAMPLE GAP_ROWS(300)'), '<', 450, 'with the index, about a page a row');

SELECT * FROM finish();
