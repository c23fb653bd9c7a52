-- The rows that a seed gives are part of the interface.  This file's expected
-- output may grow, but what it holds must never change.
\pset tuples_only on
\pset format unaligned

CREATE TABLE t AS SELECT id, repeat('x', 400) AS pad FROM generate_series(1, 20000) id;
SELECT array_agg(id ORDER BY id) FROM t TABLESAMPLE GAP(0.0005) REPEATABLE (0);
SELECT array_agg(id ORDER BY id) FROM t TABLESAMPLE GAP(0.0005) REPEATABLE (-2.5);
SELECT array_agg(id ORDER BY id) FROM t TABLESAMPLE GAP_FAST(0.0005) REPEATABLE (0);
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP(0.2) REPEATABLE (1);
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP(0.21) REPEATABLE (1);
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP_BLOCKS(0.01) REPEATABLE (1);
SELECT array_agg(id ORDER BY id) FROM t TABLESAMPLE GAP_ROWS(8) REPEATABLE (1);
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP_ROWS(15000) REPEATABLE (1);
SELECT count(*), count(DISTINCT id), sum(id) FROM poisson_sample(NULL::t, 1, 1);

-- Pages that are fuller than GAP_FAST's bound.
CREATE TABLE lumpy AS
    SELECT id, repeat('x', 400 * (id <= 20000)::int) AS pad FROM generate_series(1, 20600) id;
SELECT count(*), sum(id) FROM lumpy TABLESAMPLE GAP_FAST(0.05) REPEATABLE (1) WHERE id > 20000;
SELECT count(*), sum(id) FROM generate_series(1, 100) seed,
    LATERAL (SELECT id FROM lumpy TABLESAMPLE GAP_FAST(0.005) REPEATABLE (seed) WHERE id > 20000) s;

-- Each kind of partition bound, and inheritance.
CREATE TYPE colour AS ENUM ('red', 'blue');
CREATE TABLE tree (id int, day date, c colour, tag text, n bigint) PARTITION BY RANGE (day, n);
CREATE TABLE old PARTITION OF tree FOR VALUES FROM (MINVALUE, MINVALUE) TO ('2020-01-01', 0)
    PARTITION BY LIST (c);
CREATE TABLE old_red PARTITION OF old FOR VALUES IN ('red', NULL);
CREATE TABLE old_other PARTITION OF old DEFAULT PARTITION BY LIST (tag);
CREATE TABLE old_tagged PARTITION OF old_other FOR VALUES IN ('a', 'b');
CREATE TABLE new PARTITION OF tree FOR VALUES FROM ('2020-01-01', 0) TO (MAXVALUE, MAXVALUE)
    PARTITION BY HASH (id);
CREATE TABLE new_all PARTITION OF new FOR VALUES WITH (MODULUS 1, REMAINDER 0);
INSERT INTO tree
    SELECT id, date '2019-01-01' + id, (enum_range(NULL::colour))[id % 2 + 1], 'a', 0
    FROM generate_series(1, 600) id;
SELECT array_agg(id ORDER BY id) FROM tree TABLESAMPLE GAP(0.02) REPEATABLE (1);
SELECT array_agg(id ORDER BY id) FROM tree TABLESAMPLE GAP_ROWS(8) REPEATABLE (1);
CREATE TABLE parent AS SELECT generate_series(1, 200) AS id;
CREATE TABLE child () INHERITS (parent);
INSERT INTO child SELECT generate_series(201, 400);
SELECT array_agg(id ORDER BY id) FROM parent TABLESAMPLE GAP(0.02) REPEATABLE (1);

SELECT reservoir_agg(i, 5, 1), reservoir_agg(i, 5, 1, 'R'), reservoir_agg(i, 5, 1, 'geometric')
FROM generate_series(1, 10000) i;
SELECT weighted_reservoir_agg(i, i, 5, 1) FROM generate_series(1, 10000) i;
SELECT reservoir_merge(s, n, 3, 1)
FROM (VALUES (ARRAY[1, 2, 3], 100), (ARRAY[4, 5], 2), (ARRAY[6, 7, 8], 200)) v(s, n);

SELECT ARRAY(SELECT gap_series(100, 0.08, 1)), ARRAY(SELECT gap_series(12, 0.6, 1));
SELECT ARRAY(SELECT gap_series(9223372036854775807, 4e-19, 1));
SELECT ARRAY(SELECT poisson_series(60, 0.2, 1)), ARRAY(SELECT poisson_series(5, 2, 1));
SELECT count(*) FROM poisson_series(3, 1000, 1);
SELECT m, ARRAY(SELECT sample_series(1000, 5, 1, m)) FROM unnest('{D,A,S}'::text[]) m;
SELECT ARRAY(SELECT sample_series(9223372036854775807, 3, 1));
SELECT sum(s) FROM sample_series(1000000, 50000, 1) s;
SELECT m, ARRAY(SELECT bucket_sample('{10,0,500,90}', 4, 1, m)) FROM unnest('{D,geometric}'::text[]) m;
SELECT ARRAY(SELECT bucket_draw('{3,0,5,2}', 10, 1));
SELECT ARRAY(SELECT weighted_choice('{0.3,0,0.5,0.2}', 10, 1));
SELECT array_agg(i) FROM generate_series(1, 100) i WHERE gap_filter(0.08, 1);
SELECT array_agg(i) FROM generate_series(1, 30) i WHERE gap_filter(i / 50.0, 1);

DROP TABLE t, lumpy, tree, parent, child;

-- A bound that spells a keyword, with no sibling to confuse it with.
CREATE TABLE words (k text, id int) PARTITION BY LIST (k);
CREATE TABLE word PARTITION OF words FOR VALUES IN ('null');
INSERT INTO words SELECT 'null', generate_series(1, 400);
SELECT array_agg(id ORDER BY id) FROM words TABLESAMPLE GAP(0.02) REPEATABLE (1);
DROP TABLE words;

SELECT proportional_reservoir_agg(i, i, 5, 1), proportional_threshold(i, 5) FROM generate_series(1, 10000) i;
SELECT gap_hash(1), gap_hash(-1, 42), gap_hash('text'), gap_hash('\x00ff'::bytea, -1);

-- GAP_SPREAD, at fractions that do and do not divide 1, and over partitions.
CREATE TABLE t (id int, pad text);
INSERT INTO t SELECT id, repeat('x', 400) FROM generate_series(1, 20000) id;
CREATE TABLE halves (LIKE t) PARTITION BY RANGE (id);
CREATE TABLE low PARTITION OF halves FOR VALUES FROM (1) TO (10001);
CREATE TABLE high PARTITION OF halves DEFAULT;
INSERT INTO halves SELECT * FROM t ORDER BY id;
SELECT array_agg(id ORDER BY id) FROM t TABLESAMPLE GAP_SPREAD(0.01) REPEATABLE (1) WHERE id % 18 = 1;
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP_SPREAD(0.15) REPEATABLE (-2.5);
SELECT count(*), sum(id) FROM t TABLESAMPLE GAP_SPREAD(0.7) REPEATABLE (0);
SELECT count(*), sum(id) FROM halves TABLESAMPLE GAP_SPREAD(0.01) REPEATABLE (1);
DROP TABLE t, halves;
