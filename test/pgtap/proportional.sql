-- proportional_reservoir_agg and proportional_threshold.
\ir setup.psql

-- Weights 2, 1, 1 at k = 2 give 1, 0.5, 0.5.  Drawing one by one does not.
SELECT follows_law('2, 1 and 1, times ' || scale, $$VALUES ('{1,2}', 1), ('{1,3}', 1)$$,
    'SELECT sorted(%s(id, (1 + (id = 1)::int) * ' || scale || ', 2, seed))
     FROM seeds(3000), generate_series(1, 3) id GROUP BY seed',
    'proportional_reservoir_agg', 'weighted_reservoir_agg')
FROM unnest('{1,1e-300,1e300}'::text[]) scale;

-- The threshold at k = 3 is 6.  Each trial's rows lie in three partitions.
CREATE TABLE items (trial int, id int, w float8) PARTITION BY RANGE (id);
CREATE TABLE items_zero PARTITION OF items FOR VALUES FROM (1) TO (2);
CREATE TABLE items_low PARTITION OF items FOR VALUES FROM (2) TO (7);
CREATE TABLE items_high PARTITION OF items DEFAULT;
INSERT INTO items SELECT seed, id, w
FROM seeds(9000), unnest('{0,3,1,0.25,8,4,0.75,2,1,NULL}'::float8[]) WITH ORDINALITY u(w, id);
ANALYZE items;

-- One of the kept items, by turns, has the law of inclusion.
CREATE FUNCTION includes(description text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT follows_law(format('%s, times %s', description, scale),
        'SELECT id, least(1, w / 6) FROM items WHERE trial = 1 AND w > 0',
        'SELECT (proportional_reservoir_agg(id, %s * ' || scale || ', 3))[trial %% 3 + 1] FROM items GROUP BY trial',
        'w', 'w ^ 0.8')
    FROM unnest('{1,1e-300,1e300}'::text[]) scale
    UNION ALL
    SELECT is(answer(format('SELECT bool_and(abs(t / %s - 6) < 1e-12) FROM (
                                 SELECT proportional_threshold(w * %1$s, 3) FROM items GROUP BY trial) s(t)', scale)),
              'true', format('%s: the threshold, times %s', description, scale))
    FROM unnest('{1,1e-300,1e300,2e307}'::text[]) scale;
$$;

SET max_parallel_workers_per_gather = 0;
SELECT includes('inclusion');

SET enable_partitionwise_aggregate = on;
SET cpu_tuple_cost = 1;
SET work_mem = '256MB';
CREATE FUNCTION is_partial(query text) RETURNS boolean LANGUAGE sql RETURN plan_has(query, '@."Partial Mode" == "Partial"');
SELECT ok(is_partial('SELECT proportional_reservoir_agg(id, w, 3) FROM items GROUP BY trial'), 'partitionwise');
SELECT includes('merged');

CALL prefer_parallel_plans();
CREATE TABLE amounts AS SELECT id, 1 / (1 - gap_hash(id)) ^ 2 AS amount FROM generate_series(1, 40000) id;
ANALYZE amounts;
\set both 'SELECT proportional_reservoir_agg(amount, amount, 200) AS s, proportional_threshold(amount, 200) AS t FROM amounts'
SELECT ok(is_partial(:'both'), 'in parallel');
CREATE TABLE result AS :both;
SELECT cmp_ok(abs((SELECT sum(greatest(a, t)) FROM unnest(s) a) / (SELECT sum(amount) FROM amounts) - 1), '<', 1e-12::float8,
              'the adjusted weights add up to the total') FROM result;
SELECT ok(cardinality(s) = 200 AND s @> ARRAY(SELECT amount FROM amounts WHERE amount >= t), 'every heavy row is kept') FROM result;

-- Every kind of value survives being replaced and being sent between processes.
SELECT is(answer(format('SELECT array_length(s, 1) = 50 AND s <@ (SELECT array_agg(%1$s) FROM amounts)
                         FROM (SELECT proportional_reservoir_agg(%1$s, 1 + id %% 3, 50) FROM amounts) r(s)', value)),
          'true', 'values such as ' || value)
FROM unnest(ARRAY['id::bigint', 'id % 2 = 0', 'amount::numeric', 'md5(id::text)::uuid', 'repeat(id::text, 9)',
                  'ARRAY[id, -id]', 'amounts']) value;
RESET ALL;

SELECT is(answer(format('SELECT (sorted(proportional_reservoir_agg(nullif(id, 3), w, %1$s)), proportional_threshold(w, %1$s))
                         FROM unnest(%2$L::float8[]) WITH ORDINALITY u(w, id)', k, weights)), expected,
          format('k = %s of %s', k, weights))
FROM (VALUES (2, '{}', '(,)'), (2, '{0,NULL}', '(,0)'), (0, '{1,2}', '(,Infinity)'), (0, '{0}', '(,0)'),
             (2, '{1,0,5}', '("{1,NULL}",0)'), (9e18, '{1,2}', '("{1,2}",0)'),
             (2, '{1e308,5e-324,0,1e308}', '("{1,4}",1e+308)')) v(k, weights, expected);
SELECT is(proportional_reservoir_agg(1, 0, 1), '{}', 'no positive weight gives an empty array');
SELECT is(array_agg(t), '{0,0,3,5}', 'as a window function')
FROM (SELECT proportional_threshold(w, 2) OVER (ORDER BY w) FROM generate_series(1, 4) w) s(t);
SELECT is(cardinality(proportional_reservoir_agg(1, 1e308, 1)), 1, 'a total past any float8') FROM generate_series(1, 9);

SELECT throws_ok(format('SELECT %s FROM generate_series(1, 9) i', call), sqlstate, NULL, call) FROM (VALUES
    ('proportional_reservoir_agg(i, 5 - i, 1)', '22023'), ('proportional_reservoir_agg(i, ''NaN'', 1)', '22023'),
    ('proportional_reservoir_agg(i, ''Infinity'', 0)', '22023'), ('proportional_reservoir_agg(i, 1, -1)', '22023'),
    ('proportional_reservoir_agg(i, 1, i)', '22023'), ('proportional_reservoir_agg(i, 1, 1, i)', '22023'),
    ('proportional_reservoir_agg(i, 1, NULL)', '22004'), ('proportional_reservoir_agg(nullif(ARRAY[i], ''{9}''), 0, 1)', '22004'),
    ('proportional_reservoir_agg(array_fill(0, ARRAY[i]), 1, 2)', '2202E'),
    ('proportional_threshold(5 - i, 1)', '22023'), ('proportional_threshold(1, i)', '22023'),
    ('proportional_threshold(1, NULL)', '22004'), ('proportional_threshold(1e308, 1)', '22003')) v(call, sqlstate);

CREATE FUNCTION memory_for(rows int, k bigint) RETURNS bigint LANGUAGE sql SET jit = off
RETURN memory_after(format('SELECT proportional_reservoir_agg(repeat(''x'', 1000) || i, i, %s) IS NULL
                            FROM (SELECT generate_series(1, %s)) s(i)', k, rows), 1);
SELECT cmp_ok(memory_for(50000, 100), '<=', memory_for(500, 100) + 50000, 'memory does not follow the rows');
SELECT cmp_ok(memory_for(5000, 2000), '>', memory_for(5000, 100) + 1000000, 'but k');
SELECT cmp_ok(memory_for(10, 9e18::bigint), '<', 200000::bigint, 'unless that is more than there are');

SELECT * FROM finish();
