-- Whatever the statistics say, a query with the rewrite and skipping on raises no
-- new error, and reads at most 1.5 times the pages that it reads with both off,
-- plus 60.  Every shape meets every state of the tables, with and without the
-- gapsample index, under limits and planner settings that a hash chooses.
\ir setup.psql
LOAD 'gapsample';
SET jit = off;

-- In a shape, @t is the table and @n the limit.  $1 is 1, and $2 is the limit.
CREATE TABLE shapes (number serial, query text, same_count boolean DEFAULT true);
INSERT INTO shapes (query) SELECT source || ' ORDER BY random() LIMIT @n' FROM unnest(ARRAY[
    'SELECT * FROM @t',
    'SELECT id FROM @t',
    'SELECT FROM @t WHERE tenant + 0 = 1',
    'SELECT * FROM @t WHERE tenant = 1',
    'SELECT * FROM @t WHERE tenant = $1',
    'SELECT tenant FROM @t WHERE tenant = $1',
    'SELECT * FROM @t WHERE tenant = 1 AND length(pad) = 0',
    'SELECT * FROM @t WHERE tenant IN (1, 2, 700) AND kind < 10',
    'SELECT * FROM @t WHERE tenant = 1 OR id < 300',
    'SELECT * FROM @t WHERE id BETWEEN 5000 AND 9000',
    'SELECT * FROM @t WHERE id = $1',
    'SELECT * FROM @t WHERE ctid < ''(9,1)''',
    'SELECT * FROM @t WHERE ready',
    'SELECT * FROM @t WHERE tags @> ARRAY[$1]',
    'SELECT * FROM @t WHERE tenant = (SELECT min(id) FROM tenants WHERE id > 0)',
    'SELECT * FROM @t WHERE kind = -1 OR EXISTS (SELECT FROM watched w WHERE w.id = @t.id)',
    'SELECT * FROM @t WHERE id NOT IN (TABLE watched) AND ready',
    'SELECT * FROM @t WHERE (SELECT count(*) FROM lines WHERE parent = @t.id) > 1',
    'SELECT * FROM @t WHERE id IN (TABLE watched)',
    'SELECT * FROM @t WHERE NOT EXISTS (SELECT FROM lines WHERE parent = @t.id)',
    'SELECT * FROM @t JOIN tenants ON tenants.id = tenant',
    'SELECT * FROM @t JOIN tenants ON tenants.id = tenant WHERE name = ''tenant 1''',
    'SELECT * FROM @t JOIN tenants ON tenants.id = tenant WHERE name LIKE ''%77''',
    'SELECT * FROM @t LEFT JOIN tenants ON tenants.id = tenant WHERE ready',
    'SELECT a.id FROM @t a JOIN t b USING (id) WHERE b.tenant = 1',
    'SELECT id, children FROM @t, LATERAL (SELECT json_agg(line) children FROM lines WHERE parent = id) l WHERE ready',
    'SELECT id, count(line) FROM @t LEFT JOIN lines ON parent = id WHERE tenant = 1 GROUP BY id, region',
    'SELECT id FROM @t JOIN lines ON parent = id GROUP BY id, region HAVING count(*) > 9',
    'SELECT * FROM @t WHERE id IN (SELECT parent FROM lines GROUP BY parent HAVING count(*) > 9)',
    'SELECT * FROM @t JOIN (SELECT parent, count(*) FROM lines GROUP BY parent) l ON parent = id WHERE count > 1',
    'SELECT DISTINCT id, random() FROM @t WHERE ready']) source;
INSERT INTO shapes (query) SELECT unnest(ARRAY[
    'SELECT * FROM @t WHERE tenant = $1 ORDER BY random() LIMIT $2',
    'SELECT * FROM @t WHERE region = $1 AND id < 9000 * $1 ORDER BY random() LIMIT $2',
    'SELECT id FROM @t WHERE ready ORDER BY random() LIMIT 3 FOR UPDATE SKIP LOCKED',
    'SELECT * FROM tenants s, LATERAL (SELECT id, pad FROM @t WHERE tenant = s.id ORDER BY random() LIMIT 2) r WHERE s.id < 60',
    'SELECT (SELECT id FROM @t WHERE tenant = s.id AND ready ORDER BY random() LIMIT 1) FROM tenants s WHERE s.id < 30',
    'SELECT unnest(reservoir_agg(pad, @n)) FROM @t WHERE tenant = $1',
    'SELECT unnest(reservoir_agg(id, @n) FILTER (WHERE ready)) FROM @t',
    'SELECT unnest(reservoir_agg(name, @n)) FROM @t JOIN tenants ON tenants.id = tenant WHERE ready',
    'SELECT approx_count(0.2) FROM @t WHERE tenant = $1',
    'SELECT approx_count(0.05) FILTER (WHERE ready) FROM @t',
    'SELECT approx_count(0.3) FROM @t JOIN tenants ON tenants.id = tenant WHERE name LIKE ''%1''',
    'SELECT * FROM (SELECT *, row_number() OVER (ORDER BY random()) n FROM @t WHERE ready) s WHERE n <= @n',
    'SELECT * FROM (SELECT * FROM @t ORDER BY random()) s WHERE tenant = 1 LIMIT @n',
    'SELECT * FROM (SELECT *, random() r FROM @t) s WHERE ready ORDER BY r LIMIT @n',
    'SELECT * FROM @t WHERE ready ORDER BY gen_random_uuid() LIMIT @n',
    'SELECT * FROM @t WHERE tenant = 1 ORDER BY 100 * random() DESC LIMIT @n',
    'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY tenant ORDER BY random()) n FROM @t) s WHERE n <= @n',
    'SELECT * FROM (SELECT pad, row_number() OVER (PARTITION BY id ORDER BY random()) n FROM @t) s WHERE n = 1',
    'SELECT DISTINCT ON (tenant) * FROM @t WHERE ready ORDER BY tenant, random()',
    'SELECT DISTINCT ON (tenant) tenant FROM @t ORDER BY tenant, random()',
    'SELECT DISTINCT ON (tenant) * FROM @t WHERE id < 500 ORDER BY tenant, random()',
    'SELECT * FROM @t ORDER BY tenant, random() LIMIT @n',
    'SELECT * FROM @t WHERE kind = 3 ORDER BY tenant DESC, random() LIMIT @n',
    'SELECT id FROM @t WHERE ready ORDER BY tenant, random() LIMIT 3 FOR UPDATE SKIP LOCKED',
    'SELECT * FROM tenants s, LATERAL (SELECT pad FROM @t WHERE tenant >= s.id ORDER BY tenant, random() LIMIT 1) r WHERE s.id < 30',
    'SELECT unnest(reservoir_agg(pad, @n)) FROM @t GROUP BY tenant']);
INSERT INTO shapes (query, same_count) SELECT unnest(ARRAY[
    'SELECT * FROM @t WHERE random() < 0.001',
    'SELECT id FROM @t WHERE random() < 0.01',
    'SELECT * FROM @t WHERE tenant = $1 AND random() * 100 < 0.02',
    'SELECT tenant FROM @t WHERE tenant = 1 AND random() < 0.1',
    'SELECT * FROM @t WHERE ready AND gap_filter(0.05)',
    'SELECT * FROM @t WHERE id < 9000 AND gap_filter(0.0001 * $1)',
    'SELECT * FROM @t WHERE tags @> ARRAY[1] AND random() < 0.3',
    'SELECT * FROM @t WHERE tenant = -1 AND random() < 1.0 / (SELECT count(*) FROM tenants WHERE id < 0)',
    'SELECT * FROM @t WHERE random() < 0.5 ORDER BY id LIMIT 5',
    'SELECT * FROM tenants s, LATERAL (SELECT count(pad) FROM @t WHERE tenant = s.id AND random() < 0.01) r WHERE s.id < 60',
    'SELECT * FROM @t TABLESAMPLE BERNOULLI (0.1) WHERE tenant = 1',
    'SELECT * FROM @t TABLESAMPLE GAP(0.001) REPEATABLE (1) WHERE tenant = $1',
    'SELECT * FROM @t TABLESAMPLE GAP(0.0001) REPEATABLE (1) WHERE id > 5']), false;

CREATE TABLE settings (number serial, command text);
INSERT INTO settings (command) SELECT unnest(ARRAY[
    'enable_sort = on', 'enable_sort = off', 'enable_seqscan = off', 'enable_bitmapscan = off',
    'enable_indexscan = off', 'enable_hashjoin = off', 'enable_nestloop = off', 'random_page_cost = 1',
    'work_mem = 256', 'enable_partitionwise_join = on', 'max_parallel_workers_per_gather = 2']);
CALL prefer_parallel_plans();
SET max_parallel_workers_per_gather = 0;

CREATE TABLE tenants (id int PRIMARY KEY, name text UNIQUE);
INSERT INTO tenants SELECT id, 'tenant ' || id FROM generate_series(0, 2000) id;
CREATE TABLE watched AS SELECT 100 * id AS id FROM generate_series(1, 5) id, generate_series(1, 400);
CREATE TABLE lines AS SELECT line, line / 2 AS parent FROM generate_series(1, scaled(30000)) line;
CREATE INDEX ON lines (parent);
VACUUM ANALYZE tenants, watched, lines;

CREATE PROCEDURE create_tables() LANGUAGE plpgsql AS $$
DECLARE
    name text;
BEGIN
    DROP TABLE IF EXISTS t, tree;
    CREATE UNLOGGED TABLE t (id int PRIMARY KEY, region int, tenant int, kind int, ready boolean, tags int[], pad text)
    WITH (autovacuum_enabled = off);
    CREATE TABLE tree (LIKE t, PRIMARY KEY (id, region)) PARTITION BY RANGE (id);
    CREATE TABLE low PARTITION OF tree FOR VALUES FROM (0) TO (12000) PARTITION BY LIST (region);
    CREATE UNLOGGED TABLE low_0 PARTITION OF low FOR VALUES IN (0) WITH (autovacuum_enabled = off);
    CREATE UNLOGGED TABLE low_1 PARTITION OF low FOR VALUES IN (1) WITH (autovacuum_enabled = off);
    CREATE UNLOGGED TABLE high PARTITION OF tree DEFAULT WITH (autovacuum_enabled = off);
    FOREACH name IN ARRAY '{t,tree}'::text[] LOOP
        EXECUTE format('CREATE INDEX ON %1$s (tenant); CREATE INDEX ON %1$s (id) WHERE ready;
                        CREATE INDEX ON %1$s USING gin (tags) WITH (fastupdate = off)', name);
    END LOOP;
END $$;

-- How many rows belong to tenant 1 and are ready: many, few, or few beside one huge tenant.
CREATE PROCEDURE fill(spread text) LANGUAGE plpgsql AS $$
BEGIN
    TRUNCATE t, tree;
    INSERT INTO t SELECT id, id % 2, tenant, id % 50, tenant = 1, ARRAY[tenant], repeat('x', 200)
    FROM generate_series(1, greatest(scaled(20000), 1200)) id,
         LATERAL (SELECT CASE spread WHEN 'many' THEN id / 3 % 4 WHEN 'few' THEN id % 1999
                         ELSE (id % 50 = 0)::int * id / 50 END) s(tenant);
    INSERT INTO tree TABLE t;
END $$;

CREATE FUNCTION run(query text, arguments text, rewrite boolean, OUT pages int, OUT rows numeric, OUT error text)
LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    PERFORM set_config(name, rewrite::text, true)
    FROM unnest('{gapsample.rewrite_random,gapsample.enable_skipping}'::text[]) name;
    DEALLOCATE ALL;
    EXECUTE 'PREPARE shape (int, int) AS ' || query;

    -- The first run reads catalogs, and marks dead entries if it is going to.
    FOR i IN 1..2 LOOP
        plan := plan_of('EXECUTE shape' || arguments, 'ANALYZE, BUFFERS, VERBOSE, TIMING OFF');
    END LOOP;
    pages := (plan -> 'Shared Hit Blocks')::int + (plan -> 'Shared Read Blocks')::int;
    rows := plan -> 'Actual Rows';
EXCEPTION WHEN OTHERS THEN
    error := SQLERRM;
END $$;

CREATE FUNCTION try(state text, shape shapes) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
    choice int := hashtext(state || shape.query) & 1048575;
    wanted int := ('{1,10,10,100,3000}'::int[])[1 + choice % 5];
    setting text := (SELECT command FROM settings WHERE number = 1 + choice / 5 % 11);
    query text := replace(replace(shape.query, '@t', ('{t,tree}'::text[])[1 + choice / 55 % 2]), '@n', wanted::text);
    ours record;
    theirs record;
BEGIN
    BEGIN
        EXECUTE 'SET LOCAL ' || setting;
        SET LOCAL plan_cache_mode = force_generic_plan;
        ours := run(query, format('(1, %s)', wanted), true);
        theirs := run(query, format('(1, %s)', wanted), false);
        RAISE SQLSTATE 'UNDO0';
    EXCEPTION WHEN SQLSTATE 'UNDO0' THEN
    END;
    RETURN ok(theirs.error IS NULL AND ours.error IS NULL AND ours.pages <= 1.5 * theirs.pages + 60 AND
              (ours.rows = theirs.rows OR NOT shape.same_count),
              format('%s, %s: %s: %s against %s', state, setting, query, ours, theirs));
END $$;

-- Under valgrind, a third of the shapes, in one state.
CREATE FUNCTION try_all(state text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT CASE WHEN gap_hash(state || query, 1) < 16 * effort() THEN try(state, shapes) ELSE skip('too slow', 1) END
    FROM shapes ORDER BY number;
$$;

SELECT unnest(ARRAY['CALL create_tables()'] || steps || ARRAY[
    format('SELECT try_all(%L)', state),
    'CREATE INDEX ON t USING gapsample (id); CREATE INDEX ON tree USING gapsample (id)',
    format('SELECT try_all(%L)', state || ' with the index')])
FROM (VALUES
    ('fresh, many', ARRAY['CALL fill(''many'')', 'VACUUM ANALYZE t, tree']),
    ('fresh, few', ARRAY['CALL fill(''few'')', 'VACUUM ANALYZE t, tree']),
    ('skewed', ARRAY['CALL fill(''skewed'')', 'VACUUM ANALYZE t, tree']),
    ('missing', ARRAY['CALL fill(''few'')']),
    ('too high', ARRAY['CALL fill(''many'')', 'ANALYZE t, tree', 'CALL fill(''few'')', 'VACUUM t, tree']),
    ('too low', ARRAY['CALL fill(''few'')', 'ANALYZE t, tree', 'CALL fill(''many'')', 'VACUUM t, tree']),
    ('purged', ARRAY['CALL fill(''many'')', 'ANALYZE t, tree',
                     'DELETE FROM t WHERE id % 97 > 0; DELETE FROM tree WHERE id % 97 > 0', 'VACUUM t, tree']),
    ('dead entries', ARRAY['CALL fill(''many'')', 'VACUUM ANALYZE t, tree',
                           'DELETE FROM t WHERE ready AND id % 997 > 9; DELETE FROM tree WHERE ready AND id % 997 > 9'])
    ) states(state, steps)
WHERE (effort() >= 1 AND NOT is_short()) OR state = 'too low' \gexec
SELECT skip('the other states are too slow', 1) WHERE effort() < 1;
SELECT skip('the other states need EFFORT=full', 1) WHERE is_short();

SELECT * FROM finish();
