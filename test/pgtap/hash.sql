-- gap_hash.  test/t/013_hash.pl compares it with libxxhash.
\ir setup.psql

SELECT ok(gap_hash(-7::smallint, 3) = gap_hash(-7, 3) AND gap_hash(-7, 3) = gap_hash(-7::bigint, 3) AND
          gap_hash(-7, 3) = gap_hash('\xf9ffffffffffffff'::bytea, 3), 'every integer type has the same eight bytes');
SELECT ok(gap_hash('é') = gap_hash('é'::varchar) AND gap_hash('é') = gap_hash('é' COLLATE "POSIX") AND
          gap_hash('é') = gap_hash('\xc3a9'::bytea), 'text is its UTF-8');
SELECT is(gap_hash(u), gap_hash(uuid_send(u)), 'a uuid is its bytes')
FROM CAST('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11' AS uuid) u;
SELECT ok(gap_hash(key => 5) = gap_hash(5, seed => 0) AND gap_hash(5) <> gap_hash(5, 1), 'the seed defaults to 0');
SELECT ok(gap_hash(NULL::int) IS NULL AND gap_hash(1, NULL) IS NULL, 'NULL gives NULL');

CREATE TABLE docs (body text, share float8 GENERATED ALWAYS AS (gap_hash(body)) STORED);
INSERT INTO docs VALUES (repeat('compressible', 99999));
SELECT is(gap_hash(body), share, 'a generated column, and a TOASTed key') FROM docs;

CREATE TABLE t AS SELECT id, repeat('x', 90) AS pad FROM generate_series(1, 50000) id;
SELECT ids('t WHERE gap_hash(id) < 0.01') AS sample \gset
UPDATE t SET id = id;
DELETE FROM t WHERE id = (:'sample'::int[])[1];
SELECT is(ids('t WHERE gap_hash(id) < 0.01'), (:'sample'::int[])[2:], 'a sample survives updates and deletes');
SELECT ok(:'sample'::int[] <@ ids('generate_series(1, 50000) id WHERE gap_hash(id) < 0.02'), 'and is part of a larger one');

-- An index built over recent HOT updates is unusable while any older transaction runs.
VACUUM FULL t;
CREATE INDEX ON t (gap_hash(id, 42), id);
VACUUM ANALYZE t;
SELECT cmp_ok(abs(estimated_rows('SELECT FROM t WHERE gap_hash(id, 42) < 0.1') - 5000), '<', 600::numeric,
              'an expression index gives the planner its statistics');
SELECT cmp_ok(pages_read(format('SELECT * FROM t WHERE (gap_hash(id, 42), id) > (%s, 0)
                                 ORDER BY gap_hash(id, 42), id LIMIT 20', after)), '<=', 40,
              'a page of a shuffle after ' || after) FROM unnest('{0,0.5,0.99}'::float8[]) after;

CALL prefer_parallel_plans();
SELECT ok(plan_has('SELECT count(pad) FROM t WHERE gap_hash(id) < 0.2', '@."Parallel Aware" == true'), 'in parallel');

SELECT * FROM finish();
