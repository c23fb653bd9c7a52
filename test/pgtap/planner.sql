-- What the planner may not do to a sample.  test/t/008_plans.pl looks for more.
\ir setup.psql
SET max_parallel_workers_per_gather = 0;

CREATE TABLE t AS SELECT id, id % 10 AS g, 1000000::bigint AS n FROM generate_series(1, 1000) id;
ANALYZE t;

-- Drawn too often, or too seldom.
SELECT cmp_ok(count(DISTINCT x), '>', 9900::bigint, 'Memoize shares no LATERAL call')
FROM t, LATERAL sample_series(t.n, 10) x;
SELECT ok(plan_has('SELECT x FROM t, LATERAL sample_series(t.n, 10, 1) x', '@."Node Type" == "Memoize"'),
          'unless its seed is a constant');
SELECT ok(s = s, 'a subquery with an aggregate is not copied')
FROM (SELECT (SELECT reservoir_agg(id, 3) FROM t) AS s) x;
WITH s AS (SELECT unnest(reservoir_agg(id, 10)) AS id FROM t)
SELECT is(count(DISTINCT s.id), 10::bigint, 'nor is it drawn for each outer row')
FROM t o, s WHERE o.id + 0 = o.id AND o.g + 0 = o.g;
SELECT is(count(DISTINCT (SELECT sum(s.id + t.g * 0) FROM generate_series(1, 2),
                                 (SELECT sample_series(1e15::bigint, 3) AS id) s)), 1000::bigint,
          'a join in a correlated subquery draws anew for each call') FROM t;
SELECT lives_ok($$EXPLAIN VERBOSE SELECT FROM t WHERE g < 0 OR id IN (
                      SELECT sample_series(9, 3) UNION SELECT 1)$$, 'EXPLAIN of a remembered UNION');

-- The cases that the manual lists as beyond our reach, and their remedies.
SELECT is(count(*) FILTER (WHERE a = b), 1000::bigint, 'equal calls inside expressions are made once')
FROM (SELECT weighted_choice('{1,1,1,1}', 1000) + 0 AS a, weighted_choice('{1,1,1,1}', 1000) + 0 AS b) x;
SELECT cmp_ok(count(*) FILTER (WHERE a = b), '<', 350::bigint, 'but not in ROWS FROM')
FROM ROWS FROM (weighted_choice('{1,1,1,1}', 1000), weighted_choice('{1,1,1,1}', 1000)) x(a, b);
SELECT is(ARRAY(SELECT (bucket_sample('{5,0,1}', 6)).bucket), '{1,1,1,1,1,3}', 'one call gives its columns');
SELECT ok(bool_and(bucket = 1 OR item = 1), 'which (call).* relies on')
FROM (SELECT (bucket_sample('{900,1,1,1}', 450)).* FROM generate_series(1, 50)) x;
SELECT ok(reservoir_agg(id, 9) = reservoir_agg(id, 9) AND reservoir_agg(id, 9) <> reservoir_agg(id + 0, 9),
          'equal aggregates are computed once, and unequal ones are not') FROM t;

-- Where a filter applies.
CREATE TABLE a AS SELECT generate_series(1, 20000) AS id;
CREATE TABLE b AS TABLE a;
CREATE UNIQUE INDEX ON a (id);
CREATE INDEX ON b (id);
CREATE TABLE small (x int PRIMARY KEY);
INSERT INTO small SELECT generate_series(1, 10);
ANALYZE a, b, small;
CREATE VIEW both_tables AS TABLE a UNION TABLE b;
CREATE VIEW half AS SELECT * FROM a WHERE gap_filter(0.5);

SELECT ok(NOT plan_has(query, '@."Node Type" == "Seq Scan" && @."Relation Name" != "small"'),
          'indexes serve ' || query)
FROM unnest(ARRAY[
    'SELECT * FROM both_tables, small WHERE id < 100 AND gap_filter(0.1 * x)',
    'SELECT * FROM both_tables, small WHERE id < 100 AND gap_filter(0.1, 1)',
    'SELECT * FROM both_tables WHERE id < 100 AND gap_filter(0.1)',
    'SELECT * FROM half, b WHERE half.id < 100 AND b.id = half.id AND b.id < 100',
    'SELECT * FROM half JOIN small ON id = x',
    'SELECT * FROM a WHERE gap_filter(0.5) AND id IN (SELECT x + 1 FROM small)']) query;

CREATE VIEW pair AS SELECT x FROM small WHERE x < 3;
SELECT follows_law('decided for each joined row: ' || source, 'SELECT * FROM coin_subsets(4, 0.3)',
    'SELECT ARRAY(SELECT l.x + 2 * r.x - 2 FROM ' || source || ' ORDER BY 1) FROM seeds(3000)',
    'gap_filter(0.3 + 0 * l.x, seed)', 'l.x IN (SELECT gap_series(2, 0.3, seed))')
FROM unnest(ARRAY[', pair r WHERE %s', 'JOIN pair r ON %s',
                  'LEFT JOIN pair r ON %s WHERE r.x + 0 > 0 IS TRUE',
                  ', LATERAL (SELECT x FROM pair WHERE %s) r']) shape,
     concat('pair l ', shape) source;

-- What a seed fixes for gap_filter, as the manual describes it.
SELECT cmp_ok(count(*) FILTER (WHERE l <> r), '>', 400::bigint, 'two calls with one seed take turns')
FROM (SELECT gap_filter(0.5, 1) AS l, gap_filter(0.5, 1) AS r FROM t) x;
CREATE FUNCTION in_sql(seed bigint) RETURNS boolean LANGUAGE sql SET jit = off
AS 'SELECT gap_filter(0.5, seed)';
SELECT is(count(DISTINCT in_sql(1)), 1::bigint, 'each call of a SQL function starts the stream anew') FROM t;
CREATE FUNCTION in_plpgsql() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    result text := '';
BEGIN
    FOR i IN 1..64 LOOP
        result := result || gap_filter(0.5, 1)::int;
    END LOOP;
    RETURN result;
END $$;
SELECT in_plpgsql() AS first_call \gset
SELECT ok(in_plpgsql() = :'first_call' AND in_plpgsql() <> :'first_call',
          'in a PL/pgSQL expression it lasts for the transaction');

-- GAP_ROWS's tables.
CREATE TABLE tree (k int, id int) PARTITION BY LIST (k);
CREATE TABLE kept PARTITION OF tree FOR VALUES IN (1);
CREATE TABLE pruned PARTITION OF tree FOR VALUES IN (2) PARTITION BY RANGE (id);
CREATE TABLE pruned_low PARTITION OF pruned FOR VALUES FROM (0) TO (1000);
INSERT INTO tree SELECT k, generate_series(0, 999) FROM generate_series(1, 2) k;
\set query 'SELECT count(*) FROM tree TABLESAMPLE GAP_ROWS(500) REPEATABLE (1) WHERE k = 1'
PREPARE cached AS :query;
SELECT answer('EXECUTE cached') AS before \gset
CREATE TABLE pruned_high PARTITION OF pruned FOR VALUES FROM (1000) TO (MAXVALUE);
INSERT INTO tree SELECT 2, generate_series(1000, 8999);
SELECT ok(answer('EXECUTE cached') = answer(:'query') AND answer(:'query')::int < :before / 2,
          'a cached plan sees a new leaf under a pruned partition');

BEGIN;
DECLARE open_cursor CURSOR FOR :query;
SELECT throws_ok(command || ' pruned_high', '55006', NULL, command || ' of a pruned member under a cursor')
FROM unnest('{TRUNCATE,DROP TABLE}'::text[]) command;
COMMIT;

CREATE SEQUENCE evaluations;
SELECT is(array_agg(rows), '{100,100,100,100}', 'a volatile seed from a correlated subquery')
FROM (SELECT count(*) AS rows FROM unnest('{1,1,2,1}'::int[]) WITH ORDINALITY o(g, turn),
           LATERAL (SELECT FROM tree TABLESAMPLE GAP_ROWS(100)
                    REPEATABLE ((SELECT nextval('evaluations') + g))) s GROUP BY turn) counts;
SELECT is(currval('evaluations'), 4::bigint, 'is evaluated once for each draw');

-- Tables that cannot be sampled matter only if they are read.
CREATE EXTENSION file_fdw;
CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
CREATE TABLE mixed (id int) PARTITION BY LIST (id);
CREATE TABLE near PARTITION OF mixed FOR VALUES IN (1);
CREATE FOREIGN TABLE far PARTITION OF mixed FOR VALUES IN (2) SERVER files OPTIONS (program 'echo 2');
INSERT INTO near VALUES (1);
SET plan_cache_mode = force_generic_plan;
PREPARE at_start (int) AS SELECT count(*) FROM mixed TABLESAMPLE GAP(1) WHERE id = $1;
PREPARE later (int) AS SELECT count(*) FROM mixed TABLESAMPLE GAP(1) WHERE id = (SELECT $1);
SELECT is(answer(format('EXECUTE %s(1)', name)), '1', 'a foreign partition pruned ' || name)
FROM unnest('{at_start,later}'::text[]) name;
SELECT throws_ok(format('EXECUTE %s(2)', name), '42809', NULL, 'and one not pruned ' || name)
FROM unnest('{at_start,later}'::text[]) name;
RESET plan_cache_mode;

CREATE DOMAIN low_rate AS float8 CHECK (VALUE <= 0.1);
CREATE DOMAIN low_count AS gap_row_count CHECK (VALUE <= 5);
SELECT throws_ok(format('SELECT FROM %s TABLESAMPLE %s', tbl, method), '23514', NULL,
                 format('%s on %s checks the domain', method, tbl))
FROM unnest('{t,tree,kept}'::text[]) tbl, unnest('{GAP(0.9::low_rate),GAP_ROWS(9::low_count)}'::text[]) method;

-- A value that spells NULL, MINVALUE or MAXVALUE, beside the real one.
CREATE FUNCTION distinct_samples(key text, bounds text[], members text[]) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
    result bigint;
BEGIN
    EXECUTE 'CREATE TABLE words (j text, k text, id int) PARTITION BY ' || key;
    FOR i IN 1..cardinality(bounds) LOOP
        EXECUTE format('CREATE TABLE words%s PARTITION OF words FOR VALUES %s;
                        INSERT INTO words%1$s SELECT %3$s, generate_series(1, 100)', i, bounds[i], members[i]);
    END LOOP;
    SELECT count(DISTINCT sample) INTO result
    FROM (SELECT array_agg(id) AS sample FROM words TABLESAMPLE GAP(0.5) REPEATABLE (1) GROUP BY tableoid) s;
    DROP TABLE words;
    RETURN result;
END $$;
SELECT is(distinct_samples(key, bounds, members), cardinality(bounds)::bigint, bounds::text) FROM (VALUES
    ('LIST (k)', ARRAY['IN (NULL)', $$IN ('null')$$], ARRAY['NULL, NULL', $$NULL, 'null'$$]),
    ('RANGE (k)', ARRAY[$$FROM (MINVALUE) TO ('b')$$, $$FROM ('minvalue') TO ('z')$$],
     ARRAY[$$NULL, 'a'$$, $$NULL, 'n'$$]),
    ('RANGE (j, k)', ARRAY[$$FROM ('a', 'maxvalue') TO ('a', 'z')$$, $$FROM ('a', MAXVALUE) TO ('c', 'c')$$],
     ARRAY[$$'a', 'n'$$, $$'b', 'b'$$]),
    ('RANGE (j, k)', ARRAY[$$FROM (MINVALUE, MINVALUE) TO ('b', 'b')$$,
                           $$FROM ('minvalue', MINVALUE) TO ('minvalue', 'b')$$,
                           $$FROM ('minvalue', 'minvalue') TO ('z', 'z')$$],
     ARRAY[$$'a', 'a'$$, $$'minvalue', 'a'$$, $$'n', 'n'$$])) v(key, bounds, members);

-- Memory, and arguments without a type.
SELECT throws_ok(format('SELECT %s FROM pg_stats WHERE most_common_vals IS NOT NULL', call), '42804', NULL, call)
FROM unnest(ARRAY['reservoir_merge(most_common_vals, 1000, 1)', 'reservoir_agg(most_common_vals, 1)',
                  'weighted_reservoir_agg(most_common_vals, 1, 1)']) call;

CREATE TABLE docs (id int PRIMARY KEY, g int, body text);
ALTER TABLE docs ALTER body SET STORAGE EXTERNAL;
INSERT INTO docs SELECT id, id % 100, repeat('x', 6400) FROM generate_series(1, 4000) id;
ANALYZE docs;
CREATE FUNCTION hash_kilobytes(call text) RETURNS int LANGUAGE sql SET enable_sort = off SET work_mem = '1MB'
RETURN (plan_of(format('SELECT %s FROM docs GROUP BY g', call), 'ANALYZE') -> 'Peak Memory Usage')::int;
SELECT cmp_ok(hash_kilobytes(call), '<', 5000, 'of 25 MB, a hash table holds little at once: ' || call)
FROM unnest(ARRAY['reservoir_agg(body, 40)', 'reservoir_agg(docs, 40, 1)',
                  $$weighted_reservoir_agg(repeat('x', 6400) || id, 1, 40)$$]) call;

SELECT cmp_ok(pages_read('SELECT * FROM docs WHERE ctid = ANY (ARRAY(
                              SELECT unnest(reservoir_agg(ctid, 3)) FROM docs GROUP BY g % 2))'),
              '<', 100, 'sampling addresses reads no TOASTed value');

-- The planner copies a subquery's aggregate into HAVING, to test an outer condition there.
CREATE TABLE grouped AS SELECT id, id % 50 AS g FROM generate_series(1, 2000) id;
SELECT is((SELECT min(r[1]) > 1000 FROM (SELECT reservoir_agg(id, (SELECT 1)) AS r FROM grouped GROUP BY g) s
           WHERE r[1] > 1000), true,
          'a condition tests the sample that is returned, if the aggregate has a subquery');
SELECT is((SELECT min(r[1]) > 1000
           FROM (SELECT reservoir_agg(id, 1) FILTER (WHERE g IN (SELECT g FROM grouped)) AS r FROM grouped GROUP BY g) s
           WHERE r[1] > 1000), true, 'or if its FILTER has one');
SELECT is((SELECT min(r[1]) > 1000
           FROM (SELECT reservoir_agg(id, k) AS r FROM grouped, (SELECT (SELECT 1) AS k) setting GROUP BY g) s
           WHERE r[1] > 1000), true, 'or if a column that it reads is one');
SELECT is((SELECT min(r[1]) > 1000
           FROM (SELECT (SELECT 1) AS k) setting, LATERAL (SELECT reservoir_agg(id, k) AS r FROM grouped GROUP BY g) s
           WHERE r[1] > 1000), true, 'or a LATERAL reference is');
CREATE FUNCTION inlined() RETURNS TABLE (g int, x int) LANGUAGE sql STABLE AS 'SELECT g, (SELECT id) FROM grouped';
SELECT is((SELECT min(r[1]) > 1000 FROM (SELECT reservoir_agg(x, 1) AS r FROM inlined() GROUP BY g) s
           WHERE r[1] > 1000), true, 'or a column of an inlined function');
SELECT is((SELECT n FROM (WITH c AS (TABLE grouped) SELECT count(*) AS n, reservoir_agg(1 / g, 1) FROM c) s),
          2000::bigint, 'without a subquery, an aggregate that is not used is not computed');
SELECT is((SELECT n FROM (SELECT count(*) AS n, reservoir_agg(1 / g, 1) FROM grouped) s, (SELECT (SELECT 1)) other),
          2000::bigint, 'nor is it because of a subquery that it cannot read');
SELECT is((WITH setting AS (SELECT (SELECT 1) AS k)
           SELECT min(r[1]) > 1000 FROM (SELECT reservoir_agg(id, k) AS r FROM grouped, setting GROUP BY g) s
           WHERE r[1] > 1000), true, 'a subquery in a CTE is one that it can read');

SELECT * FROM finish();
