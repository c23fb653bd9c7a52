# A hot standby returns the primary's seeded samples.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $primary = start_node('primary', 'autovacuum = off');
create_sample_views($primary);
$primary->backup('base');

my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', join "\n", @CHEAP_PARALLELISM);
$standby->start;

my $before = digest_samples($primary);
is(scalar(grep { /^0/ } values %$before), 0, 'no sample is empty');
is_deeply(digest_samples($standby), $before, 'from the base backup');

for my $change (
	'DELETE FROM t WHERE id % 3 = 0',
	'VACUUM t',
	q{UPDATE t SET pad = '' WHERE id % 10 = 1})
{
	$primary->safe_psql('postgres', $change);
	$primary->wait_for_catchup($standby);
	is_deeply(digest_samples($standby), digest_samples($primary), "after $change");
}
isnt(digest_samples($standby)->{gap}, $before->{gap}, 'the changes were replayed');

$primary->safe_psql('postgres', 'ANALYZE t');
$primary->wait_for_catchup($standby);
my $rewrite = q{LOAD 'gapsample'; SET gapsample.rewrite_random = on; SET seq_page_cost = 0; SET random_page_cost = 0;};
for my $limit (5, 50)
{
	my $query = "SELECT count(DISTINCT id), bool_and(id % 3 > 0) FROM (SELECT id FROM t ORDER BY random() LIMIT $limit) s";
	like($standby->safe_psql('postgres', "$rewrite EXPLAIN $query; $query"),
		qr/GapShuffle.*^$limit\|t$/ms, "a shuffle of $limit rows");
}

done_testing();
