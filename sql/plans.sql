-- What EXPLAIN shows.
SET parallel_setup_cost = 0;
SET parallel_tuple_cost = 0;
SET min_parallel_table_scan_size = 0;
SET max_parallel_workers_per_gather = 2;

CREATE TABLE t WITH (parallel_workers = 2) AS SELECT generate_series(1, 20000) AS id;
ANALYZE t;

EXPLAIN (COSTS OFF) SELECT reservoir_agg(id, 5) FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1) WHERE id > 7;
EXPLAIN (COSTS OFF) SELECT reservoir_agg(id, 5, 1) FROM t TABLESAMPLE GAP_FAST(0.1);
EXPLAIN (COSTS OFF) SELECT * FROM t TABLESAMPLE GAP_ROWS(10);

SET gapsample.enable_parallel = off;
EXPLAIN (COSTS OFF) SELECT * FROM t TABLESAMPLE GAP_BLOCKS(0.1);

SET max_parallel_workers_per_gather = 0;
SET gapsample.rewrite_random = on;
CREATE INDEX bounds ON t USING gapsample (id);
EXPLAIN (COSTS OFF) SELECT * FROM t TABLESAMPLE GAP(0.01);
EXPLAIN (COSTS OFF) SELECT * FROM t WHERE id > 7 ORDER BY random() LIMIT 1;
EXPLAIN (COSTS OFF) SELECT * FROM t WHERE id > 7 AND random() < 0.001;
EXPLAIN (COSTS OFF) SELECT * FROM t JOIN (SELECT sample_series(9, 3) AS id) s USING (id);
EXPLAIN (COSTS OFF) SELECT approx_count(0.5) FROM t;
EXPLAIN (COSTS OFF) SELECT DISTINCT ON (id % 9) * FROM t ORDER BY id % 9, random();

CREATE INDEX entries ON t (id);
EXPLAIN (COSTS OFF) SELECT ctid FROM t WHERE id < 900 ORDER BY random() LIMIT 1;
EXPLAIN (COSTS OFF) SELECT ctid FROM t WHERE id < 900 ORDER BY id, random() LIMIT 1;
EXPLAIN (COSTS OFF) SELECT * FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1) WHERE id < 900;

DROP TABLE t;
