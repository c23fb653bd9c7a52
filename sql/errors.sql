-- The wording of errors.  The pgTAP tests check their SQLSTATEs.
CREATE TABLE t AS SELECT 1 AS id;

SELECT * FROM t TABLESAMPLE GAP(5);
SELECT * FROM t TABLESAMPLE GAP_FAST(250);
SELECT * FROM t TABLESAMPLE GAP_BLOCKS(-1);
SELECT * FROM t TABLESAMPLE GAP('NaN');
SELECT * FROM t TABLESAMPLE GAP(NULL);
SELECT * FROM t TABLESAMPLE GAP(0.5) REPEATABLE (NULL);
SELECT * FROM t TABLESAMPLE GAP(0.5) REPEATABLE ('Infinity');
SELECT * FROM t TABLESAMPLE GAP_ROWS(-1);

CREATE FOREIGN DATA WRAPPER nowhere;
CREATE SERVER nowhere FOREIGN DATA WRAPPER nowhere;
CREATE TABLE parts (id int) PARTITION BY LIST (id);
CREATE TABLE near PARTITION OF parts FOR VALUES IN (1);
SELECT * FROM parts TABLESAMPLE GAP_ROWS((random() * 10)::int);
CREATE FOREIGN TABLE far PARTITION OF parts DEFAULT SERVER nowhere;
SELECT * FROM parts TABLESAMPLE GAP_ROWS(1) WHERE id = 1;

CREATE ACCESS METHOD other TYPE TABLE HANDLER heap_tableam_handler;
CREATE TABLE not_heap (id int) USING other;
SELECT * FROM not_heap TABLESAMPLE GAP(0.5);

SELECT reservoir_agg(i, i) FROM generate_series(1, 2) i;
SELECT reservoir_agg(i, 1, nullif(i, 2)) FROM generate_series(1, 2) i;
SELECT reservoir_agg(1, NULL);
SELECT reservoir_agg(1, 1, 1, 'X');
SELECT reservoir_agg(NULL::int[], 1);
SELECT weighted_reservoir_agg(1, -0.5, 1);
SELECT reservoir_merge(ARRAY[1, 2], 10, 3);
SELECT reservoir_merge(ARRAY[1, 2], 1, 3);
SELECT poisson_sample('t'::regclass, 1);
SELECT gap_filter(1.5);

DROP TABLE t, parts, not_heap;
