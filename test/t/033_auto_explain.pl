# auto_explain shows what docs/operations.md says that it does.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my ($libraries) = run_command([ 'pg_config', '--pkglibdir' ]);
plan skip_all => 'auto_explain is not installed' unless -e "$libraries/auto_explain.so";

my $node = add_example(new_server('main'));
run_sql($node, step('Load the library', qr/session_preload/));
run_sql($node, step('Turn it on'));

sub logged
{
	my ($statements) = @_;
	my $start = -s $node->logfile;

	run_sql($node, step('auto_explain') . $statements);
	return slurp_file($node->logfile, $start);
}

my $no_match = q{SELECT * FROM events WHERE pad LIKE '%y%' ORDER BY random() LIMIT 10};

my $plan = logged($SAMPLE);
like($plan, qr/GapShuffle.*Fell Back: false/s, 'the log has the rewritten plan');
like($plan, qr/Seq Scan on events.*never executed/, "and PostgreSQL's, which did not run");

$plan = logged($no_match);
like($plan, qr/GapShuffle.*Fell Back: true/s, 'it shows a fall-back');
like($plan, qr/Seq Scan on events.*actual/, "in which PostgreSQL's plan ran");

$plan = logged("SET auto_explain.log_analyze = off; $no_match");
like($plan, qr/GapShuffle/, 'without log_analyze it has the plan');
unlike($plan, qr/Fell Back/, 'but not the fall-back');

done_with_steps();
