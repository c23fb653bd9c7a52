-- approx_count: its coverage, where it skips, and where it is exact.
\ir rewrite.psql
RESET gapsample.rewrite_random;

-- On a table this small, counting an index is cheaper than any estimate.  Some
-- releases can count a bitmap without the table, too.
SET enable_indexonlyscan = off;
SET enable_bitmapscan = off;

-- Rows of uneven width.  Those with a low id lie side by side.
CREATE TABLE t (id int PRIMARY KEY, kind int, pad text) WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, id % 10, repeat('x', CASE WHEN id % 3000 < 300 THEN 10 ELSE 600 END)
FROM generate_series(1, greatest(scaled(60000), 6000)) id;
CREATE INDEX ON t USING gapsample (id);
CREATE TABLE kinds (kind int PRIMARY KEY, name text);
INSERT INTO kinds SELECT kind, 'kind ' || kind FROM generate_series(0, 9) kind;
VACUUM ANALYZE;

-- The chance that the mth smallest of n uniform keys is below u.
CREATE FUNCTION key_below(u float8, m int, n int) RETURNS float8 LANGUAGE sql AS $$
    SELECT CASE WHEN u >= 1 THEN 1 ELSE 1 - sum(exp(greatest(choices + k * ln(u) + (n - k) * ln(1 - u), -700))) END
    FROM (SELECT k, sum(CASE k WHEN 0 THEN 0 ELSE ln((n - k + 1.0) / k)::float8 END) OVER (ORDER BY k) AS choices
          FROM generate_series(0, m - 1) k) terms;
$$;

-- Whether round((m - 1) / u) is too low (-1), within the error (0) or too high.
CREATE FUNCTION coverage_law(error float8, m int, n int) RETURNS TABLE (v int, w float8) LANGUAGE sql AS $$
    SELECT v, w FROM key_below((m - 1) / (floor(n * (1 + error)) + 0.5), m, n) high,
                     key_below((m - 1) / (ceil(n * (1 - error)) - 0.5), m, n) not_low,
                     LATERAL (VALUES (1, high), (0, not_low - high), (-1, 1 - not_low)) law(v, w);
$$;

CREATE FUNCTION covers(error float8, confidence float8, condition text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    name text := format('%s at %s where %s', error, confidence, condition);
    n int := answer('SELECT count(*) FROM t WHERE ' || condition);
    call text := format('approx_count(%s, %s)', error, confidence);
    m int := explained(format('SELECT %s FROM t', call), 'Rung Rows');
    query text := format('SELECT (c > %s)::int - (c < %s)::int FROM (SELECT %%s c FROM t WHERE %s) s',
                         floor(n * (1 + error)), ceil(n * (1 - error)), condition);
BEGIN
    IF effort() >= 1 THEN
        RETURN NEXT cmp_ok((SELECT w FROM coverage_law(error, m, n) WHERE v = 0), '>=', confidence, name || ': m is enough');
        RETURN NEXT is(sum(explained(format(query, call), 'Fall-Backs')), 0::numeric, name || ': estimates') FROM generate_series(1, 20);
    ELSE
        RETURN NEXT skip('too few rows', 2);
    END IF;

    -- A larger error takes an m that is too small.
    RETURN QUERY SELECT draws_follow(name, format('SELECT * FROM coverage_law(%s, %s, %s)', error, m, n), query, call,
                                     format('approx_count(%s, %s)', 1.6 * error, confidence), 1500);
END $$;
SELECT covers(0.2, 0.95, 'true');
SELECT covers(0.3, 0.8, 'id + 0 < 30000');
SELECT covers(0.1, 0.5, 'kind < 5');
SELECT covers(0.4, 0.99, 'id < 20000 AND kind > 0');

-- m is 97 here, and the index offers all the matches.
SELECT CASE WHEN effort() < 1 THEN skip('too few rows', 1) ELSE
       is(explained('SELECT approx_count(0.2) FROM t', 'Rung Rows'), 97::numeric, 'm for 0.2 and 0.95') END;
SELECT is(array_agg(DISTINCT c), '{96}', 'fewer matches than m are counted exactly')
FROM draws('SELECT approx_count(0.2) FROM t WHERE id % 50 = 0 AND id <= 4800', 100) c;
CREATE INDEX ON t ((id % 50), id);
SELECT cmp_ok(avg((abs(c::int - n) <= 0.2 * n)::int), '>=', 0.95, n || ' matches, at or just above m')
FROM unnest('{97,98,110}'::int[]) n, draws(format('SELECT approx_count(0.2) FROM t WHERE id %% 50 = 0 AND id <= %s', 50 * n), 300) c
GROUP BY n;

SELECT ok(skips(query), query) || E'\n' ||
       CASE WHEN effort() < 1 THEN skip('too few pages', 1) ELSE
       ok(4 * mean_pages(query) < 4400 AND answer(query)::float8 BETWEEN n / 2 AND n * 2, 'is near, from few pages: ' || query) END
FROM (VALUES ('SELECT approx_count(0.2) FILTER (WHERE kind < 5) FROM t', 30000),
             ('SELECT approx_count(0.2) FROM t JOIN kinds USING (kind) WHERE name > ''kind 4''', 30000),
             ('SELECT approx_count(0.2) FROM t WHERE id % 50 = 1', 1200),
             ('SELECT 2 * approx_count((SELECT 0.2)) FROM t HAVING approx_count((SELECT 0.2)) IS NOT NULL OR true', 120000),
             ('SELECT approx_count(0.2) + 1 FROM t HAVING approx_count(0.2) > 5', 60000)) v(query, n);
SELECT is(rows_of('SELECT approx_count(0.2) FROM t HAVING approx_count(0.2) < 5'), 0, 'HAVING can remove the row');

SELECT is(answer(format(query, 'approx_count(0.5)')), answer(format(query, 'count(*)')), 'exact: ' || query) FROM unnest(ARRAY[
    'SELECT %s FROM t WHERE false', 'SELECT %s FROM t WHERE kind > 99', 'SELECT %s FROM kinds', 'SELECT %s, max(id) FROM t',
    'SELECT array_agg(c) FROM (SELECT %s c FROM t GROUP BY kind ORDER BY kind) s', 'SELECT %s FROM t, generate_series(1, 2)',
    'SELECT sum(c) FROM (SELECT %s OVER (ORDER BY kind) c FROM kinds) s']) query;
SELECT is(approx_count(0), (SELECT count(*) FROM t), 'an error of 0 is the exact count') FROM t;
SET plan_cache_mode = force_generic_plan;
PREPARE counted (float8, float8) AS SELECT approx_count($1, $2) FROM t;
SELECT is(answer('EXECUTE counted(0, 0.5)')::bigint, count(*), 'as a parameter too') FROM t;
SELECT throws_ok(format('EXECUTE counted(%s)', arguments), sqlstate, NULL, arguments) FROM (VALUES
    ('-0.1, 0.9', '22023'), ('''NaN'', 0.9', '22023'), ('''Infinity'', 0.9', '22023'), ('NULL, 0.9', '22004'),
    ('0.1, 0', '22023'), ('0.1, 1', '22023'), ('0.1, ''NaN''', '22023'), ('0.1, NULL', '22004')) v(arguments, sqlstate);
RESET plan_cache_mode;
SELECT throws_like('SELECT approx_count(0.1 * kind) FROM t', 'error must not change within a group%');
SELECT throws_like('SELECT approx_count(0.1, 0.5 + kind / 100.0) FROM t', 'confidence must not change within a group%');

CALL prefer_parallel_plans();
SELECT ok(plan_has(query, '@."Partial Mode" == "Partial"') AND answer(query) = answer(replace(query, call, 'count(*)')),
          'in parallel: ' || query)
FROM unnest(ARRAY['approx_count(0)', 'approx_count(0.1)']) call, format('SELECT %s FROM t WHERE id + 0 < 9', call) query;

SELECT * FROM finish();
