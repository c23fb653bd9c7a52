-- Each group in random order, cut at n.
\ir rewrite.psql

-- Group 1 has the ids 1 to 5 and group 2 the ids 1 to 3, among rows that fail
-- "id > 0".  The more of those, the sooner drawing from the index gives up.
CREATE FUNCTION make(name text, misses int, indexed boolean) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format($q$
        CREATE TABLE %1$I (g int, id int, twin int, pad text) WITH (autovacuum_enabled = off, fillfactor = 10);
        INSERT INTO %1$I SELECT g, id, (id + 1) / 2, repeat('x', 700)
        FROM (SELECT 1, generate_series(1 - %2$s, 5) UNION ALL SELECT 2, generate_series(1, 3)
              UNION ALL SELECT 3, generate_series(-30, 0)) s(g, id)$q$, name, misses);
    IF indexed THEN
        EXECUTE format('CREATE INDEX ON %I (g)', name);
    END IF;
    EXECUTE format('ANALYZE %I', name);
END $$;
SELECT make('clean', 2, true), make('sparse', 150, true), make('unindexed', 2, false) \gset
CREATE TABLE tree (LIKE clean) PARTITION BY HASH (id);
CREATE TABLE tree_0 PARTITION OF tree FOR VALUES WITH (modulus 2, remainder 0) WITH (fillfactor = 10);
CREATE TABLE tree_1 (pad text, twin int, id int, g int) WITH (fillfactor = 10);
ALTER TABLE tree ATTACH PARTITION tree_1 FOR VALUES WITH (modulus 2, remainder 1);
INSERT INTO tree TABLE clean;
CREATE INDEX ON tree (g);
ANALYZE tree;

CREATE FUNCTION window_query(source text, selected text, n int, filter text) RETURNS text LANGUAGE sql
RETURN format('SELECT array_agg(%1$s ORDER BY g, n) FILTER (WHERE %4$s) FROM (
                   SELECT g, %1$s, row_number() OVER (PARTITION BY g ORDER BY %%s) n FROM %2$s WHERE id + 0 > 0 AND g < 3) s
               WHERE n <= %3$s', selected, source, n, filter);

CREATE FUNCTION has_law(source text, regime text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    biased text := 'gap_hash(id + 9 * g, $1) + 0.06 * id';
    top text := 'SELECT ARRAY(SELECT %s FROM (SELECT g, id, %%s AS key FROM ' || source ||
                ' WHERE id + 0 > 0 ORDER BY g, key %s LIMIT %s) s)';
BEGIN
    RETURN NEXT ok(often(format(window_query(source, 'id', 3, 'true'), 'random()'), regime), source || ': is so');
    RETURN QUERY SELECT draws_follow(source || ': a group''s ordered triples', 'SELECT * FROM arrangements(5, 3)',
                                     window_query(source, 'id', 3, 'g = 1'), 'random()', biased, 2000);
    RETURN QUERY SELECT draws_follow(source || ': equal rows',
        'SELECT ARRAY(SELECT (i + 1) / 2 FROM unnest(v) i), count(*) FROM arrangements(5, 3) GROUP BY 1',
        window_query(source, 'twin', 3, 'g = 1'), 'random()', biased, 2000);
    RETURN QUERY SELECT draws_follow(source || ': DISTINCT ON, and groups are independent',
        'SELECT ARRAY[a, b], 1 FROM generate_series(1, 5) a, generate_series(1, 3) b',
        'SELECT ARRAY(SELECT DISTINCT ON (g) id FROM ' || source || ' WHERE id + 0 > 0 AND g < 3 ORDER BY g, %s)',
        'random()', 'gap_hash(id, $1)', 2000);
    RETURN QUERY SELECT draws_follow(source || ': the top group''s keys', 'TABLE key_law',
                                     format(top, 'floor(4 * key)::int', '', 3), 'random()', 'gap_hash(id, $1) ^ 1.3', 2000);
    RETURN QUERY SELECT draws_follow(source || ': descending', 'TABLE key_law',
                                     format(top, 'floor(4 * (1 - key))::int', 'DESC', 3), 'random()', 'gap_hash(id, $1) ^ 1.3', 2000);
    RETURN QUERY SELECT draws_follow(source || ': on into the next group',
        'SELECT ARRAY[a] || v, 1 FROM generate_series(1, 5) a, arrangements(3, 2)',
        format(top, 'id', '', '3 OFFSET 4'), 'random()', biased, 3000);
    RETURN QUERY SELECT draws_follow(source || ': reservoir_agg', 'SELECT * FROM arrangements(5, 2)',
        'SELECT min(kept) FILTER (WHERE g = 1) FROM (SELECT g, %s kept FROM ' || source || ' WHERE id + 0 > 0 AND g < 3 GROUP BY g) s',
        'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 3 + id, 2, $1)', 2000);
END $$;
\set drawn '@."Custom Plan Provider" == "GapGroups" && @."Fell Back" == false'
SELECT has_law('clean', :'drawn');
SELECT has_law('tree', :'drawn');
SELECT has_law('sparse', '@."Custom Plan Provider" == "GapGroups" && @."Fell Back" == true && exists(@.** ? (@."Rows Fetched" > 50))');
SELECT has_law('unindexed', '@."Custom Plan Provider" == "GapCut"');

-- 60 groups of unequal size, one of a single row, NULL, one nearly all dead (7),
-- one all dead (8) and one all filtered out (9).
CREATE TABLE t (id int PRIMARY KEY, g int, h text, amount numeric, word text, pad text) WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, CASE WHEN id = 77 THEN 100 ELSE nullif(floor(60 * gap_hash(id) ^ 2), 5) END, 'h' || id % 3,
                     round(id % 4, id % 3), (ARRAY['a', 'A', 'b', 'B', 'c'])[1 + id % 5], repeat('x', 200)
FROM generate_series(1, greatest(scaled(60000), 6000)) id;
VACUUM ANALYZE t;
DELETE FROM t WHERE g = 8 OR g = 7 AND id > (SELECT min(id) FROM t WHERE g = 7);
CREATE COLLATION caseless (provider = icu, locale = '@colStrength=secondary', deterministic = false);
CREATE TABLE names AS SELECT g, 'name ' || g AS name FROM generate_series(0, 100) g, generate_series(1, 2);

-- The queries give each group's numbers or size, which do not depend on chance.
CREATE TABLE queries AS
    SELECT format('SELECT array_agg((k, n)::text ORDER BY k, n) FROM (
                       SELECT %s AS k, pad, row_number() OVER (PARTITION BY %s ORDER BY random()) n FROM %s) s WHERE %s',
                  shown, keys, source, bound) AS query
    FROM (VALUES ('g', 'g', 't WHERE g IS DISTINCT FROM 9 OR pad = ''''', 'n <= 3'), ('g', 'g', 't', '3 > n'), ('g', 'g', 't', 'n = 1'),
                 ('g', 'g', 't', 'n BETWEEN 2 AND 4'), ('g', 'g', 't', 'n <= (SELECT 2)'), ('(g, h)', 'g, h', 't WHERE g > 50', 'n <= 2'),
                 ('amount::int', 'amount', 't', 'n <= 2'),
                 ('lower(word) || left(pad, 0)', 'word COLLATE caseless', 't', 'n <= 2'),
                 ('g % 7', 'g % 7', 't', 'n <= 2'), ('name', 'name', 't JOIN names USING (g)', 'n <= 2')) v(shown, keys, source, bound)
    UNION ALL VALUES
    ('SELECT array_agg(g) FROM (SELECT DISTINCT ON (g) g, pad FROM t ORDER BY g DESC NULLS LAST, random()) s'),
    ('SELECT array_agg(g) FROM (SELECT DISTINCT ON (g) g, pad FROM t ORDER BY g, random() DESC) s');
CREATE FUNCTION loses_no_group(node text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT ok(has_node(query, 'GapCut') AND answer(query) = answer_without(query), node || ': ' || query) FROM queries;
$$;
SELECT loses_no_group('no index');
CREATE INDEX ON t (g, h);
CREATE INDEX ON t (amount);
CREATE INDEX ON t (word COLLATE caseless);
CREATE INDEX ON t ((g % 7));
CREATE INDEX ON t (g DESC NULLS LAST);
SELECT loses_no_group('indexed');
SELECT is(count(*) FILTER (WHERE has_node(query, 'GapGroups')), 10::bigint,
          'all use an index but the join, and the query for which PostgreSQL may prefer another index')
FROM queries WHERE query !~ 'JOIN|g > 50';

SELECT ok(has_node(query, 'GapGroups') AND answer(query) = answer_without(query), query) FROM unnest(ARRAY[
    'SELECT array_agg(g) FROM (SELECT g, pad FROM t ORDER BY g DESC NULLS LAST, random() LIMIT 9) s',
    'SELECT array_agg(g) FROM (SELECT g, pad FROM t ORDER BY g DESC, random() LIMIT 9 FOR UPDATE SKIP LOCKED) s',
    'SELECT array_agg(g) FROM (SELECT g, pad FROM t WHERE g >= 7 ORDER BY g, random() LIMIT 9 OFFSET 1) s',
    'SELECT array_agg(ARRAY[g, n] ORDER BY g) FROM (SELECT g, cardinality(reservoir_agg(pad, 3)) n FROM t GROUP BY g) s']) query;

VACUUM t;
SELECT CASE WHEN effort() < 1 THEN skip('too few pages', 1) ELSE
       ok(3 * pages_read(query) < pages_without(query), 'reads little: ' || query) END FROM unnest(ARRAY[
    'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY g ORDER BY random()) n FROM t) s WHERE n <= 3',
    'SELECT DISTINCT ON (g) * FROM t ORDER BY g, random()',
    'SELECT * FROM t ORDER BY g, random() LIMIT 5',
    'SELECT g, reservoir_agg(pad, 3) FROM t GROUP BY g']) query;

SET plan_cache_mode = force_generic_plan;
PREPARE each_group (int) AS
    SELECT count(*) FROM (SELECT pad, row_number() OVER (PARTITION BY h ORDER BY random()) n FROM t) s WHERE n <= $1;
SELECT is(answer(format('EXECUTE each_group(%s)', n)), expected, 'a parameter of ' || n)
FROM (VALUES ('2', '6'), ('0', '0'), ('-1', '0'), ('NULL', '0')) v(n, expected);
RESET plan_cache_mode;

-- Whatever needs every row sees every row.
SELECT is(plan_of(query), plan_without(query), 'kept: ' || query) FROM unnest(ARRAY[
    'SELECT * FROM (SELECT count(*) OVER w, row_number() OVER w n FROM t WINDOW w AS (PARTITION BY g ORDER BY random())) s WHERE n <= 3',
    'SELECT * FROM (SELECT sum(id) OVER (), row_number() OVER (PARTITION BY g ORDER BY random()) n FROM t) s WHERE n <= 3',
    'SELECT * FROM (SELECT row_number() OVER (PARTITION BY g ORDER BY random()) n FROM t) s WHERE n >= 3',
    'SELECT * FROM (SELECT row_number() OVER (PARTITION BY g ORDER BY random() * id) n FROM t) s WHERE n <= 3',
    'SELECT DISTINCT ON (g, random()) * FROM t ORDER BY g, random()',
    'SELECT DISTINCT ON (g) g, generate_series(1, 2) FROM t ORDER BY g, random(), 2',
    'SELECT g, count(*), reservoir_agg(pad, 3) FROM t GROUP BY g',
    'SELECT g, reservoir_agg(pad, 3, 1) FROM t GROUP BY g',
    'SELECT g, reservoir_agg(pad, 3) FROM t GROUP BY ROLLUP (g)']) query;

CREATE FUNCTION own_memory(query text) RETURNS bigint LANGUAGE plpgsql AS $$
DECLARE
    rows refcursor;
BEGIN
    OPEN rows NO SCROLL FOR EXECUTE query;
    MOVE FORWARD 1 FROM rows;
    RETURN (SELECT sum(total_bytes) FROM pg_backend_memory_contexts WHERE name LIKE 'GapCut%');
END $$;
SET work_mem = '256kB';
SELECT cmp_ok(own_memory(format('SELECT DISTINCT ON (g) g FROM generate_series(1, %s) g ORDER BY g, random()', scaled(1000000))),
              '<=', 256 * 1024::bigint, 'a million groups stay within work_mem');
CREATE TABLE huge AS SELECT 1 AS g, id, repeat('x', 50) AS pad FROM generate_series(1, greatest(scaled(300000), 30000)) id;
CREATE INDEX ON huge (g);
ANALYZE huge;
\set one_group 'SELECT id, pad FROM huge ORDER BY g, %s LIMIT 2'
SELECT ok(often(format(:'one_group', 'random()'), :'drawn') AND memory_after(format(:'one_group', 'random()'), 1) < 450000,
          'and so does one huge group');
SELECT verdict(misfit(format('SELECT draws(%L, shortened(300))', format('SELECT max(id) * 4 / 300001 FROM (' || :'one_group' || ') s', 'random()')), law),
               misfit('SELECT floor(4 * gap_hash(seed))::int FROM seeds(shortened(300))', law), 'whose rows are all within reach')
FROM (VALUES ('SELECT i, 2 * i + 1 FROM generate_series(0, 3) i')) v(law);
RESET work_mem;

-- This comes last, as a connection stays seeded.
CREATE FUNCTION seeded(query text, rewrite boolean) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    PERFORM set_config('gapsample.rewrite_random', rewrite::text, true);
    RETURN answer(format('SELECT array_agg(id) FROM (%s) s WHERE (SELECT seed_now())', query));
END $$;
CREATE FUNCTION seed_now() RETURNS boolean LANGUAGE plpgsql AS 'BEGIN PERFORM setseed(0.25); RETURN true; END';
SELECT is(seeded(query, true), seeded(query, false), 'after setseed(): ' || query) FROM unnest(ARRAY[
    'SELECT DISTINCT ON (g) id FROM t ORDER BY g, random()',
    'SELECT id FROM t ORDER BY g, random() LIMIT 5']) query;

SELECT * FROM finish();
