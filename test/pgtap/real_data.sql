-- Estimates from the Unicode Character Database (Debian's unicode-data).  Its
-- rows come in long runs of one script and category, as real tables do.
\ir setup.psql

CREATE TABLE characters (
    code text, name text, category text, combining int, bidi text, decomposition text,
    decimal_digit text, digit text, number text, mirrored text, old_name text,
    remark text, upper_case text, lower_case text, title_case text);
\copy characters FROM '/usr/share/unicode/UnicodeData.txt' (DELIMITER ';', NULL '')
SELECT cmp_ok(count(*), '>', 30000::bigint, 'the data is loaded') FROM characters;

-- How far 40 estimates fall from the truth, in their own standard errors.
CREATE FUNCTION errors(method text, quantity text) RETURNS float8[] LANGUAGE sql
RETURN answer(format($$
    SELECT array_agg((mean - (SELECT avg(%2$s) FROM characters)) / error)
    FROM generate_series(1, 40) seed, LATERAL (
        SELECT avg(%2$s) AS mean, stddev(%2$s) * sqrt((1 - 0.05) / count(*)) AS error
        FROM characters TABLESAMPLE %1$s(0.05) REPEATABLE (seed)) estimate
    WHERE error > 0$$, method, quantity))::float8[];

CREATE VIEW quantities (quantity) AS VALUES
    ('(category = ''Lo'')::int'), ('(bidi = ''ON'')::int'), ('length(name)');

SELECT ok(count(*) = 40 AND max(abs(e)) < 4.5 AND abs(deviate(sum(e * e), 40)) < 4,
          format('%s estimates %s within its computed error', m, quantity))
FROM quantities, unnest('{GAP,GAP_FAST}'::text[]) m, unnest(errors(m, quantity)) e
GROUP BY m, quantity;
SELECT cmp_ok(max(abs(e)), '>', 4.5::float8, 'sampling whole pages does not: ' || quantity)
FROM quantities, unnest(errors('GAP_BLOCKS', quantity)) e GROUP BY quantity;

SELECT * FROM finish();
