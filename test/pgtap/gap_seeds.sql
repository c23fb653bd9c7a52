-- What a seed fixes, and what must stay independent.
\ir setup.psql

CREATE TABLE t WITH (autovacuum_enabled = off) AS
    SELECT id, repeat('x', 400) AS pad FROM generate_series(1, 9000) id;
CREATE INDEX ON t (id);
CREATE TABLE twin AS SELECT * FROM t ORDER BY id;

CREATE TABLE first_run AS
    SELECT clause, ids('t ' || clause)
    FROM unnest('{GAP(0.02),GAP(0.3),GAP_FAST(0.02),GAP_FAST(0.3),GAP_BLOCKS(0.1),GAP_SPREAD(0.1),GAP_SPREAD(0.07)}'::text[]) m,
         format('TABLESAMPLE %s REPEATABLE (42)', m) clause;

CREATE FUNCTION unchanged(source text, description text, keep text DEFAULT 'true')
RETURNS SETOF text LANGUAGE sql AS $$
    SELECT is(ids(format(source, clause)),
              ids(format('unnest(%L::int[]) id WHERE %s', ids, keep)),
              clause || ' ' || description)
    FROM first_run;
$$;

SELECT cmp_ok(min(cardinality(ids)), '>', 100, 'the samples are not empty') FROM first_run;
SELECT unchanged('twin %s', 'on an identically loaded table');
ANALYZE t;
SELECT unchanged('t %s', 'after ANALYZE');
SELECT unchanged('t %s WHERE id < 500', 'with a condition on an indexed column', 'id < 500');
DELETE FROM t WHERE id % 5 = 0;
VACUUM t;
SELECT unchanged('t %s', 'after DELETE and VACUUM', 'id % 5 <> 0');
INSERT INTO twin SELECT id, repeat('x', 400) FROM generate_series(9001, 20000) id;
SELECT unchanged('twin %s WHERE id <= 9000', 'after rows are appended');

SELECT is(count(DISTINCT ids), 1::bigint, 'GAP_FAST equals GAP on an evenly filled table at ' || p)
FROM unnest('{0.001,0.02,0.2,0.5}'::float8[]) p, unnest('{GAP,GAP_FAST}'::text[]) m,
     ids(format('twin TABLESAMPLE %s(%s) REPEATABLE (7)', m, p))
GROUP BY p;

-- The outer reference forces a rescan for each row.
SELECT is(answer(format($$
    SELECT count(DISTINCT s) || ' of ' || count(s) FROM generate_series(1, 5) i,
        LATERAL (SELECT array_agg(id) AS s FROM t TABLESAMPLE %s %s WHERE id > -i) r$$,
    m, repeatable)), '1 of 5', concat_ws(' ', 'rescans agree:', m, repeatable))
FROM unnest('{GAP(0.02),GAP_FAST(0.02),GAP_BLOCKS(0.1),GAP_SPREAD(0.1),GAP_ROWS(50)}'::text[]) m,
     unnest('{"",REPEATABLE (1)}'::text[]) repeatable;

SELECT isnt(ids('t TABLESAMPLE GAP(0.02)'), ids('t TABLESAMPLE GAP(0.02)'),
            'without a seed, each query has its own sample');
SELECT is(ids('t TABLESAMPLE GAP(0.02) REPEATABLE (''-0''::float8)'),
          ids('t TABLESAMPLE GAP(0.02) REPEATABLE (0)'), 'minus zero is zero');

-- BERNOULLI hashes seeds to 32 bits, and cannot tell these two apart.
SELECT min(s) AS one, max(s) AS other FROM generate_series(1, 200000) s
GROUP BY hashfloat8(s) HAVING count(*) > 1 ORDER BY 1 LIMIT 1 \gset
SELECT isnt(ids(format('t TABLESAMPLE GAP(0.02) REPEATABLE (%s)', :one)),
            ids(format('t TABLESAMPLE GAP(0.02) REPEATABLE (%s)', :other)),
            'seeds with the same hash give different samples');

-- 100 like members of 1,000 rows.  At 0.01, independent samples cover
-- 1000 (1 - 0.99^100) = 634 positions, with a standard deviation of 15.
CREATE FUNCTION build_tree(parent text, key_type text, strategy text, member text, value text)
RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE %I (k %s, id int) %s', parent, key_type, strategy);
    FOR i IN 1..100 LOOP
        EXECUTE format('CREATE TABLE %I ', parent || i) || format(member, parent, i, i + 1);
        EXECUTE format('INSERT INTO %I SELECT %s, generate_series(%s, %s)', parent || i,
                       format(value, i), i * 1000, i * 1000 + 999);
    END LOOP;
END $$;
SELECT build_tree('by_range', 'int', 'PARTITION BY RANGE (k)',
                  'PARTITION OF %I FOR VALUES FROM (%s) TO (%s)', '%s') \gset
SELECT build_tree('by_list', 'text', 'PARTITION BY LIST (k)',
                  'PARTITION OF %I FOR VALUES IN (%L)', '%L') \gset
SELECT build_tree('by_parent', 'int', '', '() INHERITS (%I)', '%s') \gset

SELECT cmp_ok(abs(answer(format('SELECT count(DISTINCT ctid) FROM %s TABLESAMPLE %s(0.01)
                                 REPEATABLE (1)', tree, m))::int - 634), '<', 60,
              format('%s: the members of %s are independent', m, tree))
FROM unnest('{by_range,by_list,by_parent}'::text[]) tree, unnest('{GAP,GAP_FAST}'::text[]) m;
SELECT cmp_ok(count(DISTINCT ctid), '<', 30::bigint, 'that test rejects BERNOULLI')
FROM by_range TABLESAMPLE BERNOULLI(1) REPEATABLE (1);

SELECT ids('by_range TABLESAMPLE GAP(0.01) REPEATABLE (1) WHERE k = 50') AS part \gset
DROP TABLE by_range1;
ALTER TABLE by_range50 RENAME TO renamed;
SELECT is(ids('by_range TABLESAMPLE GAP(0.01) REPEATABLE (1) WHERE k = 50'), :'part'::int[],
          'a partition keeps its sample when renamed, and when a sibling is dropped');
SELECT is(ids('renamed TABLESAMPLE GAP(0.01) REPEATABLE (1)'), :'part'::int[],
          'a partition has the same sample when named directly');

-- Each kind of bound must tell siblings apart, at any depth.
CREATE TYPE mood AS ENUM ('a', 'b');
CREATE FUNCTION siblings_differ(key_type text, strategy text, bounds text[], members text[])
RETURNS text LANGUAGE plpgsql AS $$
BEGIN
    EXECUTE format('CREATE TABLE pair (k %s, id int) PARTITION BY %s (k)', key_type, strategy);
    FOR i IN 1..2 LOOP
        EXECUTE format('CREATE TABLE pair%s PARTITION OF pair %s PARTITION BY LIST (id);
                        CREATE TABLE leaf%1$s PARTITION OF pair%1$s DEFAULT;
                        INSERT INTO leaf%1$s SELECT %3$L, generate_series(1, 100)',
                       i, bounds[i], members[i]);
    END LOOP;
    bounds := ARRAY[ids('leaf1 TABLESAMPLE GAP(0.5) REPEATABLE (1)')::text,
                    ids('leaf2 TABLESAMPLE GAP(0.5) REPEATABLE (1)')::text];
    DROP TABLE pair;
    RETURN isnt(bounds[1], bounds[2], format('%s partitions on %s differ', strategy, key_type));
END $$;
SELECT siblings_differ(key_type, 'LIST', ARRAY[format('FOR VALUES IN (%L)', a),
                                               format('FOR VALUES IN (%L)', b)], ARRAY[a, b])
FROM (VALUES ('mood', 'a', 'b'), ('int[]', '{1}', '{2}'), ('bigint', '1', '4294967297'),
             ('numeric', '1.5', '2.5'), ('interval', '1 day', '2 days'), ('bool', 't', NULL),
             ('timestamptz', '2020-01-01', '2021-01-01')) v(key_type, a, b);
SELECT siblings_differ('int', 'RANGE', '{FOR VALUES FROM (MINVALUE) TO (0),DEFAULT}', '{-1,1}');
SELECT siblings_differ('int', 'HASH', '{"FOR VALUES WITH (MODULUS 2, REMAINDER 0)",
                                        "FOR VALUES WITH (MODULUS 2, REMAINDER 1)"}', '{1,3}');

SELECT * FROM finish();
