# At READ COMMITTED, a row that was updated while we waited for it is checked
# again, which runs the sample a second time.  It must be the same sample.

setup
{
	CREATE TABLE t AS SELECT id, 0 AS v FROM generate_series(1, 200) id;
}

teardown { DROP TABLE t; }

session writer
step update { BEGIN; UPDATE t SET v = 1; }
step commit { COMMIT; }

session sampler
step lock
{
	SELECT count(*), min(v) FROM (SELECT v FROM t TABLESAMPLE GAP_ROWS(20) FOR UPDATE) s;
}
step delete_by_join
{
	WITH gone AS (DELETE FROM t WHERE id IN (SELECT id FROM t TABLESAMPLE GAP_ROWS(20)) RETURNING v)
	SELECT count(*), min(v) FROM gone;
}
step delete_by_subplan
{
	WITH gone AS (DELETE FROM t WHERE v < 0 OR id IN (SELECT id FROM t TABLESAMPLE GAP_ROWS(20))
	              RETURNING v)
	SELECT count(*), min(v) FROM gone;
}

permutation update lock commit
permutation update delete_by_join commit
permutation update delete_by_subplan commit
