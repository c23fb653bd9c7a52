-- The other ways to ask for a few random rows, and their look-alikes.
\ir rewrite.psql

-- The ids 1 to 5 among dead rows, as in shuffle_laws.sql.  Each has id children.
CREATE TABLE five (id int PRIMARY KEY, pad text) WITH (autovacuum_enabled = off, fillfactor = 40);
INSERT INTO five SELECT coalesce(array_position('{1,2,70,91,100}', i), 9 + i), repeat('x', 1500) FROM generate_series(1, 100) i;
CREATE INDEX ON five USING gapsample (id);
CREATE TABLE children AS SELECT parent, child FROM generate_series(1, 5) parent, generate_series(1, parent) child;
ANALYZE;
DELETE FROM five WHERE id > 5;

CREATE FUNCTION has_law(query text, key text DEFAULT 'random()') RETURNS SETOF text LANGUAGE sql AS $$
    SELECT ok(often(format('SELECT ARRAY(' || query || ')', key), '@."Rung Rows" > 0'), format(query, key) || ': is so')
    UNION ALL
    SELECT draws_follow(format(query, key), 'SELECT * FROM arrangements(5, 3)', 'SELECT ARRAY(' || query || ')', key,
                        'gap_hash(id, $1) + 0.06 * id', 2000);
$$;
SELECT has_law(query) FROM unnest(ARRAY[
    'SELECT id FROM (SELECT id, pad, row_number() OVER (ORDER BY %s) n FROM five) s WHERE n <= 3 ORDER BY n',
    'SELECT id FROM (SELECT * FROM five ORDER BY %s) s WHERE pad > '''' LIMIT 3',
    'SELECT id FROM (SELECT *, %s AS key FROM five) s ORDER BY key LIMIT 3',
    'WITH s AS (SELECT *, %s AS key FROM five) SELECT id FROM s ORDER BY key LIMIT 3',
    'SELECT id FROM (SELECT DISTINCT id, pad, %s FROM five ORDER BY 3 LIMIT 3) s',
    'SELECT cardinality(a) FROM five, LATERAL (SELECT array_agg(child) a FROM children WHERE parent = id) c ORDER BY %s LIMIT 3',
    'SELECT count(child)::int FROM five LEFT JOIN children ON parent = id GROUP BY id ORDER BY %s LIMIT 3',
    'SELECT id FROM five JOIN (SELECT parent, count(*) FROM children GROUP BY 1) c ON parent = id AND count <= id ORDER BY %s LIMIT 3',
    'SELECT id FROM five WHERE id IN (SELECT max(child) FROM children GROUP BY parent) ORDER BY %s LIMIT 3']) query;
SELECT has_law('SELECT id FROM five WHERE pad > '''' ORDER BY %s LIMIT 3', key) FROM unnest(ARRAY['random() * -100', '1 - random() / 3']) key;

-- This one cannot be seeded.
SELECT has_law('SELECT id FROM five WHERE pad > '''' ORDER BY %s LIMIT 3', 'gen_random_uuid()');

SELECT draws_follow('selected keys: ' || format(query, 'random()'), 'TABLE key_law', 'SELECT ARRAY(' || query || ')',
                    'random()', 'gap_hash(id, $1) ^ 1.3', 2000)
FROM unnest(ARRAY[
    'SELECT floor(4 * key)::int FROM (SELECT pad, %s AS key FROM five) s ORDER BY key LIMIT 3',
    'SELECT floor(key - 10)::int FROM (SELECT pad, 10 + 4 * %s AS key FROM five ORDER BY key LIMIT 3) s',
    'SELECT floor(-key)::int FROM (SELECT pad, %s / -0.25 AS key FROM five ORDER BY key DESC LIMIT 3) s']) query;
SELECT draws_follow(source, 'SELECT * FROM coin_subsets(5, 0.3)', 'SELECT sorted(ARRAY(SELECT id FROM five %s)) || ''{}''',
                    source, 'WHERE gap_hash(id, $1) < 0.35')
FROM unnest(ARRAY['WHERE random() * 100 < 30 AND pad > ''''', 'WHERE 1 - random() * 10 > -2 AND pad > ''''', 'TABLESAMPLE BERNOULLI (30)']) source;

-- 3,300 pages.  An order has id % 4 lines.
CREATE TABLE orders (id int PRIMARY KEY, shop int, weight int, pad text);
INSERT INTO orders SELECT id, id % 50, 1 + id % 3, repeat('x', 200) FROM generate_series(1, greatest(scaled(100000), 20000)) id;
CREATE TABLE lines AS SELECT id AS parent, line FROM orders, generate_series(1, id % 4) line;
CREATE INDEX ON lines (parent);
CREATE TABLE shops (id int PRIMARY KEY, name text);
INSERT INTO shops SELECT id, 'shop ' || id FROM generate_series(0, 49) id;
CREATE VIEW shuffled AS SELECT * FROM orders ORDER BY random();
CREATE VIEW of_shuffled AS SELECT id, shop FROM shuffled;
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM orders WHERE shop > 0 ORDER BY random();
VACUUM ANALYZE;

-- Each gives ten rows, for which a condition holds, and can do so from a third of the table.
-- With a grouped subquery, only about one run in ten ends before PostgreSQL's plan takes its first turn.
SELECT ok(answer(format('SELECT count(*) FILTER (WHERE %s) FROM (%s) s', holds, query)) = '10' AND skips(query), query) || E'\n' ||
       CASE WHEN effort() < 1 THEN skip('too few pages', 1) ELSE
       ok(EXISTS (SELECT FROM generate_series(1, 100) run WHERE pages_read(query || repeat(' ', run)) < 1100), 'reads little: ' || query) END
FROM (VALUES
    ('SELECT * FROM (SELECT *, row_number() OVER (ORDER BY random()) n FROM orders) s WHERE n < 11', 'n <= 10'),
    ('SELECT * FROM shuffled LIMIT 10 OFFSET 2', 'true'),
    ('SELECT * FROM of_shuffled WHERE shop < 25 LIMIT 10', 'shop < 25'),
    ('WITH s AS (SELECT * FROM orders ORDER BY random()) SELECT * FROM s LIMIT 10', 'true'),
    ('SELECT s.* FROM generate_series(40, 41) g, LATERAL (SELECT *, g FROM shuffled WHERE shop < g LIMIT 5) s', 'shop < g'),
    ('SELECT * FROM (SELECT *, random() r FROM orders) s WHERE shop > 9 ORDER BY r DESC LIMIT 10', 'r > 0.99 AND shop > 9'),
    ('SELECT * FROM orders ORDER BY gen_random_uuid() LIMIT 10', 'true'),
    ('SELECT * FROM (SELECT DISTINCT id, shop FROM orders) s ORDER BY random() LIMIT 10', 'true'),
    ('SELECT id, l.* FROM orders LEFT JOIN LATERAL (SELECT json_agg(line) j FROM lines WHERE parent = id) l ON true
      ORDER BY random() LIMIT 10', 'coalesce(json_array_length(j), 0) = id % 4'),
    ('SELECT id, j FROM orders o LEFT JOIN LATERAL (SELECT json_build_array(name) j FROM (SELECT * FROM shops WHERE id = o.shop LIMIT 1) s) l ON true
      ORDER BY random() LIMIT 10', 'j ->> 0 = ''shop '' || id % 50'),
    ('SELECT id, n FROM orders, LATERAL (SELECT count(*) n FROM lines WHERE parent = id) l WHERE n > 1 ORDER BY random() LIMIT 10',
     'n = id % 4 AND n > 1'),
    ('SELECT o.*, name, array_agg(line ORDER BY line DESC) a, count(DISTINCT line) FROM orders o JOIN shops s ON s.id = shop LEFT JOIN lines ON parent = o.id
      GROUP BY o.id, s.id HAVING count(line) > 1 ORDER BY random() LIMIT 10', 'a[1] = id % 4 AND count = id % 4 AND count > 1'),
    ('SELECT * FROM orders WHERE id IN (SELECT parent FROM lines GROUP BY parent HAVING count(*) > 2) ORDER BY random() LIMIT 10', 'id % 4 = 3'),
    ('SELECT * FROM orders JOIN (SELECT parent, count(*) FROM lines GROUP BY 1) l ON parent = id WHERE count = 2 ORDER BY random() LIMIT 10', 'id % 4 = 2'),
    ('SELECT * FROM orders LEFT JOIN (SELECT parent, count(*) FROM lines GROUP BY 1) l ON parent = id AND count < 3
      WHERE count IS NULL ORDER BY random() LIMIT 10', 'id % 4 IN (0, 3)'),
    ('SELECT * FROM orders JOIN (SELECT DISTINCT parent FROM lines) l ON parent = id ORDER BY random() LIMIT 10', 'id % 4 > 0'))
    v(query, holds);
SELECT ok(skips(query), query) || E'\n' ||
       CASE WHEN effort() < 1 THEN skip('too few pages', 1) ELSE ok(mean_pages(query) < 300, 'reads little: ' || query) END FROM unnest(ARRAY[
    'SELECT * FROM orders WHERE random() * 100 < 0.01', 'SELECT * FROM orders TABLESAMPLE BERNOULLI (0.01)']) query;

SELECT is(plan_of(query), plan_without(query), 'kept: ' || query) FROM unnest(ARRAY[
    'SELECT * FROM orders ORDER BY random() * weight LIMIT 5',
    'SELECT * FROM orders ORDER BY floor(random() * 3), id LIMIT 5',
    'SELECT * FROM orders ORDER BY 1 / random() LIMIT 5',
    'SELECT * FROM orders ORDER BY random() + random() LIMIT 5',
    'SELECT *, gen_random_uuid() u FROM orders ORDER BY u LIMIT 5',
    'SELECT * FROM (SELECT count(*) OVER (), row_number() OVER (ORDER BY random()) n FROM orders) s WHERE n <= 5',
    'SELECT * FROM (SELECT *, random() r FROM orders) s WHERE r > 0.5 ORDER BY r LIMIT 5',
    'SELECT * FROM (SELECT random() r, clock_timestamp() FROM orders) s ORDER BY r LIMIT 5',
    'WITH s AS (SELECT * FROM orders ORDER BY random()) SELECT * FROM s, s twice LIMIT 5',
    'SELECT * FROM barrier WHERE weight = 1 LIMIT 5',
    'SELECT * FROM orders, LATERAL (SELECT * FROM lines WHERE parent = id LIMIT 2) l ORDER BY random() LIMIT 5',
    'SELECT * FROM orders, LATERAL (SELECT max(line * random()) FROM lines WHERE parent = id) l ORDER BY random() LIMIT 5',
    'SELECT id FROM orders JOIN lines ON parent = id GROUP BY id, line ORDER BY random() LIMIT 5',
    'SELECT id FROM orders JOIN lines ON parent = id GROUP BY id HAVING sum(random()) > 1 ORDER BY random() LIMIT 5',
    'SELECT * FROM (SELECT DISTINCT shop, pad FROM orders) s ORDER BY random() LIMIT 5',
    'SELECT * FROM orders TABLESAMPLE BERNOULLI (1) REPEATABLE (1)']) query;

-- A factor that leaves no uniform variate is PostgreSQL's business.
SET plan_cache_mode = force_generic_plan;
PREPARE scaled_key (float8) AS SELECT ARRAY(SELECT id FROM orders WHERE weight > 0 ORDER BY random() * $1, id LIMIT 3);
PREPARE scaled_condition (float8) AS SELECT count(*) = (SELECT count(*) FROM orders) FROM orders WHERE random() * $1 < 1 AND weight > 0;
PREPARE percentage (float4) AS SELECT count(*) = (SELECT count(*) FROM orders) FROM orders TABLESAMPLE BERNOULLI ($1);
SELECT ok(skips('EXECUTE ' || call), call || ' skips') FROM unnest('{scaled_key(1),scaled_condition(1),percentage(1)}'::text[]) call;
SELECT is(answer('EXECUTE ' || call), expected, call) FROM (VALUES
    ('scaled_key(0)', '{1,2,3}'), ('scaled_key(NULL)', '{1,2,3}'), ('scaled_key(''Infinity'')', '{1,2,3}'), ('scaled_key(''NaN'')', '{1,2,3}'),
    ('scaled_condition(0)', 'true'), ('scaled_condition(-5)', 'true'), ('scaled_condition(NULL)', 'false'),
    ('scaled_condition(''-Infinity'')', 'true'), ('percentage(100)', 'true'), ('percentage(1)', 'false')) v(call, expected);
SELECT throws_ok(format('EXECUTE percentage(%L)', p), '2202H', NULL, 'BERNOULLI of ' || coalesce(p, 'NULL'))
FROM unnest('{-1,101,NaN,NULL}'::text[]) p;
RESET plan_cache_mode;

SET enable_material = off;
SELECT is(count(DISTINCT ids), 1::bigint, 'BERNOULLI keeps its sample across rescans')
FROM generate_series(1, 5) g, LATERAL (SELECT array_agg(id) ids FROM orders TABLESAMPLE BERNOULLI (0.1) WHERE id > -g) s;
RESET enable_material;

CREATE VIEW stored AS SELECT * FROM (SELECT DISTINCT id, random() AS r FROM shuffled) s ORDER BY r LIMIT 5;
SELECT pg_get_viewdef('stored') AS definition \gset
SELECT count(*) FROM stored \gset
SELECT ok(pg_get_viewdef('stored') = :'definition' AND :'definition' ~ 'DISTINCT.*ORDER BY (s\.)?r\s+LIMIT 5;$', 'a view keeps the user''s SQL');

SELECT * FROM finish();
