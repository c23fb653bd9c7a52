# The index on disk: its size, its format and what damage does.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0');

# One row a page, for 550 MB.  Inserts fill in the index, over three blocks.
$node->safe_psql('postgres', q{
	CREATE UNLOGGED TABLE large (id int, pad char(500)) WITH (fillfactor = 10);
	CREATE INDEX large_bounds ON large USING gapsample (id);
	INSERT INTO large SELECT generate_series(1, 70000), ''});
for my $when ('as it grew', 'rebuilt')
{
	is($node->safe_psql('postgres', q{SELECT pg_relation_size('large') / pg_relation_size('large_bounds') > 5000}),
		't', "under 1/5,000 of the table, $when");
	is( $node->safe_psql('postgres', q{
			SELECT count(*), min(n) > 110 FROM (
				SELECT count(*) FROM large TABLESAMPLE GAP(0.2) GROUP BY (id - 1) / 1000) c(n)}),
		'70|t', "all of which it covers, $when");
	$node->safe_psql('postgres', 'REINDEX INDEX large_bounds');
}

my $index_reads = q{SELECT pg_stat_get_xact_blocks_fetched('large_bounds'::regclass)};
my @reads = split /\n/, $node->safe_psql('postgres', qq{
	BEGIN; $index_reads; SELECT FROM large TABLESAMPLE GAP(1e-15); $index_reads;
	SELECT FROM (SELECT FROM large TABLESAMPLE GAP(0.001) LIMIT 1) s OFFSET 1; $index_reads;
	SELECT FROM large TABLESAMPLE GAP(0.001) OFFSET 70000; $index_reads});
is(join(' ', map { $reads[$_] - $reads[ $_ - 1 ] } 1 .. 3), '4 8 8',
	'each of its four blocks is read once for planning, and once if the sample falls anywhere');

$node->stop('immediate');
$node->start;
is( $node->safe_psql('postgres', q{
		INSERT INTO large SELECT generate_series(1, 300), '';
		SELECT count(*) FROM large TABLESAMPLE GAP_ROWS(20)}),
	20, 'an unlogged index starts afresh after a crash');

$node->safe_psql('postgres', q{
	CREATE TABLE t AS SELECT generate_series(1, 1000) AS id;
	CREATE INDEX bounds ON t USING gapsample (id)});

sub index_file
{
	return $node->data_dir . '/' . $node->safe_psql('postgres', q{CHECKPOINT; SELECT pg_relation_filepath('bounds')});
}

# Format 1, which every later version must read or migrate.
my $bytes = slurp_file(index_file());
is(join(' ', unpack('x24 L L x4 L L', $bytes), unpack('x8216 L L x4 L C3', $bytes)),
	'1195462739 1 0 1 1195462739 1 1 226 96 0', 'the layout of the metapage and of the bounds');

for my $case (
	[ 'an unknown version', 28, pack('L', 2), qr/0A000: index "bounds" has format version 2/ ],
	[ 'a wrong magic number', 24, 'junk', qr/XX002: block 0 of index "bounds" is damaged/ ],
	[ 'a lower last block', 40, pack('L', 0), qr/XX002: block 0/ ],
	[ 'a lowered bound', 8192 + 40, "\1", qr/XX002: block 1/ ],
	[ 'a zeroed page', 8192, "\0" x 8192, qr/XX002: block 1/ ],
	[ 'a ruined page header', 8192, "\xff" x 24, qr/XX001/ ],
	[ 'a missing page', 8192, undef, qr/XX001/ ])
{
	my ($name, $offset, $junk, $expected) = @$case;
	my $file = index_file();

	$node->stop;
	open(my $handle, '+<:raw', $file) or die "$file: $!";
	seek($handle, $offset, 0);
	defined $junk ? print $handle $junk : truncate($handle, $offset);
	close($handle);
	$node->start;

	for my $query ('SELECT count(*) FROM t TABLESAMPLE GAP(0.1)',
		'BEGIN; INSERT INTO t SELECT generate_series(1, 2000)')
	{
		like(($node->psql('postgres', "\\set VERBOSITY verbose\n$query"))[2],
			qr/$expected.*REINDEX INDEX bounds/s, "$name: $query");
	}
	is( $node->safe_psql('postgres', q{
			REINDEX INDEX bounds; VACUUM t; SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(500)}),
		500, 'which mends it');
}

# These are the bytes that version 1.1.0 wrote for the same statements, but for the LSNs.
$node->safe_psql('postgres', q{
	DROP TABLE t;
	CREATE TABLE t (id int, pad text);
	INSERT INTO t SELECT id, repeat('x', 300) FROM generate_series(1, 500) id;
	CREATE INDEX bounds ON t USING gapsample (id);
	INSERT INTO t SELECT id, repeat('x', id % 3 * 40) FROM generate_series(501, 3000) id});
my $file = index_file();
$node->stop;
open(my $handle, '>:raw', $file) or die "$file: $!";
print $handle pack('x8 a8184', pack('H*', $_))
  for '000000002c0000200020042000000000535041470100000032186d510000000001',
  '00000000002000200020042000000000535041470100000016cc46360100000018181818186b6b6b6b6b6b6b';
close($handle);
$node->start;

my $reached = q{SELECT count(DISTINCT id) FROM generate_series(1, 6000) g, poisson_sample(NULL::t, 0.005 + 0 * g);
	SELECT pg_stat_get_xact_numscans('bounds'::regclass) > 0};
is($node->safe_psql('postgres', "BEGIN; $reached"), "3000\nt", 'an index from 1.1.0 reaches every row');
is($node->safe_psql('postgres', "BEGIN; INSERT INTO t SELECT generate_series(3001, 4000); $reached"),
	"4000\nt", 'and takes new ones');

$node->safe_psql('postgres', 'DROP INDEX bounds; CREATE TABLE tree (id int) PARTITION BY RANGE (id)');
like(outcome($node, "CREATE INDEX $_ USING gapsample (id) WHERE id > 5"), qr/0A000.*partial/, "refused: $_")
  for 'CONCURRENTLY ON t', 'ON tree';
is( outcome($node, q{
		VACUUM FULL t; TRUNCATE t; CREATE TABLE leaf PARTITION OF tree DEFAULT;
		SELECT count(*) FROM pg_index WHERE indrelid IN ('t'::regclass, 'tree'::regclass)}),
	0, 'and nothing is left in the way');

done_testing();
