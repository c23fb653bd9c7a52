# Real clients, unchanged, each shown by the pages that it reads.
use strict;
use warnings;
use GapTest;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0',
	'shared_preload_libraries = pg_stat_statements', 'session_preload_libraries = gapsample');

# book has 3,279 pages, and each book has two reviews.
$node->safe_psql('postgres', q{
	CREATE EXTENSION pg_stat_statements;
	CREATE TABLE author (id int PRIMARY KEY, name text);
	INSERT INTO author SELECT id, 'author ' || id FROM generate_series(0, 99) id;
	CREATE TABLE book (id int PRIMARY KEY, author_id int NOT NULL REFERENCES author, year int, pad text);
	INSERT INTO book SELECT id, id % 100, 2000 + id % 7, repeat('x', 88) FROM generate_series(1, 200000) id;
	CREATE INDEX ON book (year);
	CREATE TABLE review AS SELECT id, (id + 1) / 2 AS book_id FROM generate_series(1, 400000) id;
	CREATE INDEX ON review (book_id);
	VACUUM ANALYZE});

# The models borrow an installed application that has none of its own.
my $django = q{
import django
from django.conf import settings
settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": "postgres"}},
                   INSTALLED_APPS=["django.contrib.humanize"])
django.setup()
from django.db import models

class Author(models.Model):
    name = models.TextField()
    class Meta:
        app_label, db_table = "humanize", "author"

class Book(models.Model):
    author = models.ForeignKey(Author, models.CASCADE)
    year = models.IntegerField()
    class Meta:
        app_label, db_table = "humanize", "book"

class Review(models.Model):
    book = models.ForeignKey(Book, models.CASCADE)
    class Meta:
        app_label, db_table = "humanize", "review"
};
my $dbplyr = q{
suppressMessages({ library(dplyr); library(RPostgreSQL) })
book <- tbl(dbConnect(PostgreSQL(), dbname = "postgres"), "book")
};
sub python { return [ '/usr/bin/python3', '-c', join "\n", @_ ] }
sub r { return [ 'Rscript', '-e', join '; ', grep { /\S/ } map { split /\n/ } @_ ] }

# Each prints 7, if it got the rows that it asked for.
my %clients = (
	'Django, select_related' => python($django,
		q{books = Book.objects.filter(year__gte=2003).select_related("author").order_by("?")[:7]},
		q{print(sum(b.year >= 2003 and b.author.name == f"author {b.id % 100}" for b in books))}),
	'Django, annotate' => python($django,
		q{print(sum(b.n == 2 for b in Book.objects.annotate(n=models.Count("review")).order_by("?")[:7]))}),
	'Django, distinct' => python($django, q{print(len({b.id for b in Book.objects.distinct().order_by("?")[:7]}))}),
	SQLAlchemy => python(q{
import sqlalchemy as sa
engine = sa.create_engine("postgresql+psycopg2:///postgres")
book = sa.Table("book", sa.MetaData(), autoload_with=engine)
with engine.connect() as connection:
    books = connection.execute(sa.select(book).where(book.c.year >= 2003).order_by(sa.func.random()).limit(7))
    print(sum(b.year >= 2003 for b in books))}),
	'dbplyr, slice_sample' => r($dbplyr, q{cat(n_distinct(collect(slice_sample(book, n = 7))$id))}),
	'dbplyr, with groups' =>
	  r($dbplyr, q{cat(sum(table(collect(slice_sample(group_by(book, year), n = 2))$year) == 2))}));

for my $client (sort keys %clients)
{
	my %pages;
	for my $setting (qw(on off))
	{
		local $ENV{PGOPTIONS} = "-c gapsample.rewrite_random=$setting";
		local $ENV{PGPORT} = $node->port;
		$node->safe_psql('postgres', 'SELECT pg_stat_statements_reset()');
		my ($output, $error) = PostgreSQL::Test::Utils::run_command($clients{$client});

		is($output, 7, "$client, $setting") or diag $error;
		$pages{$setting} = $node->safe_psql('postgres', q{
			SELECT max(shared_blks_hit + shared_blks_read) FROM pg_stat_statements WHERE query ~* 'random\('});
	}
	ok($pages{on} < 800 && $pages{off} > 3200, "$client reads $pages{on} pages in place of $pages{off}");
}

done_testing();
