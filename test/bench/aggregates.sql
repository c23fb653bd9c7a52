-- The aggregates over 10 million rows, all of which they read.
CREATE TABLE weighed AS
    SELECT id, (hashint4(id) & 2147483647) % 100000 AS g, 1 + (id % 97)::float8 AS w
    FROM generate_series(1, 10000000) id;
VACUUM (FREEZE, ANALYZE) weighed;
CALL cache_table('weighed');

\set plain 'SELECT reservoir_agg(id, 100) FROM weighed'
\set weighted 'SELECT weighted_reservoir_agg(id, w, 100) FROM weighed'
\set proportional 'SELECT proportional_reservoir_agg(id, w, 100) FROM weighed'
\set count 'SELECT count(id) FROM weighed'
\set sort 'SELECT array_agg(id) FROM (SELECT id FROM weighed ORDER BY random() LIMIT 100) s'
\set weighted_sort 'SELECT array_agg(id) FROM (SELECT id FROM weighed ORDER BY -ln(random()) / w LIMIT 100) s'
\set workers 'SET max_parallel_workers_per_gather = 2'

SELECT rewriting(false) AS every_row, rewriting(false) || ';' || :'workers' AS every_row_workers \gset

CALL race('aggregates', 'serial', ARRAY[
    ['reservoir_agg', :'plain', :'every_row'], ['count', :'count', NULL],
    ['weighted', :'weighted', NULL], ['proportional', :'proportional', NULL]], 15);
CALL race('aggregates', 'parallel', ARRAY[
    ['reservoir_agg', :'plain', :'every_row_workers'], ['count', :'count', :'workers'],
    ['weighted', :'weighted', :'workers'], ['proportional', :'proportional', :'workers']], 15);
CALL race('aggregates', 'parallel, sorts', ARRAY[
    ['reservoir_agg', :'plain', :'every_row_workers'], ['ORDER BY random()', :'sort', :'workers'],
    ['weighted', :'weighted', :'workers'], ['ORDER BY -ln(random())/w', :'weighted_sort', :'workers']], 7);
CALL compare('aggregates', 'serial', 'proportional', 'count', 1 / 1.4);
CALL compare('aggregates', 'parallel', 'proportional', 'count', 1 / 1.4);
CALL compare('aggregates', 'serial', 'reservoir_agg', 'count', 1 / 1.1);
CALL compare('aggregates', 'parallel', 'reservoir_agg', 'count', 1 / 1.1);
CALL compare('aggregates', 'serial', 'weighted', 'count', 1 / 1.3);
CALL compare('aggregates', 'parallel', 'weighted', 'count', 1 / 1.3);
CALL compare('aggregates', 'parallel, sorts', 'reservoir_agg', 'ORDER BY random()', 3);
CALL compare('aggregates', 'parallel, sorts', 'weighted', 'ORDER BY -ln(random())/w');

CALL race('gap_hash', '0.2', ARRAY[
    ['gap_hash', 'SELECT count(*) FROM weighed WHERE gap_hash(id) < 0.2'],
    ['random()', 'SELECT count(*) FROM weighed WHERE random() < 0.2'],
    ['md5', 'SELECT count(*) FROM weighed WHERE md5(id::text) < ''33333333''']], 7);
CALL compare('gap_hash', '0.2', 'gap_hash', 'random()', 1 / 1.15);
CALL compare('gap_hash', '0.2', 'gap_hash', 'md5', 3);

\set grouped 'SELECT sum(cardinality(s)) FROM (SELECT reservoir_agg(id, 5) FROM weighed GROUP BY g) r(s)'
\set ranked 'SELECT count(id) FROM (SELECT id, row_number() OVER (PARTITION BY g ORDER BY random()) FROM weighed) r WHERE row_number <= 5'
\set counted 'SELECT sum(n) FROM (SELECT count(id) FROM weighed GROUP BY g) r(n)'
\set roomy 'SET work_mem = ''1GB'''

CALL race('100,000 groups', 'work_mem 4MB', ARRAY[
    ['reservoir_agg', :'grouped'], ['row_number()', :'ranked'], ['count', :'counted']], 5);
CALL race('100,000 groups', 'work_mem 1GB', ARRAY[
    ['reservoir_agg', :'grouped', :'roomy'], ['row_number()', :'ranked', :'roomy']], 5);
CALL race('100,000 groups', '4MB, parallel', ARRAY[
    ['reservoir_agg', :'grouped', :'workers'], ['row_number()', :'ranked', :'workers']], 5);
CALL compare('100,000 groups', '4MB, parallel', 'reservoir_agg', 'row_number()', 2);
CALL compare('100,000 groups', 'work_mem 4MB', 'reservoir_agg', 'row_number()', 2);
CALL compare('100,000 groups', 'work_mem 4MB', 'reservoir_agg', 'count');
CALL compare('100,000 groups', 'work_mem 1GB', 'reservoir_agg', 'row_number()', 2);

CREATE FUNCTION space_used(query text, memory text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM set_config('work_mem', memory, true);
    EXECUTE 'EXPLAIN (ANALYZE, TIMING off, FORMAT JSON) ' || query INTO plan;
    RETURN (SELECT string_agg(key || ' ' || value, ', ')
            FROM jsonb_path_query(plan, 'strict $.** ? (exists (@."Node Type"))') node, jsonb_each_text(node)
            WHERE key IN ('Peak Memory Usage', 'Disk Usage', 'Sort Space Used', 'Sort Space Type'));
END $$;
SELECT contender AS "100,000 groups", work_mem, space_used(query, work_mem) AS "space in kB"
FROM unnest('{4MB,1GB}'::text[]) work_mem,
     (VALUES ('reservoir_agg', :'grouped'), ('row_number()', :'ranked')) v(contender, query);
DROP TABLE weighed;
