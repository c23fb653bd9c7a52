# A partition is attached while GAP_ROWS is being planned.  The sample must come
# from the tables that the plan scans, and so be complete.

setup
{
	CREATE TABLE t (id int) PARTITION BY RANGE (id);
	CREATE TABLE t1 PARTITION OF t FOR VALUES FROM (0) TO (1000);
	INSERT INTO t SELECT generate_series(0, 999);
	CREATE TABLE t2 AS SELECT generate_series(1000, 9999) AS id;
}

teardown { DROP TABLE t; }

session writer
step lock { BEGIN; LOCK t1; }
step attach { ALTER TABLE t ATTACH PARTITION t2 FOR VALUES FROM (1000) TO (10000); COMMIT; }

session sampler
step sample { SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(100); }

permutation lock sample attach
