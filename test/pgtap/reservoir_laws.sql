-- The aggregates against exact probabilities.
\ir setup.psql

-- 60 items is past the point where Z starts to draw gaps for k = 2.
SELECT follows_law(format('method %s: ordered pairs of 60', m),
    'SELECT (a, b), CASE WHEN a = b THEN 90 ELSE 100 END
     FROM generate_series(0, 5) a, generate_series(0, 5) b',
    'SELECT (s[1] / 10, s[2] / 10) FROM seeds(20000),
        LATERAL (SELECT reservoir_agg(i, 2, seed, %L) FROM generate_series(0, 59) i) r(s)',
    m, 'geometric')
FROM unnest('{z,R}'::text[]) m;

SELECT follows_law(format('whole results: %s of 5, in order', k),
    format('SELECT * FROM arrangements(5, %s)', least(k, 5)),
    'SELECT (SELECT %s FROM generate_series(1, 5) i) FROM seeds(6000)',
    format('reservoir_agg(i, %s, seed)', k), format('sorted(reservoir_agg(i, %s, seed))', k))
FROM unnest('{3,9}'::int[]) k;

SELECT follows_law('a prefix is uniform', 'SELECT * FROM arrangements(8, 2)',
    'SELECT (SELECT (%s)[1:2] FROM generate_series(1, 8) i) FROM seeds(6000)',
    'reservoir_agg(i, 5, seed)', 'sorted(reservoir_agg(i, 5, seed))');

-- Many groups of the same six items, spread over unequal partitions.
CREATE TABLE items (g int, i int, w float8) PARTITION BY RANGE (i);
CREATE TABLE items_a PARTITION OF items FOR VALUES FROM (1) TO (2);
CREATE TABLE items_b PARTITION OF items FOR VALUES FROM (2) TO (6);
CREATE TABLE items_c PARTITION OF items DEFAULT;
INSERT INTO items SELECT seed, i, (ARRAY[4, 1, 0, 2, NULL, 3])[i]
FROM generate_series(1, 6) i, seeds(8000);
ANALYZE items;

CREATE VIEW draw_order_law AS
    SELECT v, w[v[1]] * w[v[2]] / (10 - w[v[1]]) AS w
    FROM (SELECT v FROM arrangements(6, 2)) a, CAST('{4,1,0,2,0,3}' AS float8[]) w;

-- Nothing but a shared seed makes groups alike, so that is the biased sampler.
CREATE FUNCTION groups_follow_laws(description text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT follows_law('reservoir_agg ' || description, 'SELECT * FROM arrangements(6, 3)',
        'SELECT %s FROM items GROUP BY g', 'reservoir_agg(i, 3)', 'reservoir_agg(i, 3, 1)')
    UNION ALL
    SELECT follows_law('weighted_reservoir_agg ' || description, 'TABLE draw_order_law',
        'SELECT weighted_reservoir_agg(i, %s, 2) FROM items GROUP BY g', 'w', 'sqrt(w)');
$$;

SET max_parallel_workers_per_gather = 0;
SELECT groups_follow_laws('in unseeded groups');

-- Understating the number of groups makes the planner choose partial plans.
SELECT format('ALTER TABLE %s ALTER g SET (n_distinct = 5, n_distinct_inherited = 5)', relid)
FROM pg_partition_tree('items') \gexec
ANALYZE items;
SET enable_partitionwise_aggregate = on;
CREATE FUNCTION is_partial(call text) RETURNS boolean LANGUAGE sql
RETURN plan_has(format('SELECT %s FROM items GROUP BY g', call), '@."Partial Mode" == "Partial"');
SELECT ok(is_partial('reservoir_agg(i, 3)') AND is_partial('weighted_reservoir_agg(i, w, 2)'),
          'the next plans are partitionwise');
SELECT groups_follow_laws('in a partitionwise plan');

RESET enable_partitionwise_aggregate;
CALL prefer_parallel_plans();
SET parallel_leader_participation = off;
SELECT ok(is_partial('reservoir_agg(i, 3)') AND is_partial('weighted_reservoir_agg(i, w, 2)'),
          'the next plans are parallel');
SELECT groups_follow_laws('in parallel workers');
SELECT ok(NOT plan_has(format('SELECT %s FROM items', call), '@."Node Type" == "Gather"'),
          'no parallel plan for ' || call)
FROM unnest(ARRAY['reservoir_agg(i, 3, 1)', 'weighted_reservoir_agg(i, w, 3, 1)',
                  'reservoir_merge(ARRAY[i], 1, 3, 1)']) call;

SELECT follows_law('weights multiplied by ' || scale, 'TABLE draw_order_law',
    'SELECT weighted_reservoir_agg(i, %s * ' || scale || ', 2, g ORDER BY i) FROM items GROUP BY g',
    'w', 'sqrt(w)')
FROM unnest('{1e-300,1e300}'::text[]) scale;

-- Parts of 1, 4 and 1 items.  The biased merge gives the parts equal shares.
SELECT follows_law('reservoir_merge: whole results', 'SELECT * FROM arrangements(6, 2)',
    'SELECT reservoir_merge(s, %s, 2, g) FROM (
        SELECT g, sorted(reservoir_agg(i, 2, g)) AS s, count(*) AS n
        FROM items GROUP BY g, tableoid ORDER BY g, tableoid) parts GROUP BY g',
    'n', 'cardinality(s)');

SELECT follows_law('reservoir_merge: populations near the limit of bigint',
    'VALUES (0, 1), (1, 4), (2, 4)',
    'SELECT (SELECT s[1] + s[2] FROM (SELECT reservoir_merge(s, n, 2, seed)
             FROM (VALUES (''{0,0}''::int[], 3e18::bigint), (''{1,1}'', %s)) v(s, n)) m(s))
     FROM seeds(5000)', '6e18::bigint', '4e18::bigint');

SELECT * FROM finish();
