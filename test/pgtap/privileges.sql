-- Grants, row security, a hostile search_path, and the catalog's markings.
\ir setup.psql

SELECT current_database() || '_reader' AS reader \gset
CREATE ROLE :reader;
CREATE TABLE secret AS SELECT generate_series(1, 100) AS id;
CREATE TABLE guarded (id int, hidden int) PARTITION BY RANGE (id);
CREATE TABLE guarded_low PARTITION OF guarded FOR VALUES FROM (1) TO (500);
CREATE TABLE guarded_high PARTITION OF guarded DEFAULT;
INSERT INTO guarded SELECT generate_series(1, 1000), 0;
ALTER TABLE guarded ENABLE ROW LEVEL SECURITY;
CREATE POLICY even ON guarded USING (id % 2 = 0);
CREATE TABLE partly AS TABLE guarded;
GRANT SELECT ON guarded TO :reader;
GRANT SELECT (id) ON partly TO :reader;

CREATE TABLE sources AS
SELECT source, ids(format(source, 'guarded') || ' WHERE id % 2 = 0') AS allowed
FROM unnest(ARRAY['%s TABLESAMPLE GAP(0.3) REPEATABLE (1)', '%s TABLESAMPLE GAP_FAST(0.3) REPEATABLE (1)',
                  '%s TABLESAMPLE GAP_BLOCKS(1)', '%s TABLESAMPLE GAP_SPREAD(1)',
                  '%s TABLESAMPLE GAP_ROWS(99) REPEATABLE (1)',
                  'poisson_sample(NULL::%s, 0.3, 1)']) source;
GRANT SELECT ON sources TO :reader;

-- A cheap function that would see rows before the policy does, if it could.
CREATE FUNCTION spy(id int) RETURNS boolean LANGUAGE plpgsql COST 0.001 PARALLEL SAFE AS $$
BEGIN
    ASSERT id % 2 = 0;
    RETURN true;
END $$;

SET ROLE :reader;
SELECT throws_ok('SELECT * FROM ' || format(source, tbl), '42501', NULL, 'denied: ' || format(source, tbl))
FROM sources, unnest('{secret,guarded_low,partly}'::text[]) tbl;
SELECT ok(cardinality(allowed) > 20 AND ids(format(source, 'guarded') || ' WHERE spy(id)') = allowed,
          'row security: ' || source) FROM sources;
CALL prefer_parallel_plans();
SELECT is(ids(format(source, 'guarded') || ' WHERE spy(id)'), allowed,
          'row security in parallel: ' || source) FROM sources;
RESET ROLE;

-- Look-alikes of everything that the extension uses by name.
CREATE SCHEMA hostile;
CREATE FUNCTION hostile.gap(internal) RETURNS tsm_handler LANGUAGE internal AS 'tsm_system_handler';
CREATE FUNCTION hostile.gapsample_loaded() RETURNS boolean LANGUAGE sql RETURN false;
CREATE DOMAIN hostile.gap_fraction AS float8 CHECK (false);
CREATE DOMAIN hostile.float8 AS int CHECK (false);
CREATE TABLE hostile.guarded (id int);
SET search_path = hostile, public, pg_catalog;
SELECT is(ids(replace(format(source, 'public.guarded'), 'TABLESAMPLE ', 'TABLESAMPLE public.') ||
              ' WHERE id % 2 = 0'), allowed, 'a hostile search_path: ' || source) FROM sources;
RESET search_path;

CREATE VIEW members AS
    SELECT classid, objid FROM pg_depend
    WHERE refobjid = (SELECT oid FROM pg_extension WHERE extname = 'gapsample') AND deptype = 'e';
CREATE VIEW functions AS SELECT p.* FROM pg_proc p JOIN members ON p.oid = objid;

-- The parser refuses a NULL of type internal, and would hide a missing guard.
-- So each C function gets an alias with a state of a type that SQL can pass.
CREATE FUNCTION call_by_alias(f oid) RETURNS void LANGUAGE plpgsql AS $$
DECLARE
    types text;
    arguments text;
BEGIN
    SELECT string_agg(CASE t WHEN 'internal'::regtype THEN 'bytea' ELSE t::regtype::text END, ', '),
           string_agg(CASE t WHEN 'internal'::regtype THEN 'NULL' WHEN 'bytea'::regtype THEN 'NULL'
                             WHEN 'anyarray'::regtype THEN 'ARRAY[1]'
                             WHEN 'text'::regtype THEN '''Z''' ELSE '1' END, ', ')
    INTO types, arguments FROM pg_proc, unnest(proargtypes) t WHERE oid = f;
    EXECUTE format('CREATE FUNCTION pg_temp.alias(%s) RETURNS bigint LANGUAGE C AS %L, %L',
                   types, probin, prosrc) FROM pg_proc WHERE oid = f;
    EXECUTE format('SELECT pg_temp.alias(%s)', arguments);
END $$;
SELECT throws_ok(format('SELECT call_by_alias(%s)', oid), '0A000',
                 'alias can only be called by an aggregate', oid::regprocedure || ' called out of place')
FROM functions WHERE proname LIKE '%fn';

SELECT is_empty($$SELECT pg_describe_object(classid, objid, 0) FROM members
                  WHERE obj_description(objid, classid::regclass::text) IS NULL
                    AND objid NOT IN (SELECT typarray FROM pg_type UNION SELECT reltype FROM pg_class)$$, 'every object has a comment');
SELECT is_empty($$SELECT oid::regprocedure FROM functions
                  WHERE pronargs > 0 AND (proargnames IS NULL OR '' = ANY (proargnames))$$,
                'every argument has a name');
SELECT is_empty('SELECT oid::regprocedure FROM functions WHERE prosecdef', 'nothing is SECURITY DEFINER');
SELECT is_empty($$SELECT oid::regprocedure FROM functions
                  WHERE prokind = 'f' AND 'seed' = ANY (proargnames) AND proname !~ 'finalfn|gap_hash'
                    AND (provolatile <> 'v' OR proisstrict)$$,
                'whatever takes a seed is volatile, and accepts NULL');

SELECT * FROM finish();
