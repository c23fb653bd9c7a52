-- gap_filter.
\ir setup.psql

CREATE TABLE t AS SELECT generate_series(1, 4) AS id;
CREATE VIEW plain AS TABLE t;
CREATE VIEW overlapping AS SELECT id FROM t WHERE id < 4 UNION SELECT id FROM t WHERE id > 1;
CREATE VIEW nested AS SELECT id FROM overlapping ORDER BY id;
CREATE VIEW grouped AS SELECT id FROM t, generate_series(1, 3) GROUP BY id;
CREATE TABLE parts (id int) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF parts FOR VALUES FROM (1) TO (3);
CREATE TABLE high PARTITION OF parts DEFAULT;
INSERT INTO parts TABLE t;
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
SELECT current_setting('data_directory') || '/four.csv' AS file \gset
COPY t TO :'file';
CREATE FOREIGN TABLE remote (id int) SERVER files OPTIONS (filename :'file');

-- Every source has the rows 1 to 4.  The biased filter decides once for two.
SELECT follows_law('decided per row on ' || source, 'SELECT * FROM coin_subsets(4, 0.3)',
    'SELECT ARRAY(WITH cte AS MATERIALIZED (TABLE t)
                  SELECT id FROM ' || source || ' WHERE %s ORDER BY id) FROM seeds(4000)',
    'gap_filter(0.3, seed)', 'id / 2 IN (SELECT gap_series(3, 0.3, seed) - 1)')
FROM unnest(ARRAY['plain', 'overlapping', 'nested', 'grouped', 'cte', 'remote', 'parts',
                  '(SELECT a.id + 2 * b.id - 2 AS id FROM low a, low b) j']) source;

\set pairs 'SELECT (a, b), (1 + 2 * a::int) * (3 - 2 * b::int) FROM unnest(''{t,f}''::bool[]) a, unnest(''{t,f}''::bool[]) b'
SELECT follows_law('two calls are independent: ' || calls, :'pairs',
    'SELECT (%s) FROM seeds(20000)', calls, 'gap_filter(0.75, 1), gap_filter(0.3, 2)')
FROM unnest(ARRAY['gap_filter(0.75), gap_filter(0.25)',
                  'gap_filter(0.75, 1), gap_filter(0.25, 1)',
                  'gap_filter(0.75, NULL), gap_filter(0.25, NULL)']) calls;
SELECT follows_law('a fraction that varies by row',
    'VALUES (''(0,t)'', 1), (''(0,f)'', 9), (''(1,t)'', 6), (''(1,f)'', 4)',
    'SELECT (seed %% 2, gap_filter(0.1 + seed %% 2 * %s, 1)) FROM seeds(20000)', '0.5', '0.45');

CREATE TABLE big AS SELECT generate_series(1, 50000) AS id;
ANALYZE big;

-- A filter in a subquery decides for its rows, not for the rows they join.
SELECT is(ids(format(shape, '(SELECT id FROM big WHERE gap_filter(0.01, 3)) s') || ' AND copy = 2'),
          ids('gap_series(50000, 0.01, 3) id'), btrim(split_part(shape, E'\n', 2)))
FROM unnest(ARRAY[
    '(SELECT id AS key, copy FROM big, generate_series(1, 2) copy OFFSET 0) c
     LEFT JOIN %s ON id = key WHERE coalesce(id, 0) > 0',
    '(SELECT id AS key, copy FROM big, generate_series(1, 2) copy OFFSET 0) c
     JOIN %s ON id = key, (SELECT 1) one WHERE true']) shape;

CALL prefer_parallel_plans();
SELECT ok(plan_has('SELECT count(*) FROM big WHERE gap_filter(0.01)', '@."Parallel Aware" == true') AND
          NOT plan_has('SELECT count(*) FROM big WHERE random() < 0.01', '@."Parallel Aware" == true'),
          'unseeded, it allows the parallel scan that random() prevents');
SELECT cmp_ok(abs(answer('SELECT count(*) FROM big WHERE gap_filter(0.5)')::int - 25000), '<', 600,
              'and passes the right share there');
SELECT is(ids('big WHERE gap_filter(0.01, 3)'), ids('gap_series(50000, 0.01, 3) id'),
          'seeded, it passes the positions of gap_series');
SELECT is(ids('(SELECT id FROM big ORDER BY id DESC) s WHERE gap_filter(seed => 3, fraction => 0.01)'),
          ids('(SELECT 50001 - gap_series(50000, 0.01, 3) AS id) s'),
          'in the order that a subquery gives');
SELECT is(estimated_rows('SELECT FROM big WHERE gap_filter(0.01)'), 500::numeric, 'selectivity');

SELECT is(ARRAY[gap_filter(0), gap_filter(1), gap_filter(NULL), gap_filter(NULL, 1)],
          '{f,t,NULL,NULL}', 'fractions 0, 1 and NULL');
SELECT throws_ok('SELECT FROM big WHERE gap_filter(id / 40000.0)', '22023', NULL,
                 'a fraction that goes wrong late');
SELECT throws_ok('SELECT FROM generate_series(1, 100001) i WHERE gap_filter(0.5, i)', '54000', NULL,
                 'a seed for every row');

SELECT * FROM finish();
