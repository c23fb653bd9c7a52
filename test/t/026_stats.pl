# The counts in gapsample_stats, and who may see them.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

needs_extension('pg_stat_statements');
my $node = start_node(
	'main', 'autovacuum = off', 'jit = off', 'max_parallel_workers_per_gather = 0',
	q{shared_preload_libraries = 'pg_stat_statements, gapsample'},
	'gapsample.rewrite_random = on', 'gapsample.stats_max = 20');
$node->safe_psql('postgres', q{
	CREATE EXTENSION pg_stat_statements;
	CREATE TABLE t (id int PRIMARY KEY, shop int, pad text);
	INSERT INTO t SELECT id, id % 7, repeat('x', 88) FROM generate_series(1, 60000) id;
	CREATE INDEX ON t (shop);
	CREATE TABLE small AS SELECT * FROM t WHERE id <= 100;
	VACUUM ANALYZE});

my $few = 'ORDER BY random() LIMIT 3';
my $outcomes = 'skipped, fell_back, declined';

sub sql { return $node->safe_psql('postgres', $_[0]); }
sub start_over { return sql('SELECT gapsample_stats_reset(), pg_stat_statements_reset()'); }
sub stats { return sql("SELECT $_[0] FROM gapsample_stats ORDER BY 1"); }

sub after
{
	my ($statements, $columns) = @_;

	start_over();
	sql($statements);
	return stats($columns // $outcomes);
}

sub agrees_with_statements
{
	my ($rows, $name) = @_;
	local $Test::Builder::Level = $Test::Builder::Level + 1;

	return is( sql(q{
		SELECT count(*), bool_and(calls = skipped + fell_back + declined),
		       bool_and(pages = shared_blks_hit + shared_blks_read + local_blks_hit + local_blks_read)
		FROM gapsample_stats JOIN pg_stat_statements USING (userid, dbid, queryid)}),
		"$rows|t|t", "$name: the calls and pages of pg_stat_statements");
}

sub pgbench
{
	my ($script, @options) = @_;
	my $file = PostgreSQL::Test::Utils::tempdir() . '/script';

	append_to_file($file, $script);
	$node->command_ok([ 'pgbench', '-n', '-c', 8, '-j', 2, '-f', $file, @options, 'postgres' ], "pgbench @options");
	return;
}

for my $mode (qw(simple prepared))
{
	start_over();
	pgbench(qq{SELECT id FROM t ORDER BY random() LIMIT 1;
		SELECT id FROM small $few;
		SET gapsample.debug_fall_back_after = 0;
		SELECT shop FROM t WHERE id < 50 $few;
		RESET gapsample.debug_fall_back_after;}, '-t', 50, '-M', $mode);
	is(sql("SELECT $outcomes FROM gapsample_stats ORDER BY 1, 2"), "0|0|400\n0|400|0\n400|0|0", "8 clients, $mode");
	agrees_with_statements(3, $mode);
}

is(after("SELECT * FROM t $few", 'pages BETWEEN 3 AND 150, wasted_pages'), 't|0', 'a query that skips wastes nothing');

# Less the table's pages, what a fall-back reads is what it wasted.  The first
# execution in a connection reads the catalogs too.
my $table_pages = sql(q{SELECT relpages FROM pg_class WHERE relname = 't'});
for my $query ("SELECT * FROM t WHERE pad = 'y' $few", q{SELECT approx_count(0.3) FROM t WHERE pad = 'y'},
	q{SELECT DISTINCT ON (shop) * FROM t WHERE pad || '' = 'y' ORDER BY shop, random()})
{
	is(after("SET enable_incremental_sort = off; $query; SELECT gapsample_stats_reset(); $query; $query",
			"fell_back, wasted_pages > 40, pages - wasted_pages - 2 * $table_pages"),
		'2|t|0', "wasted pages: $query");
}

is(after("BEGIN; DECLARE c CURSOR FOR SELECT * FROM t $few; FETCH c; SELECT count(*) FROM t; FETCH c; COMMIT",
		'skipped, pages < 150'),
	'1|t', 'a cursor counts once, without the pages of what runs between its fetches');
is(after("CREATE TEMP TABLE a AS SELECT * FROM t $few; COPY (SELECT pad FROM t $few) TO STDOUT",
		'skipped, queryid <> 0'),
	"1|t\n1|t", 'CREATE TABLE AS and COPY each have their row');
is(after("DO \$\$ BEGIN FOR i IN 1..7 LOOP PERFORM FROM t $few; END LOOP; END \$\$"),
	'7|0|0', 'so has a statement in a function');

start_over();
like(outcome($node, "SELECT 1 / (id - id) FROM (SELECT id FROM t WHERE pad = 'y' OR id = 1 $few) s"),
	qr/ERROR:  22012/, 'an execution that fails');
is(stats($outcomes), '', 'is not counted');
is( after(qq{DO \$\$ BEGIN FOR i IN 0..5 LOOP
		BEGIN PERFORM 1 / (i % 2 + id - id) FROM (SELECT id FROM t $few) s; EXCEPTION WHEN division_by_zero THEN END;
	END LOOP; END \$\$}), '3|0|0', 'nor one whose error is caught');
is(after("BEGIN; SELECT * FROM t $few; ROLLBACK"), '1|0|0', 'but one that is rolled back is');

# The leader runs no scan here, so only the workers know of a fall-back.
my $parallel = join '', map { "SET $_;" } @CHEAP_PARALLELISM, 'max_parallel_workers_per_gather = 2',
  'parallel_leader_participation = off', 'enable_indexonlyscan = off';
my $share = 'SELECT count(*) FROM t WHERE gap_filter(0.001)';
my $force = 'SET gapsample.debug_fall_back_after = 0;';
my $relent = 'RESET gapsample.debug_fall_back_after;';

like(sql("$parallel EXPLAIN ANALYZE $share"), qr/Workers Launched: 2.*Parallel Custom Scan \(GapSkipScan\)/s,
	'workers run the scan');
is(after("$parallel $share; $share"), '2|0|0', 'with workers, each execution counts once');
agrees_with_statements(1, 'workers');
is(after("$parallel $force $share; $relent $share", "$outcomes, last_reason"), '1|1|0|forced',
	'their fall-backs count once, for that execution');
is( after(qq{$parallel $force DO \$\$ BEGIN
		PERFORM 1 / (count(*) - count(*)) FROM t WHERE gap_filter(0.001); EXCEPTION WHEN division_by_zero THEN
	END \$\$; $relent $share}), '1|0|0', 'and not for the next one, if that one fails');

sql(q{CREATE FUNCTION inner_query() RETURNS bigint LANGUAGE plpgsql STABLE PARALLEL RESTRICTED
	SET gapsample.debug_fall_back_after = 0
	AS 'BEGIN RETURN (SELECT count(pad) FROM t WHERE gap_filter(0.001)); END'});
is( after("$parallel SELECT inner_query() + count(*) FROM t WHERE gap_filter(0.001)", "$outcomes, last_reason"),
	"0|1|0|forced\n1|0|0|", 'nor for a parallel query around it');

# Each number of columns makes another query.
sub with_columns { return 'SELECT ' . join(', ', ('id') x $_[0]) . " FROM small $few;"; }

is(after(join('', map { "SELECT * FROM t $few;" . with_columns($_) } 1 .. 60), 'count(*), max(skipped), sum(declined)'),
	'20|60|19', 'a full table drops the rows longest unused');
start_over();
pgbench("\\set n random(1, 40)\nSELECT id FROM t ORDER BY random() LIMIT 1;\n"
	  . join('', map { "\\if :n = $_\n" . with_columns($_) . "\n\\endif\n" } 1 .. 40), '-t', 100);
is(stats('count(*), count(DISTINCT queryid), max(skipped)'), '20|20|800', 'and does so under 8 clients');

sql(q{CREATE ROLE alice; CREATE ROLE bob; CREATE ROLE watcher IN ROLE pg_read_all_stats;
	GRANT SELECT ON t TO PUBLIC; CREATE DATABASE other});
after("SET ROLE alice; SELECT * FROM t $few; SET ROLE bob; SELECT * FROM t $few; SELECT * FROM t $few");
my $visible = 'SELECT userid::regrole, skipped FROM gapsample_stats ORDER BY 2';
is(sql("SET ROLE alice; $visible"), 'alice|1', 'a user sees only their own rows');
is(sql("SET ROLE alice; SELECT count(*) FROM gapsample_stats()"), 1, 'through the function too');
is(sql("SET ROLE watcher; $visible"), "alice|1\nbob|2", 'pg_read_all_stats sees all');
like(outcome($node, 'SET ROLE watcher; SELECT gapsample_stats_reset()'), qr/ERROR:  42501/, 'but may not reset them');

start_over();
is(stats('count(*)'), 0, 'a reset empties the view');
$node->safe_psql('other', "SELECT * FROM generate_series(1, 9) $few");
is(stats('(SELECT datname FROM pg_database WHERE oid = dbid), declined'), 'other|1',
	'a database without the extension is counted too');

$node->append_conf('postgresql.conf', 'shared_preload_libraries = gapsample');
$node->restart;
sql("SELECT * FROM t $few; SELECT id FROM t $few");
is(stats('count(DISTINCT queryid)'), 2, 'queries have ids without pg_stat_statements');

for my $setting ('gapsample.stats_max = 0', "gapsample.stats_max = 20\nshared_preload_libraries = ''")
{
	$node->append_conf('postgresql.conf', $setting);
	$node->restart;
	like(outcome($node, $_), qr/ERROR:  55000: gapsample is not counting.*HINT.*shared_preload_libraries/s,
		'without counts: ' . $_)
	  for 'TABLE gapsample_stats', 'SELECT gapsample_stats_reset()';
	like(sql("LOAD 'gapsample'; EXPLAIN ANALYZE SELECT * FROM t $few"), qr/GapShuffle/, 'the rewrite needs none');
}

done_testing();
