# Samplers in generated contexts and plans; PlanGenerator.pm has the invariants.
# PLAN_CASES and PLAN_SEED in the environment make it search further.
use strict;
use warnings;
use GapTest;
use PlanGenerator;
use Test::More;

my $node = start_node('main', 'jit = off', 'autovacuum = off', 'statement_timeout = 60s');
$node->safe_psql('postgres', $PLAN_TABLES);

$_->{expected} = $node->safe_psql('postgres',
	'SELECT array_agg(id ORDER BY id) FROM (' . $_->{sql} =~ s/ZERO/0/gr . ') s')
  for grep { $_->{seeded} } @SAMPLERS;

my $cases = $ENV{PLAN_CASES} // shortened(800);
srand($ENV{PLAN_SEED} // 1);
for my $case (1 .. $cases)
{
	my ($query, $right_at_first) = random_case($SAMPLERS[ $case % @SAMPLERS ]);
	my $script = random_settings();
	my $expected = 't';

	# PostgreSQL would start that subplan's workers again for each of 3,000 rows.
	$script =~ s/SET enable_material = off; // if $query =~ /<> ALL|EXISTS/ && $script =~ /parallel_setup_cost/;

	$script .= 'SET gapsample.rewrite_random = on; ' if rand() < 0.5;

	# Each psql call is a new connection.
	$script .= q{LOAD 'gapsample'; } unless $right_at_first && rand() < 0.5;

	my $form = rand;
	if ($form < 0.25)
	{
		$node->safe_psql('postgres', "CREATE VIEW case$case AS $query");
		$script .= "TABLE case$case";
	}
	elsif ($form < 0.5)
	{
		$script .= "SET plan_cache_mode = force_generic_plan; PREPARE p AS $query; EXECUTE p; EXECUTE p";
		$expected = "t\nt";
	}
	else
	{
		$script .= $query;
	}

	my ($status, $output, $error) = $node->psql('postgres', $script);
	is("$output$error", $expected, "case $case") or diag $script, $form < 0.25 ? " AS $query" : ();
}

# With the rewrite on, a shuffle has the same invariants, and a query without
# random() in it has the same plan.
my $rewritten = 0;
for my $case (1 .. $cases / 4)
{
	my $settings = random_settings() . q{LOAD 'gapsample';};
	my $shuffle = random_shuffle();
	my ($other) = random_case($SAMPLERS[ $case % @SAMPLERS ]);
	my ($on, $off) = map {
		$node->safe_psql('postgres', "$settings SET gapsample.rewrite_random = $_; $shuffle; EXPLAIN $other")
	} qw(on off);

	is($on, $off, "shuffle $case") or diag "$settings $shuffle";
	$rewritten += $node->safe_psql('postgres',
		"$settings SET gapsample.rewrite_random = on; EXPLAIN $shuffle") =~ /GapSkipScan/;
}
cmp_ok($rewritten, '>', $cases / 40, "$rewritten shuffles were rewritten");

done_testing();
