# The manual's ways to pick rows by weight, on its own text, against exact probabilities.
use strict;
use warnings;
use GapTest;
use List::Util qw(sum);
use PostgreSQL::Test::Utils;
use Test::More;

my ($section) = slurp_file('docs/recipes.md') =~ /^## Pick rows by weight\n(.*?)^## /ms;
my ($one_by_one, $proportional, $independent) = $section =~ /^```sql\n(.*?);\n```$/msg;

my $node = start_node('main', 'autovacuum = off', 'jit = off');
sub sql { return $node->safe_psql('postgres', shift) }

# How often each id comes up in so many runs, each with its own seed.
sub tally
{
	my ($query, $runs) = @_;

	$query =~ s/(reservoir_agg\(.*?|gap_filter\(.*?)\)/$1, run)/;
	$query =~ s/(TABLESAMPLE \S+)/$1 REPEATABLE (run)/;
	return {
		split /[|\n]/, sql(qq{
			DO 'BEGIN PERFORM setseed(0); END';
			SELECT id, count(*) FROM generate_series(1, $runs) run, LATERAL ($query) picked(id) GROUP BY id})
	};
}

# Is each id's count within four standard deviations of what its chance gives?  A chance of 0 or
# 1 allows no deviation.
sub fits
{
	my ($counts, $trials, @chances) = @_;

	return !grep {
		my $p = $chances[ $_ - 1 ];
		abs(($counts->{$_} // 0) - $trials * $p) > 4 * sqrt($trials * $p * (1 - $p));
	} 1 .. @chances;
}

# Each row's chance of being among k that are drawn one by one.
sub chances_of_draws
{
	my ($k, @weights) = @_;
	my @chances = (0) x @weights;

	return @chances if $k == 0;
	for my $first (grep { $weights[$_] } 0 .. $#weights)
	{
		my @then = chances_of_draws($k - 1, map { $_ == $first ? 0 : $weights[$_] } 0 .. $#weights);

		$then[$first] = 1;
		$chances[$_] += $weights[$first] / sum(@weights) * $then[$_] for 0 .. $#weights;
	}
	return @chances;
}

my $RUNS = 5000;
my @weights = (100, 40, 30, 20, 10, 0, 0);
sql(q{
	CREATE TABLE events AS
	SELECT id::int, amount FROM unnest('{100,40,30,20,10,0,NULL}'::numeric[]) WITH ORDINALITY w(amount, id)});

# The first row is always taken, and the others share two places.
my @in_proportion = (1, map { 2 * $_ / 100 } @weights[ 1 .. $#weights ]);
my @by_draws = chances_of_draws(3, @weights);
my ($drawn, $included) = map { tally($_, $RUNS) } $one_by_one, $proportional;
ok(fits($drawn, $RUNS, @by_draws), 'rows are drawn one by one');
ok(!fits($drawn, $RUNS, @in_proportion), 'which is not inclusion in proportion to weight');
ok(fits($included, $RUNS, @in_proportion), 'rows are included in proportion to weight');
ok(!fits($included, $RUNS, @by_draws), 'which is not drawing one by one');
is(sum(values %$_), 3 * $RUNS, 'three rows a run') for $drawn, $included;

# "run" in the query makes PostgreSQL run it again.
my ($order) = $section =~ /Avoid `(.*?)`/;
my $naive = tally("SELECT id FROM events WHERE amount IN (40, 20) AND run > 0 $order LIMIT 1", $RUNS);
ok(fits($naive, $RUNS, 0, 3 / 4, 0, 1 / 4), 'random() times the weight favours the heavier row');
ok(!fits($naive, $RUNS, 0, 2 / 3, 0, 1 / 3), 'by more than its weight');

# Each id now stands for 2,000 rows.
sql('INSERT INTO events SELECT events.* FROM events, generate_series(2, 2000)');
my @independently = map { 0.001 * $_ / 100 } @weights;
ok(fits(tally($independent, 2000), 2000 * 2000, @independently), 'each row is taken with its own probability');
ok(!fits(tally($independent =~ s/amount/amount * 0.9/r, 2000), 2000 * 2000, @independently),
	'and a bias of a tenth would show');
like(outcome($node, "UPDATE events SET amount = 101; $independent" =~ s/(GAP\S+)/$1 REPEATABLE (1)/r),
	qr/22023: fraction must be between 0 and 1/, 'a weight above the bound is an error');

done_testing();
