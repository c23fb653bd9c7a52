-- The rewritten queries have the law of the plain ones.
\ir rewrite.psql

-- Each table shows the ids 1 to 5, among dead rows of uneven width.  The rungs
-- can afford all of a table of 33 pages, and about a third of the keys of one
-- that has 50 pages and the index.
CREATE FUNCTION rows_for(pages int) RETURNS TABLE (id int, pad text) LANGUAGE sql AS $$
    SELECT array_position(ARRAY[1, 2, 70, 2 * pages - 9, 2 * pages], i), repeat('x', 1500) FROM generate_series(1, 2 * pages) i
$$;
CREATE TABLE plain (id int, pad text) WITH (autovacuum_enabled = off, fillfactor = 40);
CREATE TABLE indexed (LIKE plain) WITH (autovacuum_enabled = off, fillfactor = 40);
CREATE TABLE keyed (id int PRIMARY KEY, pad text) WITH (autovacuum_enabled = off, fillfactor = 40);
CREATE TABLE tree (LIKE plain) PARTITION BY LIST (id);
CREATE TABLE tree_one PARTITION OF tree FOR VALUES IN (2) WITH (autovacuum_enabled = off);
CREATE TABLE tree_none PARTITION OF tree FOR VALUES IN (9) WITH (autovacuum_enabled = off);
CREATE TABLE tree_rest PARTITION OF tree DEFAULT WITH (autovacuum_enabled = off, fillfactor = 40);
INSERT INTO plain SELECT array_position('{1,2,30,60,66}', i), repeat('x', 1500) FROM generate_series(1, 66) i;
INSERT INTO indexed SELECT * FROM rows_for(50);
INSERT INTO tree TABLE indexed;
INSERT INTO keyed SELECT coalesce(id, 9 + row_number() OVER ()), pad FROM indexed;
CREATE INDEX ON indexed USING gapsample (id);
CREATE INDEX ON keyed USING gapsample (id);
CREATE INDEX ON tree USING gapsample (id);
CREATE TABLE names (id int PRIMARY KEY, name text);
INSERT INTO names SELECT generate_series(1, 5);
ANALYZE;
DELETE FROM plain WHERE id IS NULL;
DELETE FROM tree WHERE id IS NULL;
DELETE FROM indexed WHERE id IS NULL;
DELETE FROM keyed WHERE id > 5;
UPDATE indexed SET pad = '' WHERE id % 2 = 1;

SELECT shuffles(source, 'rungs and then the fall-back', :'mixed')
FROM unnest(ARRAY['indexed', 'tree', 'keyed WHERE pad > ''''', 'indexed JOIN names USING (id)']) source;
SELECT shuffles('indexed', 'across rungs', :'rungs_alone');

-- The fall-back drops the rows that were returned by their values.  The first
-- two rows look alike, and so do the next two.
CREATE TABLE twins (n int, value int, nothing int, document json, number numeric, toasted text, packed text, pad text)
WITH (autovacuum_enabled = off, fillfactor = 40);
ALTER TABLE twins ALTER toasted SET STORAGE EXTERNAL, ALTER pad SET STORAGE PLAIN;
INSERT INTO twins SELECT id, (id + 1) / 2, nullif((id + 1) / 2, 1), to_json((id + 1) / 2), round(1, (id + 1) / 2),
                         repeat('x', 3000) || (id + 1) / 2, repeat('y', 3000) || (id + 1) / 2, pad FROM rows_for(50);
CREATE INDEX ON twins USING gapsample (n);
ANALYZE twins;
CREATE FUNCTION tells_twins_apart(kind text, selected text, label text, condition text DEFAULT 'n + 0 > 0')
RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT array_agg(%s) FROM (SELECT %s FROM twins WHERE %s ORDER BY %%s LIMIT 4) s',
                         label, selected, condition);
BEGIN
    RETURN NEXT ok(often(format(query, 'random()'), '@."Fell Back" == true && @."Rung Rows" > 0'), kind || ': is so');
    RETURN QUERY SELECT draws_follow(kind,
        'SELECT ARRAY(SELECT (i + 1) / 2 FROM unnest(v) i), count(*) FROM arrangements(5, 4) GROUP BY 1',
        query, 'random()', 'gap_hash(n, $1) + 0.06 * n', 2000);
END $$;
SELECT tells_twins_apart(kind, selected, label) FROM (VALUES
    ('equal rows', 'value', 'value'), ('NULLs', 'nothing', 'coalesce(nothing, 1)'),
    ('a type without equality', 'document', 'document::text::int'), ('1.0 and 1.00', 'number', 'scale(number)'),
    ('TOASTed values', 'toasted', 'right(toasted, 1)::int'), ('compressed values', 'packed', 'right(packed, 1)::int'),
    ('row values', 'ROW(value, packed) AS pair', '(to_json(pair) ->> ''f1'')::int')) v(kind, selected, label);

\set nothing 'SELECT count(*) FROM (SELECT FROM twins WHERE n + 0 > 0 ORDER BY random() LIMIT 9) s'
SELECT ok(often(:'nothing', :'mixed'), 'no columns: is so');
SELECT is(array_agg(DISTINCT n), '{5}', 'no columns: as many rows as match') FROM draws(:'nothing', 300) n;

-- With workers, PostgreSQL's plan is sure of less work each.
CALL prefer_parallel_plans();
SET parallel_leader_participation = on;
SET max_parallel_workers = 0;
\set parallel 'SELECT value FROM twins WHERE n + 0 > 0 ORDER BY random() LIMIT 4'
SELECT ok(plan_has(:'parallel', '@."Node Type" == "Gather"'), 'a parallel plan: has a Gather');
SELECT tells_twins_apart('a parallel plan', 'value', 'value');
RESET max_parallel_workers;
SELECT is(array_agg(DISTINCT v), '{"{1,1,2,2,3}"}', 'with real workers, every row comes once')
FROM draws('SELECT sorted(array_agg(value)) FROM (SELECT value FROM twins WHERE n + 0 > 0 ORDER BY random() LIMIT 9) s', 60) v;
SET max_parallel_workers_per_gather = 0;

CREATE INDEX ON twins (value, n);
VACUUM twins;
SET enable_seqscan = off;
SELECT ok(plan_has(:'parallel', '@."Node Type" == "Index Only Scan"'), 'an index-only scan: is kept');
SELECT tells_twins_apart('an index-only scan', 'value', 'value');
RESET enable_seqscan;

-- A function that only claims to be stable makes held rows unknown to the second plan.
CREATE FUNCTION fickle(int) RETURNS float8 LANGUAGE plpgsql STABLE COST 1 AS 'BEGIN RETURN $1 + random() / 2; END';
\set fickle 'SELECT sorted(array_agg(floor(f))) FROM (SELECT fickle(id) f FROM indexed ORDER BY random(), 1 LIMIT 9) s'
SELECT ok(often(:'fickle', :'mixed'), 'rows that differ in the second plan: is so');
SELECT is(array_agg(DISTINCT v), '{"{1,2,3,4,5}"}', 'they are let go, and none comes twice') FROM draws(:'fickle', 100) v;

-- An index stores a value in another form than its table does.
CREATE TABLE stored (n int, word text, pad text) WITH (autovacuum_enabled = off, fillfactor = 40);
ALTER TABLE stored ALTER word SET STORAGE EXTERNAL, ALTER pad SET STORAGE PLAIN;
INSERT INTO stored SELECT id, repeat('x', 1000) || id, pad FROM rows_for(50);
CREATE INDEX ON stored (word, n);
CREATE INDEX ON stored USING gapsample (n);
VACUUM ANALYZE stored;
SET enable_seqscan = off;
\set words 'SELECT array_agg(floor(4 * key)::int) FROM (SELECT word, %s AS key FROM stored WHERE n + 0 > 0 ORDER BY key LIMIT 3) s WHERE length(word) > 0'
SELECT ok(plan_has(format(:'words', 'random()'), '@."Node Type" == "Index Only Scan"') AND often(format(:'words', 'random()'), :'mixed'),
          'values in two forms: is so');
SELECT draws_follow('values in two forms', 'TABLE key_law', :'words', 'random()', 'gap_hash(n, $1) ^ 1.3', 2000);
RESET enable_seqscan;

-- Once an index's entries are all at hand, a lost race finishes from them.
CREATE TABLE swept AS SELECT array_position('{1,40,41,150,199}', i) AS id, i <= 200 AS listed, repeat('x', 100) AS pad
FROM generate_series(1, 4000) i;
CREATE INDEX ON swept (listed);
ANALYZE swept;
SELECT shuffles('swept WHERE listed AND id > 0', 'a sweep of the entries', '@."Rows Fetched" > 200');

SELECT ok(often('SELECT reservoir_agg(id, 2) FROM ' || source, :'mixed'), 'reservoir_agg is rewritten on ' || source)
FROM unnest('{tree,indexed}'::text[]) source;
SELECT draws_follow('reservoir_agg on ' || source, 'SELECT * FROM arrangements(5, 2)', 'SELECT %s FROM ' || source,
                    'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 3 + id, 2, $1)')
FROM unnest('{plain,tree,indexed}'::text[]) source;
SELECT draws_follow('reservoir_agg with FILTER', 'SELECT * FROM arrangements(4, 2)',
                    'SELECT %s FILTER (WHERE id < 5) FROM tree JOIN names USING (id)',
                    'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 3 + id, 2, $1)');

SELECT ok(skips('SELECT FROM ' || source || ' WHERE random() < 0.3'), 'a condition is rewritten on ' || source)
FROM unnest('{plain,tree,indexed}'::text[]) source;
SELECT follows_law(format('%s on %s', condition, source), 'SELECT * FROM coin_subsets(5, 0.3)',
    'SELECT sorted(ARRAY(SELECT id FROM ' || source || ' WHERE seed > 0 AND %s)) || ''{}'' FROM seeds(3000)',
    condition, 'gap_hash(id, seed) < 0.35')
FROM unnest('{plain,tree,indexed}'::text[]) source,
     unnest(ARRAY['random() < 0.3', '0.7 <= random()', 'gap_filter(0.3)']) condition;

-- Rescans share one budget, so here the rungs come and go.
SELECT follows_law('under rescans', 'SELECT * FROM arrangements(5, 3)',
    'SELECT ARRAY(SELECT id FROM indexed WHERE seed > 0 ORDER BY %s LIMIT 3) FROM seeds(4000)',
    'random()', 'gap_hash(id, seed) + 0.04 * id');

SELECT * FROM finish();
