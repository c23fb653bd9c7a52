# What the manual says of its recipes, checked on the recipes' own text.  The development copy,
# the error bounds and the odds of weighted rows have files of their own.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $manual = join '', map { slurp_file("docs/$_.md") } qw(recipes estimates guarantees);

# The examples under a heading.
sub recipe
{
	my ($heading, $language) = (@_, 'sql');
	my ($section) = $manual =~ /^#+ \Q$heading\E\n(.*?)^#/ms or die "no section $heading";

	return $section =~ /^```$language\n(.*?)^```$/msg;
}

# A worker's reads of the catalog would count as pages of the query.
my $node = start_node('main', 'autovacuum = off', 'session_preload_libraries = gapsample',
	'max_parallel_workers_per_gather = 0', 'jit = off');
sub sql { return $node->safe_psql('postgres', shift) }

sub pages_read
{
	my ($query, $setup) = (@_, '');
	my ($buffers) = sql("$setup EXPLAIN (ANALYZE, BUFFERS) $query") =~ /Buffers: shared(.*)/;
	my $pages = 0;

	$pages += $_ for $buffers =~ /(?:hit|read)=(\d+)/g;
	return $pages;
}

sql((recipe('Recipes'))[0] =~ s/CREATE EXTENSION gapsample;/SELECT setseed(0);/r);

my ($split, $composite) = recipe('Split into training and test sets');
sql($split);
my $test_ids = 'SELECT ARRAY(SELECT id FROM test WHERE id <= 100 ORDER BY id)';
my ($python) = run_command([ '/usr/bin/python3', '-c', recipe('Split into training and test sets', 'python') ]);
is(sql($test_ids), $python =~ tr/[] /{}/dr, 'Python computes the same split');
is(sql('SELECT count(*), count(DISTINCT id) FROM (TABLE train UNION ALL TABLE test) s'),
	'200000|200000', 'each row is on one side');
is_about(sql('SELECT count(*) FROM test'), 40000, 'a fifth of them in the test set');
is(sql("UPDATE events SET id = id WHERE id <= 100; $test_ids"), $python =~ tr/[] /{}/dr, 'and stays there');
is_about(sql($composite), 160000, 'a composite key splits alike');

sql($_) for recipe('Nest samples'), recipe('Sample two tables so that they still join');
is_about(sql('SELECT count(*) FROM one_percent'), 2000, 'a sample by key has its size');
is(sql('TABLE one_percent EXCEPT TABLE ten_percent'), '', 'and is part of a larger one');
is( sql(q{SELECT count(*) = 40 * (SELECT count(*) FROM some_users), count(*) = count(u.id), count(*) > 0
		  FROM their_events e LEFT JOIN some_users u ON u.id = user_id}),
	't|t|t', 'sampled users have all their events, and no others');

my ($paging) = recipe('Page through a shuffle');
my ($prepare) = $paging =~ /(PREPARE.*?;)/s;
my @first = split /\n/, sql($paging);
my ($place, $id) = split /\|/, $first[-1];
my $next = "EXECUTE next_page($place, $id)";
is(join("\n", @first, sql("$prepare $next")),
	sql('SELECT gap_hash(id, 1), id, amount FROM events ORDER BY 1 LIMIT 40'), 'pages follow one another');
cmp_ok(pages_read($next, $prepare), '<=', 40, 'each at the cost of its rows');

is(scalar(split /\n/, sql($_)), 10, 'n rows that match') for recipe('Get n rows that match a filter');

my $table_pages = sql(q{SELECT pg_relation_size('events') / 8192});
my @weighted = recipe('Pick rows by weight');
my $independent = pop(@weighted) =~ s/(GAP\S+)/$1 REPEATABLE (1)/r;
cmp_ok(pages_read($_), '>=', $table_pages, 'a fixed number of rows by weight reads every page') for @weighted;

# With a WHERE, the scan may spend up to 60 pages on trying an index.
cmp_ok(pages_read($independent), '<=', pages_read($independent =~ s/WHERE.*//r),
	'independent rows read about the pages of the sample');
cmp_ok(pages_read($independent), '<', $table_pages / 3, 'which are few');

my ($distinct) = recipe('Count distinct values');
my ($hashes) = $manual =~ /With an index on\s+`(\(gap_hash\(user_id.*?)`/;
cmp_ok(pages_read($distinct), '>=', $table_pages, 'a distinct count reads every page');
sql("CREATE INDEX hashes ON events $hashes; VACUUM ANALYZE events");
cmp_ok(pages_read($distinct), '<', sql(q{SELECT pg_relation_size('hashes') / 8192}) / 5, 'or part of its index');

# In how many of 200 runs is the truth within the margin?  19 in 20 is 190, give or take 3.1.
sub covered
{
	my ($query, $truth) = @_;

	$query =~ s/;//;
	$query =~ s/(TABLESAMPLE \S+)/$1 REPEATABLE (run)/;
	return sql(qq{
		SELECT count(*) FILTER (WHERE abs(estimate - ($truth)) <= margin)
		FROM generate_series(1, 200) run, LATERAL ($query) result(estimate, margin)});
}
my ($payments, $without_giants) = recipe('What no sample can see');
my $all_payments = 'SELECT sum(amount) FROM payments';
sql("$payments CREATE INDEX ON events (user_id)");
cmp_ok(covered(@$_), '>=', 182, "the margin holds for $_->[1]")
  for [ recipe('Estimate totals and means'), q{SELECT sum(amount) FROM events WHERE kind = 'refund'} ],
  [ (recipe('Joins'))[1], 'SELECT count(*) FROM events' ], [ $without_giants, $all_payments ];
cmp_ok(covered('SELECT gap_estimate(sum(amount)), gap_margin(sum(amount)) FROM payments TABLESAMPLE GAP(0.01)', $all_payments),
	'<', 182, 'but not with the giants left in');

my ($each) = recipe('How often a sample is drawn');
my %drawn = map { (split /\|/)[1] => 1 } split /\n/, sql($each);
cmp_ok(scalar keys %drawn, '>=', 18, 'each outer row gets its own sample');

my ($invoices, $estimate) = recipe('Estimate a sum of skewed amounts');
sql($invoices);
my $uniform = 'SELECT 100 * sum(amount) FROM invoices TABLESAMPLE GAP_ROWS(500) REPEATABLE (seed) WHERE disputed';
my $proportional = $estimate =~ s/(id, amount, 500)/$1, seed/r =~ s/;//r;
my @errors = map {
	sql(qq{SELECT round(100 * sqrt(avg((($_) / truth - 1) ^ 2)))
		   FROM generate_series(1, 200) seed, (SELECT sum(amount) FROM invoices WHERE disputed) t(truth)})
} $proportional, $uniform;
is_deeply(\@errors, [ $manual =~ /typical error is (\d+)%\. From a uniform sample of 500 it is (\d+)%/ ],
	'the errors are those that the manual gives') or diag("@errors");

# One group is NULL, and one is smaller than its quota.
sql(q{
	DROP TABLE events CASCADE;
	CREATE TABLE events AS
	SELECT id, CASE WHEN id % 10000 = 1 THEN 'refund' WHEN id % 20 <> 0 THEN 'sale' END AS kind, repeat('x', 200) AS body
	FROM generate_series(1, 30000) id;
	CREATE INDEX ON events (kind);
	VACUUM ANALYZE events});
my ($rewrite, $quota) = (recipe('Take a share or a quota of each group'))[0] =~ /(SET .*?;)(.*);/s;
my ($share) = (recipe('Take a share or a quota of each group'))[1] =~ /SET .*?;(.*);/s;

sub group_sizes
{
	my ($query) = @_;

	return sql("$rewrite SELECT kind, count(*), count(DISTINCT id) FROM ($query) s GROUP BY 1 ORDER BY 1") =~ tr/\n/ /r;
}
is(group_sizes($quota), 'refund|3|3 sale|20|20', 'each group gives its quota, or all that it has');
is(group_sizes($share), 'refund|1|1 sale|29|29 |2|2', 'or its share, the NULL group too');
is(group_sizes($share =~ s/UNION ALL.*\) sample/) sample/sr), 'refund|1|1 sale|29|29', 'which = alone loses');

my $window = q{
	SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY kind ORDER BY random()) AS n,
					   count(*) OVER (PARTITION BY kind) AS size FROM events) s
	WHERE n <= ceil(0.001 * size)};
my $window_pages = pages_read($window, $rewrite);
is(group_sizes($window), group_sizes($share), 'the usual window takes as many rows');
cmp_ok(pages_read($_, $rewrite), '<', $window_pages / 3, 'from over three times the pages') for $quota, $share;
cmp_ok(pages_read($share), '>', $window_pages / 3, 'a gain that needs the rewrite');

# Reading every body would take 2,000 pages and more.
sql(q{
	DROP TABLE events CASCADE;
	CREATE TABLE events (id int PRIMARY KEY, kind int, body text);
	ALTER TABLE events ALTER body SET STORAGE EXTERNAL;
	INSERT INTO events SELECT id, id % 2, repeat('x', 6400) FROM generate_series(1, 2000) id;
	ANALYZE events});
my ($index, @groups) = recipe('Sample each group');
my ($setting) = $index =~ /(SET .*;)/;
sql($index);
is(join(' ', map { scalar split /\n/, sql("$setting $_") } @groups), '6 2 2', 'rows of each group');
cmp_ok(pages_read($_, $setting), '<', 100, 'without reading the TOASTed values of the rest') for @groups;
cmp_ok(pages_read('SELECT reservoir_agg(events, 3) FROM events GROUP BY kind', 'SET gapsample.enable_skipping = off;'),
	'>', 2000, 'as whole rows do');

done_testing();
