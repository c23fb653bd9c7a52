# The SQL of the clients that docs/rewrite.md lists and we do not run: which of it
# skips pages, which does not, and that each remedy works.
use strict;
use warnings;
use GapTest;
use List::Util 'max';
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0', 'jit = off',
	'session_preload_libraries = gapsample', 'gapsample.rewrite_random = on');

# book has 820 pages, and each book has two reviews.
my $books = 50000;
$node->safe_psql('postgres', qq{
	CREATE TABLE author AS SELECT id, 'author ' || id AS name FROM generate_series(0, 99) id;
	CREATE TABLE book AS
	SELECT id, id % 100 AS author_id, 2000 + id % 7 AS year, repeat('x', 88) AS pad FROM generate_series(1, $books) id;
	CREATE TABLE review AS SELECT id, (id + 1) / 2 AS book_id FROM generate_series(1, 2 * $books) id;
	ALTER TABLE author ADD PRIMARY KEY (id);
	ALTER TABLE book ADD PRIMARY KEY (id);
	ALTER TABLE review ADD PRIMARY KEY (id);
	CREATE INDEX ON review (book_id);
	VACUUM ANALYZE author, book, review});

# The parameter is for Drizzle, which binds the LIMIT 1 of a to-one relation.
sub run_plan
{
	return $node->safe_psql('postgres', qq{
		PREPARE query(bigint) AS $_[0];
		EXPLAIN (ANALYZE, BUFFERS, TIMING OFF) EXECUTE query(1)});
}

# $rows is undef if their number is random.
sub skips
{
	my ($name, $rows, $query) = @_;
	my $plan = run_plan($query);
	my ($buffers) = $plan =~ /Buffers: shared([^,\n]*)/;
	my $pages = 0;

	$pages += $_ for $buffers =~ /(?:hit|read)=(\d+)/g;
	ok($plan =~ /GapSkipScan/ && $pages < 400, "$name skips: $pages pages") or diag $plan;
	is(($plan =~ /actual rows=(\d+)/)[0], $rows, "and returns $rows rows") if defined $rows;
	return;
}

sub does_not_skip
{
	my ($name, $query) = @_;
	my $plan = run_plan($query);
	my $rows = max($plan =~ /actual rows=(\d+)/g);

	ok($plan !~ /GapSkipScan/ && $rows >= $books, "$name does not skip: $rows rows read") or diag $plan;
	return;
}

my $to_author = 'LEFT JOIN author ON author.id = book.author_id';
my $to_reviews = 'LEFT JOIN review ON review.book_id = book.id';
my $seven = 'ORDER BY RANDOM() LIMIT 7';
my $picked = "WHERE book.id IN (SELECT id FROM book $seven)";

skips('TypeORM with no join, and Rails alone or with preload,', 7, "SELECT book.* FROM book $seven");
skips("TypeORM's limit and Rails's eager_load, with a join to one row,",
	7, "SELECT book.*, author.* FROM book $to_author $seven");

# With a join, take() first asks for the ids.  The random key has to be selected, with addSelect().
for my $join ([ author => $to_author ], [ review => $to_reviews ])
{
	my ($table, $clause) = @$join;

	does_not_skip("TypeORM's take with a join to $table", qq{
		SELECT DISTINCT "distinctAlias".book_id AS ids_book_id, "distinctAlias".r
		FROM (SELECT book.id AS book_id, book.year AS book_year, $table.id AS ${table}_id, RANDOM() AS r
		      FROM book $clause) "distinctAlias"
		ORDER BY "distinctAlias".r ASC, book_id ASC LIMIT 7});
}
does_not_skip("TypeORM's getOne", 'SELECT book.* FROM book ORDER BY RANDOM() ASC');
skips('getOne with limit(1)', 1, 'SELECT book.* FROM book ORDER BY RANDOM() ASC LIMIT 1');

# Rails too asks for the ids first.
does_not_skip("Rails's eager_load of a has_many",
	"SELECT DISTINCT RANDOM() AS alias_0, book.id FROM book $to_reviews $seven");

does_not_skip('a LEFT JOIN to many rows', "SELECT * FROM book $to_reviews $seven");
skips('the same with the ids picked first', 14, "SELECT * FROM book $to_reviews $picked");
skips('the same with the sample in a subquery', 14, "SELECT * FROM (SELECT * FROM book $seven) book $to_reviews");
skips('an inner join to many rows', 7, "SELECT * FROM book JOIN review ON review.book_id = book.id $seven");

# Drizzle makes each relation a LATERAL subquery that returns JSON.
sub to_one
{
	my ($table, $parent_column, $nested) = (@_, '');
	my $columns = $nested ? "$table.id, author_json.data" : "$table.id";

	return qq{LEFT JOIN LATERAL (
		SELECT json_build_array($columns) AS data
		FROM (SELECT * FROM $table WHERE $table.id = $parent_column LIMIT \$1) $table $nested) ${table}_json ON true};
}
my $with_author = to_one('author', 'book.author_id');
my $nested = 'SELECT review.*, book_json.data FROM review ' . to_one('book', 'review.book_id', $with_author);

skips("Drizzle's to-one relation", 7, "SELECT book.*, author_json.data FROM book $with_author $seven");
skips("Drizzle's to-many relation", 7, qq{
	SELECT book.*, reviews.data FROM book LEFT JOIN LATERAL (
		SELECT coalesce(json_agg(json_build_array(review.id)), '[]'::json) AS data
		FROM review WHERE review.book_id = book.id) reviews ON true $seven});
does_not_skip("Drizzle's nested to-one relations", "$nested $seven");
skips('the same with the ids picked first', 7, "$nested WHERE review.id IN (SELECT id FROM review $seven)");

# What the manual warns of beside the clients.
does_not_skip('a fraction of a join to a unique key',
	'SELECT * FROM book JOIN author ON author.id = author_id WHERE random() < 0.0001');
skips('the same with the condition in a subquery', undef,
	'SELECT * FROM (SELECT * FROM book WHERE random() < 0.0001) book JOIN author ON author.id = author_id');

my $keyed = '(SELECT *, random() AS r FROM book) book';
skips('a key from a subquery', 7, "SELECT pad, r FROM $keyed ORDER BY r LIMIT 7");
does_not_skip('the same with DISTINCT', "SELECT DISTINCT pad, r FROM $keyed ORDER BY r LIMIT 7");
does_not_skip('the same with a second sort key', "SELECT pad, r FROM $keyed ORDER BY r, id LIMIT 7");

done_testing();
