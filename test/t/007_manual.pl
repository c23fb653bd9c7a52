# Runs every SQL and Python example in the README and the manual.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

sub examples
{
	my ($file, $language) = @_;
	return slurp_file($file) =~ /^```$language\n(.*?)^```$/msg;
}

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

for my $file ('README.md', glob 'docs/*.md')
{
	my $database = $file =~ s/\W/_/gr;
	my @sql = $file eq 'docs/recipes.md' ? @recipes : examples($file, 'sql');

	$node->safe_psql('postgres', qq{CREATE DATABASE "$database" TEMPLATE example});
	$node->safe_psql($database, 'DROP EXTENSION gapsample') if $file eq 'README.md';
	for my $example (@sql)
	{
		my ($status, $output, $error) = $node->psql($database, $example);
		my ($title) = split /\n/, $example;

		is("$status $error", '0 ', "$file: $title");
		like($output, qr/[^|\s]/, 'and it returns something') if $example =~ /^(SELECT|WITH)/m
		  && $example !~ /^CREATE/m;
	}

	local $ENV{PGDATABASE} = $database;
	$node->command_like([ '/usr/bin/python3', '-c', $_ ], qr/\d/, "$file: " . (split /\n/)[0])
	  for examples($file, 'python');
}

done_testing();
