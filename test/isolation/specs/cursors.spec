# A scan that is under way while rows are deleted, pruned and vacuumed, and one
# that is yet to start when a partition is attached.

setup
{
	CREATE TABLE t (id int) PARTITION BY RANGE (id);
	CREATE TABLE low PARTITION OF t FOR VALUES FROM (1) TO (3001);
	CREATE TABLE high (id int);
	INSERT INTO t SELECT generate_series(1, 3000);
	INSERT INTO high SELECT generate_series(3001, 9000);
	CREATE FUNCTION rest(c refcursor) RETURNS int[] LANGUAGE plpgsql AS $$
	DECLARE
	    id int;
	    result int[];
	BEGIN
	    LOOP
	        FETCH c INTO id;
	        EXIT WHEN NOT FOUND;
	        result := result || id;
	    END LOOP;
	    RETURN result;
	END $$;
}

teardown
{
	DROP TABLE t, high;
	DROP FUNCTION rest;
}

session reader
setup
{
	SET max_parallel_workers_per_gather = 0;
	SET plan_cache_mode = force_generic_plan;
}
step open
{
	BEGIN;
	DECLARE by_rate CURSOR FOR SELECT id FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1);
	DECLARE by_count CURSOR FOR SELECT id FROM t TABLESAMPLE GAP_ROWS(100) REPEATABLE (1);
	CREATE TEMP TABLE wanted ON COMMIT DROP AS
	    SELECT ARRAY(SELECT id FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1) OFFSET 1) AS by_rate,
	           ARRAY(SELECT id FROM t TABLESAMPLE GAP_ROWS(100) REPEATABLE (1) OFFSET 1) AS by_count;
	MOVE by_rate;
	MOVE by_count;
}
step finish
{
	SELECT rest('by_rate') = by_rate AS rate_intact, rest('by_count') = by_count AS count_intact
	FROM wanted;
}
step prepare { BEGIN; PREPARE hundred AS SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(100); }
step execute { EXECUTE hundred; }
step done { COMMIT; }

session writer
step delete { DELETE FROM t; }
step vacuum { VACUUM (TRUNCATE off) low; }
step attach { ALTER TABLE t ATTACH PARTITION high DEFAULT; }

permutation open delete vacuum attach finish done
permutation prepare execute attach execute done execute
