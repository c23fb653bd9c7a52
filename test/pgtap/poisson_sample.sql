-- poisson_sample.
\ir setup.psql

CREATE TABLE parts (id int PRIMARY KEY) PARTITION BY LIST (id);
CREATE TABLE part1 PARTITION OF parts FOR VALUES IN (1);
CREATE TABLE part2 PARTITION OF parts DEFAULT;
INSERT INTO parts VALUES (1), (2);

-- The two rows have the same ctid, in different partitions.  Forced parallel
-- plans would start workers for every trial; those are compared further down.
SET max_parallel_workers_per_gather = 0;
SELECT follows_law('joint counts of two rows',
    'WITH law(c, p) AS (VALUES (0, exp(-1.2)), (1, 1.2 * exp(-1.2)), (2, 0.72 * exp(-1.2)),
                               (3, 1 - 2.92 * exp(-1.2)))
     SELECT (a.c, b.c), a.p * b.p FROM law a, law b',
    'SELECT (SELECT (least(count(*) FILTER (WHERE id = 1), 3), least(count(*) FILTER (WHERE id = 2), 3))
             FROM poisson_sample(NULL::parts, %s, seed)) FROM seeds(2000)', '1.2', '1.5');
RESET max_parallel_workers_per_gather;

CREATE SCHEMA "odd schema";
CREATE TABLE "odd schema"."t""; DROP TABLE parts; --" (gone int, id int, t text, also_gone int);
\set odd '"odd schema"."t""; DROP TABLE parts; --"'
ALTER TABLE :odd ALTER t SET STORAGE EXTERNAL;
INSERT INTO :odd SELECT 0, id, repeat(id::text, 3000), 0 FROM generate_series(1, 20) id;
ALTER TABLE :odd DROP gone, DROP also_gone, ADD added int DEFAULT 7;
SELECT set_eq(format('SELECT * FROM poisson_sample(NULL::%s, 40, 1)', :'odd'), 'TABLE ' || :'odd',
              'a name that needs quoting, and dropped and added columns');
SELECT set_eq(format('SELECT (p).* FROM (SELECT poisson_sample(NULL::%s, 40, 1) AS p) s', :'odd'),
              'TABLE ' || :'odd', 'in a select list');

CREATE TABLE t AS SELECT id, repeat('x', 700) AS pad FROM generate_series(1, 22000) id;
ALTER TABLE t ADD PRIMARY KEY (id);
ANALYZE t;
\set sample 'poisson_sample(NULL::t, 1, 5)'
SELECT is(ids(:'sample'), ids(:'sample'), 'a seed fixes the rows');
SELECT isnt(ids('poisson_sample(NULL::t, 0.01)'), ids('poisson_sample(NULL::t, 0.01)'), 'no seed does not');
SELECT ok(cardinality(joined) > 21000 AND joined = ids(:'sample'), 'a join keeps the duplicates')
FROM ids(:'sample' || ' JOIN t USING (id)') joined;
SELECT cmp_ok(pages_read('SELECT FROM poisson_sample(NULL::t, 0.0001, 1)'), '<', 100,
              'a low rate skips most of the 2,000 pages');
SET work_mem = '64kB';
SELECT cmp_ok((plan_of('SELECT FROM ' || :'sample', 'ANALYZE, BUFFERS') -> 'Temp Written Blocks')::int,
              '>', 1000, 'a large result spills to disk');
SELECT is(estimated_rows('SELECT FROM poisson_sample(NULL::t, 2.5)'), 55000::numeric, 'row estimate');

CREATE TEMP TABLE temporary_rows AS TABLE parts;
CREATE MATERIALIZED VIEW materialized_rows AS TABLE parts;
SELECT set_eq(format('SELECT id FROM poisson_sample(NULL::%s, 50, 1)', tbl), ARRAY[1, 2], tbl)
FROM unnest('{temporary_rows,materialized_rows}'::text[]) tbl;
SELECT is(ids(format('poisson_sample(NULL::t, %s)', rate)), '{}', 'rate ' || rate)
FROM unnest('{0,"NULL"}'::text[]) rate;
SELECT throws_ok(format('SELECT FROM poisson_sample(NULL::t, %L)', rate), '22023', NULL, 'rate ' || rate)
FROM unnest('{-1,NaN,2e9}'::text[]) rate;

CREATE VIEW a_view AS TABLE parts;
CREATE TYPE a_type AS (id int);
SELECT throws_ok(format('SELECT poisson_sample(%s, 1)', arg), '42809', NULL, 'not a table: ' || arg)
FROM unnest(ARRAY['NULL::a_view', 'NULL::a_type', '''t''::regclass', '''t''::text', 'ROW(1)']) arg;

-- The scan inside the function has no plan to look at.  But this counter
-- leaves out the rows that workers read.
\set rows_read 'pg_stat_get_xact_tuples_returned(''t''::regclass)'
BEGIN;
SET max_parallel_workers_per_gather = 0;
SELECT ids(:'sample') AS serial, :rows_read AS read_before \gset
CALL prefer_parallel_plans();
SET parallel_leader_participation = off;
SELECT is(ids(:'sample'), :'serial', 'workers give the serial rows');
SELECT ok(:read_before > 0 AND :rows_read = :read_before, 'and the leader read none of them');
COMMIT;

SELECT * FROM finish();
