# A cached plan follows our settings, and DISCARD ALL forgets a seed.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node(
	'main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0',
	'session_preload_libraries = gapsample', 'plan_cache_mode = force_generic_plan');
$node->safe_psql('postgres', q{
	CREATE TABLE t (id int PRIMARY KEY, pad text);
	INSERT INTO t SELECT id, repeat('x', 88) FROM generate_series(1, 30000) id;
	VACUUM ANALYZE;

	-- Whether the prepared statement p has a node of ours.
	CREATE FUNCTION skips() RETURNS boolean LANGUAGE plpgsql AS $$
	DECLARE plan json;
	BEGIN
		EXECUTE 'EXPLAIN (FORMAT JSON) EXECUTE p' INTO plan;
		RETURN plan::text ~ 'Gap(SkipScan|Sample)';
	END $$;

	-- It is called once each time that a statement is planned.
	CREATE FUNCTION planned() RETURNS int LANGUAGE plpgsql IMMUTABLE AS $$
	BEGIN
		RAISE NOTICE 'planned';
		RETURN 1;
	END $$});

# The answer of skips() after each step.
sub follow
{
	my $script = join '', map { "$_\nSELECT 'skips: ' || skips();\n" } @_;

	return join ' ', $node->safe_psql('postgres', $script) =~ /skips: (\w+)/g;
}

# A connection reads the file again between two statements.
sub reload
{
	my ($name, $value) = @_;

	return qq{ALTER SYSTEM SET $name = $value; SELECT pg_reload_conf();\n}
	  . qq{SELECT pg_sleep(0.05) WHERE current_setting('$name') <> '$value';\n} x 600;
}

my $few = 'SELECT * FROM t ORDER BY random() LIMIT 3';
my %queries = (
	'gapsample.rewrite_random' => [
		$few,
		'SELECT * FROM t WHERE random() < 0.0001',
		'SELECT * FROM t TABLESAMPLE BERNOULLI (0.01)',
		'SELECT * FROM (SELECT * FROM t ORDER BY random()) s LIMIT 3',
		'SELECT * FROM (SELECT *, random() AS key FROM t) s ORDER BY key LIMIT 3',
		'WITH s AS (SELECT *, random() AS key FROM t) SELECT * FROM s ORDER BY key LIMIT 3' ],
	'gapsample.enable_skipping' => [
		'SELECT reservoir_agg(id, 3) FROM t',
		'SELECT approx_count(0.3) FROM t',
		'SELECT * FROM t WHERE gap_filter(0.0001)',
		'SELECT * FROM t TABLESAMPLE GAP(0.5) WHERE id < 50' ]);

for my $name (sort keys %queries)
{
	for my $query (@{ $queries{$name} })
	{
		is( follow("SET $name = off; PREPARE p AS $query;", "SET $name = on;", "BEGIN; SET LOCAL $name = off;",
				'ROLLBACK;', "SET $name = off;"),
			'false true false true false', "SET: $query");
	}
	is(follow(reload($name, 'on') . "PREPARE p AS $queries{$name}[0];", reload($name, 'off'), reload($name, 'on')),
		'true false true', "a reload of $name");
}

{
	local $ENV{PGOPTIONS} = '-c session_preload_libraries=';

	is(follow("PREPARE p AS $few;", q{LOAD 'gapsample';}), 'false true', 'a plan from before the library was loaded');
}

my $toggle = 'SET gapsample.rewrite_random = off; EXECUTE p; SET gapsample.rewrite_random = on; EXECUTE p';
is(scalar(() = outcome($node, "PREPARE p AS SELECT planned(); EXECUTE p; $toggle") =~ /NOTICE/g),
	1, 'other statements keep their plans');
is( scalar(() = outcome($node, 'PREPARE p AS SELECT planned() FROM t ORDER BY random() LIMIT 1; EXECUTE p;
		SET gapsample.rewrite_random = on; EXECUTE p') =~ /NOTICE/g),
	1, 'and so do ours, if the value stays the same');

for my $seed ('SELECT setseed(0.1);', 'SET seed = 0.1;')
{
	is( follow("PREPARE p AS $few;", $seed, 'RESET ALL; DISCARD PLANS; DISCARD TEMP;',
			"DISCARD ALL; PREPARE p AS $few;", $seed),
		'true false false true false', "only DISCARD ALL ends the effect of $seed");
}
like( outcome($node, "\\set ON_ERROR_STOP off\nSELECT setseed(0.1); BEGIN; DISCARD ALL; ROLLBACK;
		PREPARE p AS $few; SELECT 'skips: ' || skips()"),
	qr/skips: false.*ERROR:  25001/s, 'and only if it succeeds');

done_testing();
