# What the TAP tests share.
package GapTest;

use strict;
use warnings;
use Exporter 'import';
use Fcntl ':flock';
use PostgreSQL::Test::Cluster;
use PostgreSQL::Test::Utils;
use Test::More;

our @EXPORT = qw(start_node init_from_template @CHEAP_PARALLELISM create_sample_views
  digest_samples build_library needs_extension outcome is_about is_short shortened);

our @CHEAP_PARALLELISM = (
	'parallel_setup_cost = 0',
	'parallel_tuple_cost = 0',
	'min_parallel_table_scan_size = 0');

# Was make given EFFORT=short?
sub is_short
{
	return ($ENV{TEST_EFFORT} // 'full') eq 'short';
}

# A number of trials or cases, cut to an eighth at short effort.
sub shortened
{
	my ($count) = @_;

	return is_short() ? int(($count + 7) / 8) : $count;
}

# initdb takes longer than many a test.  So the first server of a run leaves a
# copy of its new data directory, and the other servers start from that.
sub init_from_template
{
	my ($node) = @_;
	my $template = "$ENV{SCRATCH}/template";
	my $run = \&PostgreSQL::Test::Utils::system_or_bail;

	no warnings 'redefine';
	local *PostgreSQL::Test::Utils::system_or_bail = sub {
		return $run->(@_) if $_[0] ne 'initdb';

		open(my $lock, '>', "$template.lock") or die "$template.lock: $!";
		flock($lock, LOCK_EX) or die "$template.lock: $!";
		if (-d $template)
		{
			close($lock);
			return $run->('cp', '-a', $template, $node->data_dir);
		}
		$run->(@_);
		return $run->('cp', '-a', $node->data_dir, $template);
	};

	# Some tests write the index's files themselves.
	$node->init(allows_streaming => 1, no_data_checksums => 1);
	return;
}

# A running server with the extension installed, and these settings.
sub start_node
{
	my ($name, @settings) = @_;
	my $node = PostgreSQL::Test::Cluster->new($name);

	init_from_template($node);
	$node->append_conf('postgresql.conf', join "\n",
		'shared_buffers = 32MB', 'max_connections = 30',
		'max_wal_size = 1GB', 'log_statement = none', @settings);
	$node->start;
	$node->safe_psql('postgres', 'CREATE EXTENSION gapsample');
	return $node;
}

# Compiles one of the stand-in extensions beside this file, and returns its path.
sub build_library
{
	my ($name) = @_;
	my $library = PostgreSQL::Test::Utils::tempdir() . "/$name.so";
	my ($headers) = run_command([ $ENV{PG_CONFIG}, '--includedir-server' ]);

	system_or_bail('cc', '-shared', '-fPIC', '-D_GNU_SOURCE', "-I$headers", '-Isrc',
		"test/t/$name.c", '-o', $library);
	return $library;
}

# Skips the whole file unless another extension is installed.
sub needs_extension
{
	my ($name) = @_;
	my ($shared) = run_command([ 'pg_config', '--sharedir' ]);

	plan skip_all => "$name is not installed" unless -e "$shared/extension/$name.control";
	return;
}

# What the statements print in a new connection, errors and SQLSTATEs included.
sub outcome
{
	my ($node, $statements) = @_;
	my (undef, $output, $error) = $node->psql('postgres', "\\set VERBOSITY verbose\n$statements");

	return "$output$error";
}

# A count whose variance is at most its mean, to within seven standard deviations.
sub is_about
{
	my ($count, $mean, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	return ok($count =~ /^\d+$/ && abs($count - $mean) <= 7 * sqrt($mean), $name)
	  || diag("got $count, expected about $mean");
}

my %VIEWS = (
	gap => 'SELECT id FROM t TABLESAMPLE GAP(0.02) REPEATABLE (1)',
	gap_fast => 'SELECT id FROM t TABLESAMPLE GAP_FAST(0.02) REPEATABLE (1)',
	gap_blocks => 'SELECT id FROM t TABLESAMPLE GAP_BLOCKS(0.1) REPEATABLE (1)',
	gap_rows => 'SELECT id FROM t TABLESAMPLE GAP_ROWS(200) REPEATABLE (1)',
	inherited => 'SELECT id FROM parent TABLESAMPLE GAP_ROWS(20) REPEATABLE (1)',
	poisson => 'SELECT id FROM poisson_sample(NULL::parent, 0.5, 1)',
	filter => 'SELECT id FROM (SELECT id FROM t ORDER BY id) s WHERE gap_filter(0.01, 1)',
	reservoir => q{SELECT reservoir_agg(id, 9, 1, 'R' ORDER BY id) AS a,
		reservoir_agg(ARRAY[id], 9, 1 ORDER BY id) AS b,
		cardinality(reservoir_agg(id, 9)) AS c FROM t},
	weighted => q{SELECT weighted_reservoir_agg(id, id, 9, 1 ORDER BY id) AS a,
		cardinality(weighted_reservoir_agg(id, id, 9)) AS b FROM t},
	merged => q{SELECT reservoir_merge(ARRAY[id], 1, 9, 1 ORDER BY id) AS a,
		cardinality(reservoir_merge(ARRAY[id], 1, 9)) AS b FROM t},
	series => q{SELECT gap_series(99, 0.1, 1), poisson_series(9, 1, 1),
		sample_series(99, 5, seed => 1), bucket_sample('{5,9}', 3, 1)::text,
		bucket_draw('{5,9}', 3, 1), weighted_choice('{5,9}', 3, 1)});

# Seeded views that use every method, aggregate and function.  The tables are
# created against the order of their names, so a restore reorders their OIDs.
sub create_sample_views
{
	my ($node) = @_;

	$node->safe_psql('postgres', q{
		CREATE TYPE side AS ENUM ('left', 'right');
		CREATE TABLE t (id int, side side, pad text) PARTITION BY LIST (side);
		CREATE TABLE t_b PARTITION OF t FOR VALUES IN ('left');
		CREATE TABLE t_a PARTITION OF t FOR VALUES IN ('right');
		INSERT INTO t SELECT id, (enum_range(NULL::side))[id % 2 + 1], repeat('x', 500)
		FROM generate_series(1, 10000) id;
		CREATE TABLE parent (id int);
		CREATE TABLE child_b () INHERITS (parent);
		CREATE TABLE child_a () INHERITS (parent);
		INSERT INTO child_b SELECT generate_series(1, 100);
		INSERT INTO child_a SELECT generate_series(101, 200);
	} . join '', map { "CREATE VIEW v_$_ AS $VIEWS{$_};" } sort keys %VIEWS);
	return;
}

# The size and checksum of each of those views, by name.
sub digest_samples
{
	my ($node, $database) = @_;

	return {
		map {
			$_ => $node->safe_psql($database // 'postgres',
				"SELECT count(*), md5(string_agg(v::text, ' ' ORDER BY v::text)) FROM v_$_ v")
		} keys %VIEWS
	};
}

1;
