# The index beside other sessions, other indexes, shared_buffers and a standby.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0',
	'statement_timeout = 120s');
sub sql { return $node->safe_psql('postgres', shift) }

# Opens named connections through dblink, for the statements that follow.
sub sessions
{
	my ($server, @names) = @_;
	my $address = $server->connstr('postgres') =~ s/'/''/gr;

	return join '', map { "SELECT FROM dblink_connect('$_', '$address') OFFSET 1;\n" } @names;
}
sub in_session { return "SELECT FROM dblink_exec('$_[0]', \$q\$$_[1]\$q\$) OFFSET 1;\n" }
sub start_in { return "SELECT FROM dblink_send_query('$_[0]', \$q\$$_[1]\$q\$) OFFSET 1;\n" }
sub finish_in { return "SELECT FROM dblink_get_result('$_[0]') r(status text) OFFSET 1;\n" x 2 }
sub ask { return "SELECT * FROM dblink('$_[0]', \$q\$$_[1]\$q\$) r(answer text);\n" }

sql(q{
	CREATE EXTENSION dblink;
	CREATE EXTENSION pg_buffercache;
	CREATE PROCEDURE wait_until(condition text) LANGUAGE plpgsql AS $$
	DECLARE
		holds boolean;
	BEGIN
		FOR i IN 1..6000 LOOP
			EXECUTE 'SELECT ' || condition INTO holds;
			IF holds THEN RETURN; END IF;
			PERFORM pg_sleep(0.01);
			COMMIT;
		END LOOP;
		RAISE 'gave up waiting until %', condition;
	END $$;
	CREATE TABLE t (id int PRIMARY KEY, pad char(100) DEFAULT '');
	INSERT INTO t SELECT generate_series(1, 200000);
	CREATE INDEX bounds ON t USING gapsample (id);
	VACUUM ANALYZE t});

is( sql(q{
		BEGIN;
		SELECT FROM t TABLESAMPLE GAP(0.001) OFFSET 9999;
		SELECT FROM t TABLESAMPLE GAP_ROWS(10) OFFSET 9999;
		SELECT pad FROM t WHERE gap_filter(0.001) AND pad = '' OFFSET 9999;
		SELECT FROM t TABLESAMPLE GAP(0.9) OFFSET 999999;
		SELECT pg_stat_get_xact_numscans('bounds'::regclass)}),
	3, 'idx_scan counts each scan that uses the index');
like(sql('EXPLAIN (ANALYZE) SELECT FROM t TABLESAMPLE GAP(0.001)'), qr/Sample Index/, 'EXPLAIN ANALYZE names it');
unlike(sql($_), qr/Sample Index/, "but not for $_")
  for 'EXPLAIN (ANALYZE) SELECT FROM t TABLESAMPLE GAP(0.9)',
  'BEGIN ISOLATION LEVEL SERIALIZABLE; EXPLAIN (ANALYZE) SELECT FROM t TABLESAMPLE GAP(0.001)',
  q{BEGIN; UPDATE pg_index SET indcheckxmin = true WHERE indexrelid = 'bounds'::regclass; }
  . 'EXPLAIN (ANALYZE) SELECT FROM t TABLESAMPLE GAP(0.001)';

my $prepared = 'PREPARE p AS SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(7); EXECUTE p;';
is( outcome($node, sessions($node, 'admin') . $prepared . in_session('admin', 'BEGIN; REINDEX INDEX t_pkey')
		  . 'SET lock_timeout = 5000; EXECUTE p'),
	"7\n7", 'a sample does not wait for the REINDEX of another index');

sql(q{
	CREATE FUNCTION known(int) RETURNS boolean LANGUAGE sql STABLE PARALLEL SAFE AS 'SELECT EXISTS (SELECT FROM t WHERE id = $1)';
	CREATE TABLE numbers AS SELECT generate_series(1, 1000) AS n;
	ALTER DATABASE postgres SET gapsample.prefetch_distance = 3});
is( outcome($node, join('', map { "SET $_;" } @CHEAP_PARALLELISM, 'max_parallel_workers_per_gather = 2')
		  . 'SELECT count(*) FROM numbers WHERE known(n); SELECT 1; RESET ALL; SHOW gapsample.prefetch_distance'),
	"1000\n1\n3", 'loading the library within a parallel query keeps the settings');

sql('DELETE FROM t WHERE id % 50 > 0; VACUUM t');
$node->restart;
cmp_ok(
	sql(q{SELECT FROM t TABLESAMPLE GAP_ROWS(400) OFFSET 400;
		  SELECT count(*) FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('t')}),
	'<', 200, 'GAP_ROWS reads a purged table through a ring');

# A COPY is held between the heap and the index, by a wait on the primary key.
sql(q{
	CREATE TABLE loaded (id int PRIMARY KEY, pad char(100) DEFAULT '');
	CREATE INDEX ON loaded USING gapsample (id);
	INSERT INTO loaded SELECT -generate_series(1, 231);
	CREATE TABLE state AS SELECT true AS open});
my $serializable = 'BEGIN ISOLATION LEVEL SERIALIZABLE';
like(
	outcome($node, sessions($node, qw(blocker loader closer))
		  . in_session('blocker', 'BEGIN; INSERT INTO loaded VALUES (1)')
		  . in_session('loader', $serializable) . ask('loader', 'TABLE state')
		  . start_in('loader', q{COPY loaded (id) FROM PROGRAM 'seq 1000'})
		  . q{CALL wait_until('EXISTS (SELECT FROM pg_locks WHERE NOT granted)');}
		  . in_session('closer', $serializable)
		  . ask('closer', 'SELECT count(*) FROM loaded TABLESAMPLE GAP(0.1) WHERE id > 0')
		  . in_session('blocker', 'ROLLBACK') . finish_in('loader')
		  . in_session('closer', 'UPDATE state SET open = false')
		  . in_session('loader', 'COMMIT') . in_session('closer', 'COMMIT')),
	qr/40001: could not serialize/, 'SERIALIZABLE notices rows that the bounds do not cover yet');

# Rows come and go between a concurrent build's two passes, and a standby still sees them.
sql(q{CREATE TABLE passing AS SELECT generate_series(1, 100) AS id, ''::char(100) AS pad});
$node->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($node, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', 'hot_standby_feedback = on');
$standby->start;

sub building { return qq{CALL wait_until(\$\$(SELECT phase = '$_[0]' AND lockers_total > 0 FROM pg_stat_progress_create_index)\$\$);} }
sub replayed { return qq{CALL wait_until(\$\$(SELECT * FROM dblink('watcher', '$_[0]') r(holds boolean))\$\$);} }
my $lock = 'BEGIN; LOCK passing IN ROW EXCLUSIVE MODE';
my @counts = split /\n/, sql(sessions($node, qw(early builder loader purger)) . sessions($standby, qw(reader watcher))
	  . in_session('early', $lock)
	  . start_in('builder', 'CREATE INDEX CONCURRENTLY passing_bounds ON passing USING gapsample (id)')
	  . building('waiting for writers before build')
	  . 'SELECT FROM pg_advisory_lock(1) OFFSET 1;'
	  . start_in('loader', q{INSERT INTO passing SELECT id, '' FROM generate_series(101, 20100) id
							 WHERE id <> 102 OR pg_advisory_xact_lock(1) IS NOT NULL})
	  . q{CALL wait_until($$EXISTS (SELECT FROM pg_locks WHERE locktype = 'advisory' AND NOT granted)$$);}
	  . in_session('purger', $lock) . in_session('early', 'COMMIT')
	  . building('waiting for writers before validation')
	  . 'SELECT FROM pg_advisory_unlock(1) OFFSET 1;' . finish_in('loader')
	  . replayed('SELECT count(*) > 100 FROM passing')
	  . in_session('reader', 'BEGIN ISOLATION LEVEL REPEATABLE READ') . ask('reader', 'SELECT count(*) FROM passing')
	  . in_session('purger', 'DELETE FROM passing WHERE id > 100; COMMIT')
	  . q{CALL wait_until('NOT EXISTS (SELECT FROM pg_stat_progress_create_index)');}
	  . 'CREATE TABLE marker ();' . replayed(q{SELECT count(*) > 0 FROM pg_class WHERE relname = ''marker''})
	  . ask('reader', 'SELECT count(*) FROM passing TABLESAMPLE GAP(0.05)')
	  . ask('reader', q{SELECT pg_stat_get_xact_numscans('passing_bounds'::regclass)}));
is("$counts[0] $counts[2]", '20100 1', 'a standby uses the new index with an old snapshot');
is_about($counts[1], 1005, 'and reaches all its rows');

done_testing();
