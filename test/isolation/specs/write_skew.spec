# Under SERIALIZABLE a sample counts as a read of its table.  Each session
# samples the table that the other writes, so one of them has to fail.

setup
{
	CREATE TABLE t (id int) PARTITION BY LIST (id);
	CREATE TABLE t1 PARTITION OF t FOR VALUES IN (1);
	CREATE TABLE t2 PARTITION OF t FOR VALUES IN (2);
	INSERT INTO t VALUES (1), (2);
	CREATE TABLE other AS SELECT 1 AS id;
}

teardown { DROP TABLE t, other; }

session one
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step gap { SELECT count(*) FROM t TABLESAMPLE GAP(1); }
step gap_fast { SELECT count(*) FROM t TABLESAMPLE GAP_FAST(1); }
step gap_blocks { SELECT count(*) FROM t TABLESAMPLE GAP_BLOCKS(1); }
# The pruned partition is not scanned, but it competes for the sample.
step gap_rows { SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(2) WHERE id = 1; }
step write_other { INSERT INTO other VALUES (2); COMMIT; }

session two
setup { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step write_t { SELECT count(*) FROM other TABLESAMPLE GAP(1); INSERT INTO t VALUES (2); }
step commit { COMMIT; }

permutation gap write_t write_other commit
permutation gap_fast write_t write_other commit
permutation gap_blocks write_t write_other commit
permutation gap_rows write_t write_other commit
