# Prefetching changes no rows, and a large sample leaves shared_buffers alone.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

# The table has 20,000 pages, and the server 4,096 buffers.
my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0');
$node->safe_psql('postgres', q{
	CREATE EXTENSION pg_buffercache;
	CREATE EXTENSION pg_prewarm;
	CREATE UNLOGGED TABLE t AS SELECT id, repeat('x', 1900) AS pad FROM generate_series(1, 80000) id;
	VACUUM t});
my $file = $node->data_dir . '/'
  . $node->safe_psql('postgres', q{SELECT pg_relation_filepath('t')});

# Empties the server's buffers, and the kernel's for this one file.
sub make_cold
{
	$node->restart;
	system_or_bail('sync', $file);
	system_or_bail('dd', "if=$file", 'iflag=nocache', 'count=0', 'status=none');
	return;
}

my $parallel = join '',
  map { "SET $_;" } @CHEAP_PARALLELISM, 'max_parallel_workers_per_gather = 2';

# Makes the scans pass in and out of shared_buffers, and end there.
my $buffer_stretches = q{
	SELECT pg_prewarm('t', first_block => page, last_block => page + 999)
	FROM unnest('{0,9000,19000}'::int[]) page};

# Each case restarts the server twice.  At short effort the methods take the
# settings in turn.
my @settings = ('', 'SET gapsample.prefetch_distance = 3;', $parallel);
my $turn = 0;
for my $method (qw{GAP(0.0005) GAP_FAST(0.01) GAP_BLOCKS(0.05) GAP_SPREAD(0.05) GAP_ROWS(10) GAP_ROWS(5000)})
{
	my $query = "SELECT count(*), md5(array_agg(id ORDER BY id)::text)
		FROM t TABLESAMPLE $method REPEATABLE (1)";
	my $expected = $node->safe_psql('postgres', "SET gapsample.prefetch_distance = 0; $query");

	unlike($expected, qr/^0/, "$method returns rows");
	for my $settings (is_short() ? $settings[ $turn++ % @settings ] : @settings)
	{
		make_cold();
		is($node->safe_psql('postgres', "$settings $query"), $expected, "$method cold: $settings");

		make_cold();
		$node->safe_psql('postgres', $buffer_stretches);
		is($node->safe_psql('postgres', "$settings $query"), $expected, "$method mixed: $settings");
	}
}
SKIP: { skip 'the other settings of each method need EFFORT=full', 1 if is_short(); }

for my $source (
	(map { "t TABLESAMPLE $_" } qw{GAP(0.01) GAP_FAST(0.1) GAP_BLOCKS(0.5) GAP_SPREAD(0.1) GAP_ROWS(9000)}),
	'poisson_sample(NULL::t, 0.01)')
{
	$node->restart;
	cmp_ok(
		$node->safe_psql('postgres', qq{
			SELECT FROM $source OFFSET 1e9;
			SELECT count(*) FROM pg_buffercache WHERE relfilenode = pg_relation_filenode('t')}),
		'<', 1024, "$source leaves most buffers alone");
}

# A dense sample goes through a read stream, which keeps pages pinned ahead.
my $has_streams = $node->safe_psql('postgres', 'SHOW server_version_num') >= 170000;
my $pins = q{
	SELECT count(*) FROM pg_buffercache
	WHERE relfilenode = pg_relation_filenode('t') AND pinning_backends > 0};

# The pages that a cursor pins part of the way through, and at its end.
sub pins_of
{
	my ($rate, $settings) = @_;

	$node->restart;
	return split /\n/, $node->safe_psql('postgres', qq{
		$settings BEGIN;
		DECLARE c NO SCROLL CURSOR FOR SELECT id FROM t WHERE gap_filter($rate);
		MOVE 20 IN c; SAVEPOINT s; MOVE 20 IN c; ROLLBACK TO s; $pins;
		MOVE ALL IN c; $pins});
}

my ($during, $after) = pins_of(0.01, '');
cmp_ok($during, $has_streams ? '>' : '==', 1, 'a dense sample pins pages ahead where it can');
is($after, 0, 'and none once it is over');
is((pins_of(0.001, ''))[0], 1, 'a sparse one does not');
is((pins_of(0.01, 'SET gapsample.prefetch_distance = 0;'))[0], 1, 'nor one without prefetching');

$node->restart;
my ($status, $count, $warnings) = $node->psql('postgres', q{
	SELECT count(*) FROM generate_series(1, 20) n,
		LATERAL (SELECT n FROM t WHERE gap_filter(0.01) LIMIT 30) s});
is("$status $count $warnings", '0 600 ', 'a scan can be cut short and started again');

done_testing();
