# Writers against the index, a hot standby, and a crash.  No row is out of reach.
use strict;
use warnings;
use GapTest;
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

my $primary = start_node('primary', 'jit = off', 'autovacuum_naptime = 1',
	'wal_consistency_checking = generic', 'wal_keep_size = 1GB', 'hot_standby_feedback = on');

# A row that is in reach misses all of these samples once in 10^10 times.
$primary->safe_psql('postgres', q{
	CREATE TABLE t (id bigserial PRIMARY KEY, pad text) WITH (fillfactor = 80);
	CREATE INDEX bounds ON t USING gapsample (id);
	INSERT INTO t (pad) SELECT repeat('x', 1500) FROM generate_series(1, 2000);
	CREATE FUNCTION unreached() RETURNS bigint STABLE RETURN (
		SELECT count(*) FROM (
			SELECT id FROM t EXCEPT
			SELECT id FROM generate_series(1, 1000) g, poisson_sample(NULL::t, 0.025 + 0 * g)) missing)});
$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', 'max_standby_streaming_delay = -1');
$standby->start;

# Rows keep shrinking and making room for more, so the bounds keep rising.
my %scripts = (
	'insert@20' => q{\set width random_exponential(0, 1500, 8)
		INSERT INTO t (pad) SELECT repeat('x', :width) FROM generate_series(1, 5);},
	'abort@3' => q{BEGIN; INSERT INTO t (pad) SELECT '' FROM generate_series(1, 50); ROLLBACK;},
	'update@20' => q{\set id random(1, 5000)
		UPDATE t SET pad = left(pad, 10) WHERE id = :id;},
	'delete@10' => q{\set id random(1, 5000)
		DELETE FROM t WHERE id = :id;},
	'vacuum@1' => 'VACUUM (SKIP_LOCKED) t;');
my $directory = PostgreSQL::Test::Utils::tempdir();
append_to_file("$directory/" . s/@.*//r, $scripts{$_}) for keys %scripts;

for my $round (1 .. 2)
{
	my $before = $primary->safe_psql('postgres', 'SELECT max(id) FROM t');
	my $writers = IPC::Run::start(
		[   'pgbench', '-n', '-c', 3, '-T', 120, '-R', 400, "--random-seed=$round",
			(map { ('-f', "$directory/$_") } sort keys %scripts), $primary->connstr('postgres')
		],
		'>', \my $output, '2>', \my $errors);

	$standby->poll_query_until('postgres', "SELECT max(id) > $before + 3000 FROM t") or die 'no writes';
	for my $node ($standby, $primary, $standby)
	{
		is($node->safe_psql('postgres', 'SELECT unreached()'), 0, 'beside the writers, on the ' . $node->name);
	}

	$primary->stop('immediate');
	$writers->finish;
	$primary->start;
	is($primary->safe_psql('postgres', 'SELECT unreached()'), 0, "after crash $round");
	$primary->safe_psql('postgres', 'REINDEX INDEX CONCURRENTLY bounds');
	$primary->wait_for_catchup($standby);
	is($standby->safe_psql('postgres', 'SELECT unreached()'), 0, 'and on the standby, once rebuilt');
}

like($standby->safe_psql('postgres', 'EXPLAIN SELECT FROM t TABLESAMPLE GAP(0.01)'),
	qr/Sample Index: bounds/, 'the standby uses the index');
unlike(slurp_file($_->logfile), qr/inconsistent page|PANIC|ERROR/, 'a clean log on the ' . $_->name)
  for $primary, $standby;

done_testing();
