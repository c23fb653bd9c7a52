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

# PostgreSQL 19 may aggregate the join of a and b first, and then copy the reservoir for each row of c.
$node->safe_psql('postgres', q{
	CREATE TABLE a AS SELECT generate_series(1, 5000) AS id;
	CREATE TABLE b AS SELECT id, id % 10 AS k FROM a;
	CREATE TABLE c AS SELECT k, g FROM generate_series(0, 9) k, generate_series(1, 40) g;
	ANALYZE a, b, c});
unlike(
	$node->safe_psql('postgres', q{
		SET max_parallel_workers_per_gather = 0;
		EXPLAIN SELECT reservoir_agg(a.id + b.id, 4) FROM a JOIN b USING (id) JOIN c USING (k) GROUP BY g}),
	qr/Partial/, 'no reservoir is filled before a join');

for my $sample ('SYSTEM (50)', 'GAP_SPREAD(0.5)')
{
	my $from = "FROM t TABLESAMPLE $sample REPEATABLE (1)";

	is($node->safe_psql('postgres', "SELECT gap_estimate(count(*)), gap_margin(count(*)) > 0 $from"),
		$node->safe_psql('postgres', "SELECT 2 * count(*), true $from"), "an estimate from $sample");
}

# Here PostgreSQL calls no handler at all, as no partition is local.
for my $method (qw(gap gap_fast gap_blocks gap_spread gap_rows))
{
	$node->safe_psql('postgres',
		"CREATE VIEW by_$method AS SELECT * FROM sharded TABLESAMPLE $method(0)");
	my ($status, $output, $error) = $node->psql('postgres', "TABLE by_$method");
	like($error, qr/cannot sample foreign table "far"/,
		"$method refuses a view over foreign partitions alone");
}

# An argument that already has the domain's type needs no coercion to it.
$node->safe_psql('postgres', q{
	CREATE TABLE config AS SELECT 0::gap_fraction AS rate;
	CREATE VIEW configured AS SELECT * FROM sharded TABLESAMPLE GAP((SELECT rate FROM config));
	CREATE MATERIALIZED VIEW stored AS
		SELECT sharded.* FROM config, sharded TABLESAMPLE GAP((SELECT rate FROM config)) WITH NO DATA;
	CREATE FUNCTION in_body() RETURNS bigint
		RETURN (SELECT count(*) FROM sharded TABLESAMPLE GAP((SELECT rate FROM config)))});
for my $query ('TABLE configured', 'REFRESH MATERIALIZED VIEW stored')
{
	like(($node->psql('postgres', $query))[2], qr/cannot sample foreign table "far"/,
		"an argument of type gap_fraction: $query");
}

# The manual's cases in which a first query goes wrong, and their remedy.
my $copied = 'SELECT s = s FROM (SELECT (SELECT reservoir_agg(id, 9) FROM t) AS s) x';
is($node->safe_psql('postgres', $copied), 'f', 'a first query may copy an aggregate');
is($node->safe_psql('postgres', $copied =~ s/AS s/AS s OFFSET 0/r), 't', 'but not past OFFSET 0');
my $window = q{SET enable_material = off; SET enable_hashjoin = off; SET enable_mergejoin = off;
	SELECT count(DISTINCT s) FROM generate_series(1, 3) g
	LEFT JOIN (SELECT reservoir_agg(id, 9) OVER () FROM t LIMIT 1) w(s) ON s[1] > -g};
is($node->safe_psql('postgres', $window), 3, 'or repeat a window function');
is($node->safe_psql('postgres', 'SELECT in_body()'), 1, 'a function body may not load the library');
{
	local $ENV{PGOPTIONS} = '-c session_preload_libraries=gapsample';
	is($node->safe_psql('postgres', $copied), 't', 'preloading mends the first');
	is($node->safe_psql('postgres', $window), 1, 'the second');
	like(($node->psql('postgres', 'SELECT in_body()'))[2],
		qr/cannot sample foreign table "far"/, 'and the third');
}

like(
	$node->safe_psql('postgres', q{
		EXPLAIN SELECT reservoir_agg(repeat('x', 2000) || id, 5000, 1) FROM t GROUP BY id % 100}),
	qr/^GroupAggregate/, 'the size of a reservoir is known in time');

my $library = build_library('other_hooks');
for my $loads ("LOAD '$library';", "LOAD 'gapsample'; LOAD '$library';")
{
	my ($status, $plan, $notices) = $node->psql('postgres', "$loads EXPLAIN TABLE sample");
	ok($plan =~ $parallel && $notices =~ /other info hook.*other paths hook/s,
		'both extensions\' hooks run, whichever was loaded first');
}

done_testing();
