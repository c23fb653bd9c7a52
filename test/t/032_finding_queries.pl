# docs/operations.md finds the queries that gained, and those that could.
use strict;
use warnings;
use GapTest;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

needs_extension('pg_stat_statements');

my $section = 'Find the queries that gain';
my $node = add_example(new_server('main'));
my $gained = step($section, qr/skipped > 0/);
my $could = step($section, qr/declined \+ fell_back > 0/);

sub rows
{
	return map { [ split /\|/, $_, -1 ] } split /\n/, run_sql($node, $_[0]);
}

run_sql($node, step($section, qr/CREATE EXTENSION/));
like(try_sql($node, 'TABLE gapsample_stats'), qr/ERROR: .*shared_preload_libraries/s, 'the view needs preloading');
run_sql($node, step('Load the library', qr/shared_preload/));
$node->restart;

is( join(', ', map { $_->[0] } table_rows($section)),
	run_sql($node, q{
		SELECT string_agg(attname, ', ' ORDER BY attnum) FROM pg_attribute
		WHERE attrelid = 'gapsample_stats'::regclass AND attnum > 0}),
	"the page lists the view's columns");
is(run_sql($node, 'SHOW gapsample.stats_max'), 5000, 'and its size');

my $pages = run_sql($node, q{SELECT relpages FROM pg_class WHERE relname = 'events'});
my $text = $SAMPLE =~ s/10/\$1/r;

try_as($node, 'app', "$SAMPLE; $SAMPLE; SELECT count(*) FROM events");
is(run_sql($node, $gained), '', 'nothing gains while the rewrite is off');
my @candidates = rows($could);
is_deeply([ map { [ @$_[ 0, 1, 2, 4, 5 ] ] } @candidates ], [ [ 'rewrite_off', 2, 0, 0, $text ] ],
	'but the candidate is listed');
cmp_ok($candidates[0][3], '>=', 2 * $pages, 'with the pages that it read');

run_sql($node, step($section, qr/reset/));
is(run_sql($node, $could), '', 'the counts are cleared');

run_sql($node, step('Turn it on'));
try_as($node, 'app', "$SAMPLE;" x 5 . q{
	SELECT id FROM events ORDER BY random();
	SELECT id FROM events WHERE pad LIKE '%y%' ORDER BY random() LIMIT 10;
	SELECT id FROM events WHERE pad LIKE '%z%' ORDER BY random() LIMIT 10});

my @gained = rows($gained);
is_deeply([ map { [ @$_[ 0, 2 ] ] } @gained ], [ [ 5, $text ] ], 'the query that gained');
cmp_ok($gained[0][1], '<', $pages / 2, 'read a part of the table');

my @could = rows($could);
is_deeply([ map { [ @$_[ 0 .. 2 ] ] } @could ], [ [ 'budget', 0, 2 ], [ 'no_limit', 1, 0 ] ],
	'those that could, the costliest first');
like($could[0][5], qr/WHERE pad LIKE/, 'with their text');
cmp_ok($could[0][4], '>', 0, 'and the pages wasted');

my $nested = q{
	DO $$ BEGIN PERFORM id FROM events ORDER BY random() LIMIT 1; END $$;
	COPY (SELECT pad FROM events ORDER BY random() LIMIT 1) TO STDOUT;
	EXPLAIN ANALYZE SELECT id, id FROM events ORDER BY random() LIMIT 1};
run_sql($node, $nested);
is_deeply([ map { $_->[2] } rows($gained) ], [ $text, '', '', '' ], 'nested queries are listed without their text');
run_sql($node, "SET pg_stat_statements.track = 'all'; $nested");
is(scalar(grep { $_->[2] =~ /FROM events/ } rows($gained)), 4, 'until all statements are tracked');

run_sql($node, 'SELECT count(*) FROM events WHERE random() < 0.5');
my ($half) = grep { $_->[2] =~ /random\(\) </ } rows($gained);
cmp_ok($half->[1], '>=', $pages, 'a large share counts as skipped, though it reads every page');

is(try_as($node, 'app', 'SELECT count(*) FROM gapsample_stats'), 3, 'a user sees only their own rows');
like(try_as($node, 'app', step($section, qr/reset/)), qr/permission denied/, 'and cannot clear them');

$node->safe_psql('postgres', step($section, qr/CREATE EXTENSION/));
is($node->safe_psql('postgres', $gained), run_sql($node, $gained), 'any database shows the whole server');

done_with_steps();
