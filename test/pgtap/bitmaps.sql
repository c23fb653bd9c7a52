-- Entries that only a bitmap gives: lossy pages, and a bitmap for each partition.
\ir rewrite.psql

-- Eight rows a page, some of them dead or moved within their page.
CREATE TABLE wide (id int, day int, version int DEFAULT 0, pad char(800) DEFAULT '') WITH (autovacuum_enabled = off, fillfactor = 90);
INSERT INTO wide SELECT id, id / 100 FROM generate_series(1, 8000) id;
CREATE INDEX ON wide USING brin (day) WITH (pages_per_range = 4);
VACUUM ANALYZE wide;
UPDATE wide SET version = 1 WHERE id % 10 = 0;
DELETE FROM wide WHERE id % 37 = 0;
SET enable_seqscan = off;

CREATE FUNCTION same_rows(query text) RETURNS text LANGUAGE sql
RETURN (SELECT is(answer(q), answer_without(q), 'the rows of ' || query)
        FROM format('SELECT array_agg(s ORDER BY s) FROM (%s) s', query) q);

SELECT unnest(ARRAY[same_rows(query),
                    cmp_ok(explained(query, 'Rows Fetched'), '<', 5000::numeric, 'a lossy page costs its rows, not its slots')])
FROM unnest(ARRAY['SELECT id, version FROM wide WHERE day < 30 AND id % 500 = 10 ORDER BY random() LIMIT 20',
                  'SELECT id, version FROM wide WHERE day < 2 ORDER BY random() LIMIT 300',
                  'SELECT approx_count(0.2) FROM wide WHERE day < 30 AND id % 500 = 10',
                  'SELECT id, version FROM wide WHERE day < 30 AND random() < 0.999999999999',
                  'SELECT id, version FROM wide WHERE day < 30 AND id + 0 > 2005 AND random() < (SELECT 1.0::float8)',
                  'SELECT id, version FROM wide WHERE day < 30 AND id + 0 < 0 AND random() < (SELECT 0.5::float8)']) query;

SELECT draws_follow('lossy pages, ' || sampler, 'SELECT * FROM coin_subsets(5, 0.3)',
                    'SELECT sorted(ARRAY(SELECT array_position(''{110,112,113,190,250}''::int[], id) FROM wide
                                         WHERE day IN (1, 2) AND id + 0 IN (110, 112, 113, 190, 250) AND %s)) || ''{}''',
                    sampler, 'gap_hash(id, $1) < 0.5', 600)
FROM unnest(ARRAY['random() < 0.3', 'random() < (SELECT 0.3::float8)']) sampler;
RESET enable_seqscan;

-- Building a bitmap reads many pages here, as each value is looked up by itself.
CREATE TABLE parts (id int, part int, tags int[], pad char(30) DEFAULT '') PARTITION BY LIST (part);
CREATE TABLE part_1 PARTITION OF parts FOR VALUES IN (1) WITH (autovacuum_enabled = off);
CREATE TABLE part_2 PARTITION OF parts FOR VALUES IN (2) WITH (autovacuum_enabled = off);
CREATE TABLE part_3 PARTITION OF parts FOR VALUES IN (3) WITH (autovacuum_enabled = off);
INSERT INTO parts SELECT id, id % 2 + 1, ARRAY[id / 20] FROM generate_series(1, 40000) id;
INSERT INTO parts SELECT -id, 3, ARRAY[id] FROM generate_series(1, 10) id;
CREATE INDEX ON part_1 USING gin (tags);
CREATE INDEX ON part_2 USING gin (tags);
VACUUM ANALYZE parts;

CREATE FUNCTION tagged(columns text, condition text, rest text) RETURNS text LANGUAGE sql
RETURN format('SELECT %s FROM parts WHERE tags && %L AND %s %s', columns, ARRAY(SELECT generate_series(1, 400)), condition, rest);

SET enable_seqscan = off;
SET work_mem = '64kB';
SELECT unnest(ARRAY[same_rows(query),
                    cmp_ok(mean_pages(query)::numeric, '<=', 1.5 * pages_without(query) + 60, name || ': no bitmap is built twice')])
FROM (VALUES ('more entries than work_mem holds', tagged('id', 'part < 3 AND id % 1000 = 7', 'ORDER BY random() LIMIT 30')),
             ('a small partition with no index', tagged('id', 'abs(id) % 1000 = 7', 'ORDER BY random() LIMIT 30')),
             ('a count that has to be exact', tagged('approx_count((SELECT 0::float8))', 'part = 1', ''))) v(name, query);
RESET work_mem;

-- PostgreSQL's first row says nothing of the next partition's bitmap.
CREATE TABLE sides (side int PRIMARY KEY);
INSERT INTO sides VALUES (0), (1), (2);
CREATE TABLE mixed (id int, part int, tags int[], pad char(30) DEFAULT '') PARTITION BY LIST (part);
CREATE TABLE mixed_1 PARTITION OF mixed FOR VALUES IN (1) WITH (autovacuum_enabled = off);
CREATE TABLE mixed_2 PARTITION OF mixed FOR VALUES IN (2) WITH (autovacuum_enabled = off);
INSERT INTO mixed SELECT id, 1, ARRAY[id] FROM generate_series(1, 3) id;
INSERT INTO mixed SELECT id, 2, ARRAY[id] FROM generate_series(4, 30000) id;
CREATE INDEX ON mixed USING gin (tags) WITH (fastupdate = on, gin_pending_list_limit = 100000);
INSERT INTO mixed SELECT id, 2, ARRAY(SELECT generate_series(-id - 40, -id)) FROM generate_series(1, 5000) id;
ANALYZE mixed, sides;
SELECT unnest(ARRAY[same_rows(query),
                    cmp_ok(mean_pages(query)::numeric, '<=', 1.5 * pages_without(query) + 60, 'partitions under a join')])
FROM (VALUES ('SELECT id FROM mixed JOIN sides ON side = id % 3 WHERE tags && ''{1,2,3,500}'' ORDER BY random() LIMIT 10')) v(query);
RESET enable_seqscan;

SELECT * FROM finish();
