# Each reason is provoked, and reaches both gapsample.log_decisions and gapsample_stats.
use strict;
use warnings;
use GapTest;
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node(
	'main', 'autovacuum = off', 'jit = off', 'max_parallel_workers_per_gather = 0',
	'shared_preload_libraries = gapsample', 'gapsample.rewrite_random = on',
	'gapsample.log_decisions = notice', 'enable_indexonlyscan = off');
$node->safe_psql('postgres', q{
	CREATE TABLE kinds (kind int PRIMARY KEY, name text);
	INSERT INTO kinds SELECT kind, 'kind ' || kind FROM generate_series(0, 9) kind;
	CREATE TABLE t (id int PRIMARY KEY, kind int, shop int, pad text);
	INSERT INTO t SELECT id, id % 10, id % 7, repeat('x', 88) FROM generate_series(1, 100000) id;
	CREATE INDEX ON t (shop);
	CREATE TABLE small AS SELECT * FROM t WHERE id <= 100;
	CREATE TABLE queue AS SELECT * FROM t WHERE id <= 30000;
	CREATE INDEX ON queue (shop);
	CREATE TABLE sparse WITH (fillfactor = 10) AS SELECT * FROM t WHERE id <= 50000;
	CREATE INDEX ON sparse USING gapsample (id);
	CREATE TABLE parts (id int, pad text) PARTITION BY HASH (id);
	SELECT format('CREATE TABLE part%s PARTITION OF parts FOR VALUES WITH (MODULUS 100, REMAINDER %1$s)', n)
	FROM generate_series(0, 99) n \gexec
	INSERT INTO parts SELECT id, pad FROM t WHERE id <= 1000;
	CREATE FUNCTION unsure(int) RETURNS int LANGUAGE plpgsql AS 'BEGIN RETURN $1; END';
	CREATE FUNCTION my_random() RETURNS float8 LANGUAGE sql AS 'SELECT random()';
	VACUUM ANALYZE;
	DELETE FROM queue WHERE shop = 1 AND id > 10});

# The decisions that the statements log, and the counts that they leave.
sub observe
{
	my ($statements) = @_;
	my $log = outcome($node, "SELECT gapsample_stats_reset(); $statements");

	die $log if $log =~ /ERROR/;
	return (join(', ', $log =~ /NOTICE:  00000: gapsample (.*)/g), counts());
}

sub counts
{
	return $node->safe_psql('postgres', 'SELECT skipped, fell_back, declined, last_reason FROM gapsample_stats');
}

my $few = 'ORDER BY random() LIMIT 3';
my $each_group = 'SELECT DISTINCT ON (%1$s) * FROM t %2$s ORDER BY %1$s, random()';
my %provoked;

for my $query (
	"SELECT * FROM t $few",
	"SELECT * FROM t JOIN kinds USING (kind) $few",
	'SELECT * FROM (SELECT *, random() AS key FROM t) s ORDER BY key LIMIT 3',
	'SELECT * FROM (SELECT *, my_random() AS key FROM t) s ORDER BY key LIMIT 3',
	'WITH s AS (SELECT *, random() AS key FROM t) SELECT * FROM s ORDER BY key LIMIT 3',
	'SELECT * FROM (SELECT *, row_number() OVER (ORDER BY random()) AS n FROM t) s WHERE n <= 3',
	sprintf($each_group, 'shop', ''),
	'SELECT * FROM t WHERE random() < 0.0001',
	'SELECT * FROM t TABLESAMPLE BERNOULLI (0.01)')
{
	is_deeply([ observe($query) ], [ 'skips pages', '1|0|0|' ], "skips: $query");
	is_deeply([ observe("SET gapsample.rewrite_random = off; $query") ],
		[ 'declined: rewrite_off', '0|0|1|rewrite_off' ], 'and is noticed with the rewrite off');
	$provoked{rewrite_off} = 1;
}
for my $query ('SELECT approx_count(0.3) FROM t', 'SELECT reservoir_agg(id, 3) FROM t',
	'SELECT * FROM t WHERE gap_filter(0.0001)')
{
	is_deeply([ observe($query) ], [ 'skips pages', '1|0|0|' ], "skips: $query");
	is_deeply([ observe("SET gapsample.enable_skipping = off; $query") ],
		[ 'declined: skipping_off', '0|0|1|skipping_off' ], 'and is noticed with skipping off');
	$provoked{skipping_off} = 1;
}

is_deeply([ observe($_) ], [ '', '' ], "does not ask: $_")
  for 'SELECT random() FROM t ORDER BY id LIMIT 1', 'SELECT count(*) FROM t TABLESAMPLE GAP(0.01)',
  'SELECT * FROM (SELECT id, random() FROM small) s ORDER BY id LIMIT 1';

my @declined = (
	[ seeded => "SELECT setseed(0.5); SELECT * FROM t $few" ],
	[ seeded => 'SELECT reservoir_agg(id, 3, 42) FROM t' ],
	[ serializable => 'BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT approx_count(0.3) FROM t; COMMIT' ],
	[ subquery => 'SELECT reservoir_agg(id, 3) FILTER (WHERE id NOT IN (SELECT id FROM small)) FROM t' ],
	[ too_many_rows => 'SELECT approx_count(0.001) FROM t' ],
	[ no_limit => 'SELECT * FROM small ORDER BY random()' ],
	[ shape => "SELECT id, sum(kind) OVER () FROM t $few" ],
	[ shape => 'SELECT DISTINCT id, r FROM (SELECT *, random() AS r FROM t) s ORDER BY r, id LIMIT 3' ],
	[ shape => 'SELECT * FROM t WHERE floor(1000 * random()) = 0' ],
	[ shape => 'SELECT * FROM t TABLESAMPLE SYSTEM (50) WHERE random() < 0.001' ],
	[ shape => 'SELECT row_number() OVER (ORDER BY random()), rank() OVER (ORDER BY id) FROM small' ],
	[ volatile => "SELECT * FROM t WHERE unsure(kind) = 1 $few" ],
	[ small_table => "SELECT * FROM small $few" ],
	[ table_kind => "SELECT * FROM generate_series(1, 100) $few" ],
	[ partitions => "SELECT * FROM parts $few" ],
	[ fan_out => "SELECT * FROM t JOIN small USING (kind) $few" ],
	[ join => "SELECT * FROM t WHERE EXISTS (SELECT FROM (SELECT DISTINCT id FROM small UNION ALL SELECT DISTINCT kind FROM kinds) s WHERE s.id = t.kind) $few" ],
	[ share_of_join => 'SELECT * FROM t JOIN kinds USING (kind) WHERE random() < 0.0001' ],
	[ share_of_join => 'SELECT * FROM t JOIN kinds USING (kind) WHERE gap_filter(0.0001)' ],
	[ scan => "SELECT * FROM t WHERE ctid < '(5,0)' $few" ],
	[ guarded => "SET enable_mergejoin = off; SELECT t.* FROM t WHERE id IN (SELECT id FROM small WHERE id < 5) AND 1 / t.kind > 0 $few" ],
	[ no_key => "SELECT s.n FROM t JOIN (SELECT kind, count(*) AS n FROM small GROUP BY 1) s USING (kind) $few" ],
	[ locking => "SELECT * FROM t WHERE pad <> current_setting('work_mem') $few FOR UPDATE" ],
	[ no_group_index => sprintf($each_group, 'kind', '') ]);
for (@declined)
{
	my ($reason, $statements) = @$_;

	is_deeply([ observe($statements) ], [ "declined: $reason", "0|0|1|$reason" ], "$reason: $statements");
	$provoked{$reason} = 1;
}

my $generic = 'SET plan_cache_mode = force_generic_plan; PREPARE p (float8) AS';
my @fell_back = (
	[ budget => "SELECT * FROM t WHERE pad = 'y' $few" ],
	[ budget => q{SELECT approx_count(0.3) FROM t WHERE pad = 'y'} ],
	[ dead_entries => "SET enable_seqscan = off; SET enable_bitmapscan = off; SELECT * FROM queue WHERE shop = 1 $few" ],
	[ memory => q{SET work_mem = 64; SET hash_mem_multiplier = 1; SELECT id FROM sparse ORDER BY random() LIMIT 1500} ],
	[ argument => "$generic SELECT approx_count(\$1) FROM t WHERE id < 0; EXECUTE p(NULL)" ],
	[ too_many_rows => "$generic SELECT approx_count(\$1) FROM t; EXECUTE p(0)" ],
	[ serializable => "BEGIN ISOLATION LEVEL SERIALIZABLE; SELECT * FROM t $few; COMMIT" ],
	[ seeded => "BEGIN; DECLARE c CURSOR FOR SELECT * FROM t $few; SELECT setseed(0); FETCH c; COMMIT" ],
	map { [ forced => "SET gapsample.debug_fall_back_after = 0; $_" ] } "SELECT * FROM t $few",
	sprintf($each_group, 'shop', ''), 'SELECT * FROM t WHERE random() < 0.0001');
for (@fell_back)
{
	my ($reason, $statements) = @$_;

	is_deeply([ observe($statements) ], [ "skips pages, fell back: $reason", "0|1|0|$reason" ],
		"$reason: $statements");
	$provoked{$reason} = 1;
}

# The UPDATE waits for a row, and then checks it again.
{
	my ($to_holder, $from_holder, $log) = ("BEGIN; UPDATE kinds SET name = name; SELECT 'holding';\n", '', '');
	my @psql = ('psql', '-XqAt', '-d', $node->connstr('postgres'));
	my $timer = IPC::Run::timeout($PostgreSQL::Test::Utils::timeout_default);
	my $holder = IPC::Run::start(\@psql, \$to_holder, \$from_holder, $timer);
	my $waiter;

	$node->safe_psql('postgres', 'SELECT gapsample_stats_reset()');
	$holder->pump until $from_holder =~ /holding/;
	$waiter = IPC::Run::start([ @psql, '-c', "UPDATE kinds SET name = 'new' WHERE kind = 1
		AND EXISTS (SELECT FROM (SELECT id FROM t WHERE t.kind >= kinds.kind $few) s OFFSET 0)" ],
		\undef, '>&', \$log);
	$node->poll_query_until('postgres', 'SELECT count(*) = 1 FROM pg_locks WHERE NOT granted');
	$to_holder = "COMMIT;\n";
	$holder->finish;
	$waiter->finish;
	like($log, qr/gapsample fell back: recheck/, 'recheck is logged');
	is(counts(), '0|1|0|recheck', 'and counted');
	$provoked{recheck} = 1;
}

is_deeply([ observe("SELECT * FROM (SELECT id FROM t $few) a, (SELECT id FROM small $few) b") ],
	[ 'skips pages, declined: small_table', '1|0|0|small_table' ], 'two requests make one execution');
is_deeply([ observe("SELECT * FROM kinds k, LATERAL (SELECT * FROM t WHERE pad = k.name $few) s") ],
	[ 'skips pages, fell back: budget', '0|1|0|budget' ], 'and so do ten fall-backs');
is_deeply([ observe("$generic SELECT * FROM parts WHERE id = \$1::int AND gap_filter(0.001); EXECUTE p(NULL)") ],
	[ 'skips pages', '1|0|0|' ], 'a plan that skips, though all its partitions are pruned');
is_deeply(
	[ observe('BEGIN ISOLATION LEVEL SERIALIZABLE; PREPARE p AS SELECT approx_count(0.3) FROM t; EXECUTE p; COMMIT;
		EXECUTE p; EXECUTE p') ],
	[ 'declined: serializable, declined: serializable, skips pages', '1|0|2|serializable' ],
	'a plan from a SERIALIZABLE transaction is made again');
like(outcome($node, "EXPLAIN ANALYZE SELECT * FROM t WHERE id < 20000 AND pad = 'y' $few"),
	qr/Fell Back: true.*fell back: budget/s, 'EXPLAIN agrees when the entries are used to finish');
is_deeply([ observe("EXPLAIN SELECT * FROM small $few") ],
	[ 'declined: small_table', '' ], 'EXPLAIN is logged, and not counted');
is_deeply([ observe("PREPARE p AS SELECT * FROM small $few; EXECUTE p; EXECUTE p") ],
	[ 'declined: small_table, declined: small_table', '0|0|2|small_table' ], 'a cached plan, each time');
is_deeply([ observe("SET gapsample.log_decisions = off; SELECT * FROM t WHERE pad = 'y' $few") ],
	[ '', '0|1|0|budget' ], 'off logs nothing');
like(outcome($node, 'SELECT * FROM small ORDER BY random()'),
	qr/declined: no_limit\nDETAIL:  Nothing limits the number of random rows\.\nHINT:  Add a LIMIT\./,
	'a reason comes with its sentence and its remedy');

{
	my $start = -s $node->logfile;

	is((observe("SET gapsample.log_decisions = log; SELECT * FROM small $few"))[0], '', 'log spares the client');
	like(slurp_file($node->logfile, $start), qr/LOG:  gapsample declined: small_table\n.*DETAIL.*\n.*STATEMENT: .*FROM small/,
		'and writes to the log, with the statement');
}

# The index's handler loads the library while the query is being planned.
$node->append_conf('postgresql.conf', q{shared_preload_libraries = ''});
$node->restart;
is_deeply(
	[ outcome($node, "PREPARE p AS SELECT * FROM sparse $few; EXECUTE p; EXECUTE p") =~ /00000: gapsample (.*)/g ],
	[ 'declined: loaded_late', 'skips pages' ],
	'loaded_late, for that execution alone, and with no shared memory');
$provoked{loaded_late} = 1;

is_deeply([ sort keys %provoked ], [ sort +(slurp_file('src/common/reasons.c') =~ /= \{\s*"(\w+)"/g) ],
	'that was every reason');

done_testing();
