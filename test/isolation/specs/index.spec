# The index is built, rebuilt and dropped beside writers and old snapshots.
# The table starts with five wide rows a page, and writers add narrow ones.

setup
{
	CREATE TABLE t (id int, pad text) WITH (autovacuum_enabled = off);
	INSERT INTO t SELECT generate_series(1, 20), repeat('x', 1500);
	CREATE FUNCTION reach(OUT visible bigint, OUT reached bigint, OUT index text) LANGUAGE plpgsql
	SET max_parallel_workers_per_gather = 0 SET jit = off AS $$
	DECLARE
		trials int := greatest(2500 * coalesce(current_setting('test.effort', true)::float8, 1), 120);
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) SELECT FROM t TABLESAMPLE GAP(0.2)' INTO index;
		index := index::json -> 0 -> 'Plan' ->> 'Sample Index';
		SELECT count(*) INTO visible FROM t;
		SELECT count(DISTINCT id) INTO reached
		FROM generate_series(1, trials) g, poisson_sample(NULL::t, 25.0 / trials + 0 * g);
	END $$;
}

teardown { DROP TABLE t; DROP FUNCTION reach; }

session writer
step begin_write { BEGIN; INSERT INTO t SELECT generate_series(101, 400), ''; }
step write { INSERT INTO t SELECT generate_series(401, 700), ''; }
step commit_write { COMMIT; }
step delete { DELETE FROM t WHERE id > 20; }
step update { UPDATE t SET pad = 'new'; }

session sampler
step snapshot { BEGIN ISOLATION LEVEL REPEATABLE READ; SELECT 1 AS one; }
step sample { SELECT * FROM reach(); }
step commit { COMMIT; }

session admin
step create { CREATE INDEX bounds ON t USING gapsample (id); }
step create_concurrently { CREATE INDEX CONCURRENTLY bounds ON t USING gapsample (id); }
step reindex { REINDEX INDEX bounds; }
step reindex_concurrently { REINDEX INDEX CONCURRENTLY bounds; }
step drop { DROP INDEX bounds; }
step drop_concurrently { DROP INDEX CONCURRENTLY bounds; }
step vacuum { VACUUM t; }

# An index is ignored until it is valid, and then covers what came meanwhile.
permutation begin_write create_concurrently sample write commit_write sample
permutation snapshot create_concurrently write sample commit sample
permutation create begin_write reindex_concurrently write sample commit_write sample

# An old snapshot reaches rows that were deleted or updated before a build.
permutation write snapshot delete create sample commit sample
permutation create write snapshot update delete vacuum reindex sample commit sample

# A writer that has seen high bounds, after a rebuild has lowered them.
permutation create write delete vacuum reindex write sample

# While it is being dropped, a sampler that had it open goes on without it.
permutation create snapshot sample drop_concurrently write sample commit sample
permutation create snapshot sample drop sample commit write sample
