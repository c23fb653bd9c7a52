-- Records timings, and compares them with their targets.
CREATE EXTENSION gapsample;
CREATE EXTENSION pg_prewarm;

CREATE TABLE timing (id serial, section text, label text, contender text, ms float8);

-- One comparison: the baseline's time divided by the contender's.
CREATE TABLE comparison (
    id serial, section text, label text, contender text, baseline text, target numeric);

CREATE PROCEDURE compare(section text, label text, contender text, baseline text,
                         target numeric DEFAULT NULL)
LANGUAGE sql AS $$
    INSERT INTO comparison VALUES (DEFAULT, $1, $2, $3, $4, $5);
$$;

-- Times parsing, planning and execution.  "setup" runs first, untimed.
CREATE PROCEDURE measure(section text, label text, contender text, query text,
                         setup text DEFAULT NULL)
LANGUAGE plpgsql AS $$
DECLARE
    started timestamptz;
    elapsed interval;
BEGIN
    IF setup IS NOT NULL THEN
        EXECUTE setup;
    END IF;
    started := clock_timestamp();
    EXECUTE query;
    elapsed := clock_timestamp() - started;
    RESET ALL;
    INSERT INTO timing VALUES (DEFAULT, section, label, contender, 1000 * extract(epoch FROM elapsed));
END $$;

-- Each entry is {name, query, setup}.  They take turns, in alternating order.
CREATE PROCEDURE race(section text, label text, entries text[], rounds int DEFAULT 15)
LANGUAGE plpgsql AS $$
DECLARE
    i int;
BEGIN
    FOR round IN 1..rounds LOOP
        FOR turn IN 1..array_length(entries, 1) LOOP
            i := CASE WHEN round % 2 = 1 THEN turn ELSE array_length(entries, 1) + 1 - turn END;
            CALL measure(section, label, entries[i][1], entries[i][2], entries[i][3]);
        END LOOP;
    END LOOP;
END $$;

-- BERNOULLI and SYSTEM take a percentage.
CREATE FUNCTION sum_query(tbl text, method text, p numeric) RETURNS text LANGUAGE sql
RETURN CASE method
    WHEN 'LIMIT' THEN format('SELECT sum(id) FROM (SELECT id FROM %s ORDER BY random() LIMIT %s) s', tbl, p)
    WHEN 'TENANT' THEN format('SELECT * FROM %s WHERE tenant = %s ORDER BY random() LIMIT 10', tbl, p)
    WHEN 'RANDOM' THEN format('SELECT sum(id) FROM %s WHERE random() < %s', tbl, p)
    ELSE format('SELECT sum(id) FROM %s TABLESAMPLE %s(%s)', tbl, method,
                CASE WHEN method IN ('BERNOULLI', 'SYSTEM') THEN p * 100 ELSE p END) END;

-- With the rewrite on, or PostgreSQL's own plan for the same SQL.
CREATE FUNCTION rewriting(enabled bool) RETURNS text LANGUAGE sql
RETURN format('SET gapsample.rewrite_random = %1$L; SET gapsample.enable_skipping = %1$L', enabled);

CREATE PROCEDURE race_rewrite(section text, label text, query text, target numeric DEFAULT NULL,
                              setup text DEFAULT '', rounds int DEFAULT 11)
LANGUAGE plpgsql AS $$
BEGIN
    CALL race(section, label, ARRAY[['rewritten', query, rewriting(true) || ';' || setup],
                                    ['plain', query, rewriting(false) || ';' || setup]], rounds);
    CALL compare(section, label, 'rewritten', 'plain', target);
END $$;

-- The target is to take at most "factor" times PostgreSQL's time, plus "slack" ms.
CREATE PROCEDURE race_within(section text, label text, query text, factor numeric, slack numeric,
                             setup text DEFAULT '', rounds int DEFAULT 21)
LANGUAGE plpgsql AS $$
BEGIN
    CALL race_rewrite(section, label, query, NULL, setup, rounds);
    UPDATE comparison c SET target = (
        SELECT 1 / (factor + slack / median(array_agg(ms))) FROM timing t
        WHERE (t.section, t.label, t.contender) = (c.section, c.label, 'plain'))
    WHERE (c.section, c.label) = ($1, $2);
END $$;

-- The mean of the pages that a query reads with the rewrite on.
CREATE FUNCTION mean_pages(query text, runs int DEFAULT 30) RETURNS numeric LANGUAGE plpgsql
SET gapsample.rewrite_random = on AS $$
DECLARE
    plan jsonb;
    total numeric := 0;
BEGIN
    FOR run IN 1..runs LOOP
        EXECUTE 'EXPLAIN (ANALYZE, BUFFERS, TIMING OFF, FORMAT JSON) ' || query INTO plan;
        total := total + (plan #> '{0,Plan,Shared Hit Blocks}')::int + (plan #> '{0,Plan,Shared Read Blocks}')::int;
    END LOOP;
    RETURN round(total / runs);
END $$;

CREATE FUNCTION median(float8[]) RETURNS numeric LANGUAGE sql
RETURN (SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY x) FROM unnest($1) x);

CREATE FUNCTION three_digits(x numeric) RETURNS numeric LANGUAGE sql
RETURN round(x, greatest(0, 2 - floor(log(x))::int));

-- The ratio is the median over rounds, which a drifting machine disturbs least.
CREATE VIEW report AS
    WITH run AS (
        SELECT *, row_number() OVER (PARTITION BY section, label, contender ORDER BY id) AS round
        FROM timing)
    SELECT section, label, c.contender, three_digits(median(array_agg(ours.ms))) AS ms,
           baseline, three_digits(median(array_agg(theirs.ms))) AS "baseline ms",
           three_digits(median(array_agg(theirs.ms / ours.ms))) AS "speed-up",
           three_digits(target) AS target,
           CASE WHEN median(array_agg(theirs.ms / ours.ms)) < target THEN 'MISSED' END AS " "
    FROM comparison c
    JOIN run ours USING (section, label, contender)
    JOIN run theirs USING (section, label, round)
    WHERE theirs.contender = baseline
    GROUP BY c.id, section, label, c.contender, baseline, target
    ORDER BY c.id;

-- A process pays extra the first time it touches a piece of shared memory, on
-- some virtual machines several microseconds.  Reading every row once gets that
-- over with for all the contenders alike.
CREATE PROCEDURE cache_table(tbl regclass, mode text DEFAULT 'read') LANGUAGE plpgsql AS $$
BEGIN
    PERFORM pg_prewarm(tbl, mode);
    EXECUTE format('SELECT sum(id) FROM %s', tbl);
END $$;

-- The same for shared_buffers as a whole, which it leaves full of other data,
-- as on a server that has been at work.
CREATE PROCEDURE use_all_buffers() LANGUAGE plpgsql AS $$
BEGIN
    CALL load_table('filler', 200000, 750);
    CHECKPOINT;
    PERFORM pg_prewarm('filler');
END $$;

-- At 8 kB a page, a pad of 96 gives 61 rows a page, 750 gives 10 and 0 gives 226.
-- A table whose name ends in "_indexed" gets a gapsample index.
CREATE PROCEDURE load_table(tbl text, rows bigint, pad int) LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE IF NOT EXISTS %I AS SELECT id::int, repeat(''x'', %s) AS pad
                    FROM (SELECT generate_series(1, %s)) s(id)', tbl, pad, rows);
    IF tbl LIKE '%indexed' THEN
        EXECUTE format('CREATE INDEX IF NOT EXISTS %I ON %I USING gapsample (id)', tbl || '_idx', tbl);
    END IF;
END $$;
