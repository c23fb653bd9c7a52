-- A user's expression runs only on rows that it could see in PostgreSQL's plan.
-- Here it raises an error on any other row, and the message holds that row's value.
\ir answers.psql

SELECT current_database() || '_reader' AS reader \gset
CREATE ROLE :reader;
CREATE TABLE members AS SELECT 0 AS team;
CREATE TABLE t AS
    SELECT id, id % 2 = 0 AS shown, id % 2 AS team, id % 5 AS divisor,
           CASE WHEN id % 2 = 0 THEN id::text ELSE 'hidden-' || id END AS v, repeat('x', 100) AS pad
    FROM generate_series(1, greatest(scaled(100000), 4000)) id;
ALTER TABLE t ADD PRIMARY KEY (id);
VACUUM ANALYZE t, members;
GRANT SELECT ON t, members TO :reader;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;

-- An index can take the first condition, which implies the second.
SELECT format('t WHERE id < %1$s AND (v::int > 0 OR id < %1$s)', max(id) * 45 / 100) AS implied FROM t \gset
CREATE POLICY by_column ON t USING (shown);
SET ROLE :reader;
SELECT gives_rows('SELECT id FROM ' || :'implied' || ' ORDER BY random() LIMIT 10', 10,
                  'a policy comes before a condition that another implies', 5);
SELECT is(by_default('SELECT cardinality(reservoir_agg(id, 10)) FROM ' || :'implied'), '10', 'under reservoir_agg too');
RESET ROLE;
DROP POLICY by_column ON t;

-- The outer join makes a placeholder of n, which the scan of t computes.
\set placeholder 't LEFT JOIN LATERAL (SELECT v::int AS n) l ON true'
CREATE POLICY by_subquery ON t USING (team IN (SELECT team FROM members));
SET ROLE :reader;
SELECT gives_rows('SELECT n FROM ' || :'placeholder' || ' ORDER BY random() LIMIT 20', 20,
                  'a policy with a subquery comes before a placeholder', 5);
SELECT is(by_default('SELECT cardinality(reservoir_agg(n, 20)) FROM ' || :'placeholder'), '20', 'under reservoir_agg too');
RESET ROLE;

SELECT gives_rows('SELECT q FROM t LEFT JOIN LATERAL (SELECT 100 / divisor AS q) l ON true
                   WHERE divisor <> 0 AND team NOT IN (TABLE members) ORDER BY random() LIMIT 20', 20,
                  'the WHERE comes before a placeholder', 5);

CREATE FUNCTION is_int(text) RETURNS boolean IMMUTABLE LANGUAGE plpgsql AS $$ BEGIN RETURN $1 ~ '^[0-9]+$'; END $$;
CREATE INDEX ON t ((v::int)) WHERE is_int(v);
ANALYZE t;
SELECT gives_rows('SELECT id FROM t WHERE is_int(v) AND v::int > 100 ORDER BY random() LIMIT 10', 10,
                  'a partial index''s predicate comes before its expression', 5);

-- The policy shows the first 100 rows that are read, and is the parent's alone.
CREATE TABLE parent (id int, pad text) PARTITION BY RANGE (id);
CREATE TABLE child PARTITION OF parent DEFAULT;
INSERT INTO parent SELECT id, pad FROM t WHERE id <= 4000 ORDER BY id;
ANALYZE parent;
CREATE SEQUENCE reads;
ALTER TABLE parent ENABLE ROW LEVEL SECURITY;
CREATE POLICY first ON parent USING (nextval('reads') <= 100 + 0 * id);
GRANT ALL ON parent, reads TO :reader;
SET ROLE :reader;
SELECT gives('SELECT (count(*), max(id) <= 100) FROM (SELECT id FROM parent ORDER BY random() LIMIT 5) s
              WHERE (SELECT setval(''reads'', 1, false)) = 1', '(5,t)', 'a volatile policy on a partitioned table');
RESET ROLE;

SELECT * FROM finish();
