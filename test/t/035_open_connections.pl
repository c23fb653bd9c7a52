# Upgrading gapsample under open connections, in the order of docs/operations.md and out of it.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my $section = 'Upgrade with connections open';
my $installation = copy_installation();
my $node = add_example(new_server('main', $installation));
my $update = step($section, qr/ALTER EXTENSION/);
my $version = q{SELECT extversion FROM pg_extension WHERE extname = 'gapsample'};
my $old_call = 'SELECT count(*) FROM events TABLESAMPLE GAP(1)';
my $new_call = 'SELECT count(*) FROM events TABLESAMPLE GAP_SPREAD(1)';
my $not_found = qr/could not find function "gap_spread_handler"/;

# What stands in for 1.2.0's library is ours, with a symbol that is new since then
# renamed.
sub go_back_to_old_version
{
	my $library = slurp_file(library_in($installation));

	$library =~ s/gap_spread_handler/gap_absent_handler/g or die 'no such symbol';
	unlink library_in($installation);
	append_to_file(library_in($installation), $library);
	$node->restart;
	run_sql($node, q{DROP EXTENSION IF EXISTS gapsample; CREATE EXTENSION gapsample VERSION '1.2.0'});
	return;
}

run_sql($node, step('Load the library', qr/session_preload/));
run_sql($node, step('Turn it on'));

# The wrong order.
go_back_to_old_version();
my $open = connect_as($node, 'app');
install_files($installation);
run_sql($node, $update);
like($open->query_safe($old_call), qr/^20000$/, 'an open connection keeps its old calls');
$open->query($new_call);
like($open->{stderr}, $not_found, 'but cannot make new ones');
$open->quit;

# The page's order.
go_back_to_old_version();
$open = connect_as($node, 'app');
my $backend = $open->query_safe('SELECT pg_backend_pid()');
install_files($installation);
ok(skips_in($open), 'new files do not disturb an open connection');
run_sql($node, step($section, qr/pg_terminate_backend/));
ok($node->poll_query_until('mydb', "SELECT count(*) = 0 FROM pg_stat_activity WHERE pid = $backend"),
	'it is ended');
$open->quit;
is(try_as($node, 'app', "$version; $old_call"), "1.2.0\n20000", 'the new library works with the old catalog');
run_sql($node, $update);
is(try_as($node, 'app', $new_call), 20000, 'after the update, new calls work');
like(try_sql($node, q{ALTER EXTENSION gapsample UPDATE TO '1.2.0'}), qr/no update path/, 'it cannot be undone');

# With the library in the postmaster.
run_sql($node, 'ALTER SYSTEM SET shared_preload_libraries = gapsample');
go_back_to_old_version();
install_files($installation);
like(try_sql($node, $update), $not_found, 'if it is shared, even a new connection has the old library');
is(run_sql($node, $version), '1.2.0', 'and the failed update changes nothing');
$node->restart;
run_sql($node, $update);
is(try_as($node, 'app', $new_call), 20000, 'after a restart, the update works');

done_with_steps();
