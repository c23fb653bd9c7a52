-- Each group comes back once, whatever an index or a key seems to promise.
\ir answers.psql

-- The entries of an index on (tenant, g) are in order of g only within a tenant.
CREATE FUNCTION keeps_groups(source text, groups int) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    rows text := source || ' WHERE tenant = current_setting(''app.tenant'')::int AND active';
    tally text := 'SELECT (count(*), count(DISTINCT g)) FROM ';
BEGIN
    RETURN QUERY SELECT gives(tally || '(SELECT DISTINCT ON (g) g, id FROM ' || rows || ' ORDER BY g, random()) s',
                              (groups, groups)::text, source || ': DISTINCT ON');
    RETURN QUERY SELECT gives(tally || '(SELECT g, id, row_number() OVER (PARTITION BY g ORDER BY random()) n FROM ' || rows || ') s WHERE n <= 3',
                              (3 * groups, groups)::text, source || ': row_number()');
    RETURN NEXT is(by_default(tally || '(SELECT g, unnest(reservoir_agg(id, 3)) FROM ' || rows || ' GROUP BY g) s'),
                   (3 * groups, groups)::text, source || ': reservoir_agg');
END $$;

-- The first tenant in the index has only the last five groups.
CREATE TABLE late_groups AS
    SELECT id, id % 10 AS tenant, CASE WHEN id % 10 = 0 THEN 15 + id / 10 % 5 ELSE id / 10 % 20 END AS g, id % 7 <> 0 AS active
    FROM generate_series(1, greatest(scaled(100000), 4000)) id;
CREATE INDEX ON late_groups (tenant, g) INCLUDE (id, active);
VACUUM ANALYZE late_groups;
SET app.tenant = 7;
SELECT keeps_groups('late_groups', 20);

-- The first tenant in the index has nine rows in ten.
CREATE TABLE large_tenant AS
    SELECT id, (id % 10 = 0)::int AS tenant, hashint4(id) & 15 AS g, id % 7 <> 0 AS active, repeat('x', 100) AS pad
    FROM generate_series(1, greatest(scaled(30000), 4000)) id;
CREATE INDEX ON large_tenant (tenant, g);
VACUUM ANALYZE large_tenant;
SET app.tenant = 0;
SELECT keeps_groups('large_tenant', 16);

-- A key of the parent alone is not valid until every partition has one.
CREATE TABLE tree (id int NOT NULL, pad text) PARTITION BY RANGE (id);
CREATE TABLE leaf PARTITION OF tree DEFAULT;
INSERT INTO tree SELECT i % 50, repeat('x', 100) FROM generate_series(1, greatest(scaled(20000), 2000)) i;
ALTER TABLE ONLY tree ADD PRIMARY KEY (id);
VACUUM ANALYZE tree;
SELECT gives_rows('SELECT * FROM (SELECT DISTINCT id FROM tree) d ORDER BY random() LIMIT 400', 50,
                  'DISTINCT on a primary key that is not valid');

CREATE TABLE small AS SELECT id, id % 10 AS g FROM generate_series(1, 100) id;
\set windowed 'SELECT DISTINCT ON (g) id, count(*) OVER (PARTITION BY g) FROM small ORDER BY g, random()'
SELECT gives_rows(:'windowed', 10, 'DISTINCT ON over a window function');
SELECT gives(format('SELECT plan_of(%L, ''VERBOSE'') ? ''Output''', :'windowed'), 'true', 'and its EXPLAIN VERBOSE');

SELECT * FROM finish();
