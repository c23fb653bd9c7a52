-- Are estimates unbiased, and do margins cover the truth?  For every method.
-- test/unit/test_sketch.c has more kinds of data, and more trials of each.
\ir setup.psql
SET jit = off;
SET max_parallel_workers_per_gather = 0;

CREATE TABLE methods AS
SELECT unnest('{GAP_SPREAD(0.05),GAP(0.05),GAP_FAST(0.05),GAP_BLOCKS(0.05),BERNOULLI(5),SYSTEM(5)}'::text[]) AS m;

-- About 1,000 pages of 15 rows.  Each value of g has 55 rows in a sample.
CREATE TABLE t WITH (autovacuum_enabled = off) AS
SELECT id, id % 14 AS g, gap_hash(id) AS u,
       sqrt(-2 * ln(1 - gap_hash(id, 1))) * cos(2 * pi() * gap_hash(id, 2)) AS z,
       repeat('x', 460) AS pad
FROM generate_series(1, 15400) id;
-- One page in twelve has 20 times the rows of the others, and GAP_FAST's probe misses those.
CREATE TABLE uneven WITH (autovacuum_enabled = off) AS
SELECT id, gap_hash(id) AS u, repeat('x', CASE WHEN id % 250 < 160 THEN 0 ELSE 950 END) AS pad
FROM generate_series(1, 30000) id;
CREATE TABLE long AS SELECT id, gap_hash(id) AS u, repeat('x', 1900) AS pad FROM generate_series(1, 16000) id;
CREATE TABLE partners AS
SELECT id, gap_hash(id * 100 + n) AS v FROM generate_series(1, 15400, 20) id, generate_series(1, 1 + id % 19) n;
CREATE INDEX ON partners (id);

-- With a seed, PostgreSQL's methods pick the same positions in all of these.
CREATE TABLE parts (k int, u float8, pad text) PARTITION BY LIST (k);
SELECT format('CREATE TABLE part%s PARTITION OF parts FOR VALUES IN (%1$s)', k) FROM generate_series(1, 6) k \gexec
INSERT INTO parts SELECT k, gap_hash(id * 10 + k), repeat('x', 1900) FROM generate_series(1, 6) k, generate_series(1, 1300) id;
ANALYZE;

-- A row for each seed, group and expression.  %s in "source" is the TABLESAMPLE clause.
CREATE FUNCTION trials(method text, source text, expressions text[], seeds int,
                       key text DEFAULT '0', margin text DEFAULT 'gap_margin(%s)')
RETURNS TABLE (expression text, error float8, margin_given float8) LANGUAGE plpgsql AS $$
DECLARE
    list text := 'SELECT string_agg(format($1, e), '', '') FROM unnest($2) e';
    truths text; estimates text; margins text;
BEGIN
    EXECUTE list INTO truths USING '(%s)::float8', expressions;
    EXECUTE list INTO estimates USING 'gap_estimate(%s)', expressions;
    EXECUTE list INTO margins USING margin, expressions;
    RETURN QUERY EXECUTE format($q$
        WITH exact AS MATERIALIZED (SELECT %1$s + 0 AS key, ARRAY[%2$s] AS truths FROM %5$s GROUP BY 1),
        sampled AS MATERIALIZED (
            SELECT s.* FROM seeds(shortened(%7$s)), LATERAL (
                SELECT %1$s + 0 AS key, ARRAY[%3$s] AS estimates, ARRAY[%4$s] AS margins FROM %6$s GROUP BY 1) s)
        SELECT e, estimate - truth, margin FROM exact JOIN sampled USING (key),
               unnest($1, truths, estimates, margins) u(e, truth, estimate, margin)$q$,
        key, truths, estimates, margins, format(source, ''),
        format(source, format('TABLESAMPLE %s REPEATABLE (seed)', method)), seeds)
    USING expressions;
END $$;

CREATE TABLE results AS
SELECT m, name, wanted, expression, count(*) AS n,
       avg(coalesce(abs(error) <= margin_given, false)::int) AS coverage,
       avg(error) / nullif(stddev(error), 0) * sqrt(count(*)) AS bias,
       avg(margin_given) / nullif(1.96 * sqrt(avg(error ^ 2)), 0) AS width
FROM methods, (VALUES
    ('one table', 0.93, 't %s', 300, '0', ARRAY[
        'count(*)', 'sum(id * u)', 'sum(z)', 'avg(u)', 'sum(u * u) / sum(u)', 'count(*) FILTER (WHERE u < 0.015)',
        'sum(u) FILTER (WHERE id % 1000 < 150)', 'sum(u) FILTER (WHERE id / 15 % 20 < 10)']),
    ('evenly mixed', 0.93, 'long %s', 150, '(u * 1000)::int % 5', '{sum(u)}'),
    ('in table order', 0.93, 't %s', 100, '(id - 1) / 3850', '{count(*),sum(u)}'),
    ('sigma 1', 0.93, 't %s', 100, 'g', '{sum(exp(z))}'),
    ('sigma 1.4', 0.90, 't %s', 200, 'g', '{sum(exp(1.4*z))}'),
    ('uneven pages', 0.93, 'uneven %s', 300, '0', '{count(*),sum(u)}'),
    ('fanning out', 0.93, 't %s JOIN partners USING (id) WHERE id %% 20 = 1', 400, '0', '{count(*),sum(v)}'),
    ('partitions', 0.93, 'parts %s', 300, '0', '{sum(u)}')) c(name, wanted, source, seeds, key, expressions),
    trials(m, source, expressions, seeds, key)
GROUP BY 1, 2, 3, 4;

-- Passes or fails only if there were enough trials.
CREATE FUNCTION bounded(got float8, comparison text, bound float8, description text) RETURNS text LANGUAGE sql
RETURN CASE WHEN effort() < 1 THEN skip('too few trials')
            WHEN is_short() THEN skip('coverage needs EFFORT=full')
            ELSE cmp_ok(got, comparison, bound, format('%s: %s', description, round(got::numeric, 3))) END;

SELECT is(count(*), 6 * 18::bigint, 'every case gave results') FROM results;
SELECT bounded(coverage, '>=', wanted, format('%s, %s, %s is covered', m, name, expression))
FROM results ORDER BY m, name, expression;
SELECT bounded(max(abs(bias)), '<', 4.5, m || ': counts and sums are unbiased')
FROM results WHERE expression !~ 'avg|\) /' AND name NOT LIKE 'sigma%' GROUP BY m;
SELECT bounded(abs(avg(error) / stddev(error) * sqrt(count(*))), '>', 6, 'but not from a sample that lacks 2% of the rows')
FROM trials('GAP(0.05)', 't %s WHERE %1$L = '''' OR id > 300', '{count(*)}', 400);
SELECT bounded(width, '<=', 1.35, m || ': times the true half-width') FROM results WHERE name = 'evenly mixed';

SELECT unnest(ARRAY[bounded(coverage, '>=', 0.8, m || ' covers at a confidence of 0.8'),
                    bounded(coverage, '<', 0.93, 'with a narrower margin')])
FROM methods, LATERAL (
    SELECT avg((abs(error) <= margin_given)::int)
    FROM trials(m, 't %s', '{sum(u)}', 40, 'g', 'gap_margin(%s, 0.8)')) c(coverage);

-- Here many margins are NULL, and those are no misses.
SELECT bounded(avg(coalesce(abs(error) > margin_given, false)::int), '<=', 0.05, expression || ' seldom misses')
FROM trials('GAP(0.02)', 't %s', ARRAY[
    'avg(u) FILTER (WHERE id % 150 = 0) - avg(u)', 'avg(u) FILTER (WHERE id % 70 = 0) - avg(u)',
    'sum(u) / sum(u - 0.48) - avg(u)', 'sum(u) / NULLIF(count(*) FILTER (WHERE id % 50 = 0), 0)'], 500)
GROUP BY expression;
SELECT bounded(avg(coalesce(abs(error) > margin_given, false)::int), '<=', 0.004, 'nor does a ratio at a confidence of 0.999')
FROM trials('GAP(0.02)', 't %s', '{sum(u) / sum(u - 0.485)}', 1000, margin => 'gap_margin(%s, 0.999)');

-- The same test rejects the formula that takes the rows for independent.
SELECT bounded(avg((abs(error) <= margin_given)::int), '<', 0.9, format('%s, %s: the formula for rows fails', m, name))
FROM (VALUES ('GAP_BLOCKS(0.05)', 'whole pages', 't %s'), ('GAP_SPREAD(0.05)', 'uneven pages', 'uneven %s'),
             ('GAP_FAST(0.05)', 'uneven pages', 'uneven %s'),
             ('GAP(0.05)', 'fanning out', 't %s JOIN partners USING (id) WHERE id %% 20 = 1'),
             ('BERNOULLI(5)', 'partitions', 'parts %s')) c(m, name, source),
     trials(m, source, '{count(*)}', 200, margin => '1.96 * sqrt(0.95 * %s::float8) / 0.05')
GROUP BY m, name;

SELECT * FROM finish();
