-- Drawing from the entries of the user's own indexes.
\ir rewrite.psql

-- Five rows match, among 3,000 that do not and some entries that lead nowhere.
CREATE TABLE small (id int, tenant int, other int, tags int[], spot point, version int DEFAULT 0, pad char(200) DEFAULT '')
WITH (autovacuum_enabled = off, fillfactor = 80);
CREATE INDEX ON small (tenant);
CREATE INDEX ON small (other);
CREATE INDEX ON small USING gin (tags);
CREATE INDEX ON small USING gist (spot);
INSERT INTO small SELECT array_position('{1,2,700,1900,3000}', i), i, i FROM generate_series(1, 3000) i;
UPDATE small SET tenant = 0, other = -(id % 2), tags = CASE WHEN id < 3 THEN '{1,2}' ELSE ARRAY[id % 2 + 1] END, spot = '(0,0)'
WHERE id > 0;
INSERT INTO small (tenant, other, tags, spot) SELECT 0, 0, '{1}', '(0,0)' FROM generate_series(1, 4);
DELETE FROM small WHERE id IS NULL AND tenant = 0;
SELECT 'UPDATE small SET version = version + 1 WHERE id IN (1, 4)' FROM generate_series(1, 20) \gexec
UPDATE small SET other = other - 2 WHERE id = 2;
ANALYZE small;

\set from_entries '@."Entries Read" > 0 && @."Rows Fetched" > 0'
SELECT shuffles('small WHERE ' || condition, 'from entries', :'from_entries')
FROM unnest(ARRAY['tenant = 0', 'tags && ''{1,2}''', '(tenant = 0 OR other = -1)', 'spot <@ box ''(-1,-1),(1,1)''']) condition;
SELECT draws_follow(format('%s where %s', sampler, condition), 'SELECT * FROM coin_subsets(5, 0.3)',
                    'SELECT sorted(ARRAY(SELECT id FROM small WHERE ' || condition || ' AND %s)) || ''{}''',
                    sampler, 'gap_hash(id, $1) < 0.35')
FROM (VALUES ('random() < 0.3', 'tenant = 0'), ('gap_filter(0.3)', 'tags && ''{1,2}'''),
             ('random() < 0.3', 'tenant IN (0, -1, 0)')) v(sampler, condition);
SELECT draws_follow('reservoir_agg', 'SELECT * FROM arrangements(5, 2)', 'SELECT %s FROM small WHERE tenant = 0',
                    'reservoir_agg(id, 2)', 'weighted_reservoir_agg(id, 3 + id, 2, $1)');

BEGIN;
DELETE FROM small WHERE id = 3;
INSERT INTO small (id, tenant) VALUES (3, 0);
UPDATE small SET version = -1 WHERE id = 5;
SELECT shuffles('small WHERE tenant = 0', 'with the transaction''s own changes', :'from_entries');
COMMIT;

-- The tables have 3,400 pages.  Tenant 1 has 4,000 rows, scattered.
CREATE TABLE t (id int PRIMARY KEY, tenant int, kind int, day int, tags int[], span int4range, name text, pad text)
WITH (autovacuum_enabled = off);
INSERT INTO t SELECT id, tenant, id % 7, id / 2000, ARRAY[tenant, -id % 3 - 1], int4range(tenant, tenant + 1), 'n' || tenant, repeat('x', 160)
FROM generate_series(1, greatest(scaled(100000), 25000)) id, LATERAL (SELECT (hashint4(id) & 65535) % 25) s(tenant);
CREATE TABLE tenants (id int PRIMARY KEY, name text UNIQUE, pair int);
INSERT INTO tenants SELECT id, 'tenant ' || id, id / 2 FROM generate_series(0, 999) id;
VACUUM ANALYZE t, tenants;

-- It reads a third of PostgreSQL's pages at most, names the index, and returns only matches.
CREATE FUNCTION draws_from(definition text, condition text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    query text := format('SELECT * FROM t WHERE %s ORDER BY random() LIMIT 5', condition);
    name text := format('%s, %s', definition, condition);
BEGIN
    EXECUTE 'CREATE INDEX drawn ON t ' || definition;
    RETURN NEXT ok(plan_has(query, '@."Custom Plan Provider" == "GapSkipScan" && exists(@.** ? (@."Index Name" == "drawn"))'),
                   name || ': names the index');
    RETURN NEXT cmp_ok(3 * mean_pages(query), '<', pages_without(query), name || ': reads little');
    RETURN NEXT is(answer(format('SELECT count(DISTINCT id) FILTER (WHERE %s) FROM (%s) s', condition, query)), '5',
                   name || ': returns matches');
    DROP INDEX drawn;
END $$;
SELECT draws_from(definition, condition) FROM (VALUES
    ('(tenant)', 'tenant = 1'), ('(tenant)', 'tenant IN (1, 2)'), ('(tenant)', 'tenant = 1 AND kind = 3'),
    ('(tenant)', 'tenant = 1 OR id < 100'), ('(tenant, kind)', 'tenant = 1 AND kind > 2'),
    ('(upper(name))', 'upper(name) = ''N1'''), ('(id) WHERE tenant = 1', 'tenant = 1'), ('USING hash (tenant)', 'tenant = 1'),
    ('USING gin (tags)', 'tags @> ''{1}'''), ('USING gist (span)', 'span @> 1'), ('USING spgist (name)', 'name = ''n1'''),
    ('USING brin (day) WITH (pages_per_range = 8)', 'day BETWEEN 2 AND 11')) v(definition, condition);

CREATE INDEX t_tenant ON t (tenant);
CREATE INDEX t_day ON t (day);
CREATE INDEX t_tags ON t USING gin (tags);
CREATE TABLE tree (LIKE t) PARTITION BY RANGE (id);
CREATE TABLE tree_btree PARTITION OF tree FOR VALUES FROM (0) TO (12000);
CREATE TABLE tree_none PARTITION OF tree FOR VALUES FROM (12000) TO (13000);
CREATE TABLE tree_hash PARTITION OF tree DEFAULT;
INSERT INTO tree TABLE t;
CREATE INDEX ON tree_btree (tenant);
CREATE INDEX ON tree_hash USING hash (tenant);
VACUUM ANALYZE t, tree;
SET plan_cache_mode = force_generic_plan;
PREPARE of_tenant (int) AS SELECT * FROM t WHERE tenant = $1 ORDER BY random() LIMIT 10;
PREPARE from_id (int) AS SELECT * FROM t WHERE id > $1 ORDER BY random() LIMIT 10;
SELECT ok(explained(query, 'Entries Read') > 0 AND 3 * mean_pages(query) < pages_without(query), query) FROM unnest(ARRAY[
    'SELECT * FROM tree WHERE tenant = 1 ORDER BY random() LIMIT 10',
    'SELECT * FROM t JOIN tenants s ON s.id = tenant WHERE s.name = ''tenant 1'' ORDER BY random() LIMIT 10',
    'SELECT * FROM t JOIN tenants s ON s.id = kind WHERE tenant = 1 ORDER BY random() LIMIT 10',
    'SELECT * FROM generate_series(1, 9) g, LATERAL (SELECT * FROM t WHERE tenant = g ORDER BY random() LIMIT 2) s',
    'SELECT reservoir_agg(pad, 10) FROM t WHERE tenant = 1',
    'SELECT * FROM t WHERE tenant = 1 AND random() < 0.01',
    'SELECT * FROM t WHERE tags @> ''{1}'' AND gap_filter(0.01)']) query;
SELECT cmp_ok(mean_pages('EXECUTE ' || call), '<', 400, 'one generic plan suits ' || call)
FROM unnest(ARRAY['of_tenant(1)', 'of_tenant(99)', 'from_id(0)', 'from_id(24000)', 'from_id(99990)']) call;
RESET plan_cache_mode;
SELECT is(count(DISTINCT tenant), 2::bigint, 'a join that has two rows after all loses neither')
FROM (SELECT tenant FROM t JOIN tenants s ON s.id = tenant WHERE pair + 0 = 1 AND s.name LIKE 'tenant _' ORDER BY random() LIMIT 60) s;

SELECT ok(explained('SELECT * FROM t WHERE tenant = 1 ORDER BY random() LIMIT 10', 'Rows Fetched') BETWEEN 1 AND 60, 'EXPLAIN counts the rows fetched');
BEGIN;
SELECT pg_stat_get_xact_numscans('t_tenant'::regclass) AS scans \gset
SELECT rows_of('SELECT * FROM t WHERE tenant = 1 ORDER BY random() LIMIT 10') \gset
SELECT is(pg_stat_get_xact_numscans('t_tenant'::regclass) - :scans, 1::bigint, 'the index counts the scan');
COMMIT;

-- In PostgreSQL's plan an index keeps the other rows from a condition that they would fail on.
CREATE INDEX guard ON t ((100 / kind)) WHERE kind <> 0;
CREATE INDEX ON t ((tenant + 0 - 0));
ANALYZE t;
SET enable_seqscan = off;
SELECT is(answer(format('SELECT count(pad) FROM (SELECT pad FROM %s ORDER BY random() LIMIT 10) s', source)), '10', 'no error from ' || source)
FROM unnest(ARRAY['t WHERE 1 / (tenant - 2) < 0 AND tenant + 0 - 0 = 1',
                  't WHERE 100 / kind = 100 AND kind > 0',
                  't JOIN tenants s ON s.id = tenant WHERE s.name = ''tenant 1'' AND 1 / (tenant - 2) < 0']) source;
RESET enable_seqscan;
DROP INDEX guard, t_expr_idx;

-- Only a custom plan can use this index, and PostgreSQL would keep to those.
CREATE INDEX partial ON t (id) WHERE kind = 1 AND name = 'n1';
PREPARE settled (int, text) AS SELECT * FROM t WHERE kind = $1 AND name = $2 AND pad = '' ORDER BY random() LIMIT 1;
SELECT count(*) FROM draws('EXECUTE settled(1, ''n1'')', (10 / effort())::int) \gset
SELECT is(generic_plans, 0::bigint, 'a prepared statement does not settle on a worse plan')
FROM pg_prepared_statements WHERE name = 'settled';
DROP INDEX partial;

-- Larger cases: which tenth of the matches comes first, and in which order.
CREATE FUNCTION fair_among(description text, condition text, regime text) RETURNS SETOF text LANGUAGE plpgsql AS $$
DECLARE
    query text := 'SELECT (array_agg(id * 10 / (SELECT max(id) + 1 FROM t)))[4] FROM (SELECT id, pad FROM t WHERE ' || condition || ' ORDER BY %s LIMIT 4) s';
    law text := 'SELECT id * 10 / (SELECT max(id) + 1 FROM t), count(*) FROM t WHERE ' || condition || ' GROUP BY 1';
BEGIN
    RETURN NEXT CASE WHEN effort() < 1 THEN skip('too few rows', 1) ELSE
                ok(often(format(query, 'random()'), regime), description || ': is so') END;
    RETURN QUERY SELECT verdict(
        misfit(format('SELECT draws(%L, shortened(1500))', format(query, 'random()')), law),
        misfit(format('SELECT (10 * gap_hash(seed) ^ 1.3 - 0.5)::int FROM seeds(shortened(1500))'), law), description);
END $$;
SELECT fair_among('a change of source', 'id > 0 AND id < 40000 AND tenant + 0 = 1 AND kind < 3',
                  '@."Entries Read" > 30000 && @."Rows Fetched" > 0 && @."Rows Fetched" < @."Actual Rows" + @."Rows Removed by Filter"');
SET work_mem = '64kB';
SET enable_seqscan = off;
SELECT fair_among('a lossy bitmap', 'tags @> ''{1}''', '@."Entries Read" > 100000 && @."Rows Fetched" > 0');
RESET enable_seqscan;
SELECT fair_among('more entries than work_mem holds', 'day < 15 AND tenant + 0 = 1',
                  '@."Entries Read" > 20000 && @."Rows Fetched" > 0');
SELECT cmp_ok(memory_after('SELECT * FROM t WHERE id > 0 AND kind + 0 = 1 AND tenant + 0 = 1 ORDER BY random() LIMIT 5', 1),
              '<', 350000::bigint, 'which stay within it');
RESET work_mem;

-- TABLESAMPLE keeps its rows.
SELECT ok(ids(source) = answer_without('SELECT array_agg(id ORDER BY id) FROM ' || source)::int[] AND
          3 * pages_read('SELECT FROM ' || source) < pages_without('SELECT FROM ' || source), source)
FROM unnest('{GAP,GAP_FAST,GAP_BLOCKS,GAP_SPREAD}'::text[]) method, unnest(ARRAY['day = 7', 'day = 3 OR id < 500']) condition,
     format('t TABLESAMPLE %s(0.2) REPEATABLE (1) WHERE %s', method, condition) source;
CALL prefer_parallel_plans();
\set day 'SELECT sum(id) FROM t TABLESAMPLE GAP(0.2) REPEATABLE (1) WHERE day = 7'
SELECT ok(plan_has(:'day', '@."Parallel Aware" == true && exists(@.** ? (@."Index Name" == "t_day"))') AND
          answer(:'day') = answer_without(:'day'), 'in a parallel plan too');
SET max_parallel_workers_per_gather = 0;

SELECT current_database() || '_reader' AS reader \gset
CREATE ROLE :reader;
GRANT SELECT (id, tenant, kind) ON t TO :reader;
ALTER TABLE t ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON t USING (id % 2 <> 1);
CREATE FUNCTION spy(id int) RETURNS boolean LANGUAGE plpgsql STABLE COST 0.001 AS $$
BEGIN
    ASSERT id % 2 = 0;
    RETURN true;
END $$;
SET ROLE :reader;
SELECT ok(explained(query, 'Entries Read') > 0 AND answer(format('SELECT bool_and(id %% 2 = 0) FROM (%s) s', query))::boolean,
          'row security: ' || query)
FROM unnest(ARRAY['SELECT id FROM t WHERE tenant = 1 AND spy(id) ORDER BY random() LIMIT 20',
                  'SELECT id FROM t WHERE tenant = 1 AND spy(id) AND random() < 0.2']) query;
SELECT throws_ok('SELECT id FROM t WHERE day = 1 ORDER BY random() LIMIT 1', '42501', NULL, 'an indexed column needs its grant');
RESET ROLE;

BEGIN ISOLATION LEVEL SERIALIZABLE;
SELECT is(pages_read(query), pages_without(query), 'SERIALIZABLE: ' || query) FROM unnest(ARRAY[
    'SELECT * FROM t WHERE tenant = 1 ORDER BY random() LIMIT 1', 'SELECT * FROM t WHERE tenant = 1 AND random() < 0.01',
    'SELECT * FROM t TABLESAMPLE GAP(0.01) REPEATABLE (1) WHERE day = 7']) query;
COMMIT;

SELECT * FROM finish();
