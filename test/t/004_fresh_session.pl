# The first query of a session, which has to load the library as it goes.
# Every psql call here is a new session.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', @CHEAP_PARALLELISM);
$node->safe_psql('postgres', q{
	CREATE TABLE t AS SELECT generate_series(1, 200000) AS id;
	ANALYZE t;
	CREATE VIEW sample AS SELECT id FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1);
	CREATE FUNCTION total() RETURNS bigint RETURN (SELECT sum(id) FROM sample);

	CREATE EXTENSION file_fdw;
	CREATE SERVER files FOREIGN DATA WRAPPER file_fdw;
	CREATE TABLE sharded (id int) PARTITION BY LIST (id);
	CREATE FOREIGN TABLE far PARTITION OF sharded DEFAULT
		SERVER files OPTIONS (program 'echo 1');
});

my $parallel = qr/Parallel Custom Scan \(GapSample\)/;
my $expected = $node->safe_psql('postgres',
	'SET max_parallel_workers_per_gather = 0; SELECT sum(id) FROM sample');

for my $source ('t TABLESAMPLE GAP(0.1) REPEATABLE (1)', 'sample')
{
	like($node->safe_psql('postgres', "EXPLAIN SELECT sum(id) FROM $source"),
		$parallel, "a parallel plan for $source");
	is($node->safe_psql('postgres', "SELECT sum(id) FROM $source"),
		$expected, 'with the serial result');
}
like(
	$node->safe_psql('postgres', 'PREPARE p AS SELECT sum(id) FROM sample; EXPLAIN EXECUTE p'),
	$parallel, 'a prepared statement');
is($node->safe_psql('postgres', 'SELECT total()'), $expected, 'a stored function body');
unlike(
	$node->safe_psql('postgres', 'SET gapsample.enable_parallel = off; EXPLAIN TABLE sample'),
	$parallel, 'a setting made before the library was loaded');

# If each worker ran the subquery, they would match different ids.
is( $node->safe_psql('postgres', q{
		SET parallel_leader_participation = off;
		SELECT count(*) FROM t WHERE id < 0 OR id % 1000 + 1 IN (
			SELECT unnest(reservoir_agg(i, 1)) FROM generate_series(1, 1000) i)
		GROUP BY id % 1000}),
	200, 'an aggregate in a subquery is drawn once');

# Here PostgreSQL calls no handler at all, as no partition is local.
for my $method (qw(gap gap_fast gap_blocks gap_rows))
{
	$node->safe_psql('postgres',
		"CREATE VIEW by_$method AS SELECT * FROM sharded TABLESAMPLE $method(0)");
	my ($status, $output, $error) = $node->psql('postgres', "TABLE by_$method");
	like($error, qr/cannot sample foreign table "far"/,
		"$method refuses a view over foreign partitions alone");
}

my $library = PostgreSQL::Test::Utils::tempdir() . '/other_hooks.so';
my ($headers) = run_command([ $ENV{PG_CONFIG}, '--includedir-server' ]);
system_or_bail('cc', '-shared', '-fPIC', '-D_GNU_SOURCE', "-I$headers",
	'test/t/other_hooks.c', '-o', $library);
for my $loads ("LOAD '$library';", "LOAD 'gapsample'; LOAD '$library';")
{
	my ($status, $plan, $notices) = $node->psql('postgres', "$loads EXPLAIN TABLE sample");
	ok($plan =~ $parallel && $notices =~ /other info hook.*other paths hook/s,
		'both extensions\' hooks run, whichever was loaded first');
}

done_testing();
