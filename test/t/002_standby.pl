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

done_testing();
