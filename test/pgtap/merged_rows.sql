-- PostgreSQL 19 may aggregate rows before it joins them, and 18 removes a table's
-- join with itself.  Neither may make two draws into one.
\ir setup.psql

CREATE TABLE facts AS SELECT id, id % 10 AS k FROM generate_series(1, 5000) id;
ALTER TABLE facts ADD PRIMARY KEY (id);
CREATE TABLE twice AS SELECT k, g FROM generate_series(0, 9) k, generate_series(1, 2) g;
CREATE TABLE fourfold AS SELECT 0 AS k, 1 AS g FROM generate_series(1, 4);
VACUUM ANALYZE facts, twice, fourfold;

-- The results of 30 runs.
CREATE FUNCTION runs(query text) RETURNS SETOF numeric LANGUAGE sql AS $$
    SELECT answer(query)::numeric FROM generate_series(1, 30);
$$;

-- Four of 2,000 rows, which are four copies of 500, hold 3.99 different ids on average.
SELECT cmp_ok((SELECT avg(n) FROM runs(format('SELECT (SELECT count(DISTINCT id) FROM unnest(sample) id) FROM (
                   SELECT %s AS sample FROM facts JOIN fourfold USING (k) GROUP BY g) s', call)) n),
              '>', 3.8, 'a row''s copies are drawn independently: ' || call)
FROM unnest(ARRAY['reservoir_agg(id, 4)', 'weighted_reservoir_agg(id, 1, 4)',
                  'proportional_reservoir_agg(id, 1, 4)']) call;

-- A tenth of 5,000 rows has a standard deviation of 21.  A tenth of ten groups of 500 has 474.
SELECT cmp_ok((SELECT stddev(coalesce(n, 0)) FROM runs(query) n), '<', 40::numeric, 'each row has its own draw: ' || query)
FROM unnest(ARRAY[
    'SELECT count(*) FROM facts JOIN twice USING (k) WHERE gap_filter(0.1) GROUP BY g ORDER BY g',
    'SELECT sum(n) FROM (SELECT count(id) AS n FROM facts, LATERAL gap_series(1 + 0 * k, 0.1) GROUP BY k) s']) query;

-- A quarter of 5,000 rows has a standard deviation of 31.
SELECT cmp_ok(abs(count(*) - 1250), '<', 200::bigint, 'two equal filters on a self-join both apply')
FROM facts a JOIN facts b USING (id) WHERE gap_filter(0.5) AND gap_filter(0.5);

SELECT * FROM finish();
