-- gap_estimate and gap_margin: values, shapes of query, refusals and memory.
\ir setup.psql

CREATE TABLE t AS
SELECT id, id % 4 AS g, id % 3 AS h, round(100 * gap_hash(id)::numeric, 2) AS x,
       CASE WHEN id % 5 > 0 THEN gap_hash(id, 1) END AS f, repeat('x', 300) AS pad
FROM generate_series(1, 12000) id;
CREATE TABLE parts (LIKE t) PARTITION BY LIST (g);
CREATE TABLE parts0 PARTITION OF parts FOR VALUES IN (0, 1);
CREATE TABLE parts1 PARTITION OF parts DEFAULT;
INSERT INTO parts TABLE t;
CREATE TABLE names AS SELECT g, 'group ' || g AS name FROM generate_series(0, 3) g;
CREATE VIEW sampled AS SELECT g, x * 2 AS twice FROM t TABLESAMPLE GAP_SPREAD(0.1) REPEATABLE (1);
VACUUM ANALYZE t, parts, names;

CREATE TABLE methods AS
SELECT format('TABLESAMPLE %s(%s) REPEATABLE (1)', m, 0.1 * scale) AS tenth,
       format('TABLESAMPLE %s(%s)', m, scale) AS whole, format('TABLESAMPLE %s(0)', m) AS none
FROM (VALUES ('GAP_SPREAD', 1), ('GAP', 1), ('GAP_FAST', 1), ('GAP_BLOCKS', 1),
             ('BERNOULLI', 100), ('SYSTEM', 100)) v(m, scale);
\set tenth 't TABLESAMPLE GAP_SPREAD(0.1) REPEATABLE (1)'

-- A query's first column, to nine digits, with the rows in order of value.
CREATE FUNCTION numbers(query text) RETURNS text LANGUAGE sql
RETURN answer(format('SELECT array_agg(to_char(n, ''9.99999999EEEE'') ORDER BY n) FROM (%s) q(n)', query));
CREATE FUNCTION alike(query text, other text, description text) RETURNS text LANGUAGE sql
RETURN is(numbers(query), coalesce(nullif(numbers(other), '{NULL}'), 'a value'), description);

--
-- Values
--
CREATE TABLE expressions (written, scaled) AS VALUES
    ('count(*)', 'count(*) * 10'),
    ('count(f)', 'count(f) * 10'),
    ('count(pad) FILTER (WHERE h = 1)', 'count(*) FILTER (WHERE h = 1) * 10'),
    ('sum(id::int2) + sum(id::int8) - sum(f ORDER BY id)', '(2 * sum(id) - sum(f)) * 10'),
    ('avg(x)', 'avg(x)'),
    ('avg(f::float4) * avg(id)', 'avg(f::float4) * avg(id)'),
    ('sum(x) * count(*)', 'sum(x) * count(*) * 100'),
    ('-sum(x) + +count(*) + 7', '(count(*) - sum(x)) * 10 + 7'),
    ('100.0 * sum(x) / NULLIF(sum(id), 0)', '100 * sum(x) / sum(id)'),
    ('COALESCE(sum(x) FILTER (WHERE id < 0), sum(f), 0)', 'sum(f) * 10'),
    ('sum(x)::float8 / (SELECT count(*) FROM names)', 'sum(x) * 10 / 4');
SELECT alike(format('SELECT gap_estimate(%s) FROM t %s', written, tenth),
             format('SELECT %s FROM t %s', scaled, tenth), format('%s, %s', written, tenth))
FROM expressions, methods WHERE tenth ~ 'SPREAD' OR written = 'count(*)';
SELECT is(answer(format('SELECT (gap_estimate(%1$s) = (%1$s)::float8 AND gap_margin(%1$s) = 0) FROM t %2$s', e, whole)),
          'true', format('%s is exact for %s', whole, e))
FROM methods, unnest('{sum(x),avg(x),count(f),sum(id) - sum(x)}'::text[]) e;
SELECT is(answer('SELECT row(gap_estimate(count(*)), gap_margin(count(*))) FROM t ' || none), '(,)', none || ' gives NULL')
FROM methods;
SELECT alike('SELECT gap_estimate((sum(h) / count(*))::int + sum(x)::numeric(9, 0) * 0) FROM ' || :'tenth',
             'SELECT avg(h) FROM ' || :'tenth', 'neither a division nor a cast rounds');

-- Two ways to write one quantity have one margin.
SELECT alike(format('SELECT gap_margin(%s) FROM %s', one, :'tenth'), format('SELECT %s FROM %s', other, :'tenth'), one)
FROM (VALUES ('avg(f)', 'gap_margin(sum(f) / count(f))'),
             ('sum(x) - sum(id)', 'gap_margin(sum(x - id))'),
             ('sum(x) + sum(id)', 'gap_margin(sum(x + id))'),
             ('-3 * sum(x) + 5', '3 * gap_margin(sum(x))'),
             ('sum(x) + -sum(id)', 'gap_margin(sum(x - id))'),
             ('count(f) FILTER (WHERE h = 1)', 'gap_margin(sum((h = 1 AND f IS NOT NULL)::int))'),
             ('COALESCE(sum(x) FILTER (WHERE id < 0), NULLIF(sum(f), 0))', 'gap_margin(sum(f))'),
             ('sum(x), 0.95', 'gap_margin(confidence => 0.95, expression => sum(x))')) v(one, other);
-- An uncertain divisor widens the delta method's margin.
SELECT is(answer(format('SELECT gap_margin(%s) / (%s) BETWEEN 1 AND 1.15 FROM %s', one, other, :'tenth')), 'true', one)
FROM (VALUES ('avg(x) * count(*)', 'gap_margin(sum(x))'),
             ('1 / sum(x)', 'gap_margin(sum(x)) / gap_estimate(sum(x)) ^ 2')) v(one, other);
SELECT alike(format('SELECT gap_margin(sum(%s)) FROM %s', e, :'tenth'),
             format('SELECT gap_margin(sum((%s)::float8)) FROM %s', e, :'tenth'), 'the digits of ' || e)
FROM unnest(ARRAY['x', 'x - 50', 'x * 1e-30', 'x * 1e30', 'x * 1e-100', 'x * 1e290', 'x / 7e-3', 'round(x)',
                  '(x + 1e-70) * 10000']) e;

SELECT is(answer(format('SELECT row(gap_estimate(%1$s), gap_margin(%1$s)) FROM t TABLESAMPLE GAP(0.5) REPEATABLE (1)', e)),
          expected, format('%s gives %s', e, expected))
FROM (VALUES ('sum(NULL::int)', '(,)'), ('avg(x) FILTER (WHERE false)', '(,)'), ('sum(x) * NULL', '(,)'),
             ('count(*) FILTER (WHERE false)', '(0,)'), ('sum(0)', '(0,)'), ('avg(0.1)', '(0.1,)'),
             ('COALESCE(sum(x) FILTER (WHERE false), 0)', '(0,)'), ('count(*) / count(*)', '(1,)'),
             ('NULLIF(count(*), count(id))', '(,)'),
             ('sum(CASE WHEN id > 99 THEN x ELSE ''NaN'' END)', '(NaN,NaN)'),
             ('avg(CASE WHEN id > 99 THEN f ELSE ''NaN'' END)', '(NaN,NaN)'),
             ('sum(CASE WHEN id > 99 THEN x ELSE ''-Infinity'' END)', '(-Infinity,NaN)'),
             ('sum((g - 1.5) * ''Infinity''::float8)', '(NaN,NaN)'),
             ('1 / sum(f * ''Infinity''::float8)', '(0,NaN)')) v(e, expected);
SELECT throws_ok(format('SELECT %s(%s) FROM t TABLESAMPLE GAP(0.01) REPEATABLE (1)', f, e), sqlstate, NULL, f || ' of ' || e)
FROM unnest('{gap_estimate,gap_margin}'::text[]) f,
     (VALUES ('sum(1e400)', '22003'), ('sum(1e308::float8)', '22003'), ('sum(1e305::float8)', '22003'),
             ('count(*) / sum(0)', '22012')) v(e, sqlstate);
SELECT is(gap_estimate(sum(id + 9e18::int8) - sum(9e18::int8)), gap_estimate(sum(id)), 'large sums cancel exactly')
FROM :tenth;
SELECT is(gap_margin(count(*)), NULL, 'two pages are too few') FROM :tenth WHERE page_of(ctid) < 20;
SELECT isnt(gap_margin(count(*)), NULL, 'five will do') FROM :tenth WHERE page_of(ctid) < 50;
SELECT is(gap_margin(sum(x) / sum(x - 50)), NULL, 'a divisor that may be 0 gives no margin') FROM :tenth;
SELECT is(answer(format('SELECT gap_margin(%s) FROM %s', format(shape, part), :'tenth')), NULL,
          'no margin for ' || format(shape, part))
FROM unnest(ARRAY['avg(x) FILTER (WHERE page_of(ctid) < 20)', '1 / sum(x) FILTER (WHERE page_of(ctid) < 20)',
                  'count(*) FILTER (WHERE page_of(ctid) < 20) * avg(x)', 'sum(x) / sum(x - 50)', 'avg(1)',
                  'COALESCE(avg(x) FILTER (WHERE id < 0), 0)']) part,
     unnest(ARRAY['%s - avg(x)', '(sum(f) + 2 * (%s)) / count(*)']) shape;
SELECT ok(gap_margin(sum(x) / sum(x - 46), 0.5) > 0 AND gap_margin(sum(x) / sum(x - 46), 1 - 1e-9) IS NULL,
          'whether a divisor may be 0 depends on the confidence') FROM :tenth;
SELECT is(gap_margin(sum(x) + COALESCE(sum(x) FILTER (WHERE id < 0), 0)), gap_margin(sum(x)), 'a sum of no rows adds nothing')
FROM :tenth;
SELECT is(answer('SELECT row(gap_estimate(COALESCE(sum(x), 0)), gap_margin(COALESCE(sum(x), 0))) FROM t TABLESAMPLE GAP(0)'),
          '(0,)', 'COALESCE applies at a fraction of 0');
SELECT throws_ok(format('SELECT gap_margin(sum(x), %s) FROM %s', c, :'tenth'), sqlstate, NULL, 'a confidence of ' || c)
FROM (VALUES ('0', '22023'), ('1', '22023'), ('95', '22023'), ('''NaN''', '22023'), ('NULL', '22004')) v(c, sqlstate);
SELECT throws_ok(format('SELECT gap_estimate(count(*)) FROM t TABLESAMPLE GAP_SPREAD(2) WHERE %s', c), '2202H', NULL,
                 'a bad fraction, where ' || c)
FROM unnest('{true,false}'::text[]) c;

--
-- Shapes of query.  Each gives the margins of sum(x) by g.
--
\set by_g 'SELECT gap_margin(sum(x)) FROM ' :tenth ' GROUP BY g'
CREATE VIEW report AS SELECT g, gap_margin(sum(x)) AS margin FROM :tenth GROUP BY g;
CREATE FUNCTION margin_of(numeric) RETURNS float8 LANGUAGE sql STABLE RETURN gap_margin($1);
SELECT alike(format(query, :'tenth'), :'by_g', description)
FROM (VALUES
    ('SELECT gap_margin(sum(x)) FROM %s GROUP BY ROLLUP (g, h) HAVING GROUPING(g, h) = 1', 'grouping sets'),
    ('SELECT gap_margin(sum(x) * GROUPING(h)) FROM %s GROUP BY g, CUBE (h) HAVING h IS NULL', 'GROUPING() as a value'),
    ('SELECT gap_margin(sum(x) * (g + 1)) / (g + 1) FROM %s GROUP BY g', 'a group''s key as a value'),
    ('SELECT gap_margin(sum(x)) FROM %s GROUP BY g HAVING gap_estimate(count(*)) > 2000 ORDER BY gap_margin(avg(f))',
     'HAVING and ORDER BY'),
    ('SELECT max(gap_margin(sum(x))) OVER (PARTITION BY g ORDER BY gap_estimate(sum(f))) FROM %s GROUP BY g', 'a window'),
    ('SELECT gap_margin(sum(twice)) / 2 FROM sampled GROUP BY g', 'a view of the sample'),
    ('WITH s AS (SELECT * FROM %s) SELECT gap_margin(sum(x)) FROM s GROUP BY g', 'a CTE that is inlined'),
    ('SELECT margin FROM report', 'a view of the estimate'),
    ('SELECT margin_of(sum(x)) FROM %s GROUP BY g', 'a function that is inlined'),
    ('SELECT gap_margin(sum(x)) FROM %s LEFT JOIN names USING (g) GROUP BY name', 'the preserved side of a left join'),
    ('SELECT gap_margin(sum(x)) FROM names RIGHT JOIN %s USING (g) GROUP BY name', 'and of a right join'),
    ('SELECT gap_margin(sum(x)) / 4 FROM %s, names n GROUP BY t.g', 'each row four times'),
    ('SELECT gap_margin(sum(x)) FROM %s WHERE g IN (SELECT g FROM names) GROUP BY g', 'a semi-join'),
    ('SELECT (SELECT gap_margin(sum(x)) FROM %s WHERE g = n.g) FROM names n', 'a correlated subquery'),
    ('SELECT m FROM (SELECT 0.1 OFFSET 0) r(p),
        LATERAL (SELECT gap_margin(sum(x)) m FROM t TABLESAMPLE GAP_SPREAD(p) REPEATABLE (1) GROUP BY g) s',
     'a rate from an outer level'),
    ('SELECT gap_margin(sum(x)) FROM generate_series(1, 2) r,
        LATERAL (SELECT * FROM t TABLESAMPLE GAP_SPREAD(0.1) REPEATABLE (r)) s GROUP BY r, g HAVING r = 1',
     'a seed for each group')) v(query, description);
SELECT alike(format(query, format('gap_estimate(%s)', e), key), format(query, e, key), format('%s is not taken for %s', e, key))
FROM (VALUES ('count(*) * g', 'g::numeric'), ('sum(f) * g', 'g::numeric::float8')) v(e, key),
     concat('SELECT %s FROM t TABLESAMPLE GAP(1) GROUP BY GROUPING SETS ((g), (%s))') query;
SELECT matches(pg_get_viewdef('report'), 'gap_margin\(sum\((t\.)?x\)\)', 'a view keeps the user''s SQL');

PREPARE margins AS SELECT gap_margin(sum(x), $2) FROM t TABLESAMPLE GAP_SPREAD($1) REPEATABLE ($3) GROUP BY g ORDER BY g;
PREPARE percent AS SELECT gap_estimate(count(*)) FROM t TABLESAMPLE SYSTEM ($1) REPEATABLE (1);
SET plan_cache_mode = force_generic_plan;
CREATE TABLE generic AS EXECUTE margins(0.1, 0.95, 1);
SELECT alike('TABLE generic', :'by_g', 'a generic plan');
SELECT results_eq('EXECUTE margins(1, 0.5, 1)', 'SELECT 0::float8 FROM names', 'which follows its parameters');
SELECT results_eq('EXECUTE percent(25)', 'SELECT 4 * count(*)::float8 FROM t TABLESAMPLE SYSTEM (25) REPEATABLE (1)',
                  'as with SYSTEM');
RESET plan_cache_mode;

-- An unseeded BERNOULLI is rewritten.  About 1,200 rows give a margin of 780 or so.
SET gapsample.rewrite_random = on;
\set query 'SELECT abs(gap_estimate(count(*)) - 12000) < 2000 AND gap_margin(count(*)) BETWEEN 400 AND 1400 FROM t TABLESAMPLE BERNOULLI (10)'
SELECT ok(plan_has(:'query', '@."Custom Plan Provider" == "GapSkipScan"'), 'BERNOULLI is rewritten');
SELECT is(answer(:'query'), 'true', 'and has its estimate');
RESET gapsample.rewrite_random;
SELECT is(answer(:'query'), 'true', 'as it has without the rewrite');

SET max_parallel_workers_per_gather = 0;
CREATE TABLE serial AS
SELECT query, numbers(query) AS expected FROM methods, unnest(ARRAY[
    'SELECT gap_margin(sum(x)) FROM t %s GROUP BY h', 'SELECT gap_margin(avg(f)) FROM parts %s GROUP BY g',
    'SELECT gap_margin(count(*)) FROM parts %s GROUP BY h']) shape, format(shape, tenth) query;
CREATE FUNCTION agrees(description text) RETURNS text LANGUAGE sql AS $$
    SELECT is(array_agg(query) FILTER (WHERE numbers(query) <> expected OR expected ~ 'NULL'), NULL, description) FROM serial;
$$;
SET enable_partitionwise_aggregate = on;
SELECT ok(plan_has('SELECT gap_margin(count(*)) FROM parts TABLESAMPLE GAP(0.1) GROUP BY h', '@."Partial Mode" == "Partial"'),
          'partitions are aggregated one by one');
SELECT agrees('and give the same margins');
RESET enable_partitionwise_aggregate;
CALL prefer_parallel_plans();
SELECT ok(plan_has(:'by_g', '@."Partial Mode" == "Partial"') AND plan_has(:'by_g', '@."Parallel Aware" == true'),
          'so are the workers'' shares');
SELECT agrees('with the same margins');
SET max_parallel_workers_per_gather = 0;

--
-- Refusals
--
CREATE VIEW barrier WITH (security_barrier) AS SELECT * FROM :tenth;
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE TABLE mixed (x int) PARTITION BY LIST (x);
CREATE FOREIGN TABLE far PARTITION OF mixed DEFAULT SERVER files OPTIONS (filename '/dev/null');
CREATE FUNCTION public.sum(text) RETURNS int LANGUAGE plpgsql IMMUTABLE AS 'BEGIN RETURN 1; END';
CREATE OPERATOR + (FUNCTION = numeric_larger, LEFTARG = numeric, RIGHTARG = numeric);

CREATE FUNCTION refusal(query text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    hint text;
BEGIN
    EXECUTE query;
    RETURN 'no error';
EXCEPTION WHEN feature_not_supported OR wrong_object_type THEN
    GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
    RETURN CASE WHEN hint = '' THEN 'no hint' ELSE SQLERRM END;
END $$;

SELECT matches(refusal(format(query, f || '(sum(x))', :'tenth')), reason, format(query, f || '(...)', 'sample'))
FROM unnest('{gap_estimate,gap_margin}'::text[]) f, (VALUES
    ('SELECT %s FROM t', 'without a sampled'),
    ('SELECT %s FROM barrier', 'without a sampled'),
    ('SELECT %s FROM (SELECT * FROM %s LIMIT 10) s', 'without a sampled'),
    ('SELECT %s FROM (SELECT x FROM %s UNION ALL SELECT x FROM t) s', 'without a sampled'),
    ('WITH s AS MATERIALIZED (SELECT * FROM %2$s) SELECT %1$s FROM s', 'without a sampled'),
    ('SELECT (SELECT %s) FROM %s', 'without a sampled'),
    ('SELECT %s FROM %s JOIN names TABLESAMPLE SYSTEM (50) USING (g)', 'more than one'),
    ('SELECT %s FROM %s, (SELECT 1 FROM sampled LIMIT 5) s', 'more than one'),
    ('SELECT %s FROM %s, (SELECT g FROM sampled UNION ALL SELECT g FROM names) s', 'more than one'),
    ('SELECT %s FROM %s WHERE gap_filter(0.5)', 'more than one'),
    ('SELECT %s FROM %s WHERE g NOT IN (SELECT g FROM sampled)', 'more than one'),
    ('SELECT FROM %2$s WHERE g NOT IN (SELECT g FROM sampled) HAVING %1$s > 0', 'more than one'),
    ('SELECT FROM %2$s WHERE g < (SELECT count(*) FROM sampled) HAVING %1$s > 0', 'more than one'),
    ('SELECT FROM %2$s WHERE g < (SELECT count(*) FROM names WHERE g < (SELECT count(*) FROM sampled)) HAVING %1$s > 0',
     'more than one'),
    ('SELECT %s FROM %s GROUP BY g IN (SELECT g FROM sampled)', 'more than one'),
    ('SELECT FROM %2$s GROUP BY (SELECT count(*) FROM sampled) HAVING %1$s > 0', 'more than one'),
    ('WITH s AS MATERIALIZED (TABLE sampled) SELECT %s FROM %s JOIN s USING (g)', 'more than one'),
    ('SELECT %s FROM names LEFT JOIN %s USING (g)', 'nullable side'),
    ('SELECT %s FROM %s RIGHT JOIN names USING (g)', 'nullable side'),
    ('SELECT %s FROM %s FULL JOIN names USING (g)', 'nullable side'),
    ('SELECT %s FROM parts WHERE id IN (SELECT id FROM %s)', 'nullable side'),
    ('SELECT %s FROM parts p WHERE NOT EXISTS (SELECT FROM %s WHERE id = p.id)', 'nullable side'),
    ('SELECT %s FROM t TABLESAMPLE GAP_ROWS(100)', 'method "gap_rows"'),
    ('SELECT %s FROM t TABLESAMPLE GAP(random())', 'rate can vary'),
    ('SELECT %s FROM t TABLESAMPLE GAP(current_setting(''cpu_tuple_cost'')::float8)', 'rate can vary'),
    ('SELECT %s FROM t TABLESAMPLE SYSTEM ((SELECT 5))', 'rate can vary'),
    ('SELECT %s FROM names n, LATERAL (SELECT x FROM t TABLESAMPLE GAP(n.g / 10.0)) s', 'rate can vary'),
    ('SELECT %s FROM names n, LATERAL (SELECT x FROM t TABLESAMPLE GAP(0.1) REPEATABLE (n.g)) s', 'seed can vary'),
    ('SELECT %s FROM mixed TABLESAMPLE BERNOULLI (10)', 'foreign table'),
    ('SELECT %s FROM mixed TABLESAMPLE GAP(0.1)', 'foreign table')) v(query, reason);

SELECT matches(refusal(format('SELECT %s(%s) FROM %s GROUP BY g', f, e, :'tenth')), reason, format('%s(%s)', f, e))
FROM unnest('{gap_estimate,gap_margin}'::text[]) f, (VALUES
    ('max(x)', 'aggregate "max"'), ('sum(x) - min(x)', 'aggregate "min"'), ('stddev(x)', 'aggregate "stddev"'),
    ('approx_count(0.1)', 'more than one'), ('count(DISTINCT x)', 'DISTINCT'),
    ('sum(id * interval ''1 s'')', 'type interval'), ('sum(x)::text::numeric', 'this kind'),
    ('g', 'without an aggregate'), ('5', 'without an aggregate'), ('sum(sum(x)) OVER ()', 'window'),
    ('sqrt(sum(x))', 'function "sqrt"'), ('count(*) % 2', 'operator %'),
    ('sum(x) OPERATOR(public.+) sum(x)', 'operator \+'), ('sum(count(*)::text)', 'function "sum"'),
    ('CASE WHEN count(*) > 9 THEN 1 END', 'this kind'), ('(SELECT sum(t.x))', 'this kind'),
    ('sum(x * random())', 'volatile'), ('sum(x) * generate_series(1, 2)', 'set-returning'),
    ('gap_estimate(sum(x))', 'function "gap_scale_up"'),
    ('sum(x) / (SELECT count(*) FROM sampled)', 'more than one')) v(e, reason);
SELECT matches(refusal(format('SELECT (%s) FROM names o', format(query, e, :'tenth'))), 'outer query', format(query, e, 'sample'))
FROM unnest(ARRAY['sum(o.g) + count(*)', 'count(*) * (SELECT sum(o.g))', 'sum(x + sum(o.g))']) e,
     unnest(ARRAY['SELECT gap_estimate(%s) FROM %s', 'SELECT 1 FROM %2$s HAVING gap_margin(%1$s) > 0']) query;
SELECT matches(refusal('CREATE TABLE checked (x int CHECK (gap_estimate(x) > 0)); INSERT INTO checked VALUES (1)'),
               'outside a query', 'a constraint');

--
-- The parts can be called directly.
--
CREATE AGGREGATE bad_start(numeric, bigint) (SFUNC = gap_sketch_transfn, STYPE = bytea, INITCOND = 'abc');
CREATE AGGREGATE merged(bytea) (SFUNC = gap_sketch_combinefn, STYPE = bytea, INITCOND = '');
SELECT throws_ok('SELECT ' || call, sqlstate, NULL, call)
FROM (VALUES ('bad_start(1.0, 1)', '22P03'), ('merged(decode(repeat(''00'', 564), ''hex''))', '22P03'),
             ('gap_sketch_mean('''', ''x'')', '22P03'), ('gap_sketch_margin(1, ''x'', 0.5, 0.5)', '22P03'),
             ('gap_sketch_apply(''^'', 1, '''', 1, '''')', '22023'), ('gap_sketch_apply(NULL, 1, '''', 1, '''')', '22023'),
             ('gap_unit(0, ''(0,0)'', 9, 0.5)', '22023'), ('gap_unit(0, ''(0,0)'', 4, ''NaN'')', '22023')) v(call, sqlstate);
SELECT is(count(gap_unit(oid, '(0,0)', 4, 0)), count(*), 'gap_unit takes any OID')
FROM (SELECT oid FROM pg_class UNION ALL SELECT 1) o;
CREATE TABLE stored AS SELECT true AS unaligned, gap_sketch(id::float8, id) AS s FROM t GROUP BY g;
SELECT is(merged(s), (SELECT gap_sketch(id::float8, id) FROM t), 'sketches that lie in a table add up') FROM stored;

--
-- Privileges and memory
--
SELECT 'reader_' || pg_backend_pid() AS reader \gset
CREATE ROLE :reader;
GRANT SELECT (x) ON t TO :reader;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY own_group ON t USING (g = 1);
SELECT numbers(:'by_g' || ' HAVING g = 1') AS visible \gset
SET ROLE :reader;
SELECT is(numbers('SELECT gap_margin(sum(x)) FROM ' || :'tenth'), :'visible',
          'a grant on a column is enough, and hidden rows do not count');
RESET ROLE;

SET enable_sort = off;
SET work_mem = '64MB';
CREATE FUNCTION hash_kb(source text, key text) RETURNS int LANGUAGE sql
RETURN (plan_of(format('SELECT gap_margin(sum(f)) FROM %s GROUP BY %s', source, key), 'ANALYZE') -> 'Peak Memory Usage')::int;
SELECT is(hash_kb('t TABLESAMPLE GAP(1)', 'g'), hash_kb('t TABLESAMPLE GAP(0.02)', 'g'), 'memory does not grow with the rows');
SELECT hash_kb('t TABLESAMPLE GAP(1)', 'id') AS needed \gset
SET hash_mem_multiplier = 1;
CREATE FUNCTION expects_to_spill(kb float8) RETURNS boolean LANGUAGE sql AS $$
    SELECT set_config('work_mem', round(kb) || 'kB', true);
    SELECT plan_has('SELECT gap_margin(sum(f)) FROM t TABLESAMPLE GAP(1) GROUP BY id', '@."Planned Partitions" > 0');
$$;
SELECT ok(expects_to_spill(0.5 * :needed) AND NOT expects_to_spill(1.5 * :needed), 'and the planner knows how much it is');

SELECT * FROM finish();
