-- GAP, GAP_FAST, GAP_BLOCKS and GAP_SPREAD against exact probabilities.
\ir setup.psql

-- Four deviates for a sampler, which is a FROM clause that may use "seed".
-- JIT would spend longer optimizing this query than running it.
CREATE FUNCTION deviates(tbl regclass, sampler text, p float8, trials int)
RETURNS float8[] LANGUAGE plpgsql
SET jit_inline_above_cost = -1 SET jit_optimize_above_cost = -1 AS $$
DECLARE
    result float8[];
BEGIN
    EXECUTE format($q$
        WITH population AS MATERIALIZED (
            SELECT id, slot_of(ctid) AS slot, ntile(8) OVER w AS part,
                   (row_number() OVER w - 1) / 2 AS pair
            FROM %s WINDOW w AS (ORDER BY ctid)),
        drawn AS MATERIALIZED (
            SELECT seed, id FROM seeds($2), LATERAL (SELECT id FROM %s OFFSET 0) s),
        hits AS (
            SELECT slot, part, coalesce(n, 0) AS n FROM population
            LEFT JOIN (SELECT id, count(*) AS n FROM drawn GROUP BY id) h USING (id)),
        size AS (SELECT count(*) AS n, scaled($2) AS trials FROM population),
        cells AS (
            SELECT grouping(slot) AS by_part,
                   (sum(n) - count(*) * scaled($2) * $1) ^ 2 /
                   (count(*) * scaled($2) * $1 * (1 - $1)) AS square
            FROM hits GROUP BY GROUPING SETS (slot, part))
        SELECT ARRAY[
            (SELECT deviate(sum(square), count(*)) FROM cells WHERE by_part = 0),
            (SELECT deviate(sum(square), count(*)) FROM cells WHERE by_part = 1),
            abs((SELECT count(*) FROM (SELECT FROM drawn JOIN population USING (id)
                                       GROUP BY seed, pair HAVING count(*) = 2) p)
                - n / 2 * trials * $1 ^ 2) / sqrt(n / 2 * trials * $1 ^ 2 * (1 - $1 ^ 2)),
            abs(deviate((SELECT sum((c - n * $1) ^ 2)
                         FROM (SELECT count(id) AS c FROM seeds($2)
                               LEFT JOIN drawn USING (seed) GROUP BY seed) c)
                        / (n * $1 * (1 - $1)), trials))]
        FROM size$q$, tbl, sampler) INTO result USING p, trials;
    RETURN result;
END $$;

-- The biased sampler takes whole pages, and never the first row of one.
CREATE FUNCTION is_exact(tbl regclass, method text, p float8, trials int DEFAULT 150)
RETURNS SETOF text LANGUAGE sql AS $$
    SELECT verdict(fair, biased, format('%s(%s) on %s: %s', method, p, tbl, aspect))
    FROM unnest(
        deviates(tbl, format('%s TABLESAMPLE %s(%s) REPEATABLE (seed)',
                             tbl, method, p), p, trials),
        deviates(tbl, format('%s TABLESAMPLE GAP_BLOCKS(%s) REPEATABLE (seed)
                              WHERE slot_of(ctid) > 2 AND id > 10',
                             tbl, p), p, trials),
        ARRAY['position in the page', 'position in the table',
              'pairs of neighbours', 'variance of the count']) d(fair, biased, aspect);
$$;

CREATE TABLE narrow AS SELECT generate_series(1, 900) AS id;
CREATE TABLE wide AS SELECT id, repeat('x', 1000) AS pad FROM generate_series(1, 2100) id;
CREATE TABLE one_page AS SELECT generate_series(1, 80) AS id;
CREATE TABLE toasted (id int, body text);
ALTER TABLE toasted ALTER body SET STORAGE EXTERNAL;
INSERT INTO toasted SELECT id, repeat('x', 3000) FROM generate_series(1, 600) id;
CREATE TEMP TABLE temporary_rows AS TABLE narrow;
CREATE UNLOGGED TABLE unlogged_rows AS TABLE narrow;
CREATE MATERIALIZED VIEW materialized_rows AS TABLE narrow;

-- Gaps are drawn up to a fraction of 0.2, and coins tossed above it.
SELECT is_exact(tbl::regclass, 'GAP', p)
FROM unnest('{narrow,wide,toasted}'::text[]) tbl, unnest('{0.1,0.2,0.21,0.7}'::float8[]) p;
SELECT is_exact('one_page', 'GAP', p, 1500) FROM unnest('{0.1,0.4}'::float8[]) p;
SELECT is_exact(tbl::regclass, 'GAP', 0.15)
FROM unnest('{temporary_rows,unlogged_rows,materialized_rows}'::text[]) tbl;
SELECT is_exact('wide', 'GAP_FAST', p) FROM unnest('{0.1,0.3}'::float8[]) p;

CREATE TABLE churned (id int PRIMARY KEY, v int)
    WITH (fillfactor = 50, autovacuum_enabled = off);
INSERT INTO churned SELECT id, 0 FROM generate_series(1, 1500) id;
DELETE FROM churned WHERE id % 3 = 0 OR id BETWEEN 400 AND 700;
SELECT diag('after deletes');
SELECT is_exact('churned', 'GAP', 0.15);
BEGIN;
UPDATE churned SET v = v + 1 WHERE id % 2 = 0;
SELECT cmp_ok(pg_stat_get_xact_tuples_hot_updated('churned'::regclass), '>', 300::bigint,
              'the updates are HOT');
COMMIT;
SELECT is_exact('churned', 'GAP', 0.15);
VACUUM churned;
SELECT diag('after VACUUM');
SELECT is_exact('churned', 'GAP', 0.15);
ALTER TABLE churned ADD COLUMN note text DEFAULT repeat('y', 200);
INSERT INTO churned SELECT id, 0 FROM generate_series(2001, 2300) id;
SELECT diag('after ADD COLUMN');
SELECT is_exact('churned', 'GAP', 0.3);

-- Rows without columns fill every slot a page has.
CREATE TABLE no_columns ();
INSERT INTO no_columns SELECT FROM generate_series(1, 1000);
SELECT is(max(slot_of(ctid)), 291, 'the last possible slot is reached')
FROM no_columns TABLESAMPLE GAP(1);

CREATE TABLE six AS SELECT id, repeat('x', 1900) AS pad FROM generate_series(1, 6) id;
SELECT follows_law('GAP: whole subsets across two pages',
    'SELECT * FROM coin_subsets(6, 0.4)',
    'SELECT ARRAY(SELECT id FROM six TABLESAMPLE %s REPEATABLE (seed)) FROM seeds(20000)',
    'GAP(0.4)', 'GAP(0.38)');

CREATE TABLE five_pages AS SELECT id, repeat('x', 1900) AS pad FROM generate_series(0, 19) id;
SELECT follows_law('GAP_BLOCKS: whole pages, independently',
    'SELECT * FROM coin_subsets(5, 0.3)',
    'SELECT ARRAY(SELECT CASE WHEN count(*) = 4 THEN id / 4 + 1 END
                  FROM five_pages TABLESAMPLE %s REPEATABLE (seed)
                  GROUP BY id / 4 ORDER BY id / 4) FROM seeds(20000)',
    'GAP_BLOCKS(0.3)', 'GAP_BLOCKS(0.28)');

-- The sets with at most one page from each run.  A run gives none with the chance that is left.
CREATE FUNCTION spread_subsets(runs int[], p float8) RETURNS TABLE (v int[], w float8) LANGUAGE sql AS $$
    SELECT v, exp(sum(ln(nullif(chance, 0)))) FROM coin_subsets(cardinality(runs), 0.5), LATERAL (
        SELECT CASE count(*) FILTER (WHERE page = ANY (v)) WHEN 0 THEN 1 - p * count(*) WHEN 1 THEN p ELSE 0 END
        FROM unnest(runs) WITH ORDINALITY u(run, page) GROUP BY run) r(chance)
    GROUP BY v HAVING min(chance) > 0;
$$;
CREATE TABLE small_parts (LIKE five_pages) PARTITION BY RANGE (id);
CREATE TABLE first_page PARTITION OF small_parts FOR VALUES FROM (0) TO (4);
CREATE TABLE second_page PARTITION OF small_parts FOR VALUES FROM (4) TO (8);
CREATE TABLE other_pages PARTITION OF small_parts DEFAULT;
INSERT INTO small_parts TABLE five_pages;
SELECT follows_law(format('GAP_SPREAD(%s) on %s: one page from each run', p, tbl),
    format('SELECT * FROM spread_subsets(%L, %s)', runs, p),
    format('SELECT ARRAY(SELECT CASE WHEN count(*) = 4 THEN id / 4 + 1 END
                         FROM %s TABLESAMPLE %%s REPEATABLE (seed)
                         GROUP BY id / 4 ORDER BY id / 4) FROM seeds(8000)', tbl),
    format('GAP_SPREAD(%s)', p), format('GAP_SPREAD(%s)', p - 0.03))
FROM (VALUES ('five_pages', 0.5, '{1,1,2,2,3}'), ('five_pages', 0.3, '{1,1,1,2,2}'),
             ('small_parts', 0.4, '{1,2,3,3,4}')) c(tbl, p, runs);

-- Four rows a page, but for three pages of over 200 rows.
CREATE TABLE lumpy (id serial, pad text);
INSERT INTO lumpy (pad) SELECT repeat('x', 1990) FROM generate_series(1, 3000);
INSERT INTO lumpy (pad) SELECT '' FROM generate_series(1, 620);
INSERT INTO lumpy (pad) SELECT repeat('x', 1990) FROM generate_series(1, 3000);
SELECT cmp_ok(pages_read('SELECT FROM lumpy TABLESAMPLE GAP_FAST(0.02) REPEATABLE (1)'),
              '<', 200, 'the probe misses the full pages');

-- Rows above the bound are correlated, so the standard error of their rate
-- comes from the trials.  The biased sampler loses a quarter of them.
CREATE FUNCTION rate_deviate(first_id int, last_id int, condition text)
RETURNS float8 LANGUAGE sql
RETURN answer(format($$
    SELECT abs(avg(rate) - 0.02) / (stddev(rate) / sqrt(count(*)))
    FROM seeds(shortened(15000)), LATERAL (
        SELECT count(*) / (%2$s - %1$s + 1.0) AS rate
        FROM lumpy TABLESAMPLE GAP_FAST(0.02) REPEATABLE (seed)
        WHERE id BETWEEN %1$s AND %2$s AND %3$s) trial$$, first_id, last_id, condition))::float8;
SELECT verdict(rate_deviate(first_id, last_id, 'true'),
               rate_deviate(first_id, last_id, 'id % 4 > 0'), description)
FROM (VALUES (3001, 3620, 'GAP_FAST: rows of the pages that the probe missed'),
             (2001, 3000, 'GAP_FAST: the wide rows beside them')) v(first_id, last_id, description);
SELECT is(ids('lumpy TABLESAMPLE GAP_FAST(0.02) REPEATABLE (1) WHERE slot_of(ctid) <= 4'),
          ids('lumpy TABLESAMPLE GAP(0.02) REPEATABLE (1) WHERE slot_of(ctid) <= 4'),
          'GAP_FAST is GAP up to the bound');

SELECT * FROM finish();
