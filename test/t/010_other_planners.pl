# Stand-ins for what other extensions do to a sampled table's plan.
use strict;
use warnings;
use GapTest;
use Test::More;

my $library = build_library('other_planner');
my $node = start_node('main', 'autovacuum = off');
$node->safe_psql('postgres', q{
	CREATE TABLE t (id int) PARTITION BY RANGE (id);
	CREATE TABLE t_low PARTITION OF t FOR VALUES FROM (1) TO (5001);
	CREATE TABLE t_high PARTITION OF t DEFAULT;
	INSERT INTO t SELECT generate_series(1, 10000);
	CREATE INDEX ON t (id);
	VACUUM ANALYZE t});

my $sample = 'SELECT count(*) FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1)';
my $expected = $node->safe_psql('postgres', $sample);

# The stand-in's hook runs before ours, or after it.
for my $loads ("LOAD '$library';", "LOAD 'gapsample'; LOAD '$library';")
{
	my $run = sub {
		my ($habit, $query) = @_;
		my ($status, $output, $error) = $node->psql('postgres',
			"\\set VERBOSITY verbose\n$loads SET other.habit = $habit; $query");
		return "$output$error";
	};

	like($run->('replaces_paths', $sample),
		qr/0A000: cannot sample table "t_high" by its pages.*gap_filter/s,
		'a scan that ignores the clause is refused');
	like($run->('replaces_paths', 'SELECT count(*) FROM t_high TABLESAMPLE GAP_ROWS(5)'),
		qr/0A000/, 'for a table on its own too');
	like(
		$run->('replaces_paths', qq{
			SET plan_cache_mode = force_generic_plan; PREPARE p(int) AS $sample WHERE id = \$1;
			EXECUTE p(7)}),
		qr/^[01]$/, 'unless it is pruned at the start');
	is($run->('replaces_paths', 'SELECT count(*) FROM t TABLESAMPLE BERNOULLI(0)'),
		5000, 'other methods are left alone');
	is($run->('owns_fdw_private', 'SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(50)'),
		50, 'fdw_private is left to its owner');
}

like(
	($node->psql('postgres', "LOAD 'gapsample'; LOAD '$library'; SET other.habit = drops_hooks; $sample"))[2],
	qr/displaced gapsample's planner hooks/, 'a sample is refused if our hooks did not run');

done_testing();
