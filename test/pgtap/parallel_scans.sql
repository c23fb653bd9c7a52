-- The parallel-aware scan.
\ir setup.psql

CREATE TABLE t AS SELECT id, repeat('x', 500) AS pad FROM generate_series(1, 30000) id;
CREATE TABLE parts (id int, pad text) PARTITION BY HASH (id);
CREATE TABLE parts0 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 0);
CREATE TABLE parts1 PARTITION OF parts FOR VALUES WITH (MODULUS 2, REMAINDER 1);
INSERT INTO parts TABLE t;
CREATE TABLE few AS SELECT generate_series(1, 40) AS id;
VACUUM ANALYZE t, parts, few;

CREATE FUNCTION is_parallel(query text) RETURNS boolean LANGUAGE sql
RETURN plan_has(query, '@."Custom Plan Provider" == "GapSample" && @."Parallel Aware" == true');

CREATE TABLE queries AS
SELECT format(shape, format('TABLESAMPLE %s(0.1) REPEATABLE (5)', m)) AS query
FROM unnest('{GAP,GAP_FAST,GAP_BLOCKS,GAP_SPREAD}'::text[]) m, unnest(ARRAY[
    'SELECT count(*) || '' '' || sum(hashint4(id)) FROM t %s',
    'SELECT count(*) || '' '' || sum(hashint4(id)) FROM parts %s',
    'SELECT count(*) || '' '' || sum(hashtid(ctid)) || min(tableoid) || sum(length(xmin::text)) FROM t %s',
    'SELECT md5(string_agg(t::text, '''' ORDER BY id)) FROM t %s',
    'SELECT sum(id) FROM t %s WHERE id %% 3 = 0 AND now() IS NOT NULL',
    'SELECT sum(id) FROM t a %s JOIN parts b %1$s USING (id)']) shape;

SET max_parallel_workers_per_gather = 0;
CREATE TABLE serial AS SELECT query, answer(query) AS expected FROM queries;
CREATE FUNCTION agrees(description text) RETURNS text LANGUAGE sql AS $$
    SELECT is(array_agg(query) FILTER (WHERE NOT is_parallel(query) OR expected IS NULL OR
                                       answer(query) IS DISTINCT FROM expected),
              NULL, 'parallel plans give the serial rows: ' || description)
    FROM serial;
$$;

CALL prefer_parallel_plans();
SELECT agrees('two workers');
SET parallel_leader_participation = off;
SET max_parallel_workers_per_gather = 3;
SELECT agrees('three workers and no leader');
RESET parallel_leader_participation;
SET max_parallel_workers = 0;
SELECT agrees('no worker launched');
RESET max_parallel_workers;
CALL prefer_parallel_plans();
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT is(answer(query), expected, 'SERIALIZABLE') FROM serial LIMIT 1;
SELECT ok(EXISTS (SELECT FROM pg_locks WHERE relation = 't'::regclass AND mode = 'SIReadLock'),
          'and it takes the predicate lock');
COMMIT;

\set query 'SELECT count(*) FROM t TABLESAMPLE GAP(0.1)'
SELECT ok(plan_has('SELECT count(*) FROM parts TABLESAMPLE GAP(0.1)',
                   '@."Node Type" == "Append" && @."Parallel Aware" == true'), 'Parallel Append');
SELECT ok(plan_has(:'query', '@."Partial Mode" == "Partial"'), 'partial aggregates');

-- Each rescan launches new workers, which must all use the leader's seed.
SET parallel_leader_participation = off;
SET enable_material = off;
SELECT ok(answer(query) = '1 of 3' AND
          jsonb_path_exists(plan_of(query, 'ANALYZE'),
                            'strict $.** ? (@."Node Type" == "Gather" && @."Actual Loops" == 3)'),
          m || ': an unseeded sample survives a rescan of the Gather')
FROM unnest('{GAP,GAP_FAST,GAP_BLOCKS,GAP_SPREAD}'::text[]) m, format($$
    SELECT count(DISTINCT total) || ' of ' || count(total)
    FROM (SELECT sum(id) AS total FROM t TABLESAMPLE %s(0.1)) s
    RIGHT JOIN (VALUES (1), (2), (3)) v ON true$$, m) query;
RESET enable_material;

RESET parallel_leader_participation;

SET plan_cache_mode = force_generic_plan;
PREPARE prepared (float8, int) AS
    SELECT count(*) || ' ' || sum(hashint4(id)) FROM t TABLESAMPLE GAP($1) REPEATABLE ($2);
SELECT ok(is_parallel('EXECUTE prepared(0.1, 5)'), 'a generic plan is parallel');
SELECT is(answer('EXECUTE prepared(0.1, 5)'), expected, 'and gives the serial rows')
FROM serial WHERE query LIKE '%hashint4(id)) FROM t TABLESAMPLE GAP(%';
RESET plan_cache_mode;

SELECT ok(NOT is_parallel(:'query' || ' REPEATABLE (random())'), 'a volatile seed stays serial');
SELECT matches(answer(format('EXPLAIN (FORMAT %s) %s REPEATABLE (5)', f, :'query')),
               'GapSample.*Sampling.Method\W+gap\W.*0\.1.*Repeatable.Seed\W+5',
               'EXPLAIN names the method and arguments in ' || f)
FROM unnest('{JSON,XML,YAML}'::text[]) f;

SET gapsample.enable_parallel = off;
SELECT ok(NOT is_parallel(:'query'), 'gapsample.enable_parallel');
RESET gapsample.enable_parallel;
ALTER TABLE t SET (parallel_workers = 0);
SELECT ok(NOT is_parallel(:'query'), 'the table''s parallel_workers');
ALTER TABLE t RESET (parallel_workers);

SET min_parallel_table_scan_size = '8MB';
SELECT ok(is_parallel(:'query') AND NOT is_parallel('SELECT count(*) FROM t TABLESAMPLE GAP(0.001)'),
          'min_parallel_table_scan_size applies to the pages read');
SELECT ok(plan_has('SELECT count(*) FROM t JOIN few TABLESAMPLE GAP(0.5) USING (id)',
                   '@."Node Type" == "Hash Join" && @."Parallel Aware" == true'),
          'a small unseeded sample leaves a join parallel');
SET min_parallel_table_scan_size = 0;
SET parallel_setup_cost = 1000;
SELECT ok(NOT is_parallel('SELECT count(*) FROM parts TABLESAMPLE GAP(0.001)'),
          'a small sample stays serial by cost');

SELECT * FROM finish();
