# Stand-ins for what other extensions do to a sampled table's plan.
use strict;
use warnings;
use GapTest;
use Test::More;

my $library = build_library('other_planner');
my $node = start_node('main', 'autovacuum = off');
$node->safe_psql('postgres', q{
	CREATE TABLE t (id int) PARTITION BY RANGE (id);
	CREATE TABLE t_low PARTITION OF t FOR VALUES FROM (1) TO (5001);
	CREATE TABLE t_high PARTITION OF t DEFAULT;
	INSERT INTO t SELECT generate_series(1, 10000);
	CREATE INDEX ON t (id);
	CREATE TABLE parent (id int);
	CREATE TABLE old (CHECK (id <= 9000)) INHERITS (parent);
	CREATE TABLE recent (CHECK (id > 9000)) INHERITS (parent);
	INSERT INTO old SELECT generate_series(1, 9000);
	INSERT INTO recent SELECT generate_series(9001, 10000);
	VACUUM ANALYZE});

my $sample = 'SELECT count(*) FROM t TABLESAMPLE GAP(0.1) REPEATABLE (1)';
my $expected = $node->safe_psql('postgres', $sample);

my $rows_sample = 'SELECT count(*) FROM parent TABLESAMPLE GAP_ROWS(1000) REPEATABLE (1)';
my $rows_expected = $node->safe_psql('postgres', "$rows_sample WHERE id + 0 > 9000");

# The stand-in's hook runs before ours, or after it.
for my $loads ("LOAD '$library';", "LOAD 'gapsample'; LOAD '$library';")
{
	my $run = sub {
		my ($habit, $query) = @_;
		return outcome($node, "$loads SET other.habit = $habit; $query");
	};

	like($run->('replaces_paths', $sample),
		qr/0A000: cannot sample table "t_high" by its pages.*gap_filter/s,
		'a scan that ignores the clause is refused');
	like($run->('replaces_paths', 'SELECT count(*) FROM t_high TABLESAMPLE GAP_ROWS(5)'),
		qr/0A000/, 'for a table on its own too');
	like(
		$run->('replaces_paths', qq{
			SET plan_cache_mode = force_generic_plan; PREPARE p(int) AS $sample WHERE id = \$1;
			EXECUTE p(7)}),
		qr/^[01]$/, 'unless it is pruned at the start');
	is($run->('replaces_paths', 'SELECT count(*) FROM t TABLESAMPLE BERNOULLI(0)'),
		5000, 'other methods are left alone');
	is($run->('owns_fdw_private', 'SELECT count(*) FROM t TABLESAMPLE GAP_ROWS(50)'),
		50, 'fdw_private is left to its owner');
	is( $run->('numbers_tables', 'WITH c AS (TABLE old) SELECT cardinality(r) FROM recent,
			(SELECT reservoir_agg(id, 5) AS r FROM c) s LIMIT 1'),
		5, "a table's values_lists is not taken for expressions");
	like($run->('edits_plan', 'EXPLAIN SELECT FROM t_high TABLESAMPLE GAP(0.1)'),
		qr/0A000: cannot sample table "t_high"/, 'a scan put into the finished plan is refused');
	is($run->('expands_late', 'SELECT count(*) FROM parent TABLESAMPLE GAP_ROWS(50)'),
		50, 'a table that is expanded late gives n rows');
	is($run->('expands_late', "$rows_sample WHERE id > 9000"),
		$rows_expected, 'and its excluded children are drawn from');
}

# Index paths that come after our hook, serial and parallel.
for my $settings ('', join '', map { "SET $_;" } @CHEAP_PARALLELISM, 'min_parallel_index_scan_size = 0')
{
	is( outcome($node, qq{
			LOAD 'gapsample'; LOAD '$library'; SET other.habit = adds_index_paths; $settings
			SET cpu_index_tuple_cost = 0; SET random_page_cost = 0; $sample WHERE id % 1 = 0 AND id < 500}),
		$node->safe_psql('postgres', "$sample WHERE id < 500"),
		'a sampled table gets no index scan');
}

like(
	outcome($node, join('', map { "SET $_;" } @CHEAP_PARALLELISM) . "EXPLAIN $sample"),
	qr/Parallel Custom Scan \(GapSample\) on t_high/,
	'the parallel scan says which table it reads');

# TimescaleDB's view of its chunks.
my $pruned = 'SELECT count(*) FROM parent TABLESAMPLE GAP_ROWS(10000) WHERE id > 9000';
$node->safe_psql('postgres', q{
	CREATE SCHEMA timescaledb_information;
	CREATE TABLE timescaledb_information.chunks (
		hypertable_schema name, hypertable_name name, chunk_schema name, chunk_name name, is_compressed bool);
	INSERT INTO timescaledb_information.chunks
	VALUES ('public', 'parent', 'internal', 'old', false), ('other', 'parent', 'internal', 'x', true),
		('public', 'x', 'internal', 'parent', true)});
is(outcome($node, $pruned), 1000, "other tables' compressed chunks do not matter");
$node->safe_psql('postgres', 'UPDATE timescaledb_information.chunks SET is_compressed = true');
like(outcome($node, $_), qr/0A000.*"old" is compressed.*gap_filter/s, "a compressed chunk refuses: $_")
  for $pruned, 'SELECT poisson_sample(NULL::parent, 1)';
$node->safe_psql('postgres', 'CREATE ROLE plain; ALTER TABLE timescaledb_information.chunks OWNER TO plain');
is(outcome($node, $pruned), 1000, 'a view of that name by an ordinary user is not run');

like(
	($node->psql('postgres', "LOAD 'gapsample'; LOAD '$library'; SET other.habit = drops_hooks; $sample"))[2],
	qr/displaced gapsample's planner hooks/, 'a sample is refused if our hooks did not run');

done_testing();
