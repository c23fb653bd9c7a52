# pg_upgrade as docs/operations.md has it, to a server with gapsample's files and without.
use strict;
use warnings;
use File::Find;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my $old = add_example(new_server('old'));
run_sql($old, step('Load the library', qr/session_preload/));
run_sql($old, step('Turn it on'));
run_sql($old, q{
	CREATE EXTENSION gapsample;
	CREATE INDEX ON events USING gapsample (id);
	CREATE VIEW sampled_events AS SELECT id FROM events TABLESAMPLE GAP(0.01) REPEATABLE (1)});
my $sample = run_sql($old, 'TABLE sampled_events');
$old->stop;

my $installation = remove_files(copy_installation());
my $check = step('pg_upgrade');
my $upgrade = $check =~ s/ --check//r;

sub empty_server
{
	my $node = new_server($_[0], $installation);

	$node->stop;
	return $node;
}

sub pg_upgrade
{
	my ($command, $new) = @_;
	my ($bindir) = run_command([ 'pg_config', '--bindir' ]);
	local @ENV{qw(OLD_BIN NEW_BIN OLD_DATA NEW_DATA PGPORTOLD PGPORTNEW PGSOCKETDIR)} =
	  ($bindir, $installation->{bindir}, $old->data_dir, $new->data_dir, $old->port, $new->port, $new->host);

	# Flushing the new server's files would only slow the test.
	my ($succeeded, $output) = run_shell($new, $command =~ s/$/ --no-sync/r);
	note $output;
	return $succeeded;
}

# The contents of pg_upgrade's reports with such a name.
sub reports
{
	my ($new, $name) = @_;
	my $text = '';

	find(sub { $text .= slurp_file($_) if /$name/ }, $new->data_dir . '/pg_upgrade_output.d');
	return $text;
}

my $new = empty_server('new');
ok(!pg_upgrade($check, $new), 'without the library, the check fails');
like(reports($new, qr/^loadable_libraries\.txt$/), qr/gapsample.*In database: mydb/s, 'and says why');

install_files($installation);
ok(pg_upgrade($check, $new), 'with it, the same servers pass');
ok(pg_upgrade($upgrade, $new), 'and are upgraded');
$new->start;
isnt($sample, '', 'the view had rows');
is(run_sql($new, 'TABLE sampled_events'), $sample, 'and has the same');
like(run_sql($new, 'EXPLAIN ANALYZE SELECT FROM events TABLESAMPLE GAP(0.001)'),
	qr/Sample Index: events_id_idx/, 'the index is used');
is(run_sql($new, 'SHOW session_preload_libraries'), '', 'the library is no longer preloaded');
ok(!skips($new), 'and the rewrite is off');
run_sql($new, step('Load the library', qr/session_preload/));
run_sql($new, step('Turn it on'));
ok(skips($new), 'until it is turned on again');
$new->stop;

$old->start;
run_sql($old, q{
	DROP EXTENSION gapsample CASCADE;
	ALTER DATABASE mydb SET session_preload_libraries = gapsample});
$old->stop;
remove_files($installation);
my $bare = empty_server('bare');
ok(pg_upgrade($check, $bare), "a database's preload setting passes the check");
ok(!pg_upgrade($upgrade, $bare), 'but stops the upgrade');
like(reports($bare, qr/^pg_upgrade_dump_\d+\.log$/), $MISSING, 'for want of the library');

done_with_steps();
