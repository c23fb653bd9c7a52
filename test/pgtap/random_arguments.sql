-- Every entry point with seeded random arguments, awkward ones among them.
-- A call either raises a data exception, or returns a well-formed result.
\ir setup.psql

CREATE TABLE t AS SELECT id, repeat('x', id % 500) AS pad FROM generate_series(1, 400) id;
SELECT setseed(0.5) \gset

CREATE FUNCTION one_of(VARIADIC choices text[]) RETURNS text LANGUAGE sql
RETURN choices[1 + floor(random() * cardinality(choices))];
CREATE FUNCTION rarely(awkward text, usual text) RETURNS text LANGUAGE sql
RETURN CASE WHEN random() < 0.15 THEN awkward ELSE usual END;

CREATE FUNCTION any_count(most float8) RETURNS text LANGUAGE sql
RETURN rarely(one_of('0', '1', '-1', NULL, '-9223372036854775808'), floor(most ^ random())::bigint::text);
CREATE FUNCTION any_size() RETURNS text LANGUAGE sql
RETURN rarely('9223372036854775807', any_count(one_of('50', '9e18')::float8));
CREATE FUNCTION any_real(most float8) RETURNS text LANGUAGE sql
RETURN rarely(one_of('0', '-0', '1', '-1', 'NaN', 'Infinity', '5e-324', '1e308', NULL),
              (most * random() ^ one_of('1', '3', '20')::float8)::text);
CREATE FUNCTION any_array(reals boolean) RETURNS text LANGUAGE sql
RETURN rarely(one_of('{}', '{{1}}', '[2147483646:2147483646]={3}', '[-2147483648:-2147483647]={1,2}', NULL),
              ARRAY(SELECT CASE WHEN reals THEN any_real(9) ELSE any_size() END
                    FROM generate_series(1, 1 + (random() * 3)::int))::text);

-- Each query returns true if its result is well formed, or NULL if it is empty,
-- and must return true some of the time.  They draw on
-- 1 a size, 2 a count, 3 a fraction, 4 a seed, 5 a rate, 6 sizes, 7 weights
-- and 8 a method.
CREATE FUNCTION survives(name text, query text) RETURNS text LANGUAGE plpgsql SET jit = off AS $$
DECLARE
    call text;
    result text;
    accepted int := 0;
BEGIN
    FOR trial IN 1..greatest(scaled(300), 60) LOOP
        call := format(query, any_size(), any_count(500), any_real(1), any_size(), any_real(30),
                       any_array(false), any_array(true),
                       rarely(one_of('', 'x', NULL), one_of('D', 'z', 'R', 'geometric')));
        BEGIN
            result := answer(call);
            IF result = 'false' THEN
                RETURN fail(name) || E'\n' || diag(call);
            END IF;
            accepted := accepted + (result IS NOT NULL)::int;
        EXCEPTION WHEN data_exception THEN
            NULL;
        END;
    END LOOP;
    RETURN cmp_ok(accepted, '>', 4, name);
END $$;

SELECT survives(m, 'SELECT count(*) = count(DISTINCT id) FROM t TABLESAMPLE ' || m ||
                   '(%3$L) REPEATABLE (%4$L) HAVING count(*) > 0')
FROM unnest('{GAP,GAP_FAST,GAP_BLOCKS,GAP_SPREAD}'::text[]) m;

SELECT survives(name, query) FROM (VALUES
    ('GAP_ROWS', 'SELECT count(DISTINCT id) = least(%1$L::bigint, 400) AND count(*) = count(DISTINCT id)
                  FROM t TABLESAMPLE GAP_ROWS(%1$L) REPEATABLE (%5$L)'),
    ('reservoir_agg', 'SELECT cardinality(reservoir_agg(pad, %1$L, %4$L, %8$L)) = least(%1$L::bigint, 400) FROM t'),
    ('weighted_reservoir_agg',
     'SELECT cardinality(weighted_reservoir_agg(w::text, w, %2$L, %4$L)) =
             least(%2$L::bigint, count(*) FILTER (WHERE w > 0)) FROM unnest(%7$L::float8[]) w'),
    ('proportional_reservoir_agg',
     'SELECT cardinality(proportional_reservoir_agg(w::text, w, %2$L, %4$L)) =
             least(%2$L::bigint, count(*) FILTER (WHERE w > 0)) FROM unnest(%7$L::float8[]) w'),
    ('proportional_threshold',
     'SELECT (proportional_threshold(w, %2$L) = 0) = (count(*) FILTER (WHERE w > 0) <= %2$L)
      FROM unnest(%7$L::float8[]) w'),
    ('reservoir_merge',
     'SELECT cardinality(reservoir_merge(s, n, %2$L, %4$L)) = least(%2$L::bigint, sum(n))
      FROM unnest(%6$L::bigint[]) n, array_fill(n, ARRAY[least(greatest(n, 0), 500)::int]) s'),
    ('gap_series', 'SELECT bool_and(x > before AND x <= %1$L) FROM (SELECT x, lag(x, 1, 0::bigint) OVER ()
                    FROM (SELECT gap_series(%1$L, %3$L, %4$L) LIMIT 200) s(x)) w(x, before)'),
    ('poisson_series', 'SELECT bool_and(x >= before AND x <= %1$L) FROM (SELECT x, lag(x, 1, 1::bigint) OVER ()
                        FROM (SELECT poisson_series(%1$L, %5$L, %4$L) LIMIT 200) s(x)) w(x, before)'),
    ('sample_series', 'SELECT bool_and(x > before AND x <= %1$L) AND count(*) = least(%1$L::bigint, %2$L)
                       FROM (SELECT x, lag(x, 1, 0::bigint) OVER ()
                             FROM sample_series(%1$L, %2$L, %4$L, %8$L) x) w(x, before)
                       HAVING count(*) > 0'),
    ('bucket_sample', 'SELECT bool_and(coalesce(item BETWEEN 1 AND (%6$L::bigint[])[bucket], false)) AND
                              count(*) = count(DISTINCT (bucket, item))
                       FROM bucket_sample(%6$L, %2$L, %4$L, %8$L) HAVING count(*) > 0'),
    ('bucket_draw', 'SELECT bool_and(coalesce(n <= (%6$L::bigint[])[b], false))
                     FROM (SELECT b, count(*) FROM bucket_draw(%6$L, %2$L, %4$L) b GROUP BY b) c(b, n)'),
    ('weighted_choice', 'SELECT bool_and(coalesce((%7$L::float8[])[i] > 0, false)) AND count(*) = %2$L
                         FROM weighted_choice(%7$L, %2$L, %4$L) i HAVING count(*) > 0'),
    ('gap_filter', 'SELECT abs(count(*) - 400 * %3$L::float8) < 60 FROM t WHERE gap_filter(%3$L, %4$L)'),
    ('poisson_sample', 'SELECT bool_and(length(pad) = id) FROM poisson_sample(NULL::t, %5$L, %4$L)')
) v(name, query);

SELECT * FROM finish();
