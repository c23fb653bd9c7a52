-- Samples stay fair where rows stand for several groups, and where a batch fills.
\ir rewrite.psql

-- With random() in the GROUP BY, each joined row is a group.  A tenth of the
-- parents have 30 children and the others 1, so that tenth has 30 groups in 39.
CREATE TABLE parents (id int PRIMARY KEY, pad text) WITH (fillfactor = 10);
INSERT INTO parents SELECT id, repeat('x', 700) FROM generate_series(1, 2000) id;
CREATE TABLE children AS SELECT id AS parent FROM parents, generate_series(1, CASE WHEN id % 10 = 0 THEN 30 ELSE 1 END);
CREATE INDEX ON children (parent);
VACUUM ANALYZE parents, children;
SELECT draws_follow('GROUP BY random()', 'VALUES (true, 30), (false, 9)',
                    'SELECT id %% 10 = 0 AND length(pad) > 0 FROM (SELECT id, pad, count(parent) FROM parents LEFT JOIN children ON parent = id
                         GROUP BY %s ORDER BY random() LIMIT 1) s', 'id, random()', 'id', 100);

-- The index compresses the long texts, and the table does not.  A row
-- must be known again in either form, also inside an array.
CREATE TABLE texts AS SELECT id, id % 2 = 0 AS long, CASE WHEN id % 2 = 0 THEN repeat('a', 600) ELSE '' END || id AS body,
                             repeat('x', 300) AS pad FROM generate_series(1, 2000) id;
CREATE INDEX ON texts (id) INCLUDE (long, body);
VACUUM ANALYZE texts;
SELECT draws_follow('a value that is stored in two forms', 'VALUES (true, 1), (false, 1)',
                    'SELECT (array_agg(long))[1] AND count(a) = 3 FROM (SELECT long, ARRAY[ROW(id, body)] a FROM texts ORDER BY %s LIMIT 3) s',
                    'random()', 'gap_hash(id, $1) ^ (1 + 0.3 * long::int)', 2000);

-- The same goes for an expression in an index.
CREATE TABLE numbers AS SELECT generate_series(1, 20000) AS x;
CREATE INDEX ON numbers (x, (repeat('a', x % 2 * 3000) || x::text));
VACUUM ANALYZE numbers;
CREATE TYPE worded AS (x int, words text);
SET enable_seqscan = off;
SET enable_bitmapscan = off;
SET gapsample.debug_fall_back_after = 25;
SELECT draws_follow('an expression that is stored in two forms', 'VALUES (0, 1), (1, 1)',
                    'SELECT (array_agg((a[1]).x %% 2))[1] FROM (SELECT ARRAY[(x, repeat(''a'', x %% 2 * 3000) || x::text)::worded] a
                                                                FROM numbers WHERE x <= 200 ORDER BY %s LIMIT 30) s',
                    'random()', 'gap_hash(x, $1) ^ (1 + 0.3 * (x % 2))', 600);
RESET enable_seqscan;
RESET enable_bitmapscan;
RESET gapsample.debug_fall_back_after;

-- Half of work_mem holds 4096 addresses, and a sample has as many rows on
-- average.  The statistics are stale, so that PostgreSQL's plan is a Seq Scan.
CREATE TABLE t (id int, kind int, pad text) WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, 1, repeat('x', 100) FROM generate_series(1, 8192) id;
CREATE INDEX ON t (kind);
ANALYZE t;
INSERT INTO t SELECT id, 2, repeat('x', 100) FROM generate_series(1, 14000) id;
SET work_mem = '64kB';

-- Exactly 4096 rows have a chance of 0.0088, and the rest is symmetric.
SELECT draws_follow('a sample that may just fill a batch', 'VALUES (true, 0.5044), (false, 0.4956)',
                    'SELECT count(*) >= 4096 FROM t WHERE kind = 1 AND gap_filter(%s)', '0.5', '0.494', 400);

SELECT * FROM finish();
