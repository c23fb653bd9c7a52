-- A partition that is pruned when the query starts is never opened, and many
-- partitions do not use up the buffers.
\setenv PGOPTIONS '-c temp_buffers=100'
\ir answers.psql

-- Only the old partition has rows of group 0.
CREATE TABLE t (id int, day date, g int, pad text) PARTITION BY RANGE (day);
CREATE TABLE t_old PARTITION OF t FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
CREATE TABLE t_new PARTITION OF t FOR VALUES FROM ('2020-01-01') TO (MAXVALUE);
INSERT INTO t SELECT id, CASE WHEN id % 2 = 0 THEN date '2019-06-01' ELSE current_date END, id % 2 + id / 2 % 10, repeat('x', 100)
FROM generate_series(1, 20000) id;
CREATE INDEX ON t (g);
CREATE TABLE notes (id int, day date, note text, PRIMARY KEY (id, day)) PARTITION BY RANGE (day);
CREATE TABLE notes_old PARTITION OF notes FOR VALUES FROM (MINVALUE) TO ('2020-01-01');
CREATE TABLE notes_new PARTITION OF notes FOR VALUES FROM ('2020-01-01') TO (MAXVALUE);
INSERT INTO notes SELECT id, day, 'n' FROM t;
VACUUM ANALYZE t, notes;
\set recent 'day > current_date - 7'

SELECT is(by_default('SELECT sum(cardinality(kept)) FROM (SELECT reservoir_agg(id, 3) kept FROM t WHERE ' || :'recent' || ' GROUP BY g) s'),
          '30', 'a reservoir for each group');
SELECT gives_rows('SELECT DISTINCT ON (g) g, id FROM t WHERE ' || :'recent' || ' ORDER BY g, random()', 10, 'a row of each group');
SELECT gives_rows('SELECT * FROM t WHERE 100 / g > 0 AND ' || :'recent' || ' ORDER BY g, random() LIMIT 10', 10,
                  'pruned rows do not meet the other conditions');

SET plan_cache_mode = force_generic_plan;
PREPARE since (date) AS
    SELECT count(*) FROM (SELECT g, row_number() OVER (PARTITION BY g ORDER BY random()) n FROM t WHERE day > $1) s WHERE n <= 1;
SELECT is(outcome('EXECUTE since(''2021-01-01'')', true), '10', 'pruning by a parameter');
RESET plan_cache_mode;

ALTER TABLE t ADD PRIMARY KEY (id, day);
SET enable_partitionwise_aggregate = on;
SET enable_partitionwise_join = on;
SELECT gives('SELECT approx_count(0.2) BETWEEN 4000 AND 25000 FROM t WHERE ' || :'recent', 'true', 'a partitionwise count');
SELECT gives_rows('SELECT id, note FROM t JOIN notes USING (id, day) WHERE t.' || :'recent' || ' ORDER BY random() LIMIT 5', 5,
                  'a partitionwise join');
RESET enable_partitionwise_aggregate;
RESET enable_partitionwise_join;

-- Only the pruned partition has rows of the first ten groups.
TRUNCATE t;
INSERT INTO t SELECT id, '2019-06-01', id % 20, '' FROM generate_series(1, greatest(scaled(60000), 6000)) id;
INSERT INTO t SELECT id, current_date, 10 + id / 50, repeat('x', 50) FROM generate_series(1, 5000) id;
VACUUM ANALYZE t;
SELECT gives(format('SELECT pages_read(%1$L) <= 1.5 * pages_without(%1$L) + 60',
                    'SELECT * FROM t WHERE ' || :'recent' || ' ORDER BY g, random() LIMIT 10'),
             'true', 'a pruned partition costs no pages');

-- gives_rows(), but PostgreSQL 19's own plan can pin a page of every partition.
CREATE FUNCTION fits_buffers(query text, expected int, description text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    counted text := format('SELECT count(s::text) FROM (%s) s', query);
    theirs text := outcome(counted, false);
BEGIN
    IF theirs LIKE 'ERROR 53000%' AND current_setting('server_version_num')::int >= 190000 THEN
        RETURN NEXT skip('PostgreSQL''s plan runs out of local buffers');
    ELSE
        RETURN NEXT is(theirs, expected::text, description || ', in PostgreSQL''s plan');
    END IF;
    RETURN NEXT is(outcome(counted, true), expected::text, description);
END $$;

CREATE TEMP TABLE many (id int, g int, pad text) PARTITION BY RANGE (id);
SELECT format('CREATE TEMP TABLE many_%s PARTITION OF many FOR VALUES FROM (%s) TO (%s)', i, 100 * i, 100 * i + 100)
FROM generate_series(0, 109) i \gexec
INSERT INTO many SELECT id, id % 10, repeat('x', 400) FROM generate_series(0, 10999) id;
CREATE INDEX ON many (g);
ANALYZE many;
SELECT is(current_setting('temp_buffers'), '800kB', 'there are more partitions than local buffers');
SELECT fits_buffers('SELECT DISTINCT ON (g) * FROM many ORDER BY g, random()', 10, 'and a row of each group is still found');

CREATE TEMP TABLE lists (p int, v int) PARTITION BY LIST (p);
SELECT format('CREATE TEMP TABLE lists_%1$s PARTITION OF lists FOR VALUES IN (%1$s)', i) FROM generate_series(1, 110) i \gexec
INSERT INTO lists SELECT p, v FROM generate_series(1, 110) p, generate_series(1, greatest(scaled(4000), 120)) v;
CREATE INDEX ON lists (v);
VACUUM ANALYZE lists;
SELECT fits_buffers('SELECT v FROM generate_series(1, 110) x, LATERAL (SELECT v FROM lists WHERE p = x AND v > x ORDER BY random() LIMIT 1) s',
                    110, 'no index stays pinned when the next outer row chooses another partition');

CREATE TEMP TABLE names (id int PRIMARY KEY, name text) PARTITION BY HASH (id);
SELECT format('CREATE TEMP TABLE names_%1$s PARTITION OF names FOR VALUES WITH (modulus 128, remainder %1$s)', i)
FROM generate_series(0, 127) i \gexec
INSERT INTO names SELECT id, repeat('n', 100) FROM generate_series(1, scaled(60000)) id;
CREATE TABLE named AS SELECT id, 1 + id % scaled(60000) AS name_id, repeat('x', 100) AS pad FROM generate_series(1, scaled(200000)) id;
ALTER TABLE named ADD PRIMARY KEY (id);
VACUUM ANALYZE names, named;
SELECT gives_rows('SELECT named.id, name FROM named JOIN names ON names.id = name_id ORDER BY random() LIMIT 150', 150,
                  'nor does a page of each partition of a joined table');

SELECT * FROM finish();
