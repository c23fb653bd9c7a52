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

done_testing();
