# Seeded samples while another session writes, vacuums and truncates.
#
# "look" counts the methods that return rows; those whose sample is the one
# taken before the writer began; those whose rows a plain scan sees too; and
# those whose sample holds a row that the writer made.

setup
{
	CREATE TABLE t (id int, fresh bool, pad text)
	    WITH (autovacuum_enabled = off, fillfactor = 60);
	INSERT INTO t SELECT id, false, repeat('x', 500) FROM generate_series(1, 3000) id;

	CREATE VIEW samples (method, id, fresh) AS
	    SELECT 'GAP', id, fresh FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1)
	    UNION ALL SELECT 'GAP_FAST', id, fresh FROM t TABLESAMPLE GAP_FAST(0.1) REPEATABLE (1)
	    UNION ALL SELECT 'GAP_BLOCKS', id, fresh FROM t TABLESAMPLE GAP_BLOCKS(0.3) REPEATABLE (1)
	    UNION ALL SELECT 'GAP_ROWS', id, fresh FROM t TABLESAMPLE GAP_ROWS(300) REPEATABLE (1)
	    UNION ALL SELECT 'poisson', id, fresh FROM poisson_sample(NULL::t, 0.1, 1);
	CREATE VIEW digests AS
	    SELECT method, array_agg((id, fresh)::text ORDER BY id, fresh) AS rows,
	           bool_and((id, fresh) IN (SELECT id, fresh FROM t)) AS visible,
	           bool_or(fresh) AS fresh
	    FROM samples GROUP BY method;
	CREATE TABLE before AS TABLE digests;
}

teardown
{
	DROP VIEW digests, samples;
	DROP TABLE t, before;
}

session reader
step read_committed { BEGIN ISOLATION LEVEL READ COMMITTED; }
step repeatable_read { BEGIN ISOLATION LEVEL REPEATABLE READ; }
step serializable { BEGIN ISOLATION LEVEL SERIALIZABLE; }
step look
{
	SELECT count(*) AS methods, count(*) FILTER (WHERE d.rows = b.rows) AS unchanged,
	       count(*) FILTER (WHERE d.visible) AS visible, count(*) FILTER (WHERE d.fresh) AS fresh
	FROM digests d JOIN before b USING (method);
}
step done { COMMIT; }

session writer
step write
{
	BEGIN;
	INSERT INTO t SELECT id, true, '' FROM generate_series(3001, 9000) id;
	UPDATE t SET fresh = true WHERE id % 7 = 0;
	DELETE FROM t WHERE id % 5 = 0;
}
step commit { COMMIT; }
step rollback { ROLLBACK; }
step vacuum { VACUUM (TRUNCATE off) t; }
step shrink { VACUUM t; }
step truncate { TRUNCATE t; }

# Committed work shows in the next snapshot, and not before.
permutation read_committed look write look commit look vacuum look done
permutation repeatable_read look write look commit look vacuum look done look
permutation serializable look write look commit look vacuum look done look

# Work that is undone never shows, nor does cutting off the pages it added.
permutation write look rollback look shrink look

# TRUNCATE waits for a sampler, as for any reader.
permutation read_committed look truncate look done look
permutation repeatable_read look truncate look done look
permutation serializable look truncate look done look
