-- Orders in order of time, 61 a page, with log-normal totals.  The same rows
-- are cut into 24 months by "at", and into 42 days of unequal size by "day".
CREATE TABLE IF NOT EXISTS orders AS
SELECT id, 1 + floor(42 * share + 0.4 * sin(2 * pi() * 6 * share))::int AS day,
       timestamp '2024-01-01' + share * interval '731 days' AS at,
       (gap_hash(id) * 100)::int2 AS shop,
       exp(3.5 + sqrt(-2 * ln(1 - gap_hash(id, 1))) * cos(2 * pi() * gap_hash(id, 2)))::numeric(10, 2) AS total,
       repeat('x', 72) AS pad
FROM (SELECT id, (id - 1) / 6e6::float8 AS share FROM (SELECT generate_series(1, 6000000)) s(id)) s;
VACUUM (FREEZE, ANALYZE) orders;
CHECKPOINT;
