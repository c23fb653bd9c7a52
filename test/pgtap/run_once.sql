-- The inner side of a parallel join is run whole by every worker.  Whatever is
-- random there has to come out the same in all of them, or not be put there.
\ir setup.psql

CREATE TABLE t AS SELECT id, id % 40 + 1 AS few_id, repeat('x', 300) AS pad
FROM generate_series(1, 30000) id;
CREATE TABLE few AS SELECT generate_series(1, 40) AS id;
CREATE TABLE indexed (id int PRIMARY KEY);
INSERT INTO indexed SELECT generate_series(101, 9000);
VACUUM ANALYZE t, few, indexed;

CALL prefer_parallel_plans();
SET parallel_leader_participation = off;
SET enable_parallel_hash = off;
ALTER TABLE few SET (parallel_workers = 0);

-- Each id matches 750 rows of t, if all workers sampled it alike.  Rescans would
-- redraw a volatile source, so only the TABLESAMPLE methods try a nested loop.
CREATE FUNCTION joins_alike(inner_side text, join_method text) RETURNS text
LANGUAGE plpgsql SET enable_hashjoin = off SET enable_mergejoin = off
SET enable_nestloop = off AS $$
BEGIN
    PERFORM set_config('enable_' || join_method, 'on', true);
    RETURN is(answer(format('SELECT array_agg(DISTINCT n) FROM (
                                 SELECT count(*) AS n FROM t LEFT JOIN (%s) s(id) ON few_id = s.id
                                 GROUP BY s.id HAVING s.id IS NOT NULL) g', inner_side)),
              '{750}', format('%s with %s', join_method, inner_side));
END $$;

SELECT joins_alike(inner_side, join_method)
FROM unnest(ARRAY[
        'SELECT id FROM few TABLESAMPLE GAP(0.5)',
        'SELECT id FROM few TABLESAMPLE GAP(0.5) REPEATABLE (1)',
        'SELECT id FROM few TABLESAMPLE GAP_ROWS(20)',
        'SELECT id FROM few TABLESAMPLE GAP(0.5) UNION ALL SELECT id FROM indexed']) inner_side,
     unnest('{hashjoin,mergejoin,nestloop}'::text[]) join_method;

SELECT joins_alike(inner_side, 'hashjoin')
FROM unnest(ARRAY[
    'SELECT unnest(reservoir_agg(id, 20)) FROM few',
    'SELECT unnest(weighted_reservoir_agg(id, id, 20)) FROM few',
    'SELECT unnest(reservoir_merge(ARRAY[id], 1, 20)) FROM few',
    'SELECT id FROM few WHERE gap_filter(0.5)',
    'SELECT a.id FROM few a JOIN few b USING (id) WHERE gap_filter(0.5)',
    'SELECT id FROM few GROUP BY id HAVING gap_filter(0.5 + count(*) * 0)',
    'SELECT * FROM sample_series(40, 20)']) inner_side;

SELECT is(answer('SELECT count(*) FROM t WHERE id < 0 OR few_id IN (
                      SELECT unnest(reservoir_agg(id, 1)) FROM few) GROUP BY few_id'),
          '750', 'a hashed subplan');

SELECT ok(plan_has('SELECT * FROM few, (SELECT reservoir_agg(id, 5) FROM t) s',
                   '@."Custom Plan Provider" == "GapShuffle"'), 'a subquery''s aggregate can skip pages');
SET gapsample.enable_skipping = off;
SELECT ok(plan_has('SELECT * FROM few, (SELECT reservoir_agg(id, 5) FROM t) s',
                   '@."Partial Mode" == "Partial"'), 'a subquery''s aggregate can still be parallel');

SELECT * FROM finish();
