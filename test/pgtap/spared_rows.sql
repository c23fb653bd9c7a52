-- PostgreSQL's plan spares an expression the rows on which it fails: by a join,
-- by a subquery's own conditions, or by a CASE in the query above.  So must ours.
\ir answers.psql

CREATE FUNCTION is_int(text) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN $1 ~ '^[0-9]+$'; END $$;
CREATE TABLE t AS
    SELECT id, id % 2000 + 1 AS owner, id % 7 AS divisor, id % 50 AS small, repeat('x', 100) AS pad
    FROM generate_series(1, 20000) id;
ALTER TABLE t ADD PRIMARY KEY (id);

-- Only the codes of team 3 are numbers.
CREATE TABLE teams AS SELECT id, 'team ' || id AS name FROM generate_series(0, 19) id;
ALTER TABLE teams ADD PRIMARY KEY (id);
CREATE TABLE owners AS
    SELECT id, id % 20 AS team, CASE WHEN id % 20 = 3 THEN id::text ELSE 'code ' || id END AS code, repeat('x', 400) AS pad
    FROM generate_series(1, 8000) id ORDER BY team;
ALTER TABLE owners ADD PRIMARY KEY (id);
CREATE INDEX ON owners (team);

CREATE TABLE sales AS
    SELECT id % 8000 AS owner, id % 100 AS kind, (id % 100 = 1)::int AS divisor, repeat('x', 100) AS pad
    FROM generate_series(1, 40000) id ORDER BY kind;
CREATE INDEX ON sales (owner);
CREATE INDEX ON sales (kind);
CREATE TABLE codes AS
    SELECT id % 2 AS odd, CASE WHEN id % 2 = 0 THEN id::text ELSE 'none' END AS code FROM generate_series(1, 100) id;
CREATE TYPE state AS ENUM ('new', 'old');
CREATE TABLE members AS
    SELECT id, 'new'::state AS state, id::numeric AS fee, date '2020-01-01' AS joined, repeat('x', 400) AS pad
    FROM generate_series(1, 8000) id;
ALTER TABLE members ADD PRIMARY KEY (id);
VACUUM ANALYZE t, teams, owners, sales, codes, members;

-- Levels above the shuffle.
SELECT gives_rows('SELECT CASE WHEN divisor <> 0 THEN q END
                   FROM (SELECT divisor, 1 / divisor AS q FROM (SELECT * FROM t ORDER BY random()) a) b LIMIT 100', 100,
                  'a CASE guards a column of the level between a LIMIT and its shuffle');
SELECT gives_rows('SELECT CASE WHEN divisor <> 0 THEN q END
                   FROM (SELECT * FROM (SELECT divisor, 1 / divisor AS q FROM (SELECT * FROM t ORDER BY random()) a) b) c LIMIT 100',
                  100, 'and of a level further down');
SELECT gives_rows($$SELECT CASE WHEN id < 0 THEN y END
                    FROM (SELECT id, current_setting('app.none') AS y FROM (SELECT * FROM t ORDER BY random()) a) b LIMIT 2$$,
                  2, 'and a column that reads no row');
CREATE TYPE two AS (a int, b int);
SELECT gives_rows('SELECT (r).a FROM (SELECT ROW(divisor, 1 / divisor)::two AS r FROM (SELECT * FROM t ORDER BY random()) a) b
                   LIMIT 100', 100, 'a field that is not selected is not computed');
SELECT ok(skips('SELECT q + 1 FROM (SELECT id / 2 AS q FROM (SELECT * FROM t ORDER BY random()) a) b LIMIT 5'),
          'without a CASE, the LIMIT still passes a computed column');
SELECT gives('SELECT min(pick) > 10 FROM (
                  SELECT * FROM (SELECT (SELECT (reservoir_agg(teams.id, 1))[1] FROM teams WHERE t.id > 0) AS pick
                                 FROM t WHERE id < 3000 ORDER BY random()) a
                  WHERE pick > 10 LIMIT 100) b', 'true', 'a condition on a sampled column tests the value that is returned');
SELECT gives_rows($$SELECT id FROM (SELECT DISTINCT id, divisor FROM t WHERE is_int((divisor - 1)::text)) d
                    WHERE 1 / (row_to_json(d) ->> 'divisor')::int >= 0 ORDER BY random() LIMIT 100$$, 100,
                  'a condition on a whole row stays above a DISTINCT');

-- A joined table that PostgreSQL probes by an index.
SELECT gives_rows($$SELECT t.id FROM t JOIN owners ON owners.id = owner JOIN teams ON teams.id = team
                    WHERE name = 'team 3' AND code::int > 0 ORDER BY random() LIMIT 5$$, 5,
                  'a condition on a table that PostgreSQL probes from a third', 5);
SELECT gives_rows($$SELECT t.id FROM t JOIN owners ON owners.id = owner JOIN teams ON teams.id = owner % 20
                    WHERE name = 'team 3' AND t.id < 3000 AND code::int > 0 ORDER BY random() LIMIT 5$$, 5,
                  'or that it probes after another join', 5);
SELECT gives_rows($$SELECT t.id, n FROM t LEFT JOIN (
                        SELECT owners.id, coalesce(code::int, 0) AS n FROM owners JOIN teams ON teams.id = team
                        WHERE name = 'team 3') o ON o.id = owner
                    ORDER BY random() LIMIT 5$$, 5, 'a placeholder on such a table', 5);
SET enable_hashjoin = off;
SET enable_mergejoin = off;
SELECT ok(skips('SELECT t.id FROM t JOIN owners ON owners.id = owner WHERE owner % 20 = 3 AND code::int > 0
                 ORDER BY random() LIMIT 5'), 'a single join that both plans probe alike still skips');
SELECT ok(skips('SELECT t.id FROM t JOIN owners ON owners.id = owner JOIN members ON members.id = owner WHERE '
                || 'owner % 20 = 3 AND ' || test || ' ORDER BY random() LIMIT 5'), 'so does a comparison: ' || test)
FROM unnest(ARRAY[$$state = 'new'$$, $$state IN ('new', 'old')$$, 'fee > 0', 'joined < now()']) test;
RESET enable_hashjoin;
RESET enable_mergejoin;

-- A joined subquery, which our plan gives the join clause.
SELECT gives_rows('SELECT t.id FROM t JOIN (
                       SELECT owner, count(*) FROM sales WHERE kind IN (1, -1, -2, -3, -4, -5, -6, -7) AND 1 / divisor > 0
                       GROUP BY owner) s USING (owner)
                   ORDER BY random() LIMIT 5', 5, 'a condition that an index guards in a joined subquery', 5);
SELECT gives_rows('SELECT t.id FROM t JOIN (SELECT code::int AS n FROM codes WHERE is_int(code) GROUP BY 1) c ON n = small
                   ORDER BY random() LIMIT 5', 5, 'a subquery''s WHERE comes before the column that it is joined on', 5);
SELECT gives_rows('SELECT id FROM t WHERE small IN (
                       SELECT code::int FROM (SELECT code FROM codes GROUP BY code HAVING min(odd) = 0) c)
                   ORDER BY random() LIMIT 5', 5, 'its HAVING comes before a cast in the join clause', 5);
SELECT gives_rows('SELECT id FROM t WHERE divisor IN (
                       SELECT 50 / sum(odd) FROM codes GROUP BY odd HAVING is_int((sum(odd) - 1)::text))
                   ORDER BY random() LIMIT 5', 5, 'and before a column that is computed from an aggregate', 5);
SELECT ok(skips('SELECT t.id FROM t JOIN (SELECT owner, count(*) FROM sales WHERE pad LIKE ''x%'' GROUP BY owner) s USING (owner)
                 ORDER BY random() LIMIT 5'), 'a subquery that is joined on a plain column still skips');
SELECT gives_rows($$SELECT t.id, n FROM t
                    LEFT JOIN LATERAL (SELECT code::int AS n FROM owners WHERE owners.id = owner LIMIT 1) o ON true
                    JOIN teams ON teams.id = owner % 20
                    WHERE name = 'team 3' ORDER BY random() LIMIT 5$$, 5,
                  'a LATERAL subquery runs after the joins that drop rows', 5);

SELECT gives_rows('SELECT t.id, y FROM t JOIN (
                       SELECT owner, max(kind) AS kind, 1 / sum(divisor) AS y FROM sales WHERE owner < 200 GROUP BY owner) s USING (owner)
                   WHERE (kind = 1 AND small < 40) OR (kind = -1 AND small > 10) ORDER BY random() LIMIT 5', 5,
                  'a condition that PostgreSQL draws from an OR comes before a subquery''s columns', 5);
SELECT ok(skips('SELECT t.id FROM t JOIN (SELECT owner, count(*) FROM sales WHERE kind NOT IN (SELECT odd FROM codes)
                                          GROUP BY owner) s USING (owner) ORDER BY random() LIMIT 5'),
          'a subquery of the subquery is no obstacle');

CREATE TABLE shops AS SELECT id, 'shop ' || id AS name FROM generate_series(0, 8010) id;
ALTER TABLE shops ADD PRIMARY KEY (id), ADD UNIQUE (name);
ANALYZE shops;
SELECT gives_rows($$SELECT sales.* FROM sales JOIN shops ON shops.id = owner
                    WHERE name IN ('shop 8009', 'shop 8010') AND divisor < (SELECT odd FROM codes)
                    ORDER BY random() LIMIT 3$$, 0, 'a join that finds no row spares a subquery');

-- A value that reads no column, and fails for this value of y.
CREATE FUNCTION at_zero(query text) RETURNS text LANGUAGE sql
RETURN format('SELECT s.* FROM (SELECT 0 AS y OFFSET 0) v, LATERAL (%s ORDER BY random() LIMIT 5) s', query);
SELECT gives_rows(at_zero('SELECT t.id, code FROM t LEFT JOIN owners o
                               ON o.id = owner AND team IN (101, 102, 103, 104, 105, 106) AND o.id > 100 / y'), 5,
                  'an index of a joined table spares a parameter');
SELECT gives_rows(at_zero('SELECT t.id FROM t LEFT JOIN (
                               SELECT kind, 100 / y AS k FROM sales WHERE divisor < 0 GROUP BY kind) s ON kind = small AND k = divisor
                           WHERE kind IS NULL'), 5, 'an empty subquery spares its column');
CREATE TABLE ones AS SELECT id, 1 AS a, repeat('x', 200) AS pad FROM generate_series(1, 20000) id;
CREATE INDEX ON ones (a, id);
ANALYZE ones;
SELECT gives_rows(at_zero('SELECT pad FROM ones WHERE ' || test), 5, 'a condition stops early: ' || test, 5)
FROM unnest(ARRAY['a = 1 OR a = 100 / y', '(a, id) > (0, 100 / y)']) test;

-- The rows that a bitmap's indexes keep from a key or a filter.
CREATE TABLE pairs AS
    SELECT id, id % 50 * 2 AS a, id % 47 AS b, (id % 10 <> 1)::int AS divisor,
           CASE id % 10 WHEN 0 THEN 'ab' || id || 'z' WHEN 1 THEN 'abq' ELSE 'x' || id END COLLATE "C" AS word
    FROM generate_series(1, 20000) id;
CREATE INDEX ON pairs (a);
CREATE INDEX ON pairs (b);
CREATE INDEX ON pairs USING brin (word);
ANALYZE pairs;
SET enable_seqscan = off;
SELECT gives_rows('SELECT s.* FROM (SELECT 7 AS x, 0 AS y OFFSET 0) v, LATERAL (
                       SELECT id FROM pairs WHERE a = x AND b = 100 / y ' || sample || ' OFFSET 0) s', 0,
                  'an empty bitmap spares the next index''s key: ' || sample)
FROM unnest(ARRAY['ORDER BY random() LIMIT 3', 'AND random() < 0.01']) sample;
SELECT gives_rows($$SELECT id FROM pairs
                    WHERE 1 / divisor = 1 AND (word LIKE 'ab%z' OR word LIKE 'cd%z' OR word LIKE 'ef%z' OR word LIKE 'gh%z')
                    ORDER BY random() LIMIT 30$$, 30, 'the recheck of an OR comes before the filter', 5);
RESET enable_seqscan;
CREATE TABLE narrow AS SELECT id, id % 10 AS a, (id % 7 <> 0)::int AS b, id % 1000 AS c FROM generate_series(1, 200000) id;
CREATE INDEX ON narrow (a);
CREATE INDEX ON narrow (c);
VACUUM ANALYZE narrow;
SELECT gives_rows('SELECT id FROM narrow WHERE b <> 0 AND ((a, 10 / b) > (9, 0) OR c = 5) ORDER BY random() LIMIT 10', 10,
                  'where there is no recheck, the filter keeps its order', 20);

SELECT * FROM finish();
