# The rewrite of random(), in sessions of its own: seeds, loading and clients.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0',
	'shared_preload_libraries = pg_stat_statements');
$node->safe_psql('postgres', q{
	CREATE EXTENSION pg_stat_statements;
	CREATE TABLE author (id int PRIMARY KEY, name text);
	INSERT INTO author SELECT id, 'author ' || id FROM generate_series(0, 99) id;
	CREATE TABLE book (id int PRIMARY KEY, author_id int NOT NULL REFERENCES author, year int, pad text);
	INSERT INTO book SELECT id, id % 100, 2000 + id % 7, repeat('x', 88) FROM generate_series(1, 200000) id;
	VACUUM ANALYZE;
	CREATE FUNCTION reseed() RETURNS void LANGUAGE plpgsql AS 'BEGIN PERFORM setseed(0.5); END'});

like($node->safe_psql('postgres', "EXPLAIN $_"), qr/GapSkipScan/, "a first query, with no setting: $_")
  for 'SELECT reservoir_agg(id, 5) FROM book', 'SELECT * FROM book WHERE gap_filter(0.0001)';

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

# Each client asks for five books.  The table has 3,279 pages.
my %clients = (
	Django => q{
import django
from django.conf import settings
settings.configure(DATABASES={"default": {"ENGINE": "django.db.backends.postgresql", "NAME": "postgres"}})
django.setup()
from django.db import models

class Author(models.Model):
    name = models.TextField()
    class Meta:
        app_label, db_table = "shop", "author"

class Book(models.Model):
    author = models.ForeignKey(Author, models.CASCADE)
    year = models.IntegerField()
    class Meta:
        app_label, db_table = "shop", "book"

books = Book.objects.filter(year__gte=2003).select_related("author").order_by("?")[:5]
print(sum(b.year >= 2003 and b.author.name == f"author {b.id % 100}" for b in books))
},
	SQLAlchemy => q{
import sqlalchemy as sa
engine = sa.create_engine("postgresql+psycopg2:///postgres")
book = sa.Table("book", sa.MetaData(), autoload_with=engine)
with engine.connect() as connection:
    books = connection.execute(sa.select(book).where(book.c.year >= 2003).order_by(sa.func.random()).limit(5))
    print(sum(b.year >= 2003 for b in books))
});

for my $client (sort keys %clients)
{
	my %pages;
	for my $setting (qw(on off))
	{
		local $ENV{PGOPTIONS} = "-c gapsample.rewrite_random=$setting";
		$node->safe_psql('postgres', 'SELECT pg_stat_statements_reset()');
		$node->command_like([ '/usr/bin/python3', '-c', $clients{$client} ], qr/^5$/, "$client, $setting");
		$pages{$setting} = $node->safe_psql('postgres', q{
			SELECT shared_blks_hit + shared_blks_read FROM pg_stat_statements WHERE query ~* 'order by random'});
	}
	ok($pages{on} < 800 && $pages{off} > 3200, "$client reads $pages{on} pages in place of $pages{off}");
}

done_testing();
