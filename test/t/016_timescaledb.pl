# Real hypertables of ten chunks, one of them half compressed.
use strict;
use warnings;
use GapTest;
use Test::More;

needs_extension('timescaledb');

my $node = start_node('main', "shared_preload_libraries = 'timescaledb'", 'autovacuum = off',
	'timescaledb.max_background_workers = 0');
$node->safe_psql('postgres', q{
	CREATE EXTENSION timescaledb;
	CREATE TABLE m (time timestamptz NOT NULL, id int, device int, pad text);
	CREATE TABLE c (LIKE m);
	SELECT create_hypertable(name, 'time', chunk_time_interval => interval '50000 s')
	FROM unnest('{m,c}'::regclass[]) name;
	INSERT INTO m SELECT to_timestamp(id), id, id % 10, repeat('x', 80) FROM generate_series(0, 499999) id;
	CREATE INDEX ON m (device);
	INSERT INTO c TABLE m;
	ALTER TABLE c SET (timescaledb.compress, timescaledb.compress_segmentby = 'device');
	SELECT compress_chunk(chunk) FROM show_chunks('c', older_than => to_timestamp(250000)) chunk;
	INSERT INTO c SELECT * FROM m WHERE id < 10000;
	VACUUM ANALYZE});

my $recent = 'time >= to_timestamp(450000)';
my $at_start = 'time >= now() - (now() - to_timestamp(450000))';
my $workers = join '', map { "SET $_;" } @CHEAP_PARALLELISM;
my %ABOUT = (
	"SELECT sum(n) FROM (SELECT time_bucket('1 hour', time), count(*) n
						 FROM m TABLESAMPLE GAP(0.01) GROUP BY 1) s" => 5000,
	'SELECT count(*) FROM (SELECT DISTINCT ON (time) time FROM m TABLESAMPLE GAP(0.01)) s' => 5000,
	"SELECT count(*) FROM c TABLESAMPLE GAP(0.01) WHERE $recent" => 500,
	"SELECT count(*) FROM c TABLESAMPLE GAP(0.01) WHERE $at_start" => 500,
	"SELECT count(*) FROM m TABLESAMPLE GAP_ROWS(5000) WHERE $recent" => 500,
	"SELECT count(*) FROM m TABLESAMPLE GAP_ROWS(5000) WHERE $at_start" => 500,
	"SET timescaledb.enable_chunk_append = off;
	 SELECT count(*) FROM m TABLESAMPLE GAP(0.01) WHERE $at_start" => 500,
	'SELECT count(*) FROM m TABLESAMPLE GAP_SPREAD(0.5) WHERE id % 50 = 0' => 5000,
	'SELECT count(*) FROM poisson_sample(NULL::m, 0.01)' => 5000,
	'SELECT count(*) FROM c WHERE gap_filter(0.01)' => 5100,
	'SELECT count(*) FROM c WHERE gap_filter(0.01) AND device = 3' => 510,
	'SELECT count(*) FROM c WHERE gap_hash(id) < 0.01' => 5100,
	'SELECT count(*) FROM c WHERE random() < 0.01' => 5100,
	'SELECT count(*) FROM (SELECT id FROM c ORDER BY random() LIMIT 2000) s WHERE id < 250000' => 1020,
	'SELECT count(*) FROM unnest((SELECT reservoir_agg(id, 2000) FROM c)) id WHERE id < 250000' => 1020,
	'SELECT count(*) FROM (SELECT id FROM m ORDER BY random() LIMIT 500) s WHERE id < 250000' => 250,
	map { (
		"SELECT count(*) FROM $_ TABLESAMPLE BERNOULLI (1) WHERE $recent" => 500,
		"SELECT count(*) FROM $_ WHERE $recent AND random() * 100 < 1" => 500,
		"SELECT count(*) FROM (SELECT id FROM $_ WHERE $at_start ORDER BY random() LIMIT 400) s WHERE id >= 475000" => 200,
		"SELECT count(*) FROM (SELECT id, row_number() OVER (ORDER BY random()) n FROM $_) s WHERE n <= 400 AND id < 250000" => 200,
		"SELECT count(*) FROM (SELECT id, row_number() OVER (PARTITION BY device ORDER BY random()) n FROM $_) s
		 WHERE n <= 40 AND id < 250000" => 200,
		"SELECT count(*) FROM (SELECT id FROM $_ ORDER BY device, random() LIMIT 400) s WHERE id % 10 = 0 AND id < 250000" => 200,
		"SELECT count(*) FROM (SELECT unnest(reservoir_agg(id, 40)) id FROM $_ GROUP BY device) s WHERE id < 250000" => 200,
		"SELECT approx_count(0.1) / 1000 FROM $_" => 505) } qw(m c));
my $compressed = $node->safe_psql('postgres', q{SELECT show_chunks('c') LIMIT 1});
my @REFUSED = (
	"SELECT gap_estimate(count(*)) FROM $compressed TABLESAMPLE SYSTEM (1)",
	'SELECT count(*) FROM c TABLESAMPLE GAP(0.01)',
	'SELECT * FROM c TABLESAMPLE GAP_FAST(0.01)',
	'SELECT sum(id) FROM c TABLESAMPLE GAP_BLOCKS(0.01)',
	'SELECT gap_margin(sum(id)) FROM c TABLESAMPLE GAP_SPREAD(0.01)',
	'SELECT gap_estimate(count(*)) FROM c TABLESAMPLE SYSTEM (1)',
	'SELECT count(*) FROM c TABLESAMPLE GAP(0.01) WHERE time < to_timestamp(50000)',
	"SELECT count(*) FROM c TABLESAMPLE GAP_ROWS(100) WHERE $recent",
	'SELECT count(*) FROM poisson_sample(NULL::c, 0.01)');

# Our hooks are installed after TimescaleDB's, or with preloading before them.
for my $preload ("''", 'gapsample')
{
	$node->append_conf('postgresql.conf', "session_preload_libraries = $preload\ngapsample.rewrite_random = on");
	$node->restart;
	my $loaded = "LOAD 'gapsample';";

	for my $settings ('', $loaded, $workers)
	{
		is_about(outcome($node, "$settings $_"), $ABOUT{$_}, "$preload $settings $_") for sort keys %ABOUT;
		like(outcome($node, "$settings $_"), qr/^psql.*0A000.*gap_filter/s, "refused: $_") for @REFUSED;
	}
	for my $method ('GAP_SPREAD(0.1)', 'GAP(0.1)', 'BERNOULLI (10)', 'SYSTEM (10)')
	{
		for my $case ([ 500000, '' ], [ 50000, 'WHERE device = 1' ], [ 50000, "WHERE $at_start" ],
			[ 10000, 'WHERE time < to_timestamp(10000)' ],
			[ 100000, "GROUP BY time_bucket('100000 s', time, origin => to_timestamp(0))" ])
		{
			my ($truth, $clause) = @$case;
			my $query = "SELECT DISTINCT abs(gap_estimate(count(*)) - $truth) <= 2 * gap_margin(count(*))
				AND gap_margin(count(*)) < $truth FROM m TABLESAMPLE $method REPEATABLE (1) $clause";

			is(outcome($node, "$_ $query"), 't', "an estimate from $method $clause $_") for '', $workers;
		}
	}
	is(outcome($node, 'SELECT count(*) FROM (SELECT FROM m TABLESAMPLE GAP_ROWS(100) ORDER BY time DESC) s'),
		100, 'GAP_ROWS gives n rows of all chunks');
	like(outcome($node, "$workers EXPLAIN (ANALYZE) SELECT count(*) FROM m TABLESAMPLE GAP(0.01) WHERE $at_start"),
		qr/Chunks excluded during startup: 9.*Parallel Custom Scan \(GapSample\)/s,
		'a parallel scan has its chunks excluded');

	like(outcome($node, "$loaded EXPLAIN SELECT * FROM $_ ORDER BY random() LIMIT 5"),
		qr/GapShuffle.*GapSkipScan\) on _hyper/s, "the rewrite works on $_")
	  for 'm', "c WHERE $recent";
	like(outcome($node, "$loaded EXPLAIN $_->[0]"), qr/$_->[1]/, "and for $_->[0]")
	  for [ 'SELECT approx_count(0.1) FROM m', 'GapShuffle' ], [ 'SELECT * FROM m ORDER BY device, random() LIMIT 5', 'GapGroups' ],
	  [ 'SELECT * FROM m WHERE device = 1 ORDER BY random() LIMIT 5', 'GapSkipScan.*\n.*\n.*Bitmap Index Scan' ],
	  [ 'SELECT DISTINCT ON (device) * FROM c ORDER BY device, random()', 'GapCut' ];
	unlike(outcome($node, "$loaded EXPLAIN SELECT * FROM c ORDER BY random() LIMIT 5"),
		qr/Gap|ERROR/, 'but not with a compressed chunk');
}

# A chunk that is made later gets the index too.
$node->safe_psql('postgres', q{
	CREATE INDEX m_sample ON m USING gapsample (id);
	INSERT INTO m SELECT to_timestamp(id), id FROM generate_series(500000, 549999) id});
is(scalar(() = outcome($node, 'EXPLAIN SELECT FROM m TABLESAMPLE GAP(0.001)') =~ /Sample Index/g),
	11, 'each chunk uses its index');
is_about(outcome($node, 'SELECT count(*) FROM m TABLESAMPLE GAP(0.1) WHERE id >= 500000'),
	5000, 'which covers the new rows');

$node->safe_psql('postgres', q{
	CREATE INDEX ON c USING gapsample (id);
	SELECT decompress_chunk(chunk, true) FROM show_chunks('c') chunk});
is_about(outcome($node, 'SELECT count(*) FROM c TABLESAMPLE GAP(0.1)'), 51000, 'and decompressed ones');

done_testing();
