-- The aggregates in every place an aggregate can stand; errors and memory.
\ir setup.psql

CREATE TABLE t AS SELECT id, id % 2000 AS g FROM generate_series(1, 20000) id;
ANALYZE t;
CREATE TABLE calls AS SELECT unnest(ARRAY[
    'reservoir_agg(%s id, 3 %s)', 'weighted_reservoir_agg(%s id, id, 3 %s)']) AS call;

CREATE FUNCTION groups_are_sampled(call text, strategy text) RETURNS SETOF text
LANGUAGE plpgsql SET max_parallel_workers_per_gather = 0 AS $$
DECLARE
    query text := format('SELECT count(*) FROM (SELECT g, %s AS s FROM t GROUP BY g) r
                          WHERE (SELECT count(DISTINCT x) FROM unnest(s) x WHERE x %% 2000 = g) = 3',
                         format(call, '', ''));
BEGIN
    RETURN NEXT ok(jsonb_path_exists(plan_of(query, 'ANALYZE'),
                                     format('strict $.** ? (%s)', strategy)::jsonpath), strategy);
    RETURN NEXT is(answer(query), '2000', call);
END $$;

SET enable_sort = off;
SET work_mem = '64MB';
SELECT groups_are_sampled(call, '@."HashAgg Batches" == 1') FROM calls;
SET work_mem = '256kB';
SELECT groups_are_sampled(call, '@."HashAgg Batches" > 1') FROM calls;
RESET ALL;
SET enable_hashagg = off;
SELECT groups_are_sampled(call, '@.Strategy == "Sorted"') FROM calls;
RESET ALL;

SELECT is(answer(format(query, format(call, modifier, ordering))), expected, description || ': ' || call)
FROM calls, (VALUES
    ('GROUPING SETS', '', '', '{1,2,2,3,3}',
     'SELECT array_agg(n ORDER BY n) FROM (SELECT cardinality(%s) AS n FROM t WHERE id <= 4
      GROUP BY GROUPING SETS (id = 1, id > 2, ())) s'),
    ('FILTER', '', '', '{5,6}', 'SELECT sorted(%s FILTER (WHERE id IN (5, 6))) FROM t'),
    ('DISTINCT', 'DISTINCT', '', '{1,2}', 'SELECT sorted(%s) FROM (SELECT id %% 2 + 1 FROM t) s(id)'),
    ('ORDER BY', '', 'ORDER BY id DESC', '3', 'SELECT cardinality(%s) FROM t'),
    ('a moving window', '', '', 'true',
     'SELECT bool_and(sorted(s) = ARRAY[id, id + 1, id + 2]) FROM (SELECT id, %s OVER (ORDER BY id
      ROWS BETWEEN CURRENT ROW AND 2 FOLLOWING) AS s FROM t) w WHERE id < 100'),
    ('no rows', '', '', NULL, 'SELECT %s FROM t WHERE false')
) v(description, modifier, ordering, expected, query);

-- A growing window finishes the state at every row, and must not disturb it.
SELECT is(answer(format('SELECT count(*) FROM (SELECT id AS last, %1$s OVER (ORDER BY id) AS s
                                               FROM generate_series(1, 300) id) w
                         WHERE s = (SELECT %1$s FROM generate_series(1, last) id)', call)),
          '300', 'a growing window: ' || call)
FROM unnest(ARRAY['reservoir_agg(id, 4, 7)', 'reservoir_agg(ARRAY[id::text], 4, 7)',
                  'weighted_reservoir_agg(id::text, id, 4, 7)',
                  'reservoir_merge(ARRAY[id::text], 1, 4, 7)']) call;

CALL prefer_parallel_plans();
SELECT is(reservoir_agg(id, 10, 1)::text[], reservoir_agg(id::text, 10, 1),
          'two columns with one seed stay aligned') FROM t;
SELECT is((SELECT reservoir_agg(id, 10, 1 ORDER BY id) FROM (SELECT id FROM t ORDER BY g) s),
          (SELECT reservoir_agg(id, 10, 1) FROM generate_series(1, 20000) id),
          'a seed picks by position alone');
RESET ALL;
SELECT isnt(answer(q), answer(q), 'a NULL seed is no seed')
FROM CAST('SELECT reservoir_agg(id, 10, NULL) FROM t' AS text) q;

SELECT is(answer(query), expected, query) FROM (VALUES
    ('SELECT reservoir_agg(id, 0) FROM t', '{}'),
    ('SELECT reservoir_agg(ARRAY[id], 0) FROM t', '{}'),
    ('SELECT weighted_reservoir_agg(id, 1, 0) FROM t', '{}'),
    ('SELECT weighted_reservoir_agg(id, nullif(id % 2, 1), 3) FROM t', '{}'),
    ('SELECT sorted(reservoir_agg(id, 2000000000)) FROM t WHERE id <= 3', '{1,2,3}'),
    ('SELECT sorted(reservoir_agg(id, 9223372036854775807)) FROM t WHERE id <= 3', '{1,2,3}'),
    ('SELECT sorted(weighted_reservoir_agg(id, 1, 2000000000)) FROM t WHERE id <= 3', '{1,2,3}'),
    ('SELECT weighted_reservoir_agg(e, 10::float8 ^ e, 3) FROM generate_series(-300, 300, 100) e',
     '{300,200,100}'),
    ('SELECT reservoir_merge(s, n, 5) FROM (VALUES (NULL, 0), (''{}'', 0), (ARRAY[7], 1)) v(s, n)', '{7}'),
    ('SELECT reservoir_merge(NULL::int[], 0, 5)', NULL),
    ('SELECT reservoir_merge(NULL::int[], 9, 0)', '{}')
) v(query, expected);

SELECT throws_ok('SELECT ' || call || ' FROM t', sqlstate, NULL, call) FROM (VALUES
    ('reservoir_agg(id, -1)', '22023'),
    ('reservoir_agg(id, NULL)', '22004'),
    ('reservoir_agg(id, nullif(1, id - 19000))', '22004'),
    ('reservoir_agg(id, 1 + id / 20000)', '22023'),
    ('reservoir_agg(id, 1, id / 20000)', '22023'),
    ('reservoir_agg(id, 1, nullif(0, id - 19000))', '22023'),
    ('reservoir_agg(id, 1, 1, CASE WHEN id < 19000 THEN ''Z'' ELSE ''R'' END)', '22023'),
    ('reservoir_agg(id, 1, 1, ''ZZ'')', '22023'),
    ('reservoir_agg(id, 1, 1, '''')', '22023'),
    ('reservoir_agg(id, 1, 1, NULL)', '22004'),
    ('reservoir_agg(nullif(ARRAY[id], ''{19000}''), 1)', '22004'),
    ('reservoir_agg(array_fill(id, ARRAY[id % 2 + 1]), 100)', '2202E'),
    ('weighted_reservoir_agg(id, 19000 - id, 1)', '22023'),
    ('weighted_reservoir_agg(id, CASE id WHEN 19000 THEN ''NaN''::float8 ELSE 1 END, 1)', '22023'),
    ('weighted_reservoir_agg(id, ''Infinity'', 0)', '22023'),
    ('weighted_reservoir_agg(id, 1, -1)', '22023'),
    ('weighted_reservoir_agg(id, 0, 1 + id / 20000)', '22023'),
    ('weighted_reservoir_agg(id, 1, 1, id / 20000)', '22023'),
    ('reservoir_merge(ARRAY[1, 2], 10, 3)', '22023'),
    ('reservoir_merge(ARRAY[1, 2], 1, 3)', '22023'),
    ('reservoir_merge(NULL::int[], 1, 3)', '22023'),
    ('reservoir_merge(ARRAY[1], -1, 1)', '22023'),
    ('reservoir_merge(ARRAY[1], NULL, 1)', '22004'),
    ('reservoir_merge(ARRAY[1], 1, id)', '22023'),
    ('reservoir_merge(ARRAY[1], 9223372036854775807, 1)', '22003'),
    ('reservoir_merge(CASE id WHEN 9 THEN ''{{1}}'' ELSE ARRAY[1] END, 1, 1)', '2202E')
) v(call, sqlstate);

CREATE TABLE halves (id int) PARTITION BY LIST (id);
CREATE TABLE half1 PARTITION OF halves FOR VALUES IN (1);
CREATE TABLE half2 PARTITION OF halves FOR VALUES IN (2);
INSERT INTO halves SELECT id % 2 + 1 FROM t;
ANALYZE halves;
SET enable_partitionwise_aggregate = on;
SET cpu_tuple_cost = 1;
SELECT ok(plan_has('SELECT reservoir_agg(id, id) FROM halves', '@."Partial Mode" == "Partial"'),
          'the next plans are partial');
SELECT throws_ok(format('SELECT %s FROM halves', call), '22023', NULL,
                 'k differs between partial states: ' || call)
FROM unnest(ARRAY['reservoir_agg(id, id)', 'weighted_reservoir_agg(id, 1, id)']) call;

-- About k ln(n/k) + k = 12 of the 1,000 rows are ever kept.
CREATE TABLE toasted (body text);
ALTER TABLE toasted ALTER body SET STORAGE EXTERNAL;
INSERT INTO toasted SELECT repeat('x', 3000) FROM generate_series(1, 1000);
SELECT cmp_ok(pages_read(format('SELECT %s FROM toasted', call)), '<', 120,
              'skipped rows are not detoasted: ' || call)
FROM unnest(ARRAY['reservoir_agg(body, 2, 1)', 'weighted_reservoir_agg(body, 1, 2, 1)']) call;
SELECT cmp_ok(pages_read('SELECT array_agg(body) FROM toasted'), '>', 2000, 'as array_agg''s are');

-- Some 2,300 values of 1 kB are replaced between the two readings.
CREATE FUNCTION memory_growth(call text) RETURNS bigint LANGUAGE sql SET jit = off
RETURN answer(format($$
    SELECT max(memory) - min(memory), %s FROM (
        SELECT repeat('x', 1000) AS body, CASE WHEN id IN (scaled(shortened(1000000)), scaled(shortened(10000000)))
                                               THEN executor_memory() END AS memory
        FROM (SELECT generate_series(1, scaled(shortened(10000000))) AS id) ids) s$$, call))::bigint;
SELECT cmp_ok(memory_growth(call), '<', 100000::bigint, 'memory is flat over ten times the rows: ' || call)
FROM unnest(ARRAY['reservoir_agg(body, 1000, 1)', 'weighted_reservoir_agg(body, 1, 1000, 1)']) call;

SELECT * FROM finish();
