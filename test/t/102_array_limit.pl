# A sample too large for an array is refused as soon as it gets that large.
# Each of these takes over a gigabyte of memory to reach the limit.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my $endless = '(SELECT generate_series(1, 9000000000000000000) AS id) s';

for my $call (
	q{reservoir_agg(repeat('x', 1000000), 2000000000)},
	q{reservoir_agg(array_fill(id, '{100000}'), 2000000000)},
	q{reservoir_agg(NULL::bool, 2000000000)},
	q{weighted_reservoir_agg(repeat('x', 1000000), 1, 2000000000)},
	q{reservoir_merge(ARRAY[repeat('x', 1000000)], 1, 2000000000)})
{
	my ($status, $output, $error) =
	  $node->psql('postgres', "\\set VERBOSITY verbose\nSELECT $call FROM $endless");
	like($error, qr/54000: the sample is too large for an array/, $call);
}

# Just under the limit, the array is built.
is($node->safe_psql('postgres', qq{SELECT cardinality($_->[0]) FROM generate_series(1, $_->[1]) id}),
	$_->[2], "$_->[0] over $_->[1] rows")
  for (
	[ q{reservoir_agg(array_fill(id::bigint, '{100000}'), 2000)}, 1340, 134000000 ],
	[ q{weighted_reservoir_agg(array_fill(id::bigint, '{70000000}'), 1, 9)}, 1, 70000000 ],
	[ q{reservoir_merge(array_fill(id::bigint, '{1,100000}'), 1, 2000)}, 700, 70000000 ]);

# The bitmap of nulls counts towards it.
like(
	(   $node->psql('postgres', qq{\\set VERBOSITY verbose
		SELECT reservoir_agg(array_fill(id::bigint, '{100000}') || NULL::bigint, 2000)
		FROM generate_series(1, 1340) id}))[2],
	qr/54000: the sample is too large for an array/, 'the same with nulls');

# 2 GB of kept values, if all the groups were held at once.
$node->safe_psql('postgres', q{
	CREATE TABLE m AS SELECT id, id % 2000 AS g FROM generate_series(1, 1000000) id; ANALYZE m});
$node->stop;
system_or_bail('sh', '-c', 'ulimit -v 1500000 && exec pg_ctl -s -D "$1" -l "$2" start',
	'sh', $node->data_dir, $node->logfile);
$node->_update_pid(1);
is( $node->safe_psql('postgres', qq{
		SELECT sum(cardinality(s)) FROM (SELECT $_ FROM m GROUP BY g) r(s)}),
	1000000, "$_ by group, under a cap on memory")
  for (q{reservoir_agg(repeat('x', 2000) || id, 500)},
	q{weighted_reservoir_agg(repeat('x', 2000) || id, 1, 500, 1)});

done_testing();
