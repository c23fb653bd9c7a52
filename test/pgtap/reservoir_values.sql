-- Every kind of value through every aggregate, serially and in workers.
\ir setup.psql

CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad');
CREATE TYPE pair AS (a int, b text);
CREATE DOMAIN positive AS int CHECK (VALUE > 0);
CREATE DOMAIN int_list AS int[];

CREATE TABLE t (id int, compressed text, external text);
ALTER TABLE t ALTER external SET STORAGE EXTERNAL;
INSERT INTO t SELECT id, repeat(id::text, 3000), repeat(id::text, 3000)
FROM generate_series(1, 120) id;
ANALYZE t;

-- PL/pgSQL returns an array it has modified in expanded form.
CREATE FUNCTION expanded(i int) RETURNS int[] LANGUAGE plpgsql IMMUTABLE PARALLEL SAFE AS $$
DECLARE
    result int[] := '{0,0}';
BEGIN
    result[2] := i;
    RETURN result;
END $$;

CREATE TABLE kinds AS SELECT unnest(ARRAY[
    'id', 'id::int2', 'id % 2 = 0', 'id * 0.5::float8', 'md5(id::text)::uuid',
    'id * interval ''1 hour''', 'id::text::name', 'compressed', 'external', 'expanded(id)',
    'id / 7.0', 'jsonb_build_object(''id'', id)', '(enum_range(NULL::mood))[id % 3 + 1]',
    'id::positive', 'ARRAY[id]::int_list', 'ARRAY[ARRAY[id::text, NULL]]',
    'ROW(id, external)::pair', 'ROW(id, compressed)', 't', 'nullif(id % 3, 0)',
    'nullif(id % 3, 0)::text', 'NULL::text']) AS value;

-- A result's items along its first dimension, as a sorted bag of text.
CREATE FUNCTION bag(anyarray) RETURNS text[] LANGUAGE sql PARALLEL SAFE AS $$
    SELECT array_agg(md5($1[i:i]::text) ORDER BY md5($1[i:i]::text))
    FROM generate_subscripts($1, 1) i;
$$;

-- With k above the row count the result is array_agg's, but for its order.  The
-- ORDER BY keeps that serial, as PostgreSQL 16.2 cannot combine arrays of records.
-- With a small k, values are replaced, and those left must still be inputs.
CREATE FUNCTION keeps_values(how text) RETURNS SETOF text LANGUAGE sql AS $$
    SELECT is(answer(format($q$
        SELECT pg_typeof(whole) = pg_typeof(everything) AND
               ARRAY[bag(whole), bag(weighted)] = ARRAY[bag(everything), bag(everything)] AND
               bag(few) || bag(weighted_few) <@ bag(everything) AND
               cardinality(bag(few) || bag(weighted_few)) = 6
        FROM (SELECT reservoir_agg(%1$s, 500) AS whole, reservoir_agg(%1$s, 3) AS few,
                     weighted_reservoir_agg(%1$s, id, 500) AS weighted,
                     weighted_reservoir_agg(%1$s, id, 3) AS weighted_few FROM t) ours,
             (SELECT array_agg(%1$s ORDER BY id) AS everything FROM t) theirs$q$, value)),
        'true', value || how)
    FROM kinds;
$$;

SET max_parallel_workers_per_gather = 0;
SELECT keeps_values(', serially');
SELECT is(answer(format($$
    SELECT bag(reservoir_merge(s, n, 500)) = (SELECT bag(array_agg(%1$s ORDER BY id)) FROM t) AND
           cardinality(bag(reservoir_merge(s, n, 3))) = 3
    FROM (SELECT reservoir_agg(%1$s, 500), count(*) FROM t GROUP BY id %% 4) parts(s, n)$$,
    value)), 'true', value || ', merged') FROM kinds;

CALL prefer_parallel_plans();
SET parallel_leader_participation = off;
SELECT ok(plan_has('SELECT reservoir_agg(ROW(id), 3), weighted_reservoir_agg(id, id, 3) FROM t',
                   '@."Partial Mode" == "Partial"'), 'the next plans are parallel');
SELECT keeps_values(', in workers');

CREATE TABLE stored AS
    SELECT reservoir_agg(ARRAY[id, -id], 5) AS s, count(*) AS n FROM t GROUP BY id % 40
    UNION ALL SELECT NULL, 0;
SELECT ok(plan_has('SELECT reservoir_merge(s, n, 5) FROM stored', '@."Partial Mode" == "Partial"'),
          'reservoir_merge has a parallel plan');
SELECT is(answer('SELECT bag(reservoir_merge(s, n, 500)) FROM stored'),
          answer('SELECT bag(array_agg(ARRAY[id, -id])) FROM t'), 'which keeps the values');

SELECT * FROM finish();
