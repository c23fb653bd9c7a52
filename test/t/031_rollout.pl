# Loading the library, and turning the rewrite on and off, as docs/operations.md says.
use strict;
use warnings;
use GapTest;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

needs_extension('pg_stat_statements');

my $node = add_example(new_server('main'));
my $check = step('Check that it is on', qr/pg_settings/);
my $try_query = step('Check that it is on', qr/EXPLAIN/);
my $overrides = step('Turn it off', qr/pg_db_role_setting/);

sub dump_of_all
{
	my ($succeeded, $dump) = run_shell($node, 'pg_dumpall --schema-only');

	die $dump unless $succeeded;
	return $dump;
}

like(try_sql($node, 'ALTER SYSTEM SET gapsample.rewrite_random = off'),
	qr/unrecognized configuration parameter/, 'PostgreSQL 15 needs the LOAD')
  if $node->pg_version < 16;

my $from_before = connect_as($node);
run_sql($node, step('Load the library', qr/session_preload/));
is(try_as($node, 'app', $check), 'off|default', 'a new connection has the library');
ok(!skips($node), 'loading it does not turn the rewrite on');
like(try_as($node, 'app', $try_query), qr/NOTICE:  gapsample declined: rewrite_off/, 'and a query says so');

run_sql($node, step('Try it on one role', qr/ SET /));
my $from_trial = connect_as($node, 'app');
ok(skips_in($from_trial), 'the role on trial skips pages');
is(run_sql($node, $check), 'off|default', 'other roles do not');
like(dump_of_all(), qr/ALTER ROLE app SET "gapsample/, "the role's setting travels in pg_dumpall");
is(run_sql($node, $overrides), 'app||gapsample.rewrite_random=on', 'and is listed');

run_sql($node, step('Try it on one role', qr/RESET/));
ok(!skips($node), 'the trial ends for new connections');
is(run_sql($node, $overrides), '', 'and is no longer listed');

my $open = connect_as($node, 'app');
$open->query_safe("PREPARE sample AS $SAMPLE; EXECUTE sample");
run_sql($node, step('Turn it on'));
ok(skips($node), 'turned on, a new connection skips pages');
ok(skips_in($open, 'EXECUTE sample'), 'and so does a statement prepared before');
unlike(dump_of_all(), qr/gapsample/, 'nothing of it is in a dump');

is(try_as($node, 'app', $check), 'on|configuration file', 'the check says on');
like($from_before->query_safe('SHOW gapsample.rewrite_random'), qr/^on$/, 'SHOW says on without the library');
unlike($from_before->query_safe($check), qr/\|/, 'but the check gives no row');
ok(!skips_in($from_before), 'and the check is right');

run_sql($node, q{ALTER DATABASE mydb SET session_preload_libraries = plpgsql});
is(try_as($node, 'app', $check), '', "a database's own list hides the server's");
run_sql($node, 'ALTER DATABASE mydb RESET session_preload_libraries');

my $no_match = q{SELECT * FROM events WHERE pad LIKE '%y%' ORDER BY random() LIMIT 10};
my $messages = try_as($node, 'app', "$try_query SELECT FROM events ORDER BY random(); $no_match");
for my $row (table_rows('Check that it is on'))
{
	my $message = $row->[0] =~ s/<reason>/\\w+/r;

	like($messages, qr/NOTICE:  $message$/m, "a user sees \"$row->[0]\"");
}
my $logged = -s $node->logfile;
unlike(try_as($node, 'app', $try_query =~ s/notice/log/r), qr/skips pages/, '"log" tells the client nothing');
like(slurp_file($node->logfile, $logged), qr/LOG:  gapsample skips pages/, 'but tells the log');

run_sql($node, 'CREATE EXTENSION gapsample');
my $count = 'SELECT approx_count(0.3) FROM events';
ok(skips_in($open, $count), 'approx_count skips pages');
run_sql($node, step('Turn it off', qr/ALTER SYSTEM/));
ok(!skips($node), 'turned off, a new connection does not skip pages');
ok(!skips_in($open, 'EXECUTE sample'), 'nor does a prepared statement');
ok(!skips_in($open, $count), 'nor approx_count');
ok(skips_in($from_trial), "a connection from the trial keeps the role's setting");
$_->quit for $from_before, $from_trial, $open;

run_sql($node, 'ALTER SYSTEM RESET ALL');
run_sql($node, step('Load the library', qr/shared_preload/));
is(run_sql($node, "SELECT pg_reload_conf()"), 't', 'a reload');
is(try_as($node, 'app', $check), '', 'does not load a shared library');
$node->restart;
is(try_as($node, 'app', $check), 'off|default', 'a restart does');
run_sql($node, step('Turn it on'));
ok(skips($node), 'and the rewrite can be turned on');

done_with_steps();
