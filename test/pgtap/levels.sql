-- Queries of several levels.  What is moved from one level to another, or left
-- out, must not change which rows and expressions meet.
\ir answers.psql

CREATE TABLE t AS SELECT id, id % 100 AS k, repeat('x', 100) AS pad FROM generate_series(1, greatest(scaled(20000), 2000)) id;
ALTER TABLE t ADD PRIMARY KEY (id);
CREATE TABLE d AS SELECT generate_series(0, 99) AS k;
ALTER TABLE d ADD PRIMARY KEY (k);
VACUUM ANALYZE t, d;
CREATE VIEW shuffled AS SELECT * FROM t ORDER BY random();
CREATE VIEW totals AS SELECT k, count(*) AS n FROM d GROUP BY k;

CREATE FUNCTION nonzero(int) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS 'BEGIN RETURN $1 <> 0; END';
SELECT gives_rows('SELECT * FROM (SELECT DISTINCT id, k FROM t WHERE nonzero(k)) s
                   WHERE 100 / k NOT IN (SELECT 1000 + k FROM d) ORDER BY random() LIMIT 1000', 1000,
                  'a needless DISTINCT still keeps the outer condition from the rows that the inner one removes');

SELECT gives_rows('SELECT t.id FROM t JOIN totals USING (k) ORDER BY random() LIMIT 3', 3, 'a join to a grouped view');
SELECT gives('SELECT approx_count(0.3) > 0 FROM t JOIN totals USING (k)', 'true', 'and approx_count of it');

SELECT gives('SELECT (count(id), count(*) FILTER (WHERE m >= 50)) FROM generate_series(1, 40) g, LATERAL (
                  SELECT t.id, s.m FROM t JOIN (SELECT k, max(k) AS m FROM d GROUP BY k) s ON s.k = t.k,
                      LATERAL (SELECT FROM d a JOIN d b ON a.k = b.k AND s.m < 50 WHERE a.k = t.k) l
                  ORDER BY random() LIMIT 1 + 0 * g) x', '(40,0)', 'a LATERAL condition on a joined subquery is kept');

SELECT gives('SELECT count(DISTINCT l.id) > 50 FROM d, LATERAL (SELECT d.k AS owner, id FROM shuffled LIMIT 1) l WHERE l.owner >= 0',
             'true', 'a LIMIT above a shuffled view draws again for each outer row');

CREATE SEQUENCE calls;
SELECT gives('SELECT (count(n) < 100, currval(''calls'')) FROM (SELECT nextval(''calls'') AS n, id FROM shuffled LIMIT 100) x
              WHERE id % 2 = 0 AND (SELECT setval(''calls'', 1, false)) = 1',
             '(t,100)', 'a volatile column beside that LIMIT is computed for each of its rows');

SELECT gives(format('SELECT pages_read(%1$L) <= 1.5 * pages_without(%1$L) + 60',
                    'SELECT * FROM d WHERE NOT EXISTS (SELECT FROM shuffled s WHERE s.k = d.k + 100 LIMIT 1)'),
             'true', 'a LIMIT in NOT EXISTS does not spoil the anti join');

SELECT gives(format('SELECT plan_of(%L, ''VERBOSE'') ? ''Output''', query), 'true', 'EXPLAIN VERBOSE of a record''s field ' || place)
FROM (VALUES ('from a CTE', 'WITH c AS MATERIALIZED (SELECT k, ROW(id, k) AS r FROM t) SELECT DISTINCT ON (k) (r).f1 FROM c ORDER BY k, random()'),
             ('from a joined subquery', 'SELECT t.id, (s.r).f1 FROM t JOIN (SELECT k, ROW(k, count(*)) r FROM d GROUP BY k) s USING (k)
                                         ORDER BY random() LIMIT 2')) v(place, query);

-- No row passes, so PostgreSQL never makes the cast, which would underflow.
CREATE TABLE rates AS SELECT exp(-800::numeric) AS p;
SELECT gives('SELECT (SELECT count(*) FROM t WHERE k = 100 AND random() < p) FROM rates', '0', 'a rate is not cast before a row needs it');
SELECT gives('SELECT (SELECT id FROM t WHERE k = 100 ORDER BY random() * p LIMIT 1) IS NULL FROM rates', 'true', 'nor is a factor');

-- The planner would put the candidate inside a loop over "codes", which also gives the index its value.
CREATE TABLE codes (id int PRIMARY KEY, code text UNIQUE, w int);
INSERT INTO codes SELECT id, id, id % 10 FROM generate_series(1, 100) id;
VACUUM ANALYZE codes;
CREATE TABLE coded (id int, k int, b int, pad text) WITH (fillfactor = 10, autovacuum_enabled = off);
INSERT INTO coded SELECT id, id % 100, id % 3, repeat('x', 60) FROM generate_series(1, 500) id;
CREATE INDEX ON coded (k);
SET enable_sort = off;
SET enable_hashjoin = off;
SET random_page_cost = 1;
SELECT gives('SELECT sum((SELECT approx_count(0.3) FROM coded JOIN codes ON codes.id = k AND code = ''2'' WHERE b = x AND coded.id > 0))
              FROM generate_series(1, 2) x', '3', 'an index''s value from a table that is joined too');
RESET enable_sort;
RESET enable_hashjoin;
RESET random_page_cost;

SELECT * FROM finish();
