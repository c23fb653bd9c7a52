# Runs every SQL and Python example in the README and the manual, and follows
# every link between their pages.
use strict;
use warnings;
use File::Basename;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my @pages = glob 'docs/*.md';

# A block in a list item is indented.
sub examples
{
	my ($file, $language) = @_;
	return slurp_file($file) =~ /^ *```$language\n(.*?)^ *```$/msg;
}

sub run_example
{
	my ($node, $database, $file, $example) = @_;
	my ($status, $output, $error) = $node->psql($database, $example);
	my ($title) = $example =~ /^ *(?!--)(\S.*)/m;

	is("$status $error", '0 ', "$file: $title");
	like($output, qr/[^|\s]/, 'and it returns something') if $example =~ /^ *(SELECT|WITH)/m
	  && $example !~ /^ *CREATE/m;
	return $output;
}

sub prose { return slurp_file(shift) =~ s/^ *```.*?^ *```$//msgr }

# As GitHub makes them from the headings.
sub anchors
{
	return map { lc($_) =~ s/[^\w -]//gr =~ tr/ /-/r } prose(shift) =~ /^#+ (.*)/mg;
}

for my $file ('README.md', 'src/README.md', @pages)
{
	my @broken = grep {
		my ($path, $anchor) = split /#/;
		my $target = $path eq '' ? $file : dirname($file) . "/$path";

		!-e $target || (defined $anchor && !grep { $_ eq $anchor } anchors($target));
	} grep { !/^https?:/ } prose($file) =~ /\]\(([^)]+)\)/g;

	is("@broken", '', "$file: its links lead somewhere");
}
is(join(' ', grep { prose('README.md') !~ /^\| \[[^]]+\]\(\Q$_\E\)/m } @pages), '', 'the README lists every page');

# The recipes reach their shards through libpq services.
$ENV{PGSERVICEFILE} = PostgreSQL::Test::Utils::tempdir() . '/services';
my $node = start_node('main', 'client_min_messages = warning');
append_to_file($ENV{PGSERVICEFILE},
	sprintf("[$_]\nhost=%s\nport=%s\ndbname=example\n", $node->host, $node->port))
  for qw(shard1 shard2);

# The recipes' first example makes the tables that all the others use.
my ($tables, @recipes) = examples('docs/recipes.md', 'sql');
$node->safe_psql('postgres', "CREATE DATABASE $_") for qw(example mydb);
$node->safe_psql('example', $tables);

sub new_database
{
	my $database = shift =~ s/\W/_/gr;

	$node->safe_psql('postgres', qq{CREATE DATABASE "$database" TEMPLATE example});
	return $database;
}

sub run_page
{
	my ($file) = @_;
	my $database = new_database($file);

	run_example($node, $database, $file, $_) for $file eq 'docs/recipes.md' ? @recipes : examples($file, 'sql');

	local $ENV{PGDATABASE} = $database;
	$node->command_like([ '/usr/bin/python3', '-c', $_ ], qr/\d/, "$file: " . (split /\n/)[0])
	  for examples($file, 'python');
	return;
}

# These must work without preloading.  The steps in operations.md restart and
# break servers, and have tests of their own.
run_page($_) for grep { !/(rewrite|operations)\.md/ } @pages;

# The README's steps, each in a new connection, with no restart.
my ($queries, $create, $load, $turn_on, @others) = examples('README.md', 'sql');
my ($random_rows, $estimate, $fraction, $reservoir) = $queries =~ /^(SELECT.*?;)/msg;
my $readme = new_database('README.md');

sub step { return run_example($node, $readme, 'README.md', shift) }
sub plan_of { return $node->safe_psql($readme, 'EXPLAIN ' . shift) }

sub await_reload
{
	my ($setting, $value) = @_;

	return ok($node->poll_query_until($readme, "SELECT current_setting('$setting', true) = '$value'"),
		"new connections have $setting = $value");
}

$node->safe_psql($readme, 'DROP EXTENSION gapsample');
step($load);
await_reload('session_preload_libraries', 'gapsample');
unlike(plan_of($random_rows), qr/Gap/, 'loading the library does not turn the rewrite on');
step($turn_on);
await_reload('gapsample.rewrite_random', 'on');
like(plan_of($random_rows), qr/GapSkipScan/, 'the second step does, even without the extension');

step($_) for $create, $queries, @others;
is(scalar(split /\n/, step($random_rows)), 10, 'ten rows');
like(step($estimate), qr/^[\d.]+\|[\d.]+$/, 'an estimate and its margin');
cmp_ok(abs(step($fraction) - 50), '<', 5, 'the mean of a sample');
like(step($reservoir), qr/^\{(\d+,){99}\d+\}$/, 'a hundred values');
like(plan_of($reservoir), qr/GapSkipScan/, 'for which pages are skipped');

my ($dump) = run_command([ 'pg_dump', '--create', '--schema-only', $node->connstr($readme) ]);
ok($dump =~ /CREATE TABLE/ && $dump !~ /preload|rewrite_random/, 'neither setting travels in a dump');

# This page needs the library that those steps have loaded.
run_page('docs/rewrite.md');

done_testing();
