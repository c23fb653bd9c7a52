-- Parts of a query that run more than once: for each outer row, or in both our
-- plan and PostgreSQL's.
\ir answers.psql

-- Each user likes the one category that has the user's own number.
CREATE TABLE t AS SELECT id, id % 10 AS category, id % 7 AS g, repeat('x', 100) AS pad
FROM generate_series(1, greatest(scaled(40000), 2000)) id;
CREATE INDEX ON t (g);
CREATE TABLE likes AS SELECT id AS liker, id AS category FROM generate_series(1, 4) id;
CREATE TABLE users AS SELECT id, 1000 AS n FROM generate_series(1, 4) id;
VACUUM ANALYZE t, likes, users;

-- A hashed subquery is built again for each user.
\set liked '(SELECT category FROM likes WHERE liker = u.id)'
SELECT gives('SELECT array_agg((SELECT reservoir_agg(category, 3) FILTER (WHERE category IN ' || :'liked' || ') FROM t)::text) FROM users u',
             '{"{1,1,1}","{2,2,2}","{3,3,3}","{4,4,4}"}', 'a hashed subquery in a FILTER');
SELECT gives('SELECT sum((SELECT count(*) FILTER (WHERE is_liked <> (category = u.id)) FROM (
                  SELECT DISTINCT ON (g) g, category, category IN ' || :'liked' || ' AS is_liked
                  FROM t WHERE category < 5 ORDER BY g, random()) s)) FROM users u, seeds(5)',
             '0', 'in a column');

-- A sample has 20 or more rows of each category on average, so it lacks none.
SELECT CASE WHEN effort() < 1 THEN 0.2 ELSE 0.01 END AS rate \gset
SELECT gives(format('SELECT array_agg((SELECT string_agg(DISTINCT category::text, '''') FROM t
                                       WHERE category NOT IN %s AND %s)) FROM users u', :'liked', sampler),
             '{023456789,013456789,012456789,012356789}', 'in a condition, beside ' || sampler)
FROM unnest(ARRAY['random() < 100.0 / u.n', 'g < 6 AND random() < ' || :rate]) sampler;

-- The inner random() is in an InitPlan of a SubPlan.
CREATE TABLE tagged AS SELECT id, ARRAY['a', 'b', 'c'] AS tags, repeat('x', 100) AS pad
FROM generate_series(1, greatest(scaled(20000), 2000)) id;
VACUUM ANALYZE tagged;
SELECT gives_rows('SELECT id FROM tagged WHERE (SELECT upper((SELECT tag FROM unnest(tags) tag ORDER BY random() LIMIT 1))) = ''A''
                   ORDER BY random() LIMIT 200', 200, 'a condition that is volatile two subqueries down', 3);

-- A buyer's latest order is often a tie, which two plans may break differently.
CREATE TABLE buyers (id int PRIMARY KEY, pad text);
INSERT INTO buyers SELECT id, repeat('x', 400) FROM generate_series(1, greatest(scaled(20000), 1000)) id;
CREATE TABLE orders AS
    SELECT 1 + i % n AS buyer, date '2024-01-01' + (hashint4(i) & 1) AS day, hashint4(i + 1000000) % 40 = 0 AS returned
    FROM (SELECT count(*)::int FROM buyers) c(n), generate_series(1, 3 * n) i;
CREATE INDEX ON orders (buyer);
VACUUM ANALYZE buyers, orders;
SELECT gives_rows('SELECT id FROM buyers JOIN (SELECT DISTINCT ON (buyer) buyer, returned FROM orders ORDER BY buyer, day DESC) latest
                   ON buyer = id WHERE returned ORDER BY random() LIMIT ' || scaled(200), scaled(200), 'ties in a joined subquery', 12);

-- EXPLAIN has to find the names of a record's fields below a GapOnce.
CREATE TABLE kinded AS SELECT id, id % 5 AS kind FROM generate_series(1, 100) id;
SELECT ok(has_node(query, 'GapOnce') AND plan_of(query, 'VERBOSE')::text ~ '\)\.kind' AND rows_of(query) = expected, query)
FROM (VALUES ('SELECT (s.r).kind FROM (SELECT p AS r FROM (TABLE kinded OFFSET 0) p WHERE gap_filter(1) OFFSET 0) s,
                                      generate_series(1, 3)', 300),
             ('SELECT (SELECT max((s.r).kind) FROM (SELECT p AS r FROM (TABLE kinded OFFSET 0) p OFFSET 0) s WHERE gap_filter(1))', 1),
             ('WITH s AS MATERIALIZED (SELECT p AS r FROM (TABLE kinded OFFSET 0) p)
               SELECT (s.r).kind FROM (SELECT * FROM s WHERE gap_filter(1)) s, generate_series(1, 3)', 300)) v(query, expected);

SELECT * FROM finish();
