# A coordinator merges samples that two shards draw locally.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $coordinator = start_node('coordinator');
my %shards = (
	small => start_node('small', 'log_statement = all'),
	large => start_node('large', 'log_statement = all'));

# Ids 1 and 2 are on one shard, and 3 to 100 on the other.  Every trial is a
# group with all the ids.
my $trials = shortened(10000);
my %range = (small => '1, 2', large => '3, 100');
$coordinator->safe_psql('postgres', 'CREATE EXTENSION postgres_fdw');
for my $name (sort keys %shards)
{
	my ($host, $port) = ($shards{$name}->host, $shards{$name}->port);

	$shards{$name}->safe_psql('postgres', qq{
		CREATE TABLE t AS SELECT trial, id
		FROM generate_series(1, $trials) trial, generate_series($range{$name}) id});
	$coordinator->safe_psql('postgres', qq{
		CREATE SERVER $name FOREIGN DATA WRAPPER postgres_fdw
			OPTIONS (host '$host', port '$port', dbname 'postgres', extensions 'gapsample');
		CREATE USER MAPPING FOR CURRENT_USER SERVER $name;
		CREATE FOREIGN TABLE t_$name (trial int, id int) SERVER $name OPTIONS (table_name 't');
		ANALYZE t_$name});
}

my $merge = q{
	SELECT cardinality(reservoir_merge(sample, population, 10))
	FROM (SELECT reservoir_agg(id, 10), count(*) FROM t_small
	      UNION ALL
	      SELECT reservoir_agg(id, 10), count(*) FROM t_large) parts(sample, population)};

my $plan = $coordinator->safe_psql('postgres', "EXPLAIN (ANALYZE, VERBOSE) $merge");
my $remote = qr/SELECT public\.reservoir_agg\(id, 10::bigint\), count\(\*\) FROM public\.t\b/;
is(scalar(() = $plan =~ /Remote SQL: $remote/g), 2, 'both aggregates are pushed down');
is(scalar(() = $plan =~ /Foreign Scan .*actual .* rows=1(\.00)? loops=1/g),
	2, 'each shard sends one row');
like(slurp_file($shards{$_}->logfile), $remote, "the $_ shard ran that query")
  for sort keys %shards;
is($coordinator->safe_psql('postgres', $merge), 10, 'the merged sample has k values');

# Chi-squared over single ids, and over how many of the 10 the small shard gave.
sub misfits
{
	my ($population) = @_;

	return split /\|/, $coordinator->safe_psql('postgres', qq{
		WITH merged AS MATERIALIZED (
			SELECT reservoir_merge(sample, $population, 10, trial ORDER BY population) AS ids
			FROM (SELECT trial, reservoir_agg(id, 10, trial ORDER BY id), count(*)
			      FROM t_small GROUP BY trial
			      UNION ALL
			      SELECT trial, reservoir_agg(id, 10, -trial ORDER BY id), count(*)
			      FROM t_large GROUP BY trial) parts(trial, sample, population)
			GROUP BY trial)
		SELECT (SELECT sum((n - $trials / 10) ^ 2 / ($trials / 10))
		        FROM (SELECT count(*) FROM merged, unnest(ids) id GROUP BY id) c(n)),
		       (SELECT sum((n - expected) ^ 2 / expected)
		        FROM (SELECT (1 = ANY (ids))::int + (2 = ANY (ids))::int, count(*)
		              FROM merged GROUP BY 1) c(small, n),
		             CAST($trials * (ARRAY[90 * 89, 2 * 10 * 90, 10 * 9])[small + 1] / 9900.0
		                  AS float8) expected)});
}

SKIP:
{
	skip 'the law of a merged sample needs EFFORT=full', 3 if is_short();

	# Both limits are passed by chance about once in a million times.
	my @fair = misfits('population');
	my @biased = misfits('least(population, 70)');
	cmp_ok($fair[0], '<', 180, 'every id is equally likely');
	cmp_ok($fair[1], '<', 28, 'the split between shards is hypergeometric');
	ok($biased[0] > 180 && $biased[1] > 28, 'both tests reject a wrong population');
}

$shards{small}->stop;
my ($status, $output, $error) = $coordinator->psql('postgres', $merge);
ok($status != 0 && $output eq '', 'a shard that is down gives no sample');
like($error, qr/could not connect to server "small"/, 'and the error names it');

done_testing();
