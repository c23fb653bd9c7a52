-- 6 million rows, 61 a page, with the indexes that an application would have.
-- A tenant's number is about how many rows it has, and they are scattered.  The
-- 1,000 shops are of very unequal size.
CREATE TABLE sales AS
    SELECT id, coalesce(('{10,100,1000,3000,10000,28000,134000,600000,2000000}'::int[])[
                        1 + width_bucket(place, '{10,110,1110,4110,14110,42110,176110,776110,2776110}'::int[])], -id % 1000) AS tenant,
           id / 60000 AS day, floor(1000 * gap_hash(id, 1) ^ 3)::int AS shop, floor(30 * gap_hash(id, 2))::int AS priority,
           repeat('x', 80) AS pad
    FROM (SELECT generate_series(1, 6000000)) s(id), LATERAL (SELECT (id * 3708203::bigint % 6000000)::int) p(place);
ALTER TABLE sales ADD PRIMARY KEY (id);
CREATE INDEX ON sales (tenant);
CREATE INDEX ON sales (day);
CREATE INDEX ON sales (shop);
CREATE INDEX ON sales (priority);
CREATE TABLE items AS SELECT id, 1 + id / 2 AS sale FROM (SELECT generate_series(0, 11999999)) s(id);
CREATE INDEX ON items (sale);
VACUUM (FREEZE, ANALYZE) sales, items;
CHECKPOINT;
