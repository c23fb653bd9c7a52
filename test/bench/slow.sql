-- Queries whose cost is not in their pages, or in which work could be done twice,
-- against PostgreSQL's plan.  Each may take 1.5 times the time plus 0.3 ms, and
-- 1.5 times the pages plus 60.
CREATE SCHEMA slow;
ALTER DATABASE postgres SET search_path = slow, public;
ALTER DATABASE postgres SET jit = off;
\connect
CALL use_all_buffers();

CREATE TABLE usage (id serial, label text, unit text, rewritten bigint, plain bigint, bound bigint);

-- The most pages that any of a few runs reads, or writes to temporary files.
CREATE FUNCTION most_pages(query text, rewrite bool, runs int) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
    most bigint := 0;
BEGIN
    EXECUTE rewriting(rewrite);
    FOR run IN 1..runs LOOP
        EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ' || query INTO plan;
        most := greatest(most, (SELECT sum((plan #>> ARRAY['0', 'Plan', kind || ' Blocks'])::bigint)
                                FROM unnest('{Shared Hit,Shared Read,Temp Written}'::text[]) kind));
    END LOOP;
    RESET ALL;
    RETURN most;
END $$;

CREATE PROCEDURE within(label text, query text, rounds int DEFAULT 7) LANGUAGE plpgsql AS $$
DECLARE
    plain bigint;
BEGIN
    CALL race_within('time', label, query, 1.5, 0.3, '', rounds);
    plain := most_pages(query, false, 1);
    INSERT INTO usage VALUES (DEFAULT, label, 'pages', most_pages(query, true, least(rounds, 5)), plain, 1.5 * plain + 60);
END $$;

CREATE TABLE events AS
    SELECT id, jsonb_build_object('agent', (ARRAY['Firefox', 'Chrome', 'Safari'])[1 + id % 3], 'session', md5(id::text),
                                  'url', '/p/' || id) AS payload
    FROM generate_series(1, 3000000) id;
VACUUM ANALYZE events;
CALL within('approx_count, misjudged filter', 'SELECT approx_count(0.01) FROM events WHERE payload ->> ''agent'' = ''Safari''');
DROP TABLE events;

CREATE TABLE sales AS SELECT id, timestamptz '2025-01-01' + id * interval '15.7 s' AS at, repeat('x', 70) AS pad
FROM generate_series(1, 2000000) id;
CREATE INDEX ON sales (at);
VACUUM ANALYZE sales;
CALL within('approx_count, index-only', 'SELECT approx_count(0.05) FROM sales WHERE at >= ''2025-12-01''', 21);
DROP TABLE sales;

CREATE TABLE twins AS SELECT id, (id % 5000)::bigint << 32 | id % 5000 AS pair FROM generate_series(1, 300000) id;
VACUUM ANALYZE twins;
CALL within('bigint groups with equal halves', 'SELECT DISTINCT ON (pair) id FROM twins ORDER BY pair, random()');

CREATE TABLE articles (id int PRIMARY KEY, body text);
INSERT INTO articles
    SELECT id, (SELECT string_agg('w' || (hashint4(id * 1000 + word) & 4095), ' ') FROM generate_series(1, 250) word) ||
               CASE WHEN id % 100 = 0 THEN ' needle' ELSE '' END
    FROM generate_series(1, 3000) id;
CREATE INDEX ON articles USING gin (to_tsvector('english', body));
CREATE INDEX ON articles USING gapsample (id);
VACUUM ANALYZE articles;
CALL within('a full-text filter', 'SELECT id FROM articles WHERE to_tsvector(''english'', body) @@ to_tsquery(''english'', ''needle'')
                                   ORDER BY random() LIMIT 10', 101);

CREATE TABLE pairs AS SELECT id, hashint4(id) & 63 AS a, hashint4(id + 7777777) & 255 AS b FROM generate_series(1, 20000) id;
CREATE INDEX ON pairs (b);
VACUUM ANALYZE pairs;
CALL within('DISTINCT ON, second key indexed', 'SELECT DISTINCT ON (a, b) * FROM pairs ORDER BY a, b, random()', 21);

CREATE TABLE jobs (id int PRIMARY KEY, priority int, ready boolean, pad text);
INSERT INTO jobs SELECT id, CASE WHEN id <= 120 THEN 0 ELSE 1 + id / 200000 END,
                        id % CASE WHEN id <= 120 THEN 10 ELSE 300 END = 0, repeat('x', 100)
FROM generate_series(1, 600000) id;
CREATE INDEX ON jobs (priority);
VACUUM ANALYZE jobs;
CALL within('a first group of just enough', 'SELECT * FROM jobs WHERE ready ORDER BY priority, random() LIMIT 12', 101);

CREATE TABLE items (id int PRIMARY KEY, x int, pad text);
INSERT INTO items SELECT id, hashint4(id) & 1023, repeat('x', 80) FROM generate_series(1, 1000000) id;
VACUUM ANALYZE items;
CALL within('= ANY of 100,000 ids', 'SELECT id FROM items WHERE id = ANY (ARRAY(SELECT 10 * generate_series(1, 100000))) AND x = 0
                                     ORDER BY random() LIMIT 10');

CREATE TABLE documents (id int PRIMARY KEY, label int, body text);
INSERT INTO documents SELECT id, id % 2, repeat(md5(id::text), 5) FROM generate_series(1, 200000) id;
CREATE INDEX ON documents (label);
VACUUM ANALYZE documents;
CALL within('long values of one length', 'SELECT count(body) FROM (
                SELECT body, row_number() OVER (PARTITION BY label ORDER BY random()) n FROM documents) s WHERE n <= 5000');

CREATE TABLE orders AS SELECT id, 0 AS customer FROM generate_series(1, 20000) id;
CREATE INDEX ON orders (customer);
CREATE TABLE audited AS SELECT generate_series(1, 10000) AS id;
ANALYZE orders, audited;
INSERT INTO orders SELECT id, id FROM generate_series(20001, 24000) id;
CALL within('a join above stale groups', 'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY customer ORDER BY random()) n FROM orders) s
                                          WHERE n <= 1 AND NOT EXISTS (SELECT FROM audited WHERE audited.id = s.id)');

CREATE TABLE parts AS SELECT id, repeat('x', 100) AS pad FROM generate_series(1, 20000) id;
CREATE TABLE uses AS SELECT id, 1 + id % 20000 AS part, repeat('x', 100) AS pad FROM generate_series(1, 400000) id;
ALTER TABLE uses ADD PRIMARY KEY (id);
VACUUM ANALYZE parts, uses;
CALL within('a costly hashed subquery', 'SELECT * FROM parts WHERE id NOT IN (
                SELECT part FROM unnest(ARRAY(SELECT generate_series(1, 19990))) u JOIN uses ON uses.id = u) ORDER BY random() LIMIT 10', 21);

-- This one may take 1.25 times the time, and twice the memory.
CREATE TABLE tree (id int, tenant int, pad text) PARTITION BY RANGE (id);
CREATE INDEX ON tree (tenant);
SELECT format('CREATE TABLE tree_%s PARTITION OF tree FOR VALUES FROM (%s) TO (%s)', i, 500 * i, 500 * i + 500)
FROM generate_series(0, 1999) i \gexec
INSERT INTO tree SELECT id, id % 250, repeat('x', 100) FROM generate_series(0, 999999) id;
VACUUM ANALYZE tree;
\set filtered 'SELECT * FROM tree WHERE tenant = 7 ORDER BY random() LIMIT 10'
CALL race_within('time', '2,000 partitions', :'filtered', 1.25, 0, '', 11);

-- The peak of the backend's resident memory, less the shared buffers that it has touched.
CREATE FUNCTION peak_kilobytes(query text, rewrite bool) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    status text;
BEGIN
    EXECUTE rewriting(rewrite);
    EXECUTE query;
    status := pg_read_file('/proc/self/status');
    RETURN substring(status FROM 'VmHWM:\s*(\d+)')::bigint - substring(status FROM 'RssShmem:\s*(\d+)')::bigint;
END $$;
\connect
SELECT peak_kilobytes(:'filtered', false) AS plain \gset
\connect
INSERT INTO usage VALUES (DEFAULT, '2,000 partitions', 'peak kB', peak_kilobytes(:'filtered', true), :plain, 2 * :plain);

\pset footer off
SELECT label, unit, rewritten, plain, three_digits(rewritten::numeric / plain) AS ratio, bound,
       CASE WHEN rewritten > bound THEN 'MISSED' END AS " "
FROM usage ORDER BY id;

-- One at a time, as a transaction can lock only so many tables.
SELECT format('DROP TABLE tree_%s', i) FROM generate_series(0, 1999) i \gexec
ALTER DATABASE postgres RESET search_path;
ALTER DATABASE postgres RESET jit;
DROP SCHEMA slow CASCADE;
