-- The set-returning functions over 1..n and over arrays.  The unit tests hold
-- the algorithms to finer laws; these show that SQL reaches them intact.
\ir setup.psql

\set per_seed 'SELECT ARRAY(SELECT %s) FROM seeds(20000)'
SELECT follows_law('gap_series at ' || p, format('SELECT * FROM coin_subsets(4, %s)', p),
    :'per_seed', format('gap_series(4, %s, seed)', p), format('gap_series(4, %s * 0.9, seed)', p))
FROM unnest('{0.2,0.6}'::float8[]) p;

SELECT follows_law(format('sample_series: %s of %s by %s', k, n, m),
    format('SELECT * FROM subsets(%s, %s)', n, k), :'per_seed',
    format('sample_series(%s, %s, seed, %L)', n, k, m),
    format('item FROM bucket_sample(''{%s}'', %s, seed, ''geometric'')', n, k))
FROM (VALUES (30, 2, 'd'), (7, 3, 'D'), (7, 3, 'A'), (7, 3, 's')) v(n, k, m);

SELECT follows_law('poisson_series at ' || rate,
    format('SELECT c, CASE WHEN c < 3 THEN exp(-%1$s) * %1$s ^ c / factorial(c)
                           ELSE 1 - exp(-%1$s) * (1 + %1$s + %1$s ^ 2 / 2) END
            FROM generate_series(0, 3) c', rate),
    'SELECT least(count(p), 3) FROM generate_series(1, scaled(shortened(100000))) i
     LEFT JOIN poisson_series(scaled(shortened(100000)), %s, 1) p ON p = i GROUP BY i',
    rate::text, (rate * 0.9)::text)
FROM unnest('{0.2,2.5}'::numeric[]) rate;

SELECT follows_law('bucket_sample: all subsets of the items', 'SELECT * FROM subsets(6, 3)',
    'SELECT ARRAY(SELECT (ARRAY[0, 9, 2, 3])[bucket] + item
                  FROM bucket_sample(''{2,0,1,3}'', 3, seed, %L)) FROM seeds(10000)',
    'D', 'GEOMETRIC');

SELECT follows_law('bucket_draw: draw order',
    'SELECT ARRAY[a, b], s[a] * (s[b] - (a = b)::int)
     FROM CAST(''{2,0,1,3}'' AS int[]) s, generate_series(1, 4) a, generate_series(1, 4) b',
    :'per_seed', 'bucket_draw(''{2,0,1,3}'', 2, seed)', 'bucket_draw(''{2,0,1,4}'', 2, seed)');

SELECT follows_law('weighted_choice: pairs of draws',
    'SELECT ARRAY[a, b], s[a] * s[b]
     FROM CAST(''{2,0,1,3}'' AS int[]) s, generate_series(1, 4) a, generate_series(1, 4) b',
    :'per_seed', 'weighted_choice(''{2,0,1,3}'', 2, seed)', 'bucket_draw(''{2,0,1,3}'', 2, seed)');

SELECT follows_law('low bits of ' || call, 'SELECT generate_series(0, 63), 1',
    'SELECT %s %% 64 FROM ' || call || ' x', 'x', 'x::float8::numeric::bigint / 2 * 2')
FROM unnest(ARRAY['sample_series(9223372036854775807, 5000, 1)',
                  'gap_series(9223372036854775807, 5e-16, 1)',
                  'poisson_series(9223372036854775807, 5e-16, 1)']) call;

CREATE FUNCTION rows_of(call text) RETURNS text LANGUAGE sql
RETURN answer(format('SELECT ARRAY(SELECT %s)', call));

SELECT is(rows_of(call), expected, call) FROM (VALUES
    ('gap_series(3, 1)', '{1,2,3}'), ('gap_series(0, 1)', '{}'), ('gap_series(3, 0)', '{}'),
    ('gap_series(9223372036854775807, 1e-300)', '{}'),
    ('poisson_series(3, 0)', '{}'), ('poisson_series(0, 1e9)', '{}'),
    ('sample_series(3, 9)', '{1,2,3}'), ('sample_series(3, 0)', '{}'), ('sample_series(0, 3)', '{}'),
    ('sample_series(9223372036854775807, 9223372036854775807) LIMIT 3', '{1,2,3}'),
    ('sample_series(9223372036854775807, 9223372036854775806) LIMIT 3', '{1,2,3}'),
    ('count(*) FROM sample_series(5000000000, 1000)', '{1000}'),
    ('sample_series(k => 2, n => 2, method => ''a'')', '{1,2}'),
    ('bucket_sample(''[-1:1]={1,0,2}''::int[], 9)', '{"(-1,1)","(1,1)","(1,2)"}'),
    ('bucket_sample(array_agg(n), 9) FROM (SELECT count(*) FROM (VALUES (1), (1)) v) c(n)',
     '{"(1,1)","(1,2)"}'),
    ('bucket_sample(''{}'', 3)', '{}'), ('bucket_sample(''{0,0}'', 3)', '{}'),
    ('bucket_draw(''[7:8]={0,2}'', 9)', '{8,8}'), ('bucket_draw(''{}'', 3)', '{}'),
    ('bucket_draw(''{0,9223372036854775807}'', 1)', '{2}'),
    ('weighted_choice(''[0:1]={5,0}''::int[], 3)', '{0,0,0}'),
    ('weighted_choice(''{}'', 3)', '{}'), ('weighted_choice(''{0}'', 3)', '{}'),
    ('gap_series(NULL, 1)', '{}'), ('gap_series(3, NULL)', '{}'), ('poisson_series(3, NULL)', '{}'),
    ('sample_series(3, NULL)', '{}'), ('sample_series(3, 3, 1, NULL)', '{}'),
    ('bucket_sample(NULL, 3)', '{}'), ('bucket_draw(''{3}'', NULL)', '{}'),
    ('weighted_choice(NULL, 3)', '{}')
) v(call, expected);

SELECT throws_ok('SELECT ' || call, sqlstate, message, call) FROM (VALUES
    ('gap_series(-1, 0.5)', '22023', 'n must be 0 or more, not -1'),
    ('gap_series(1, 5)', '22023', 'fraction must be between 0 and 1, not 5'),
    ('gap_series(1, ''NaN'')', '22023', 'fraction must be between 0 and 1, not NaN'),
    ('poisson_series(1, -0.5)', '22023', 'rate must be between 0 and 1000000000, not -0.5'),
    ('poisson_series(1, ''inf'')', '22023', 'rate must be between 0 and 1000000000, not Infinity'),
    ('sample_series(1, -2)', '22023', 'k must be 0 or more, not -2'),
    ('sample_series(1, 1, 1, ''geometric'')', '22023', 'unknown method "geometric"'),
    ('bucket_sample(''{1}'', 1, 1, ''A'')', '22023', 'unknown method "A"'),
    ('bucket_sample(''[5:6]={1,NULL}'', 1)', '22004', 'sizes[6] must not be null'),
    ('bucket_draw(''{1,-3}'', 1)', '22023', 'sizes[2] must be 0 or more, not -3'),
    ('bucket_draw(''{{1}}'', 1)', '2202E', 'sizes must have one dimension, not 2'),
    ('bucket_sample(''{1,9223372036854775807}'', 1)', '22003',
     'the total of sizes is out of range for type bigint at sizes[2]'),
    ('weighted_choice(''{1,NaN}'', 1)', '22023', 'weights[2] must be finite and 0 or more, not NaN'),
    ('weighted_choice(''{1}'', -1)', '22023', 'k must be 0 or more, not -1')
) v(call, sqlstate, message);

SELECT is(ARRAY(SELECT bucket_draw('{50,7,0,90,3}', 20, 1)),
          (ARRAY(SELECT bucket_draw('{50,7,0,90,3}', 100, 1)))[1:20],
          'a larger k extends bucket_draw''s sequence');

-- bucket_sample overwrites its row, so whatever keeps one must have copied it.
SELECT is(answer(format('SELECT %s FROM (SELECT bucket_sample(''{2,0,1}'', 3)) s(b)', keeper)),
          '{"(1,1)","(1,2)","(3,1)"}', 'rows outlive the call in ' || keeper)
FROM unnest(ARRAY['array_agg(b)', 'array_agg(DISTINCT b)', 'array_agg(b) OVER ()']) keeper;

-- Each takes a count and a seed, and returns about that many rows.
CREATE TABLE calls AS SELECT unnest(ARRAY[
    'gap_series(%1$s * 100, 0.01, %2$s)', 'poisson_series(%1$s * 2, 0.5, %2$s)',
    'sample_series(1000000000000, %1$s, %2$s)', 'bucket_sample(''{500000000,500000000}'', %1$s, %2$s)',
    'bucket_draw(''{500000000,500000000}'', %1$s, %2$s)', 'weighted_choice(''{1,2}'', %1$s, %2$s)']) AS call;

SELECT is(answer(format('SELECT count(DISTINCT ARRAY(SELECT %s LIMIT n))
                         FROM (VALUES (40), (3), (40)) v(n)', format(call, 100, 1))),
          '2', 'a call that was cut short starts afresh: ' || call) FROM calls;
SELECT is(answer(format('SELECT count(DISTINCT ARRAY(SELECT x::text FROM %s x))
                         FROM (VALUES (100), (100), (100)) v(n)', format(call, 'n', 'NULL'))),
          '3', 'unseeded calls differ: ' || call) FROM calls;
SELECT is(estimated_rows('SELECT * FROM ' || format(call, 4321, 1)), 4321::numeric,
          'row estimate: ' || call) FROM calls;
SELECT is(estimated_rows('SELECT * FROM ' || call), 5::numeric, 'row estimate: ' || call)
FROM unnest(ARRAY['sample_series(5, 99)', 'bucket_sample(''{2,3}'', 99)']) call;
SELECT cmp_ok(memory_after('SELECT ' || format(call, '1000000000::bigint', 1), scaled(300000)), '<=',
              memory_after('SELECT ' || format(call, 100, 1), 1), 'constant memory: ' || call)
FROM calls;

SELECT * FROM finish();
