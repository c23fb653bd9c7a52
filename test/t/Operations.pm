# Runs the steps of docs/operations.md, for the tests numbered 030 to 039.
#
# A test names a step by its section and a pattern, and gets the commands from
# the page.  Each section belongs to one test file, which fails unless it has run
# every block in that section.
package Operations;

use strict;
use warnings;
use Exporter 'import';
use File::Basename;
use File::Copy;
use File::Path 'make_path';
use IPC::Run;
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(%TESTED_BY $MISSING $SAMPLE blocks table_rows step run_sql try_sql run_shell
  done_with_steps new_server add_example try_as skips connect_as skips_in
  copy_installation remove_files install_files library_in);

our %TESTED_BY = (
	'Load the library' => '031_rollout.pl',
	'Try it on one role' => '031_rollout.pl',
	'Turn it on' => '031_rollout.pl',
	'Check that it is on' => '031_rollout.pl',
	'Turn it off' => '031_rollout.pl',
	'Find the queries that gain' => '032_finding_queries.pl',
	'auto_explain' => '033_auto_explain.pl',
	'Poolers' => '034_pooler.pl',
	'Upgrade with connections open' => '035_open_connections.pl',
	'pg_upgrade' => '036_pg_upgrade.pl',
	'Restore to a server without gapsample' => '037_restore_without.pl',
	'Remove it' => '038_removal.pl',
	'If the files are missing' => '039_missing_files.pl');

our $MISSING = qr{could not access file "(\$libdir/)?gapsample"};
our $SAMPLE = 'SELECT * FROM events ORDER BY random() LIMIT 10';

my (undef, %sections) = split /^## (.*)\n/m, "\n" . slurp_file('docs/operations.md');
my @blocks;
for my $section (sort keys %sections)
{
	while ($sections{$section} =~ /^( *)```\w*\n(.*?)^\1```$/msg)
	{
		my ($indent, $text) = ($1, $2);
		push @blocks, { section => $section, text => $text =~ s/^$indent//mgr };
	}
}

sub blocks { return @blocks; }

# The cells of a section's table, without its heading or any backquotes.
sub table_rows
{
	my ($section) = @_;
	my (undef, undef, @rows) = $sections{$section} =~ /^\|(.*)\|$/mg;

	return map { [ map { s/`|^ +| +$//gr } split /\|/, $_, -1 ] } @rows;
}

# The text of the section's one block that matches.  The caller must run it.
sub step
{
	my ($section, $pattern) = @_;
	my @found = grep { $_->{section} eq $section && $_->{text} =~ ($pattern // qr/^/) } @blocks;

	die scalar(@found) . " blocks of \"$section\" match " . ($pattern // 'anything') unless @found == 1;
	$found[0]{ran} = 1;
	return $found[0]{text};
}

sub done_with_steps
{
	my @ours = grep { ($TESTED_BY{ $_->{section} } // '') eq basename($0) } @blocks;

	is_deeply([ map { $_->{text} } grep { !$_->{ran} } @ours ], [], 'every block of its sections was run');
	done_testing();
	return;
}

# pg_reload_conf() only sends a signal, and returns before the server has acted.
sub await_reload
{
	my ($node, $since) = @_;

	$node->poll_query_until('postgres', "SELECT pg_conf_load_time() > '$since'")
	  or die 'the server did not reload';
	return;
}

# Runs SQL in mydb, dies of any error, and returns the rows.
sub run_sql
{
	my ($node, $sql) = @_;
	my $since = $sql =~ /pg_reload_conf/ && $node->safe_psql('mydb', 'SELECT now()');
	my $rows = $node->safe_psql('mydb', $sql);

	await_reload($node, $since) if $since;
	return $rows;
}

# What SQL prints in mydb, with its errors and those of connecting.
sub try_sql
{
	my ($node, $sql, @options) = @_;

	return (run_shell($node, 'psql -XAtq -d mydb "$@"', @options, '-f', write_script($sql)))[1];
}

sub try_as
{
	my ($node, $role, $sql) = @_;

	return try_sql($node, $sql, '-U', $role);
}

my $work;

sub write_script
{
	my ($sql) = @_;
	my $file = ($work //= PostgreSQL::Test::Utils::tempdir()) . '/script.sql';

	unlink $file;
	append_to_file($file, $sql);
	return $file;
}

# Whether shell commands, aimed at this server, end well; and what they print.
sub run_shell
{
	my ($node, $commands, @arguments) = @_;
	local @ENV{qw(PGHOST PGPORT PGDATA)} = ($node->host, $node->port, $node->data_dir);
	my $succeeded = IPC::Run::run([ 'sh', '-c', $commands, 'sh', @arguments ], '<', \undef, '>&', \my $output);

	chomp $output;
	return ($succeeded, $output);
}

# A running server that has nothing of gapsample's yet.
sub new_server
{
	my ($name, $installation) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name,
		$installation ? (install_path => dirname($installation->{bindir})) : ());

	$node->init(allows_streaming => 1);
	$node->append_conf('postgresql.conf', "shared_buffers = 16MB\nlog_statement = none\nautovacuum = off");
	$node->start;
	return $node;
}

# The page's database, role and table.  The table has 20,000 rows on about 600 pages.
sub add_example
{
	my ($node) = @_;

	$node->safe_psql('postgres', 'CREATE DATABASE mydb; CREATE ROLE app LOGIN');
	run_sql($node, q{
		CREATE TABLE events AS SELECT id, repeat('x', 200) AS pad FROM generate_series(1, 20000) id;
		GRANT SELECT ON events TO app;
		ANALYZE events});
	return $node;
}

sub is_rewritten
{
	my ($plan) = @_;

	die "not a plan: $plan" unless $plan =~ /Scan on events/;
	return $plan =~ /GapShuffle/ ? 1 : 0;
}

# Is the page's query rewritten in a new connection of app's?
sub skips
{
	my ($node) = @_;

	return is_rewritten(try_as($node, 'app', "EXPLAIN $SAMPLE"));
}

# A connection to mydb that stays open.  Without a role, it is the superuser's.
sub connect_as
{
	my ($node, $role) = @_;

	return $node->background_psql('mydb', on_error_stop => 0, extra_params => [ $role ? ('-U', $role) : () ]);
}

sub skips_in
{
	my ($connection, $statement) = @_;

	return is_rewritten($connection->query_safe('EXPLAIN ' . ($statement // $SAMPLE)));
}

sub installed
{
	my ($directory) = @_;

	return (run_command([ 'pg_config', "--$directory" ]))[0];
}

# An installation of this test's own, whose files it may remove.  PostgreSQL finds
# its files relative to its programs, so those are copied and the rest is linked.
sub copy_installation
{
	my $root = PostgreSQL::Test::Utils::tempdir();
	my %copy = map { $_ => $root . installed($_) } qw(bindir pkglibdir sharedir);

	make_path(values %copy);
	system_or_bail('cp', '-R', installed('bindir') . '/.', $copy{bindir});
	system_or_bail('cp', '-Rs', installed($_) . '/.', $copy{$_}) for qw(pkglibdir sharedir);
	return \%copy;
}

sub library_in
{
	my ($installation) = @_;

	return "$installation->{pkglibdir}/gapsample.so";
}

sub remove_files
{
	my ($installation) = @_;

	unlink library_in($installation), glob "$installation->{sharedir}/extension/gapsample*";
	return $installation;
}

# As "make install" does, this makes new files rather than write over the old.
sub install_files
{
	my ($installation) = @_;

	remove_files($installation);
	copy(installed('pkglibdir') . '/gapsample.so', library_in($installation)) or die $!;
	copy($_, "$installation->{sharedir}/extension") or die $!
	  for glob installed('sharedir') . '/extension/gapsample*';
	return;
}

1;
