-- How far off 1% samples of the orders are, and how wide their margins.  No clock is read.
CREATE FUNCTION accuracy(method text, key text, OUT "error %" numeric, OUT "margin %" numeric,
                         OUT "covered %" numeric)
LANGUAGE plpgsql SET jit = off AS $$
BEGIN
    EXECUTE format($q$
        WITH exact AS MATERIALIZED (SELECT %2$s AS key, sum(total)::float8 AS truth FROM orders GROUP BY 1)
        SELECT round(100 * sqrt(avg((estimate / truth - 1) ^ 2))::numeric, 2),
               round(100 * avg(margin / truth)::numeric, 2),
               round(100 * avg((abs(estimate - truth) <= margin)::int), 1)
        FROM generate_series(1, 200) seed, LATERAL (
            SELECT %2$s AS key, gap_estimate(sum(total)) AS estimate, gap_margin(sum(total)) AS margin
            FROM orders TABLESAMPLE %1$s REPEATABLE (seed) GROUP BY 1) s JOIN exact USING (key)$q$,
        method, key) INTO "error %", "margin %", "covered %";
END $$;

SELECT totals, method, a.*, ratio AS "of SYSTEM's error", target, CASE WHEN ratio > target THEN 'MISSED' END AS " "
FROM (SELECT totals, method, a, CASE WHEN method ~ 'SPREAD' THEN target END AS target,
             round("error %" / first_value("error %") OVER (PARTITION BY totals ORDER BY method DESC), 2) AS ratio
      FROM (VALUES ('24 months', $$date_trunc('month', at)$$, 0.25), ('the whole table', '0::int', NULL))
           k(totals, key, target),
           unnest('{SYSTEM(1),GAP_SPREAD(0.01)}'::text[]) method, accuracy(method, key) a) s,
     LATERAL (SELECT (s.a).*) a;
