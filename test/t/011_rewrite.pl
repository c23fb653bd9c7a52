# The rewrite of random(), in sessions of its own: seeds and loading.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0');
$node->safe_psql('postgres', q{
	CREATE TABLE author (id int PRIMARY KEY, name text);
	INSERT INTO author SELECT id, 'author ' || id FROM generate_series(0, 99) id;
	CREATE TABLE book (id int PRIMARY KEY, author_id int NOT NULL REFERENCES author, year int, pad text);
	INSERT INTO book SELECT id, id % 100, 2000 + id % 7, repeat('x', 88) FROM generate_series(1, 200000) id;
	VACUUM ANALYZE;
	CREATE FUNCTION reseed() RETURNS void LANGUAGE plpgsql AS 'BEGIN PERFORM setseed(0.5); END'});

like($node->safe_psql('postgres', "EXPLAIN $_"), qr/GapSkipScan/, "a first query, with no setting: $_")
  for 'SELECT reservoir_agg(id, 5) FROM book', 'SELECT approx_count(0.1) FROM book',
  'SELECT * FROM book WHERE gap_filter(0.0001)';

# The extension itself need not be installed for this.
$node->safe_psql('postgres', q{
	DROP EXTENSION gapsample;
	ALTER DATABASE postgres SET session_preload_libraries = gapsample;
	ALTER DATABASE postgres SET gapsample.rewrite_random = on});

my $page = 'SELECT id, random() FROM book ORDER BY 2 DESC LIMIT 3 OFFSET 3';
my $share = 'SELECT sum(id) FROM book WHERE year > 2002 AND random() < 0.0001';
for my $query ($page, $share)
{
	like($node->safe_psql('postgres', "EXPLAIN $query"), qr/GapSkipScan/, "a first query: $query");

	my $generic = "SET plan_cache_mode = force_generic_plan; PREPARE p AS $query;
		CREATE TEMP TABLE warm AS EXECUTE p";
	for my $script (
		(map { ("$_; $query; SELECT random()", "$generic; $_; EXECUTE p") }
			'SELECT setseed(0.5)', 'SET seed = 0.5', 'SELECT reseed()',
			q{SELECT set_config('seed', '0.5', true)}, 'BEGIN; SET seed = 0.5; ROLLBACK'),
		"SELECT reseed()::text UNION ALL SELECT s::text FROM ($query) s",
		"BEGIN; DECLARE c CURSOR FOR $query; SELECT setseed(0.5); FETCH ALL FROM c")
	{
		is( $node->safe_psql('postgres', $script),
			$node->safe_psql('postgres', "SET gapsample.rewrite_random = off; $script"),
			'the seeded rows: ' . $script =~ s/\s+/ /gr);
	}
}

# A connection's first setseed() comes when the statement has been planned.
for my $script (
	q{CREATE FUNCTION pg_temp.page() RETURNS int[] LANGUAGE sql
	  AS 'SELECT setseed(0.5); SELECT ARRAY(SELECT id FROM book ORDER BY random() LIMIT 3)'; SELECT pg_temp.page()},
	q{SELECT id FROM book WHERE (SELECT reseed()::text) = '' AND pad > '' ORDER BY random() LIMIT 3},
	q{SELECT sum(id) FROM book WHERE (SELECT reseed()::text) = '' AND pad > '' AND random() < 0.001},
	q{SELECT setseed(0.5); SELECT sum(id) FROM (SELECT DISTINCT ON (year) id FROM book ORDER BY year, random()) s})
{
	is($node->safe_psql('postgres', $script), $node->safe_psql('postgres', "SET gapsample.rewrite_random = off; $script"),
		'the first seeded rows: ' . $script =~ s/\s+/ /gr);
}

$node->safe_psql('postgres', 'CREATE VIEW few AS SELECT * FROM (SELECT *, random() AS key FROM book) s ORDER BY key LIMIT 3; TABLE few');
$node->command_like([ 'pg_dump', '--schema-only', '--table=few', 'postgres' ],
	qr/FROM public.book\) s\s+ORDER BY (s\.)?key\s+LIMIT 3;/, 'pg_dump shows the SQL as it was written');

{
	my $script = "SELECT setseed(0.5); SELECT id FROM book ORDER BY random() LIMIT 3";
	local $ENV{PGOPTIONS} = '-c session_preload_libraries=';
	my $expected = $node->safe_psql('postgres', $script);

	$node->safe_psql('postgres', 'CREATE EXTENSION gapsample; CREATE INDEX bounds ON book USING gapsample (id)');
	is($node->safe_psql('postgres', $script), $expected, 'the query that loads the library is left alone');
	$node->safe_psql('postgres', 'DROP INDEX bounds');

	# As the manual says.
	like($node->safe_psql('postgres', "SELECT setseed(0.5); LOAD 'gapsample'; EXPLAIN $page"),
		qr/GapShuffle/, 'a setseed() before the library was loaded goes unnoticed');
	unlike($node->safe_psql('postgres', "SET seed = 0.5; LOAD 'gapsample'; EXPLAIN $page"),
		qr/GapShuffle/, 'but SET seed does not');
}

done_testing();
