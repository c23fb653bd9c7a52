-- Queries in which some work could be done twice, or a good plan be lost.  Each
-- reads at most 1.5 times the pages that it reads with both settings off, plus 60.
\ir rewrite.psql

CREATE FUNCTION within_bound(query text, description text, runs int DEFAULT 5) RETURNS text LANGUAGE sql
RETURN cmp_ok((SELECT max(pages_read(query || repeat(' ', seed))) FROM seeds(runs))::numeric,
              '<=', 1.5 * pages_without(query) + 60, description);

-- PostgreSQL's plan is an index-only scan.
CREATE TABLE sales AS SELECT id, id::bigint AS at, repeat('x', 70) AS pad FROM generate_series(1, scaled(200000)) id;
CREATE INDEX ON sales (at) WITH (fillfactor = 10);
VACUUM ANALYZE sales;
SELECT within_bound(format('SELECT approx_count(0.15) FROM sales WHERE at >= %s', scaled(184000)),
                    'approx_count reads an index once', 20);

-- The planner takes the condition to be far rarer than it is.
CREATE TABLE events AS
    SELECT id, jsonb_build_object('agent', id % 3, 'session', md5(id::text)) AS payload FROM generate_series(1, scaled(60000)) id;
VACUUM ANALYZE events;
SET work_mem = '64kB';
SELECT is((plan_of('SELECT approx_count(0.07) FROM events WHERE payload ->> ''agent'' = ''1''', 'ANALYZE, BUFFERS')
           -> 'Temp Written Blocks')::int, 0, 'approx_count writes no temporary file, as count(*) writes none');
RESET work_mem;

-- The index offers an order that is cheap for DISTINCT ON, but needs another Sort.
CREATE TABLE pairs AS SELECT id, hashint4(id) & 63 AS a, hashint4(id + 7777777) & 255 AS b FROM generate_series(1, scaled(20000)) id;
CREATE INDEX ON pairs (b);
VACUUM ANALYZE pairs;
SELECT within_bound('SELECT DISTINCT ON (a, b) * FROM pairs ORDER BY a, b, random()', 'DISTINCT ON keeps PostgreSQL''s choice of plan', 1);

-- The first group has just the 12 rows that are wanted, and matches in the next are far apart.
CREATE TABLE jobs (id int PRIMARY KEY, priority int, ready boolean, pad text);
INSERT INTO jobs SELECT id, CASE WHEN id <= 120 THEN 0 ELSE 1 + id / 20000 END,
                        id % CASE WHEN id <= 120 THEN 10 ELSE 300 END = 0, repeat('x', 100)
FROM generate_series(1, scaled(60000)) id;
CREATE INDEX ON jobs (priority);
VACUUM ANALYZE jobs;
SELECT within_bound('SELECT * FROM jobs WHERE ready ORDER BY priority, random() LIMIT 12', 'a fall-back does not read on into the next group');

-- The statistics know of one customer, and there are 401.
CREATE TABLE orders (id int, customer int) WITH (autovacuum_enabled = off);
INSERT INTO orders SELECT id, 0 FROM generate_series(1, scaled(20000)) id;
CREATE INDEX ON orders (customer);
ANALYZE orders;
INSERT INTO orders SELECT id, id FROM generate_series(20001, 20000 + scaled(400)) id;
CREATE TABLE audited AS SELECT generate_series(1, scaled(10000)) AS id;
ANALYZE audited;
SELECT within_bound('SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY customer ORDER BY random()) n FROM orders) s
                     WHERE n <= 1 AND NOT EXISTS (SELECT FROM audited WHERE audited.id = s.id)',
                    'the join above a sample of each group keeps its plan', 1);

-- Nearly all the pages go to building the hash table, and only ten rows pass.
CREATE TABLE items AS SELECT id, repeat('x', 400) AS pad FROM generate_series(1, 4000) id;
CREATE TABLE uses AS SELECT id, 1 + id % 4000 AS item, repeat('x', 100) AS pad FROM generate_series(1, greatest(scaled(40000), 4000)) id;
ALTER TABLE uses ADD PRIMARY KEY (id);
VACUUM ANALYZE items, uses;
SELECT within_bound('SELECT * FROM items WHERE id NOT IN (SELECT item FROM unnest(ARRAY(SELECT generate_series(1, 3990))) u
                                                          JOIN uses ON uses.id = u) ORDER BY random() LIMIT 10',
                    'a hashed subquery is built once', 2);

-- A numeric 0 is not cast early, as it may be a tiny number that underflows.
SET plan_cache_mode = force_generic_plan;
PREPARE at_least(numeric) AS SELECT count(*) FROM items WHERE id NOT IN (SELECT id + 100 FROM uses WHERE item > 0) AND random() >= $1;
SELECT cmp_ok(pages_read('EXECUTE at_least(0)')::numeric, '<=', 60 + 1.5 * pages_without(
    'SELECT count(*) FROM items WHERE id NOT IN (SELECT id + 100 FROM uses WHERE item > 0)'), 'nor is it built for a probe');
RESET plan_cache_mode;

-- PostgreSQL hashes the subquery, and a plan for one row at a time does not.
CREATE TABLE sparse (id int, kind int) WITH (fillfactor = 10, autovacuum_enabled = off);
INSERT INTO sparse SELECT id, id % 10 FROM generate_series(1, 4000) id;
CREATE INDEX ON sparse (kind);
CREATE TABLE marks AS SELECT generate_series(1, 9000, 10) AS id;
CREATE INDEX ON marks (id);
ANALYZE sparse, marks;
SET enable_seqscan = off;
SELECT within_bound('SELECT * FROM sparse WHERE kind = 2 AND (id < 0 OR EXISTS (SELECT FROM marks WHERE marks.id = sparse.id))
                     ORDER BY random() LIMIT 5', 'a lost race does not go on with a subquery for each row');
RESET enable_seqscan;

-- Long values, which take more pages than their rows do.
CREATE TABLE documents (id int PRIMARY KEY, item int, body text);
ALTER TABLE documents ALTER body SET STORAGE EXTERNAL;
INSERT INTO documents SELECT id, 1 + id % 4000, repeat(md5(id::text), 80) FROM generate_series(1, scaled(12000)) id;
VACUUM ANALYZE documents;
SELECT within_bound('SELECT body FROM documents WHERE id % 2 = 1 AND EXISTS (SELECT FROM items WHERE items.id = item)
                     ORDER BY random() LIMIT 20', 'a fall-back fetches no long value that PostgreSQL would leave');

CREATE TABLE one_long (id int PRIMARY KEY, k int, body text);
ALTER TABLE one_long ALTER body SET STORAGE EXTERNAL;
INSERT INTO one_long SELECT id, id / 2, repeat('x', CASE id WHEN 10 THEN 3200000 ELSE 100 END) FROM generate_series(1, 5000) id;
CREATE INDEX ON one_long (k);
VACUUM ANALYZE one_long;
SELECT within_bound('SELECT id FROM one_long WHERE k = 5 AND body LIKE ''%needle%'' ORDER BY random() LIMIT 1',
                    'a row that failed is not tested again', 8);

CREATE TABLE all_long (id int, g int, pad text, body text) WITH (fillfactor = 10);
ALTER TABLE all_long ALTER body SET STORAGE EXTERNAL;
INSERT INTO all_long SELECT id, 1, repeat('x', 500), repeat(md5(id::text), scaled(3000)) FROM generate_series(1, 120) id;
CREATE INDEX ON all_long (g);
VACUUM ANALYZE all_long;
SELECT within_bound('SELECT g, reservoir_agg(id, 3) FROM all_long WHERE body LIKE ''%needle%'' GROUP BY g',
                    'a group''s failed rows are charged as they are tested');

-- Nearly all the pages go to looking up 300 tags that no row has.
CREATE TABLE tagged AS SELECT id, ARRAY[CASE WHEN id <= 6000 THEN 0 WHEN id % 400 = 0 THEN 1 ELSE id END] AS tags
FROM generate_series(1, greatest(scaled(30000), 8000)) id;
CREATE INDEX ON tagged USING gin (tags);
VACUUM ANALYZE tagged;
SET enable_seqscan = off;
SELECT within_bound('SELECT id FROM tagged WHERE tags && ARRAY(SELECT generate_series(-599, 1, 2)) AND id + 0 < 0
                     AND random() < (SELECT 0.01::float8)', 'the search for a first row builds no second bitmap', 1);
SET work_mem = '64kB';
SELECT within_bound('SELECT id FROM tagged WHERE tags && ARRAY(SELECT generate_series(-300, 0)) AND id + 0 < 0 ORDER BY random() LIMIT 1',
                    'nor does a fall-back from more entries than work_mem holds', 2);

SELECT * FROM finish();
