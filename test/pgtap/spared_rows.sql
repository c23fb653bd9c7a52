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
VACUUM ANALYZE t, teams, owners, sales, codes;

-- Levels above the shuffle.
SELECT gives_rows('SELECT CASE WHEN divisor <> 0 THEN q END
                   FROM (SELECT divisor, 1 / divisor AS q FROM (SELECT * FROM t ORDER BY random()) a) b LIMIT 100', 100,
                  'a CASE guards a column of the level between a LIMIT and its shuffle');
SELECT gives_rows('SELECT CASE WHEN divisor <> 0 THEN q END
                   FROM (SELECT * FROM (SELECT divisor, 1 / divisor AS q FROM (SELECT * FROM t ORDER BY random()) a) b) c LIMIT 100',
                  100, 'and of a level further down');
SELECT ok(skips('SELECT q + 1 FROM (SELECT id / 2 AS q FROM (SELECT * FROM t ORDER BY random()) a) b LIMIT 5'),
          'without a CASE, the LIMIT still passes a computed column');
SELECT gives('SELECT min(pick) > 10 FROM (
                  SELECT * FROM (SELECT (SELECT (reservoir_agg(teams.id, 1))[1] FROM teams WHERE t.id > 0) AS pick
                                 FROM t WHERE id < 3000 ORDER BY random()) a
                  WHERE pick > 10 LIMIT 100) b', 'true', 'a condition on a sampled column tests the value that is returned');
SELECT gives_rows($$SELECT id FROM (SELECT DISTINCT id, divisor FROM t WHERE is_int((divisor - 1)::text)) d
                    WHERE 1 / (row_to_json(d) ->> 'divisor')::int >= 0 ORDER BY random() LIMIT 100$$, 100,
                  'a condition on a whole row stays above a DISTINCT');

SELECT * FROM finish();
