# Writers, vacuums and samplers together: no error, crash or growth in memory.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $seconds = $ENV{LOAD_SECONDS} // 45;
my $node = start_node('main', 'jit = off', 'autovacuum_naptime = 1',
	'session_preload_libraries = gapsample', 'gapsample.rewrite_random = on', @CHEAP_PARALLELISM);

$node->safe_psql('postgres', q{
	CREATE TABLE t (id int PRIMARY KEY, pad text) PARTITION BY HASH (id);
	CREATE TABLE t0 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE t1 PARTITION OF t FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	INSERT INTO t SELECT id, repeat('x', 200) FROM generate_series(1, 20000) id;
	CREATE INDEX ON t0 USING gapsample (id);
	CREATE INDEX ON t ((id / 2000));
	CREATE TABLE memory (pid int, at timestamptz, bytes bigint);
	CREATE FUNCTION require(holds boolean) RETURNS void LANGUAGE plpgsql PARALLEL SAFE
		AS 'BEGIN ASSERT holds; END'});

# Writers leave 20,000 distinct ids in every snapshot.  pgbench counts a failed
# statement as an aborted client.
my $lock = q{\set id random(1, 19900)
	BEGIN;
	SELECT pg_advisory_xact_lock(1);
};
my %scripts = (
	'update@10' => $lock . q{
		UPDATE t SET pad = repeat('y', :id % 400) WHERE id BETWEEN :id AND :id + 20;
		COMMIT;},
	'replace@10' => $lock . q{
		WITH gone AS (DELETE FROM t WHERE id BETWEEN :id AND :id + 20 RETURNING id)
		INSERT INTO t SELECT id, repeat('z', 200) FROM gone;
		COMMIT;},
	'abort@3' => $lock . q{
		INSERT INTO t SELECT generate_series(20001, 21000), 'aborted';
		ROLLBACK;},
	'vacuum@1' => 'VACUUM (SKIP_LOCKED) t;',
	'scan@10' => join("\n", map { qq{
		SELECT require(count(*) = count(DISTINCT id) AND count(*) FILTER (WHERE id > 20000) = 0)
		FROM t TABLESAMPLE $_;} } qw{GAP(0.01) GAP_FAST(0.05) GAP_BLOCKS(0.1)}),
	'whole@2' => 'SELECT require(count(*) = 20000) FROM t TABLESAMPLE GAP(1);',
	'rows@10' => q{
		SELECT require(count(DISTINCT id) = 300 AND max(id) <= 20000) FROM t TABLESAMPLE GAP_ROWS(300);},
	'shuffle@10' => q{
		SELECT require(count(DISTINCT id) = 20 AND max(id) <= 20000) FROM (SELECT id FROM t ORDER BY random() LIMIT 20) s;
		SELECT require(count(*) = count(DISTINCT id)) FROM t WHERE random() < 0.001;},
	'entries@10' => q{
		SELECT require(count(DISTINCT id) = 9 AND max(id) <= 5000)
		FROM (SELECT id, pad FROM t WHERE id <= 5000 ORDER BY random() LIMIT 9) s;
		SELECT require(count(*) = 300 AND count(DISTINCT id) = 300)
		FROM (SELECT id, pad FROM t WHERE id <= 300 ORDER BY random() LIMIT 400) s;
		SELECT require(count(DISTINCT g) = 11) FROM (
			SELECT DISTINCT ON (id / 2000) id / 2000 AS g, pad FROM t ORDER BY id / 2000, random()) s;
		SELECT require(approx_count(0.3, 0.999999999) BETWEEN 10000 AND 30000) FROM t;},
	'aggregates@3' => q{
		SELECT require(cardinality(reservoir_agg(pad, 50)) = 50 AND
		               cardinality(weighted_reservoir_agg(pad, id, 50)) = 50) FROM t;
		SELECT require(cardinality(reservoir_merge(s, n, 9)) = 9) FROM (
			SELECT reservoir_agg(pad, 9), count(*) FROM t WHERE gap_filter(0.1, 1) GROUP BY id % 7) p(s, n);},
	'functions@10' => q{
		SELECT require(max(id) <= 20000) FROM poisson_sample(NULL::t, 0.01);
		SELECT gap_series(999, 0.1), poisson_series(99, 1), sample_series(999, 9),
		       bucket_sample('{9,9}', 5), bucket_draw('{9,9}', 5), weighted_choice('{1,2}', 5) LIMIT 3;},
	'measure@5' => q{
		INSERT INTO memory SELECT pg_backend_pid(), now(), sum(total_bytes - free_bytes)
		FROM pg_backend_memory_contexts;});

my $directory = PostgreSQL::Test::Utils::tempdir();
append_to_file("$directory/" . s/@.*//r, $scripts{$_}) for keys %scripts;
$node->command_checks_all(
	[
		'pgbench', '-n', '-c', 4, '-T', $seconds, '--random-seed=1',
		(map { ('-f', "$directory/$_") } sort keys %scripts), 'postgres'
	],
	0, [qr/actually processed: [1-9]\d{2,}/, qr/failed transactions: 0 /], [], 'pgbench');

unlike(slurp_file($node->logfile), qr/ERROR|FATAL|PANIC|WARNING|terminated by signal/,
	'a clean log');

# The caches fill early, so we compare the last quarter with the second.
my ($sessions, $growth) = split /\|/, $node->safe_psql('postgres', q{
	SELECT count(growth), max(growth) FROM (
		SELECT min(bytes) FILTER (WHERE quarter = 4) - max(bytes) FILTER (WHERE quarter = 2)
		FROM (SELECT *, ntile(4) OVER (PARTITION BY pid ORDER BY at) AS quarter FROM memory) m
		GROUP BY pid) g(growth)});
is($sessions, 4, 'every session measured its memory');
cmp_ok($growth, '<', 16384, "and none grew ($growth bytes)");

done_testing();
