CREATE EXTENSION gapsample;
CREATE INDEX ON pgbench_accounts (bid);
VACUUM (FREEZE, ANALYZE) pgbench_accounts;
SET jit = off;
SET max_parallel_workers_per_gather = 0;
\pset footer off

CREATE FUNCTION pages_in(plan jsonb) RETURNS int LANGUAGE sql
RETURN (plan #> '{0,Plan,Shared Hit Blocks}')::int + (plan #> '{0,Plan,Shared Read Blocks}')::int;

CREATE FUNCTION cost_of(query text, OUT "pages read" int, OUT ms numeric) LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    -- The first run reads the catalogs.
    EXECUTE query;
    EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING off, FORMAT JSON) ' || query INTO plan;
    "pages read" := pages_in(plan);
    ms := round((plan #> '{0,Execution Time}')::numeric, 1);
END $$;

CREATE FUNCTION compare(query text)
RETURNS TABLE ("gapsample.rewrite_random" text, "pages read" int, ms numeric) LANGUAGE sql AS $$
    SELECT setting, cost.* FROM unnest('{off,on}'::text[]) setting,
         LATERAL cost_of(query || left(set_config('gapsample.rewrite_random', setting, true), 0)) cost;
$$;

\echo
\echo 'The same SQL, with the rewrite off and on.'
\echo
\set query 'SELECT * FROM pgbench_accounts WHERE aid % 10 = 3 ORDER BY random() LIMIT 10'
\echo :query
SELECT * FROM compare(:'query');
\set query 'SELECT * FROM pgbench_accounts WHERE bid = 7 ORDER BY random() LIMIT 10'
\echo :query
SELECT * FROM compare(:'query');
\set query 'SELECT DISTINCT ON (bid) * FROM pgbench_accounts ORDER BY bid, random()'
\echo :query
SELECT * FROM compare(:'query');

\echo 'When it cannot win, it loses little. Here nothing matches.'
\set query 'SELECT * FROM pgbench_accounts WHERE abalance <> aid * 0 ORDER BY random() LIMIT 10'
\echo :query
SELECT * FROM compare(:'query');

SELECT call AS "counting the even accounts", cost.*
FROM unnest(ARRAY['count(*)', 'approx_count(0.05)']) call,
     cost_of(format('SELECT %s FROM pgbench_accounts WHERE aid %% 2 = 0', call)) cost;

-- Averages over 20 samples, as one estimate can be close by luck.
CREATE FUNCTION try(method text, argument numeric, OUT "rows" bigint, OUT "pages read" bigint,
                    OUT ms numeric, OUT "typical error" text)
LANGUAGE plpgsql AS $$
DECLARE
    truth numeric := (SELECT avg(aid) FROM pgbench_accounts);
    query text;
    plan jsonb;
    size bigint;
    mean numeric;
    trials numeric[] := '{}';
BEGIN
    FOR seed IN 1..20 LOOP
        query := format('SELECT count(*), avg(aid) FROM pgbench_accounts
                         TABLESAMPLE %s(%s) REPEATABLE (%s)', method, argument, seed);
        EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING off, FORMAT JSON) ' || query INTO plan;
        EXECUTE query INTO size, mean;
        trials := trials || ARRAY[[size,
            pages_in(plan),
            (plan #> '{0,Execution Time}')::numeric, mean / truth - 1]];
    END LOOP;
    SELECT avg(trials[i][1]), avg(trials[i][2]), round(avg(trials[i][3]), 1),
           lpad(round(100 * sqrt(avg(trials[i][4] ^ 2)), 1) || '%', 13)
    INTO "rows", "pages read", ms, "typical error"
    FROM generate_subscripts(trials, 1) i;
END $$;

\echo 'Estimating the mean account number from 0.1% of the rows, 20 times each...'
\echo
SELECT format('%s(%s)', method, argument) AS "TABLESAMPLE", result.*
FROM (VALUES ('BERNOULLI', 0.1), ('GAP', 0.001), ('GAP_FAST', 0.001), ('SYSTEM', 0.1))
     v(method, argument), try(method, argument) result;
\echo 'SYSTEM is quick because it takes whole pages, and its error shows the price.'
\echo 'GAP takes a fraction, where BERNOULLI and SYSTEM take a percentage.'
\echo

\set estimate 'SELECT (aid - 1) / 500000 AS part, gap_estimate(sum(aid % 100)) AS estimate, gap_margin(sum(aid % 100)) AS margin\nFROM pgbench_accounts TABLESAMPLE GAP_SPREAD(0.01) GROUP BY 1'
\set exact 'SELECT (aid - 1) / 500000 AS part, sum(aid % 100) AS truth FROM pgbench_accounts GROUP BY 1'
\echo 'Totals from 1% of the pages, each with its margin of error.'
\echo :estimate
SELECT part, truth, round(estimate) AS estimate, round(margin) AS margin,
       round(system) AS "from SYSTEM (1)"
FROM (:exact) a JOIN (:estimate) b USING (part)
JOIN (SELECT (aid - 1) / 500000, gap_estimate(sum(aid % 100))
      FROM pgbench_accounts TABLESAMPLE SYSTEM (1) GROUP BY 1) c(part, system) USING (part)
ORDER BY part;
SELECT 'exact' AS query, * FROM cost_of(:'exact') UNION ALL SELECT 'estimate', * FROM cost_of(:'estimate');

\set share 'SELECT avg(aid) FROM pgbench_accounts TABLESAMPLE GAP(0.001)'
CREATE TEMP TABLE runs AS SELECT 'no index' AS "with", * FROM cost_of(:'share');
CREATE INDEX sampler ON pgbench_accounts USING gapsample (aid);
\echo :share
TABLE runs UNION ALL SELECT 'CREATE INDEX ... USING gapsample (aid)', * FROM cost_of(:'share');
SELECT format('The index takes %s, and the table %s.', pg_size_pretty(pg_relation_size('sampler')),
              pg_size_pretty(pg_relation_size('pgbench_accounts'))) AS sizes \gset
\echo :sizes
