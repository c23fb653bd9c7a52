-- The rewritten queries have the law of the plain ones.
\ir setup.psql
SET gapsample.rewrite_random = on;
SET max_parallel_workers_per_gather = 0;
SET jit = off;

-- Each table shows the ids 1 to 5, among thousands of dead rows of uneven width
-- that the statistics still count.
CREATE TABLE plain (id int, pad text) WITH (autovacuum_enabled = off);
CREATE TABLE tree (id int, pad text) PARTITION BY LIST (id);
CREATE TABLE tree_one PARTITION OF tree FOR VALUES IN (2) WITH (autovacuum_enabled = off);
CREATE TABLE tree_none PARTITION OF tree FOR VALUES IN (9) WITH (autovacuum_enabled = off);
CREATE TABLE tree_rest PARTITION OF tree DEFAULT WITH (autovacuum_enabled = off);
INSERT INTO plain SELECT array_position('{1,2,700,1900,2000}', i), repeat('x', i % 7 * 40 * (i > 300)::int)
FROM generate_series(1, 2000) i;
INSERT INTO tree TABLE plain;
CREATE TABLE indexed WITH (autovacuum_enabled = off) AS TABLE plain;
CREATE INDEX ON indexed USING gapsample (id);
CREATE TABLE names (id int PRIMARY KEY);
INSERT INTO names SELECT generate_series(1, 5);
ANALYZE plain, tree, indexed, names;
DELETE FROM plain WHERE id IS NULL;
DELETE FROM tree WHERE id IS NULL;
DELETE FROM indexed WHERE id IS NULL;
UPDATE indexed SET pad = '' WHERE id % 2 = 1;
CREATE TABLE counted WITH (autovacuum_enabled = off) AS SELECT * FROM plain;
INSERT INTO counted SELECT NULL, repeat('x', 1900) FROM generate_series(1, 200);
DELETE FROM counted WHERE id IS NULL;
ANALYZE counted;

-- The first three of five uniform keys, each as the quarter that it is in.
CREATE VIEW key_law AS
    SELECT (sorted(ARRAY[n % 4, n / 4 % 4, n / 16 % 4, n / 64 % 4, n / 256]))[1:3], count(*)
    FROM generate_series(0, 1023) n GROUP BY 1;

CREATE FUNCTION shuffles(source text, regime text, expected text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    name text := format('%s, %s', source, regime);
    rows text := 'SELECT ARRAY(SELECT id FROM ' || source || ' WHERE seed > 0 ORDER BY %s LIMIT 3) FROM seeds(4000)';
    keys text := 'SELECT ARRAY(SELECT floor(4 * %s)::int FROM (SELECT %%s AS key FROM ' || source ||
                 ' WHERE seed > 0 ORDER BY 1 %s LIMIT 3) s) FROM seeds(4000)';
BEGIN
    RETURN NEXT ok(jsonb_path_exists(plan_of(format(rows, 'random()'), 'ANALYZE'),
                                     format('strict $.** ? (%s)', expected)::jsonpath), name || ': is so');
    RETURN QUERY SELECT follows_law(name || ': ordered triples', 'SELECT * FROM arrangements(5, 3)', rows,
                                    'random()', 'gap_hash(id, seed) + 0.04 * id');
    RETURN QUERY SELECT follows_law(name || ': keys', 'TABLE key_law', format(keys, 'key', ''),
                                    'random()', 'gap_hash(id, seed) ^ 1.2');
    RETURN QUERY SELECT follows_law(name || ': keys, descending', 'TABLE key_law', format(keys, '(1 - key)', 'DESC'),
                                    'random()', 'gap_hash(id, seed) ^ 1.2');
END $$;

-- With pages free, the rungs cover a tenth of the keys or more.
SET seq_page_cost = 0;
SET random_page_cost = 0;
SELECT shuffles(source, 'rungs and then the fall-back', '@."Fell Back" == true && @.Rungs > @."Actual Loops"')
FROM unnest('{plain,tree,indexed}'::text[]) source;

-- With the fall-back costly, they cover them all.
SET enable_seqscan = off;
SELECT shuffles(source, 'across rungs', '@."Fell Back" == false && @.Rungs > 2 * @."Actual Loops"')
FROM unnest(ARRAY['plain', 'tree', 'indexed', 'plain LEFT JOIN names USING (id)']) source;
SELECT shuffles('counted', 'within a rung', '@."Fell Back" == false && @.Rungs == @."Actual Loops"');

SELECT ok(plan_has('SELECT reservoir_agg(id, 2) FROM ' || source, '@."Custom Plan Provider" == "GapShuffle"') AND
          plan_has('SELECT FROM ' || source || ' WHERE random() < 0.3', '@."Custom Plan Provider" == "GapSkipScan"'),
          'the rest are rewritten on ' || source)
FROM unnest('{plain,tree,indexed}'::text[]) source;
SELECT follows_law('reservoir_agg on ' || source, 'SELECT * FROM arrangements(5, 2)',
    'SELECT (SELECT %s FROM ' || source || ' WHERE seed > 0) FROM seeds(4000)',
    'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 5 + id, 2, seed)')
FROM unnest('{plain,tree,indexed}'::text[]) source;
SELECT follows_law('reservoir_agg with FILTER', 'SELECT * FROM arrangements(4, 2)',
    'SELECT (SELECT %s FILTER (WHERE id < 5) FROM tree WHERE seed > 0) FROM seeds(4000)',
    'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 5 + id, 2, seed)');
SELECT follows_law(format('%s on %s', condition, source), 'SELECT * FROM coin_subsets(5, 0.3)',
    'SELECT sorted(ARRAY(SELECT id FROM ' || source || ' WHERE seed > 0 AND %s)) || ''{}'' FROM seeds(3000)',
    condition, 'gap_hash(id, seed) < 0.35')
FROM unnest('{plain,tree,indexed}'::text[]) source,
     unnest(ARRAY['random() < 0.3', '0.7 <= random()', 'gap_filter(0.3)']) condition;

SELECT * FROM finish();
