# A database made at a released version keeps its views, samples and seeded rows.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

# What the released library gave for GapTest's views.
my %released = (
	filter => '95|7e271ae6b008fb550ee4f5df99edbd11',
	gap => '192|c70b422d7ebc8086635d745347302e9f',
	gap_blocks => '1110|a649ae20aa7f4cc5bf79bca8d2881d0a',
	gap_fast => '192|c70b422d7ebc8086635d745347302e9f',
	gap_rows => '200|13f176692b28b1668f935d15dbe18dcf',
	inherited => '20|4c210a0bba23c9b04b3e6c133bef479f',
	merged => '1|defa145debace289548da6bd7f3872ee',
	poisson => '82|4f4bfb7775b76a70b8bcb56d45dd5091',
	reservoir => '1|1a0790c0856a590f430811b622db0606',
	series => '12|adf3e854aef515b66be0ed2bc1820081',
	weighted => '1|4a6edddf81f8dd5b23908b8f37980f91');

my $node;

sub check_database
{
	my ($database, $version, $when) = @_;

	is($node->safe_psql($database, q{SELECT extversion FROM pg_extension WHERE extname = 'gapsample'}),
		$version, "version $version $when");
	is_deeply(digest_samples($node, $database), \%released, "the released rows $when");
	is( $node->safe_psql($database, q{
			REFRESH MATERIALIZED VIEW kept;
			SELECT ARRAY(TABLE kept ORDER BY 1) = ARRAY(TABLE v_gap ORDER BY 1),
			       reservoir_merge(sample, count, 3, 1 ORDER BY side) FROM saved}),
		't|{3818,7357,3793}', "the stored samples $when");
	return;
}

sub restore_as
{
	my ($database) = @_;
	my $dump = PostgreSQL::Test::Utils::tempdir() . '/dump';

	$node->command_ok([ 'pg_dump', '-Fc', '-f', $dump, 'postgres' ], 'pg_dump');
	$node->safe_psql('postgres', "CREATE DATABASE $database TEMPLATE template0");
	$node->command_ok([ 'pg_restore', '--exit-on-error', '-d', $database, $dump ], 'pg_restore');
	return;
}

my $members = q{
	SELECT pg_describe_object(classid, objid, 0) FROM pg_depend, pg_extension e
	WHERE refobjid = e.oid AND extname = 'gapsample' AND deptype = 'e' ORDER BY 1};

for my $version (qw(1.0.0 1.1.0 1.2.0))
{
	$node = start_node("from_$version");
	$node->safe_psql('postgres', qq{
		CREATE DATABASE fresh TEMPLATE postgres;
		DROP EXTENSION gapsample;
		CREATE EXTENSION gapsample VERSION '$version'});
	create_sample_views($node);
	$node->safe_psql('postgres', q{
		CREATE TABLE config AS SELECT 0.02::gap_fraction AS rate, 200::gap_row_count AS n;
		CREATE MATERIALIZED VIEW kept AS
			SELECT id FROM t TABLESAMPLE GAP((SELECT rate FROM config)) REPEATABLE (1);
		CREATE TABLE saved AS
			SELECT side, reservoir_agg(id, 5, 1 ORDER BY id) AS sample, count(*) FROM t GROUP BY side});
	$node->safe_psql('postgres', 'CREATE INDEX ON t USING gapsample (id)') if $version ne '1.0.0';

	check_database('postgres', $version, 'on the new library');
	restore_as('from_old');
	check_database('from_old', '1.3.0', 'after restoring an old dump');

	$node->safe_psql('postgres', 'ALTER EXTENSION gapsample UPDATE');
	check_database('postgres', '1.3.0', 'after ALTER EXTENSION UPDATE');
	restore_as('from_updated');
	check_database('from_updated', '1.3.0', 'after restoring that');

	is($node->safe_psql('postgres', $members), $node->safe_psql('fresh', $members),
		'an updated extension has the objects of a new one');
	$node->stop;
}

done_testing();
