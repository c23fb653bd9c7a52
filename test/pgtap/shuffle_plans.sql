-- Which queries skip pages, and that they behave as they would without.
\ir rewrite.psql
RESET gapsample.rewrite_random;
RESET jit;

CREATE TABLE kinds (id int PRIMARY KEY, name text);
INSERT INTO kinds SELECT id, 'kind ' || id FROM generate_series(0, 99) id;
CREATE TABLE t (id int PRIMARY KEY, kind int, pad text) WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, id % 100, repeat('x', 90) FROM generate_series(1, 200000) id;
ALTER TABLE t ADD FOREIGN KEY (kind) REFERENCES kinds;
CREATE TABLE tags AS SELECT id % 50 AS kind FROM generate_series(1, 150) id;
CREATE TABLE tree (LIKE t) PARTITION BY RANGE (id);
CREATE TABLE tree_low PARTITION OF tree FOR VALUES FROM (1) TO (1000);
CREATE TABLE tree_high (pad text, kind int, id int NOT NULL);
ALTER TABLE tree ATTACH PARTITION tree_high DEFAULT;
INSERT INTO tree TABLE t;
CREATE TABLE parent AS SELECT * FROM t LIMIT 10;
CREATE TABLE child () INHERITS (parent);
INSERT INTO child SELECT * FROM t OFFSET 10;
CREATE MATERIALIZED VIEW stored AS TABLE t;
CREATE VIEW named AS SELECT t.*, coalesce(name, '') AS name FROM t LEFT JOIN kinds ON kinds.id = kind;
CREATE VIEW rare AS SELECT * FROM t WHERE gap_filter(0.0001);
CREATE TABLE picked (id int);
VACUUM ANALYZE;

SELECT ok(NOT skips('SELECT * FROM t ORDER BY random() LIMIT 1') AND
          NOT skips('SELECT * FROM t WHERE random() < 0.0001'), 'random() is left alone by default');

-- The tables have 3,279 pages.
CREATE FUNCTION reads_little(query text, expected int DEFAULT NULL) RETURNS text LANGUAGE sql
RETURN ok(skips(query) AND pages_read(query) < 1000 AND coalesce(rows_of(query) = expected, true), query);

SELECT reads_little(query) FROM unnest(ARRAY[
    'SELECT reservoir_agg(id, 10) FROM t',
    'SELECT reservoir_agg(t, 10, NULL) FROM t WHERE kind < 50',
    'SELECT reservoir_agg(ARRAY[id], 10) FILTER (WHERE kind < 50) FROM tree',
    'SELECT unnest(reservoir_agg(name, 10)) FROM named',
    'SELECT * FROM t WHERE gap_filter(0.0001)',
    'SELECT * FROM tree WHERE kind > 5 AND gap_filter((SELECT 0.0001))',
    'SELECT * FROM (TABLE parent) s WHERE gap_filter(0.0001, NULL)',
    'TABLE rare']) query;

SET gapsample.rewrite_random = on;
SELECT reads_little(query, 5) FROM unnest(ARRAY[
    'SELECT * FROM t ORDER BY random() LIMIT 5',
    'SELECT FROM t ORDER BY random() DESC, id LIMIT 5 OFFSET 7',
    'SELECT ctid, tableoid, xmin, t, random() AS key FROM t ORDER BY key FETCH FIRST 5 ROWS WITH TIES',
    'SELECT id FROM t WHERE kind < 50 AND now() > ''2000-01-01'' ORDER BY random() LIMIT (SELECT 5)',
    'SELECT tree FROM tree ORDER BY random() LIMIT 5',
    'SELECT * FROM tree WHERE id > (SELECT 5000) ORDER BY random() LIMIT 5 FOR UPDATE',
    'SELECT * FROM parent ORDER BY random() LIMIT 5',
    'SELECT * FROM stored ORDER BY random() LIMIT 5',
    'SELECT * FROM named ORDER BY random() LIMIT 5',
    'SELECT * FROM kinds JOIN tree ON kinds.id = kind WHERE name > ''kind 4'' ORDER BY random() LIMIT 5',
    'SELECT * FROM t JOIN kinds a ON a.id = kind JOIN kinds b ON b.id = a.id + 1 ORDER BY random() LIMIT 5 FOR SHARE',
    'SELECT * FROM t WHERE EXISTS (SELECT FROM tags WHERE kind = t.kind) ORDER BY random() LIMIT 5',
    'SELECT * FROM t WHERE NOT EXISTS (SELECT FROM tags WHERE kind = t.kind) ORDER BY random() LIMIT 5',
    'SELECT * FROM t WHERE kind NOT IN (TABLE tags) ORDER BY random() LIMIT 5',
    'WITH s AS (SELECT * FROM t ORDER BY random() LIMIT 5) SELECT * FROM s ORDER BY id',
    'SELECT * FROM generate_series(1, 5) g, LATERAL (SELECT * FROM t WHERE kind > g ORDER BY random() LIMIT 1) s',
    'INSERT INTO picked SELECT id FROM t ORDER BY random() LIMIT 5 RETURNING id',
    'UPDATE t SET pad = pad WHERE id IN (SELECT id FROM t ORDER BY random() LIMIT 5) RETURNING id']) query;
SELECT ok(skips('CREATE TABLE made AS SELECT * FROM t ORDER BY random() LIMIT 5'), 'CREATE TABLE AS');
SELECT ok(NOT plan_has('SELECT * FROM tree WHERE id > 5000 ORDER BY random() LIMIT 5',
                       '@."Relation Name" == "tree_low"'), 'partitions are pruned first');
SELECT is(count(*), 50::bigint, 'each partition''s columns are its own')
FROM (SELECT tree FROM tree ORDER BY random() LIMIT 50) s JOIN t ON t.id = (tree).id AND t::text = tree::text;

SELECT reads_little('SELECT * FROM t WHERE ' || condition) FROM unnest(ARRAY[
    'random() < 0.0001', 'random() <= 0.0001', '0.0001 > random()', '0.0001 >= random()',
    'random() < 0.0001::real', '0.0001::real > random()', 'random() > 0.9999', '0.9999 < random()',
    'NOT random() >= 1.0 / 10000', 'kind < 50 AND random() < (SELECT 0.0001)']) condition;

SET plan_cache_mode = force_generic_plan;
PREPARE page (int, int, int) AS SELECT id FROM t WHERE kind > $1 ORDER BY random() LIMIT $2 OFFSET $3;
PREPARE share (float8) AS SELECT id FROM t WHERE random() < $1;
PREPARE filtered (float8, int) AS SELECT id FROM t WHERE id + 0 > $2 AND gap_filter($1);
PREPARE reservoir (int, int) AS SELECT reservoir_agg(id, $1) FROM t WHERE id + 0 > $2;
SELECT reads_little('EXECUTE page(20, 7, 3)', 7);
SELECT reads_little('EXECUTE ' || call) FROM unnest(ARRAY['share(0.0001)', 'filtered(0.0001, 0)', 'reservoir(9, 0)']) call;
SELECT is(rows_of('EXECUTE ' || call), expected, call) FROM (VALUES
    ('page(98, NULL, NULL)', 2000), ('page(98, 9000, 5)', 1995), ('page(99, 5, 0)', 0), ('page(0, 0, 0)', 0),
    ('share(NULL)', 0), ('share(-1)', 0), ('share(7)', 200000), ('share(''NaN'')', 200000),
    ('filtered(NULL, 0)', 0), ('filtered(1, 0)', 200000)) v(call, expected);
SELECT is(answer('EXECUTE ' || call), expected, call) FROM (VALUES
    ('reservoir(0, 0)', '{}'), ('reservoir(0, 200000)', NULL), ('reservoir(-1, 200000)', NULL),
    ('reservoir(9, 199999)', '{200000}')) v(call, expected);
SELECT throws_ok('EXECUTE ' || call, sqlstate, NULL, call) FROM (VALUES
    ('page(0, -1, 0)', '2201W'), ('page(0, 1, -1)', '2201X'), ('filtered(7, 0)', '22023'),
    ('reservoir(-1, 0)', '22023'), ('reservoir(NULL, 0)', '22004')) v(call, sqlstate);
RESET plan_cache_mode;

-- Everything else keeps its plan, costs and all.
CREATE SCHEMA other;
CREATE FUNCTION other.random() RETURNS float8 LANGUAGE plpgsql AS 'BEGIN RETURN 0.5; END';
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE FOREIGN TABLE far (id int NOT NULL, kind int, pad text) SERVER files OPTIONS (program 'true');
CREATE ACCESS METHOD other TYPE TABLE HANDLER heap_tableam_handler;
CREATE TABLE not_heap USING other AS TABLE t;
CREATE TABLE with_foreign (LIKE parent);
ALTER TABLE child INHERIT with_foreign;
ALTER TABLE far INHERIT with_foreign;
SELECT is(plan_of(query), plan_without(query), 'kept: ' || query) FROM unnest(ARRAY[
    'SELECT * FROM t JOIN tags USING (kind) ORDER BY random() LIMIT 5',
    'SELECT * FROM t LEFT JOIN tags USING (kind) ORDER BY random() LIMIT 5',
    'SELECT * FROM kinds LEFT JOIN t ON kinds.id = kind ORDER BY random() LIMIT 5',
    'SELECT * FROM kinds FULL JOIN t ON kinds.id = kind ORDER BY random() LIMIT 5',
    'SELECT * FROM t CROSS JOIN kinds a LEFT JOIN kinds b ON b.id = 1 AND a.id = kind ORDER BY random() LIMIT 5',
    'SELECT * FROM t, kinds WHERE NOT EXISTS (SELECT FROM tags WHERE kinds.id = t.kind) ORDER BY random() LIMIT 5',
    'SELECT * FROM t, generate_series(1, 2) ORDER BY random() LIMIT 5',
    'SELECT generate_series(1, kind) FROM t ORDER BY random() LIMIT 5',
    'SELECT kind FROM t GROUP BY kind ORDER BY random() LIMIT 5',
    'SELECT count(*) OVER () FROM t ORDER BY random() LIMIT 5',
    'SELECT id, random() FROM t UNION ALL SELECT id, random() FROM t ORDER BY 2 LIMIT 5',
    'SELECT * FROM t ORDER BY kind, random() LIMIT 5',
    'SELECT * FROM t ORDER BY random() * id LIMIT 5',
    'SELECT * FROM t ORDER BY random()',
    'SELECT * FROM t ORDER BY random() LIMIT 300000',
    'SELECT * FROM t ORDER BY random() LIMIT random() * 5',
    'SELECT * FROM t ORDER BY other.random() LIMIT 5',
    'SELECT * FROM t WHERE other.random() < 0.0001',
    'SELECT * FROM t WHERE other.random() < 1 ORDER BY random() LIMIT 5',
    'SELECT * FROM t WHERE (SELECT other.random() + id) > 0 ORDER BY random() LIMIT 5',
    'SELECT * FROM t WHERE other.random() < 1 AND random() < 0.0001',
    'SELECT * FROM t WHERE random() < 0.0001 * kind',
    'SELECT * FROM t WHERE random() < 0.0001 OR id = 1',
    'SELECT * FROM t WHERE gap_filter(0.0001, 1)',
    'SELECT * FROM t TABLESAMPLE BERNOULLI(50) REPEATABLE (1) ORDER BY random() LIMIT 5',
    'SELECT * FROM with_foreign ORDER BY random() LIMIT 5',
    'SELECT * FROM not_heap ORDER BY random() LIMIT 5',
    'SELECT * FROM not_heap WHERE random() < 0.0001',
    'SELECT * FROM kinds ORDER BY random() LIMIT 1',
    'SELECT * FROM kinds WHERE random() < 0.0001',
    'SELECT reservoir_agg(id, 10), count(*) FROM t',
    'SELECT reservoir_agg(id, 10) FROM t GROUP BY kind',
    'SELECT reservoir_agg(id, 10, 1) FROM t',
    'SELECT reservoir_agg(DISTINCT kind, 10) FROM t',
    'SELECT reservoir_agg(id, kind) FROM t',
    'SELECT reservoir_agg(other.random(), 10) FROM t',
    'SELECT reservoir_agg(id, 10) FILTER (WHERE other.random() < 1) FROM t',
    'SELECT reservoir_agg(nullif(ARRAY[id], ''{7}''), 10) FROM t',
    'SELECT weighted_reservoir_agg(id, id, 10) FROM t',
    'SELECT * FROM t ORDER BY id LIMIT 5']) query;

-- Fewer matches than were asked for.
SELECT is(ids(format('(SELECT id FROM %s WHERE abs(id) <= 7 ORDER BY random() LIMIT 9) s', source)),
          '{1,2,3,4,5,6,7}', 'all the matches, once each: ' || source)
FROM unnest('{t,tree,parent,named}'::text[]) source;
SELECT is(plan_of('SELECT FROM t WHERE abs(id) <= 7 ORDER BY random() LIMIT 9', 'ANALYZE') #> '{Plans,0,Fell Back}',
          'true', 'and EXPLAIN says that it fell back');

-- Whichever joins the rungs get, each row is one of the plain query's, and comes once.
CREATE FUNCTION is_part_of_join(source text, disabled text[]) RETURNS text LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    query text := format('SELECT * FROM %s ORDER BY random() LIMIT 20', source);
    result boolean;
BEGIN
    BEGIN
        PERFORM set_config('enable_' || name, 'off', true) FROM unnest(disabled) name;
        result := explained(query, 'Rung Rows') > 0;
        EXECUTE format('CREATE TEMP TABLE drawn AS SELECT s::text FROM (%s) s', query);
        result := result AND answer(format('SELECT count(DISTINCT s) = 20 FROM drawn WHERE s IN (SELECT j::text FROM (SELECT * FROM %s) j
                                            WHERE j.id IN (SELECT substring(s, ''\d+'')::int FROM drawn))', source))::boolean;
        RAISE SQLSTATE 'UNDO0';
    EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    END;
    RETURN ok(result, format('%s without %s', source, disabled));
END $$;
SELECT CASE WHEN effort() < 1 THEN skip('too few rows', 1) ELSE is_part_of_join(source, disabled::text[]) END FROM unnest(ARRAY[
    'tree JOIN kinds k(k) ON k = kind',
    't LEFT JOIN (SELECT id AS k, ''x'' AS mark FROM kinds WHERE id < 50) k ON k = kind LEFT JOIN kinds o(other, label) ON other = k + 1',
    '(SELECT * FROM t WHERE kind IN (TABLE tags) AND NOT EXISTS (SELECT FROM kinds WHERE kinds.id = t.kind * 4)) s',
    't LEFT JOIN (SELECT kind AS k, count(*) FROM tags GROUP BY 1) c ON k = kind']) source,
    unnest(ARRAY['{nestloop}', '{nestloop,hashjoin}', '{mergejoin,hashjoin,material}', '{mergejoin,indexscan,bitmapscan}']) disabled;

-- Rescans.
SELECT cmp_ok(count(DISTINCT id), '>', 95::bigint, 'a LATERAL subquery draws for each outer row')
FROM generate_series(1, 100) g, LATERAL (SELECT id FROM t WHERE g = g ORDER BY random() LIMIT 1) s;
SET enable_material = off;
SELECT is(count(DISTINCT id), 3::bigint, 'an uncorrelated one keeps its rows, as a sort does')
FROM generate_series(1, 20) g LEFT JOIN (SELECT id FROM t ORDER BY random() LIMIT 3) s ON id > -g;
RESET enable_material;

CREATE FUNCTION fetched(command text) RETURNS int[] LANGUAGE plpgsql AS $$
DECLARE
    result int[] := '{}';
    id int;
BEGIN
    FOR id IN EXECUTE command LOOP
        result := result || id;
    END LOOP;
    RETURN result;
END $$;
BEGIN;
DECLARE c CURSOR WITH HOLD FOR SELECT id FROM t ORDER BY random() LIMIT 5;
SELECT fetched('FETCH 3 FROM c') AS three \gset
SELECT is(fetched('FETCH BACKWARD 2 FROM c'), ARRAY[(:'three'::int[])[2], (:'three'::int[])[1]], 'a cursor goes back');
COMMIT;
MOVE ABSOLUTE 0 FROM c;
SELECT ok(a[1:3] = :'three' AND cardinality(a) = 5, 'and is held with the same rows') FROM fetched('FETCH ALL FROM c') a;
BEGIN;
DECLARE updatable CURSOR FOR SELECT id FROM t WHERE random() < 0.001;
SELECT fetched('FETCH 1 FROM updatable') AS current \gset
SELECT is(fetched('DELETE FROM t WHERE CURRENT OF updatable RETURNING id'), :'current', 'WHERE CURRENT OF');
ROLLBACK;
BEGIN;
DECLARE plain CURSOR FOR SELECT id FROM t WHERE kind >= 0 AND random() < 0.001;
SELECT fetched('FETCH 3 FROM plain') AS three \gset
SELECT is(fetched('FETCH BACKWARD 2 FROM plain'), ARRAY[(:'three'::int[])[2], (:'three'::int[])[1]],
          'a filtered cursor goes back without SCROLL');
SELECT is(fetched('DELETE FROM t WHERE CURRENT OF plain RETURNING id'), (:'three'::int[])[1:1], 'and is still updatable');
ROLLBACK;

-- Nothing is evaluated that PostgreSQL would not evaluate.
SELECT is(answer(format(query, '(SELECT count(*) FROM kinds WHERE id < 0)')), expected, query) FROM (VALUES
    ('SELECT count(*) FROM t WHERE kind = -1 AND random() < 100.0 / %s', '0'),
    ('SELECT count(*) FROM tree WHERE kind = -1 AND gap_filter(100.0 / %s)', '0'),
    ('SELECT count(*) FROM t WHERE id = -1 AND gap_filter(100.0 / %s)', '0'),
    ('SELECT reservoir_agg(id, 100 / %s) FROM t WHERE kind + 0 < 0', NULL),
    ('SELECT approx_count(1.0 / %s) FROM t WHERE kind + 0 < 0', '0')) v(query, expected);
SELECT throws_ok('SELECT count(*) FROM t WHERE kind = 1 AND random() < 1.0 / (SELECT count(*) FROM kinds WHERE id < 0)',
                 '22012', NULL, 'but it is once a row gets that far');

SELECT ok(count(*) FILTER (WHERE a = b) = 0 AND abs(avg(b) - 0.5) < 0.15 AND max(a) < 0.01, 'a second key has its own value')
FROM (SELECT id, random() AS a, random() AS b FROM t ORDER BY a, b LIMIT 100) s;

-- Whether a LEFT JOIN gives NULLs may depend on a third table.
CREATE TABLE coupons (id int PRIMARY KEY, kind int);
INSERT INTO coupons VALUES (1, 2);
CREATE COLLATION caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
CREATE TABLE words (word text PRIMARY KEY);
INSERT INTO words VALUES ('x'), ('X');
SELECT ok(NOT skips(query || ' ORDER BY random() LIMIT 2'), 'may fan out: ' || query) FROM unnest(ARRAY[
    'SELECT FROM t CROSS JOIN kinds k LEFT JOIN coupons c ON c.id = t.kind AND c.kind = k.id
     WHERE k.id = coalesce(c.kind, t.kind)',
    'SELECT FROM t LEFT JOIN (coupons c JOIN tags ON tags.kind = c.kind) ON c.id = t.kind',
    'SELECT FROM t JOIN words ON word = left(pad, 1) COLLATE caseless']) query;
SELECT reads_little('SELECT c.* FROM t LEFT JOIN (coupons c JOIN kinds k ON k.id = c.kind) ON c.id = t.kind
                     ORDER BY random() LIMIT 5', 5);

-- Memory.
SET jit = off;
\set large 'SELECT id, kind FROM t ORDER BY random() LIMIT (SELECT 50000)'
SET work_mem = '64kB';
SELECT cmp_ok(explained(:'large', 'Rung Rows'), '>', 50::numeric, 'a large shuffle finds some rows before it falls back');
SELECT ok(count(*) = 50000 AND count(DISTINCT id) = 50000, 'repeats no row when it spills') FROM (:large) s;
SELECT cmp_ok(memory_after(:'large', 40000), '<', 400000::bigint, 'and stays near work_mem');
RESET work_mem;
RESET jit;
SELECT cmp_ok(memory_after('SELECT * FROM t ORDER BY random() LIMIT 10', 5), '<', 200000::bigint, 'a small one takes little');

-- A parallel fall-back, and a parallel filter.
CALL prefer_parallel_plans();
\set few 'SELECT id FROM tree WHERE abs(id) <= 7 ORDER BY random() LIMIT 9'
SELECT ok(skips(:'few') AND plan_has(:'few', '@."Node Type" == "Gather"') AND ids('(' || :'few' || ') s') = '{1,2,3,4,5,6,7}',
          'the fall-back can be parallel');
\set share 'SELECT count(*) = count(DISTINCT id) AND abs(count(*) - 20000) < 800 FROM tree WHERE gap_filter(0.1)'
SELECT ok(plan_has('SELECT count(*) FROM tree WHERE gap_filter(0.1)', '@."Custom Plan Provider" == "GapSkipScan" && @."Parallel Aware" == true')
          AND answer(:'share')::boolean, 'workers share out a filtered scan');
SET max_parallel_workers_per_gather = 0;

-- Privileges.
SELECT current_database() || '_reader' AS reader \gset
CREATE ROLE :reader;
GRANT SELECT (id) ON t TO :reader;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON t USING (id % 2 <> 1);
CREATE VIEW barrier WITH (security_barrier) AS SELECT id FROM stored WHERE id % 2 = 0;
GRANT SELECT ON barrier TO :reader;
CREATE FUNCTION spy(id int) RETURNS boolean LANGUAGE plpgsql STABLE COST 0.001 AS $$
BEGIN
    ASSERT id % 2 = 0;
    RETURN true;
END $$;
SET ROLE :reader;
SELECT ok(skips('SELECT id FROM t WHERE spy(id) ORDER BY random() LIMIT 1'), 'a column''s grant is enough');
SELECT throws_ok(query, '42501', NULL, 'denied: ' || query) FROM unnest(ARRAY[
    'SELECT kind FROM t ORDER BY random() LIMIT 1', 'SELECT FROM tree ORDER BY random() LIMIT 1',
    'SELECT FROM tree WHERE random() < 0.0001', 'SELECT reservoir_agg(id, 1) FROM tree']) query;
SELECT is(answer(format('SELECT bool_and(id %% 2 = 0) FROM (%s) s(id)', format(query, source))), 'true', format(query, source))
FROM unnest('{t,barrier}'::text[]) source, unnest(ARRAY[
    'SELECT id FROM %s WHERE spy(id) ORDER BY random() LIMIT 5',
    'SELECT id FROM %s WHERE spy(id) AND random() < 0.001',
    'SELECT unnest(reservoir_agg(id, 5) FILTER (WHERE spy(id))) FROM %s']) query;
RESET ROLE;

PREPARE cached AS SELECT pad FROM t WHERE id < 20000 AND gap_filter(0.0001);
SELECT cmp_ok(pages_read('EXECUTE cached'), '<', 200, 'a plan that skips is cached');
BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT cmp_ok(pages_read('EXECUTE cached'), '>', 300, 'and under SERIALIZABLE it reads every match');
SELECT is(pages_read(query), pages_without(query), 'SERIALIZABLE reads what PostgreSQL does: ' || query)
FROM unnest(ARRAY['SELECT pad FROM t ORDER BY random() LIMIT 1', 'SELECT pad FROM t WHERE random() < 0.0001',
                  'SELECT id FROM t ORDER BY random() LIMIT 1']) query;
SELECT cmp_ok(count(*), '<', 60::bigint, 'and still samples') FROM t WHERE random() < 0.0001;
COMMIT;

SELECT * FROM finish();
