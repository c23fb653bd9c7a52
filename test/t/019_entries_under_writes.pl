# Inserts, page splits and VACUUM while a cursor is half way through an index's
# entries, on a primary and on a standby: no row is lost, and none is repeated.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $primary = start_node('primary', 'autovacuum = off', 'max_parallel_workers_per_gather = 0', 'enable_seqscan = off',
	'statement_timeout = 120s',
	'session_preload_libraries = gapsample', 'gapsample.rewrite_random = on');
$primary->safe_psql('postgres', q{
	CREATE EXTENSION dblink;
	CREATE TABLE t (id int PRIMARY KEY, tenant int, g int, tags int[], pad char(600) DEFAULT '');
	INSERT INTO t SELECT id, id % 20, id % 7, ARRAY[id % 20] FROM generate_series(2, 40000, 2) id;
	CREATE INDEX ON t (tenant, id);
	CREATE INDEX ON t (g, id);
	CREATE INDEX ON t USING gin (tags);
	ANALYZE t});
$primary->backup('base');
my $standby = PostgreSQL::Test::Cluster->new('standby');
$standby->init_from_backup($primary, 'base', has_streaming => 1);
$standby->append_conf('postgresql.conf', "hot_standby_feedback = on\nwal_receiver_status_interval = 1\nmax_standby_streaming_delay = -1");
$standby->start;

# Each returns all the rows that meet its condition.  The planner would decline a
# limit of 3000 if it could see it.
my @queries = (
	[ 'tenant = 4', 'ORDER BY random() LIMIT (SELECT 3000)', qr/GapShuffle.*Bitmap Index Scan/s ],
	[ q{tags @> '{4}'}, 'ORDER BY random() LIMIT (SELECT 3000)', qr/GapShuffle.*Bitmap Index Scan/s ],
	[ 'tenant = 4', 'AND random() < 1', qr/GapSkipScan.*Bitmap Index Scan/s ],
	[ 'g < 2', 'ORDER BY g, random() LIMIT 99999', qr/GapGroups/ ]);

my $address = $primary->connstr('postgres') =~ s/'/''/gr;
my $round = 0;
for my $node ($primary, $standby)
{
	for my $case (@queries)
	{
		my ($condition, $rest, $plan) = @$case;
		my $query = "SELECT id FROM t WHERE $condition AND pad = '' $rest";
		my $write = sub { "SELECT FROM dblink_exec('writer', '$_[0]') OFFSET 1;\n" };

		# Dead entries that VACUUM may take away from under the scan.
		$round++;
		$primary->safe_psql('postgres', "DELETE FROM t WHERE id % 2 = 1 OR id % 97 = $round");
		$primary->wait_for_catchup($standby);
		like($node->safe_psql('postgres', "EXPLAIN $query"), $plan, $node->name . " draws from entries: $query");

		my $expected = $node->safe_psql('postgres', "SELECT id FROM t WHERE $condition ORDER BY id");
		my $rows = $node->safe_psql('postgres', qq{
			SELECT FROM dblink_connect('writer', '$address') OFFSET 1;
			BEGIN;
			DECLARE c NO SCROLL CURSOR FOR $query;
			FETCH 20 FROM c;}
			  . $write->('INSERT INTO t SELECT id, 4, id % 2, ARRAY[4] FROM generate_series(1, 39999, 10) id')
			  . 'FETCH 20 FROM c;'
			  . $write->('VACUUM (INDEX_CLEANUP off) t')
			  . $write->('UPDATE t SET tenant = tenant, id = id WHERE id % 11 = 0')
			  . 'SELECT FROM pg_sleep(0.2) OFFSET 1; FETCH ALL FROM c');
		is(join("\n", sort { $a <=> $b } split /\n/, $rows), $expected, 'and gives each of its snapshot\'s rows once');
		$primary->safe_psql('postgres', 'VACUUM t');
	}
}

# A race holds no pin on the index once it has read the entries.  So while its
# first row is tested, VACUUM frees some of their slots, and new matches take them.
$primary->safe_psql('postgres', q{
	DELETE FROM t WHERE id % 2 = 1 OR id % 3 = 0;
	CREATE FUNCTION writes_once(int) RETURNS boolean STABLE LANGUAGE plpgsql AS $$
	BEGIN
		IF current_setting('test.written', true) IS NULL THEN
			PERFORM set_config('test.written', 'yes', false),
				dblink_exec('writer', 'VACUUM (INDEX_CLEANUP on) t'),
				dblink_exec('writer', 'INSERT INTO t SELECT -id, 4, 0, ARRAY[4] FROM generate_series(1, 9000) id');
		END IF;
		RETURN true;
	END $$});
$standby->stop;
my $sample = q{SELECT id FROM t WHERE tags @> '{4}' AND writes_once(id) ORDER BY random() LIMIT 200};
like($primary->safe_psql('postgres', "EXPLAIN $sample"), qr/GapShuffle.*GapSkipScan.*Bitmap Index Scan/s, 'a race draws from entries');
is($primary->safe_psql('postgres', qq{
	SELECT FROM dblink_connect('writer', '$address') OFFSET 1;
	SELECT count(DISTINCT id), count(*) FILTER (WHERE id < 0 OR id % 20 <> 4) FROM ($sample) s;
	SELECT count(*) FROM t WHERE id < 0}), "200|0\n9000", 'a slot that is used again yields nothing');

# Only an index scan marks dead entries, so now and then one has to run.
$primary->safe_psql('postgres', q{
	CREATE TABLE jobs AS SELECT id, true AS ready, ''::char(200) AS pad FROM generate_series(1, 9000) id;
	CREATE INDEX ON jobs (id) WHERE ready;
	VACUUM ANALYZE jobs;
	UPDATE jobs SET ready = false WHERE id > 3});
for my $poll ('ORDER BY random() LIMIT 1', 'ORDER BY id DESC, random() LIMIT 1')
{
	my $query = "SET enable_bitmapscan = off; EXPLAIN (ANALYZE, BUFFERS) SELECT * FROM jobs WHERE ready $poll;";

	$primary->safe_psql('postgres', $query x 5);
	like($primary->safe_psql('postgres', $query), qr/\A.*\n\s+Buffers: shared hit=[1-5]?\d\n/,
		"a queue of dead entries is soon cheap to poll: $poll");
	$primary->safe_psql('postgres', 'UPDATE jobs SET ready = true; UPDATE jobs SET ready = false WHERE id > 3');
}

done_testing();
