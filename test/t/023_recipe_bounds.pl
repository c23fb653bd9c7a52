# The error bounds of the recipes for distinct counts, percentiles and profiles, on the recipes' own text.
use strict;
use warnings;
use GapTest;
use List::Util qw(min sum0);
use PostgreSQL::Test::Utils;
use Test::More;

# A section's prose on one line, and its first example.
sub recipe
{
	my ($heading) = @_;
	my ($section) = slurp_file('docs/recipes.md') =~ /^#+ \Q$heading\E\n(.*?)^## /ms or die "no section $heading";

	return $section =~ s/\s+/ /gr, $section =~ /^```sql\n(.*?);\n```$/ms;
}

my $node = start_node('main', 'autovacuum = off', 'jit = off');
sub sql { return $node->safe_psql('postgres', shift) }

# In how many of 200 runs, each with its own seed, does the condition hold for the query's
# result?  19 in 20 is 190, give or take 3.1.
my $ENOUGH = 182;

sub successes
{
	my ($query, $condition) = @_;

	$query =~ s/(TABLESAMPLE \w+\(.*?\))/$1 REPEATABLE (run)/ or $query =~ s/(gap_hash\(\w+), \d+/$1, run/
	  or die "no place for a seed in $query";
	return sql("SELECT count(*) FILTER (WHERE $condition) FROM generate_series(1, 200) run, LATERAL ($query) result");
}

# The probability of each number of successes in n trials.
sub binomial
{
	my ($n, $p) = @_;
	my @logs = ($n * log(1 - $p));

	push @logs, $logs[-1] + log(($n - $_ + 1) / $_ * $p / (1 - $p)) for 1 .. $n;
	return map { exp } @logs;
}

# Distinct counts: first, what the manual says of its own table.
my ($prose, $distinct) = recipe('Count distinct values');
my $by_rows = $distinct =~ s/WHERE gap_hash.*?< ([\d.]+)/TABLESAMPLE GAP($1) REPEATABLE (1)/r;
my ($too_many) = map { tr/,//dr } $prose =~ /gives about ([\d,]+\d)/;
sql((recipe('Recipes'))[1] =~ s/CREATE EXTENSION gapsample;//r);
is(sql("SELECT abs(estimate - 5000) <= margin FROM ($distinct) s"), 't', 'the example finds the 5,000 users');
is(sql("SELECT round(estimate, -3) FROM ($by_rows) s"), $too_many, 'a scaled sample of rows finds far too many');
is(sql('SELECT round(estimate, -4) FROM (' . $by_rows =~ s/user_id/id/r . ') s'), 200000, 'except of a unique column');

# The number of values kept is binomial, so the margin's coverage can be computed.
sub least_coverage
{
	my ($query, $fraction) = @_;
	my $every_n = $query =~ s/\(SELECT count.*\) sample/generate_series(0, 3000) n/sr =~ s/\b0\.1\b/$fraction/gr;
	my @results = map { [ split /\|/ ] } split /\n/, sql($every_n);

	return min map {
		my $truth = $_;
		my @chances = binomial($truth, $fraction);
		sum0 @chances[ grep { abs($results[$_][0] - $truth) <= $results[$_][1] } 0 .. $truth ];
	} 1 .. 400, 1000, 3000;
}
cmp_ok(least_coverage($distinct, $_), '>=', 0.95, "at a fraction of $_, the margin holds however few the values")
  for 0.01, 0.1, 0.5;
cmp_ok(least_coverage($distinct =~ s/ \+ 3//r, 0.1), '<', 0.95, 'but not without its constant');

# Users have from 1 to hundreds of events.  Amounts are skewed, and rise along the table.  The
# first half of the kinds are NULL.
sql(q{
	DROP TABLE events;
	CREATE TABLE events AS
	SELECT floor(1000 * gap_hash(id) ^ 3)::int AS user_id, 1 / (10001 - id)::float8 AS amount,
		CASE WHEN id > 5000 THEN 'sale' END AS kind
	FROM generate_series(1, 10000) id;
	ANALYZE events});
my $within_margin = 'abs(estimate - (SELECT count(DISTINCT user_id) FROM events)) <= margin';
cmp_ok(successes($distinct, $within_margin), '>=', $ENOUGH, 'the margin holds when values repeat unevenly');
cmp_ok(successes($by_rows =~ s/ REPEATABLE \(1\)//r, $within_margin), '<', $ENOUGH, 'but not for a sample of rows');

# Percentiles.  An amount's rank follows from its formula.
($prose, my $percentiles) = recipe('Estimate percentiles');
my $ranks_hold = join ' AND ',
  map { "abs((10001 - 1 / percentiles[$_->[0]]) / 10000 - $_->[1]) <= rank_error" } [ 1, 0.5 ], [ 2, 0.9 ];
is(sql("SELECT round(rank_error::numeric, 2) FROM ($percentiles) s"), ($prose =~ /`rank_error` is ([\d.]+)/)[0],
	'the rank error is that which the manual gives');
cmp_ok(successes($percentiles, $ranks_hold), '>=', $ENOUGH, 'the ranks are within it');
cmp_ok(successes($percentiles =~ s/GAP_ROWS\(\d+\)/GAP_BLOCKS(0.2)/r, $ranks_hold), '<', $ENOUGH,
	'but not from whole pages');
is(sql($percentiles =~ s/$/ WHERE false/r), '|', 'no rows give no percentile, and no error');

# The profile.  A share of one half is the hardest to estimate.
($prose, my $profile) = recipe('Profile an unknown table');
my ($bound) = $prose =~ /`null_share` is within ([\d.]+)/;
my $of_kinds = $profile =~ s/GROUP BY/WHERE field.key = 'kind' GROUP BY/r;
my ($size) = $profile =~ /GAP_ROWS\((\d+)\)/;
my @chances = binomial($size, 0.5);
cmp_ok(sum0(@chances[ grep { abs($_ / $size - 0.5) <= $bound } 0 .. $size ]), '>=', 0.95,
	'the bound on a share holds for the largest of tables');
sql('ALTER TABLE events DROP user_id, DROP amount');
cmp_ok(successes($of_kinds, "abs(null_share - 0.5) <= $bound"), '>=', $ENOUGH, 'and for NULLs that lie together');
cmp_ok(successes($of_kinds =~ s/GAP_ROWS\(\d+\)/GAP_BLOCKS(0.1)/r, "abs(null_share - 0.5) <= $bound"), '<', $ENOUGH,
	'but not from whole pages');

# These columns have the query's own names, or types that cannot be compared.
sql(q{
	CREATE TABLE "Odd table" (t int, key text, value point, field json, "a ""b""" date);
	INSERT INTO "Odd table" VALUES (1, 'a', '(1,2)', '[1]'), (1, 'a', '(1,2)', '[1]'), (1, 'long', NULL, '[1]'),
		(200, NULL, NULL, '[1]')});
is(sql($profile =~ s/FROM events/FROM "Odd table"/r . ' ORDER BY 1'),
	join("\n", 'a "b"|1.000|0||', 'field|0.000|1|[1]|3', 'key|0.250|2|a|4', 't|0.000|2|1|3', 'value|0.500|1|(1,2)|5'),
	'a small table is described exactly, whatever its columns');

done_testing();
