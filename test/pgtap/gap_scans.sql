-- Arguments, refusals, pages read, estimates and memory of the page methods.
\ir setup.psql

CREATE TABLE methods AS SELECT unnest('{GAP,GAP_FAST,GAP_BLOCKS,GAP_SPREAD}'::text[]) AS m;
-- CREATE TABLE AS would leave empty pages at the end, from PostgreSQL 16 on.
CREATE TABLE t (id int, pad text);
INSERT INTO t SELECT id, repeat('x', 700) AS pad FROM generate_series(1, 44000) id;
CREATE TABLE small AS SELECT * FROM t LIMIT 2200;
CREATE TABLE empty (id int);
VACUUM ANALYZE t, small;

SELECT is(answer(format('SELECT count(*) FROM small TABLESAMPLE %s(%s) REPEATABLE (1)', m, p)),
          n, format('%s(%s)', m, p))
FROM methods, (VALUES ('0', '0'), ('1e-300', '0'), ('1', '2200'), ('1 - 1e-16', '2200')) v(p, n);
SELECT is(ids(format('empty TABLESAMPLE %s(1)', m)), '{}', m || ' on an empty table') FROM methods;
SELECT is(pages_read(format('SELECT FROM t TABLESAMPLE %s(1e-300)', m)), 0,
          m || ' reads nothing for nothing') FROM methods;

SELECT throws_ok(format('SELECT FROM %s TABLESAMPLE %s(%s)', tbl, m, p), '2202H', NULL,
                 format('%s(%s) on %s', m, p, tbl))
FROM methods, unnest(ARRAY['NULL', '''NaN''', '-1', '5', '''Infinity''']) p,
     unnest('{t,empty}'::text[]) tbl;
SELECT lives_ok(format('EXPLAIN SELECT FROM t TABLESAMPLE %s(%s)', m, p),
                format('%s(%s) can be planned', m, p))
FROM (TABLE methods UNION ALL SELECT 'GAP_ROWS') a, unnest(ARRAY['NULL', '-1', 'random()']) p;

SET plan_cache_mode = force_generic_plan;
PREPARE typed (float8, int) AS SELECT id FROM t TABLESAMPLE GAP($1) REPEATABLE ($2);
PREPARE untyped AS SELECT id FROM t TABLESAMPLE GAP($1) REPEATABLE ($2);
SELECT set_eq(format('EXECUTE %s(0.01, 3)', name),
              'SELECT id FROM t TABLESAMPLE GAP(0.01) REPEATABLE (3)', name || ' parameters')
FROM unnest('{typed,untyped}'::text[]) name;
RESET plan_cache_mode;
SELECT is(ids(format('(VALUES (0.01, 1), (0, 2), (0.3, 3)) v(p, seed),
                      LATERAL (SELECT id FROM t TABLESAMPLE %s(p) REPEATABLE (seed)) s', m)),
          sorted(ids(format('t TABLESAMPLE %s(0.01) REPEATABLE (1)', m)) ||
                 ids(format('t TABLESAMPLE %s(0.3) REPEATABLE (3)', m))),
          m || ' with LATERAL arguments') FROM methods;

-- Tables that cannot be sampled by their pages.
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE TABLE mixed (id int) PARTITION BY LIST (id);
CREATE TABLE near PARTITION OF mixed FOR VALUES IN (1);
CREATE FOREIGN TABLE far PARTITION OF mixed FOR VALUES IN (2)
    SERVER files OPTIONS (program 'echo 2');
INSERT INTO near VALUES (1);
CREATE ACCESS METHOD other TYPE TABLE HANDLER heap_tableam_handler;
CREATE TABLE not_heap (id int) USING other;
SELECT throws_ok(format('SELECT FROM %s TABLESAMPLE %s(0)', tbl, m), sqlstate, NULL,
                 format('%s refuses %s', m, tbl))
FROM (TABLE methods UNION ALL SELECT 'GAP_ROWS') a,
     (VALUES ('mixed', '42809'), ('not_heap', '0A000')) v(tbl, sqlstate);
SELECT is(ids('mixed TABLESAMPLE GAP(1) WHERE id = 1'), '{1}',
          'a foreign partition that is pruned does no harm to GAP');
SELECT throws_ok('SELECT FROM mixed TABLESAMPLE GAP_ROWS(1) WHERE id = 1', '42809', NULL,
                 'but GAP_ROWS would have to draw from it');
SELECT throws_ok('SELECT FROM poisson_sample(NULL::mixed, 1)', '42809', NULL,
                 'poisson_sample refuses a foreign partition');
SELECT is(ids('mixed TABLESAMPLE BERNOULLI(0)'), '{2}', 'other methods are left alone');

-- The table has 4,000 pages of 11 rows.
CREATE FUNCTION sample_query(method text, p float8) RETURNS text LANGUAGE sql
RETURN format('SELECT ctid FROM t TABLESAMPLE %s(%s) REPEATABLE (1)', method, p);
CREATE FUNCTION pages_with_rows(method text, p float8) RETURNS int LANGUAGE sql
RETURN answer(format('SELECT count(DISTINCT page_of(ctid)) FROM (%s) s', sample_query(method, p)))::int;

SELECT is(pg_relation_size('t') / 8192, 4000::bigint, 'the table''s length');
SELECT cmp_ok(abs(pages_read(sample_query('GAP', p)) - 4000 * q), '<', 4 * sqrt(4000 * q * (1 - q)),
              format('GAP(%s) reads 1 - (1 - p)^291 of the pages', p))
FROM unnest('{0.0001,0.001,0.01}'::float8[]) p, LATERAL (SELECT 1 - (1 - p) ^ 291) q(q);
SELECT cmp_ok(pages_read(sample_query('GAP_FAST', p))::numeric, '<=',
              1.25 * pages_with_rows('GAP_FAST', p) + 32,
              format('GAP_FAST(%s) reads little but its probe and pages that yield a row', p))
FROM unnest('{0.001,0.01,0.1}'::float8[]) p;
SELECT is(pages_read(sample_query('GAP_BLOCKS', 0.05)), pages_with_rows('GAP_BLOCKS', 0.05),
          'GAP_BLOCKS reads only the pages it returns');
SELECT is(pages_read(sample_query('GAP_SPREAD', 0.05)), 200, 'GAP_SPREAD reads one page of each run');
SELECT is(pages_read(sample_query('GAP_FAST', 0.00001)), pages_read(sample_query('GAP', 0.00001)),
          'GAP_FAST does not probe when that cannot pay');
SELECT is(pages_read(sample_query('GAP_FAST', 0.5)), pages_read(sample_query('GAP', 0.5)) + 1,
          'and stops probing as soon as it finds that out');

SELECT is(estimated_rows(sample_query(m, 0.01)), 440::numeric, m || ' estimates its rows')
FROM methods;
SET max_parallel_workers_per_gather = 0;
CREATE FUNCTION cost(method text, p float8) RETURNS numeric LANGUAGE sql
RETURN (plan_of(sample_query(method, p)) -> 'Total Cost')::numeric;
SELECT ok(cost('GAP_BLOCKS', 0.0001) < cost('GAP_FAST', 0.001) AND
          cost('GAP_FAST', 0.001) < cost('GAP', 0.001) AND
          cost('GAP', 0.0001) * 5 < cost('BERNOULLI', 0.01), 'cost follows the pages read');
SELECT is(cost('GAP', 0.5), cost('BERNOULLI', 50), 'a dense sample costs what BERNOULLI does');

SELECT cmp_ok(memory_after(format('SELECT FROM t TABLESAMPLE %s(0.5)', m), 20000), '<=',
              memory_after(format('SELECT FROM small TABLESAMPLE %s(0.5)', m), 1),
              m || ': memory does not grow with the table') FROM methods;

SELECT * FROM finish();
