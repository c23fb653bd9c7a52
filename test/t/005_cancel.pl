# statement_timeout stops every long call within a second.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;
use Time::HiRes 'time';

my $node = start_node('main', 'jit = off', 'autovacuum = off',
	'session_preload_libraries = gapsample', 'gapsample.rewrite_random = on', @CHEAP_PARALLELISM);
$node->safe_psql('postgres', q{
	CREATE UNLOGGED TABLE t AS SELECT generate_series(1, 1000000) AS id;
	CREATE UNLOGGED TABLE dead AS TABLE t;
	CREATE INDEX ON t (id);
	CREATE INDEX ON t ((id / 1000));
	DELETE FROM dead;
	ANALYZE t});

my $huge = '9000000000000000000';
my $endless = "(SELECT generate_series(1, $huge) AS id) s";

# One scan of these tables is short, so each is repeated without end.
my @scans = map {
	"SELECT count(*) FROM $endless, LATERAL (SELECT FROM $_ REPEATABLE (s.id) OFFSET 0) x"
} map { ("t TABLESAMPLE $_", "dead TABLESAMPLE $_") }
  qw{GAP(0.9) GAP(1e-300) GAP_FAST(0.01) GAP_BLOCKS(1) GAP_SPREAD(1) GAP_ROWS(900000)};

push @scans, map { "SELECT count(*) FROM $endless, LATERAL (SELECT FROM $_ OFFSET 0) x" } (
	't WHERE id + 0 <> id + 0 * s.id ORDER BY random() LIMIT 1', 'dead WHERE s.id > 0 ORDER BY random() LIMIT 9',
	't WHERE s.id > 0 ORDER BY random() LIMIT 100000', 'dead WHERE s.id > 0 AND random() < 0.5',
	't WHERE id > -s.id AND id % 2 = 2 ORDER BY random() LIMIT 1', 't WHERE s.id > 0 ORDER BY id / 1000, random() LIMIT 999999');

my @calls = (
	'SELECT count(*) FROM t a TABLESAMPLE GAP(0.9), t b TABLESAMPLE GAP(0.9) REPEATABLE (1)',
	"SELECT count(*) FROM gap_series($huge, 0.001)",
	"SELECT count(*) FROM (SELECT gap_series($huge, 0.9)) s",
	'SELECT poisson_series(9, 1e9) LIMIT 1',
	"SELECT count(*) FROM sample_series($huge, $huge / 100)",
	"SELECT sample_series($huge, 2, 1, 'A')",
	"SELECT sample_series($huge, 1, 1, 'S')",
	"SELECT count(*) FROM bucket_sample('{$huge}', $huge)",
	"SELECT count(*) FROM bucket_draw('{$huge}', $huge)",
	"SELECT count(*) FROM weighted_choice('{1}', $huge)",
	"SELECT count(*) FROM $endless WHERE gap_filter(0)",
	'SELECT count(*) FROM poisson_sample(NULL::t, 1e9)',
	'SELECT count(*) FROM poisson_sample(NULL::t, 1e6)',
	"SELECT approx_count(0.1) FROM $endless",
	"SELECT DISTINCT ON (id % 9) id FROM $endless ORDER BY id % 9, random()",
	"SELECT reservoir_agg(id, $huge) FROM $endless",
	"SELECT weighted_reservoir_agg(id, id, $huge) FROM $endless",
	"SELECT proportional_reservoir_agg(id, id, $huge), proportional_threshold(id, 9) FROM $endless",
	"SELECT reservoir_merge(array_fill(1, '{1000000}'), 1000000, 1000000) FROM $endless");

for my $query (@scans, @calls)
{
	my $start = time;
	my ($status, $output, $error) = $node->psql('postgres',
		"SET statement_timeout = 150; $query", timeout => 60);
	my $overrun = time - $start - 0.15;

	ok($error =~ /canceling statement due to statement timeout/ && $overrun < 1, $query)
	  or diag "$error after ${overrun}s";
}

done_testing();
