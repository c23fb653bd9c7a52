# Views and their seeded rows survive pg_dump and pg_upgrade.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $old = start_node('old');
create_sample_views($old);
$old->safe_psql('postgres', 'CREATE INDEX ON t USING gapsample (id); CREATE INDEX ON parent (gap_hash(id))');

# The index must be in use, and reach every row.
sub check_index
{
	my ($node, $database) = @_;

	like($node->safe_psql($database, q{
			EXPLAIN SELECT FROM t TABLESAMPLE GAP(0.2);
			SELECT count(DISTINCT id) FROM generate_series(1, 120) g, poisson_sample(NULL::t, 0.25 + 0 * g)}),
		qr/Sample Index: t_a_id_idx.*^10000$/ms, 'with the index');
	return;
}

my $expected = digest_samples($old);
is(scalar(grep { /^0/ } values %$expected), 0, 'no sample is empty');

my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump';
$old->command_ok([ 'pg_dump', '-Fc', '-f', $dump, 'postgres' ], 'pg_dump');
$old->safe_psql('postgres', 'CREATE DATABASE restored');
$old->command_ok([ 'pg_restore', '--exit-on-error', '-d', 'restored', $dump ], 'pg_restore');
is_deeply(digest_samples($old, 'restored'), $expected, 'the same samples after a restore');
check_index($old, 'restored');

my $new = PostgreSQL::Test::Cluster->new('new');
$new->init(allows_streaming => 1, no_data_checksums => 1);
$old->stop;
my ($bindir) = split /:/, $ENV{PATH};
command_ok(
	[
		'pg_upgrade', '--no-sync',
		'-b', $bindir, '-d', $old->data_dir, '-p', $old->port,
		'-B', $bindir, '-D', $new->data_dir, '-P', $new->port,
		'-s', $new->host
	],
	'pg_upgrade');
$new->start;
is_deeply(digest_samples($new), $expected, 'the same samples after pg_upgrade');
check_index($new, 'postgres');
is( $new->safe_psql('postgres', q{
		DROP EXTENSION gapsample CASCADE;
		SELECT count(*) FROM pg_proc WHERE pronamespace = 'public'::regnamespace}),
	0, 'every function still belongs to the extension');

done_testing();
