# A real Citus cluster: a coordinator, two workers and 32 shards.
use strict;
use warnings;
use GapTest;
use Test::More;

needs_extension('citus');

my @nodes = map {
	start_node($_, "shared_preload_libraries = 'citus'", 'max_connections = 100',
		'max_prepared_transactions = 100', 'wal_level = logical', 'citus.max_adaptive_executor_pool_size = 2')
} qw(coordinator worker1 worker2);
my ($node, @workers) = @nodes;

$_->safe_psql('postgres', 'CREATE EXTENSION citus') for @nodes;
$_->safe_psql('postgres', sprintf "ALTER SYSTEM SET citus.local_hostname = '%s'; SELECT pg_reload_conf()", $_->host)
  for @nodes;
$node->safe_psql('postgres', sprintf "SELECT citus_set_coordinator_host('%s', %d)", $node->host, $node->port);
$node->safe_psql('postgres', sprintf "SELECT citus_add_node('%s', %d)", $_->host, $_->port) for @workers;

# Each g is in 200 rows of t.  In "skewed", tenant 0 has three quarters of the rows.
$node->safe_psql('postgres', q{
	CREATE TABLE t (id int PRIMARY KEY, g int);
	CREATE TABLE u (id int PRIMARY KEY, w float8);
	CREATE TABLE p (id int, k int) PARTITION BY LIST (k);
	CREATE TABLE p0 PARTITION OF p FOR VALUES IN (0);
	CREATE TABLE p1 PARTITION OF p DEFAULT;
	CREATE TABLE skewed (tenant int, id int, pad text);
	CREATE TABLE r (id int PRIMARY KEY);
	CREATE TABLE copied (id int);
	SELECT create_distributed_table(name, 'id') FROM unnest('{t,u,p}'::regclass[]) name;
	SELECT create_distributed_table('skewed', 'tenant');
	SELECT create_reference_table('r'), create_reference_table('copied');
	INSERT INTO t SELECT id, id % 1000 + 1 FROM generate_series(1, 200000) id;
	INSERT INTO u SELECT id, 0.5 FROM t;
	INSERT INTO p SELECT id, id % 2 FROM t;
	INSERT INTO skewed SELECT CASE WHEN id % 4 = 0 THEN id % 997 + 1 ELSE 0 END, id, repeat('x', 400) FROM t;
	INSERT INTO r SELECT generate_series(1, 1000);
	CREATE VIEW sampled AS SELECT * FROM r TABLESAMPLE GAP_ROWS(10);
	VACUUM ANALYZE});

my %ABOUT = (
	't TABLESAMPLE GAP(0.01)' => 2000,
	't TABLESAMPLE GAP_FAST(0.01)' => 2000,
	'p TABLESAMPLE GAP(0.01)' => 2000,
	'poisson_sample(NULL::t, 0.01)' => 2000,
	'poisson_sample(NULL::p, 0.01, 1)' => 2000,
	't WHERE gap_hash(id) < 0.01' => 2000,
	't JOIN u USING (id) WHERE gap_filter(0.5)' => 100000,
	't JOIN u USING (id) WHERE gap_filter(w, 1)' => 100000,
	't JOIN r ON r.id = g AND gap_filter(0.5)' => 100000,
	'(SELECT * FROM t WHERE gap_filter(0.5)) t JOIN u USING (id) WHERE gap_filter(0.5)' => 50000);
my $loaded = "LOAD 'gapsample';";
for my $from (sort keys %ABOUT)
{
	is_about(outcome($node, "$_ SELECT count(*) FROM $from"), $ABOUT{$from}, "$_ $from") for '', $loaded;
}

like(outcome($node, "SELECT count(*) FROM $_ TABLESAMPLE GAP_ROWS(100)"),
	qr/0A000: GAP_ROWS cannot sample a distributed table.*ORDER BY random/s, "GAP_ROWS refuses $_")
  for qw(t p p0);
is(outcome($node, 'SELECT count(*) FROM sampled'), 10, 'but takes a reference table');

# About 200 rows, of which independent shards put three or so in one place.
for my $sample ('t TABLESAMPLE GAP(0.001) REPEATABLE (1)', 'p TABLESAMPLE GAP(0.001) REPEATABLE (1)',
	't WHERE gap_filter(0.001, 1)')
{
	my $places = outcome($node, "SELECT ctid FROM $sample ORDER BY id");
	my %distinct = map { $_ => 1 } split /\n/, $places;

	is_about(scalar keys %distinct, 195, "shards pick their own places: $sample");
	is(outcome($node, "SELECT ctid FROM $sample ORDER BY id"), $places, 'and the same ones again');
}

for my $from (
	't JOIN r TABLESAMPLE GAP_ROWS(10) ON r.id = g',
	't JOIN r TABLESAMPLE GAP(0.1) ON r.id = g',
	't JOIN sampled s ON s.id = g',
	't JOIN (SELECT * FROM r WHERE gap_filter(0.1)) s ON s.id = g',
	't JOIN poisson_sample(NULL::r, 0.1) s ON s.id = g',
	't WHERE g IN (SELECT unnest(reservoir_agg(id, 10)) FROM r)',
	't WHERE g IN (SELECT sample_series(1000, 10))')
{
	is(outcome($node, "$loaded SELECT bool_and(n % 200 = 0) FROM (SELECT count(*) n FROM $from GROUP BY g) s"),
		't', "all shards see one sample: $from");
}
like(outcome($node, 'SELECT count(*) FROM t JOIN sampled s ON s.id = g'),
	qr/55000: gapsample was loaded too late/, 'or a first query is refused');

for my $change (
	'INSERT INTO copied SELECT id FROM r TABLESAMPLE GAP(0.2)',
	'INSERT INTO copied SELECT unnest(reservoir_agg(id, 100)) FROM r',
	'INSERT INTO copied SELECT id FROM t TABLESAMPLE GAP(0.001)',
	'DELETE FROM copied WHERE id IN (SELECT id FROM r TABLESAMPLE GAP(0.5))',
	'UPDATE copied SET id = -r.id FROM r TABLESAMPLE GAP(0.5) WHERE r.id = copied.id')
{
	$node->safe_psql('postgres', "$loaded $change");
	is( outcome($node, q{
			SELECT count(*), count(DISTINCT result), bool_and(success)
			FROM run_command_on_placements('copied', 'SELECT sum(hashint4(id)) FROM %s')}),
		'3|1|t', "the replicas agree: $change");
}

like(outcome($node, 'DELETE FROM u WHERE gap_filter(0.5)'), qr/0A000.*VOLATILE/, 'Citus refuses a filter in DELETE');
is_about(
	outcome($node, qq{$loaded
		WITH s AS (SELECT id FROM t WHERE gap_filter(0.01)),
			 changed AS (UPDATE u SET w = w WHERE id IN (TABLE s) RETURNING id)
		SELECT count(*) FROM changed}),
	2000, 'but not in a CTE');
my $repartitioned = "$loaded SET citus.enable_repartition_joins = on; SELECT count(*) FROM t JOIN";
like(outcome($node, "$repartitioned u ON u.id = g WHERE gap_filter(0.5)"), qr/0A000/, 'or on a repartitioned join');
is_about(outcome($node, "$repartitioned u ON u.id = g WHERE gap_hash(t.id) < 0.01"), 2000, 'where gap_hash works');
is( outcome($node, qq{$loaded
		WITH s AS (SELECT id, ctid AS place FROM r TABLESAMPLE GAP_ROWS(10))
		SELECT count(place) FROM t JOIN s ON s.id = g}),
	2000, 'a system column can be had through WITH');

is( outcome($node, q{
		SELECT cardinality(reservoir_agg(id, 5)), cardinality(weighted_reservoir_agg(id, g, 5)),
			   cardinality(proportional_reservoir_agg(id, g, 5)), round(proportional_threshold(g, 5))
		FROM t}),
	'5|5|5|20020000', 'the aggregates draw once for all shards');
is( outcome($node, qq{$loaded
		SELECT count(*) > 0, min(r[1]) > 100000
		FROM (SELECT reservoir_agg(id, (SELECT 1)) AS r FROM t GROUP BY g) s WHERE r[1] > 100000}),
	't|t', 'a condition tests the sample that is returned');

# Each shard sends its sketches.  Its key keeps its units apart from the others'.
for my $method ('GAP_SPREAD(0.05)', 'GAP(0.05)', 'GAP_FAST(0.05)', 'GAP_BLOCKS(0.05)', 'BERNOULLI (5)', 'SYSTEM (5)')
{
	my $covered = outcome($node, join '', map {
		"SELECT (abs(gap_estimate(sum(id)) - 20000100000) <= gap_margin(sum(id)))::int
		 FROM skewed TABLESAMPLE $method REPEATABLE ($_);" } 1 .. 60);

	cmp_ok(scalar(grep { $_ eq '1' } split /\n/, $covered), '>=', 54, "$method: the margin covers the truth");
}
my $spread = 'TABLESAMPLE GAP_SPREAD(0.1) REPEATABLE (1)';
my $tenfold = 'round(gap_estimate(count(*))) = 10 * count(*) AND gap_margin(avg(t.id)) > 0';
like(outcome($node, "EXPLAIN (VERBOSE) SELECT gap_margin(sum(id)) FROM t $spread GROUP BY g % 3"),
	qr/Query: SELECT [^\n]*worker_partial_agg\('[\w.]*gap_sketch/, 'the shards aggregate');
is(outcome($node, "SELECT DISTINCT $tenfold FROM $_"), 't', "an estimate from $_")
  for "t $spread", "t $spread GROUP BY g % 3 HAVING gap_margin(count(*)) > 0", "p t $spread",
  "t $spread JOIN u USING (id)", "t $spread JOIN r ON r.id = g", "skewed t $spread WHERE tenant = 0",
  "(SELECT * FROM t $spread) t", "t $spread WHERE id IN (SELECT id FROM u)",
  "skewed t $spread WHERE tenant < 1 GROUP BY tenant", 'r t TABLESAMPLE GAP(0.1)';
is( outcome($node, "PREPARE q(float8) AS SELECT $tenfold FROM t TABLESAMPLE GAP_SPREAD(\$1);" . 'EXECUTE q(0.1);' x 7),
	join("\n", ('t') x 7), 'and from a prepared statement');
like(outcome($node, "$loaded SELECT $tenfold FROM $_"), qr/0A000: cannot estimate.*HINT/s, "refused: $_")
  for "t $spread LEFT JOIN u USING (id)", "t $spread WHERE g < (SELECT count(*) FROM u)", "t JOIN r $spread ON r.id = g";

# The manual's recipe.
my ($recipe) = PostgreSQL::Test::Utils::slurp_file('docs/sharded.md') =~ /```sql citus\n(SELECT reservoir_merge.*?)```/s;
$recipe =~ s/\bevents\b/skewed/;
$recipe =~ s/\buser_id\b/tenant/;
like(outcome($node, $recipe), qr/^\{(\d+,){9}\d+\}$/, 'reservoir_merge gives k values');
like(outcome($node, "EXPLAIN (VERBOSE) $recipe"), qr/Query: SELECT [^\n]*reservoir_agg/, 'which the shards drew');

$_->safe_psql('postgres', q{
	ALTER SYSTEM SET session_preload_libraries = gapsample;
	LOAD 'gapsample'; ALTER SYSTEM SET gapsample.rewrite_random = on}) for @nodes;
$_->restart for @nodes;

my $ten = 'SELECT tenant FROM skewed ORDER BY random() LIMIT 10';
my $explain = 'SET citus.explain_all_tasks = on; EXPLAIN (ANALYZE)';
like(outcome($node, "$explain $ten"), qr/GapShuffle/, 'workers skip pages for ORDER BY random()');
for my $index ('', 'CREATE INDEX ON skewed USING gapsample (id);')
{
	my @tenants = split /\n/, outcome($node, $index . "$ten;" x 150);

	is(scalar @tenants, 1500, 'each query gives n rows');
	is_about(scalar(grep { $_ != 0 } @tenants), 375, 'and small shards have their share, not 31 in 32');
}
$node->safe_psql('postgres', 'CREATE INDEX ON skewed (id); CREATE INDEX ON skewed (tenant)');
for my $case (
	[ 'SELECT * FROM skewed WHERE id < 150000 ORDER BY random() LIMIT 10', 10, 'GapShuffle' ],
	[ 'SELECT * FROM skewed ORDER BY 100 * random() LIMIT 10', 10, 'GapShuffle' ],
	[ 'SELECT * FROM skewed ORDER BY gen_random_uuid() LIMIT 10', 10, '' ],
	[ 'SELECT * FROM (SELECT * FROM skewed ORDER BY random()) s LIMIT 10', 10, 'GapShuffle' ],
	[ 'SELECT * FROM (SELECT *, random() r FROM skewed) s ORDER BY r LIMIT 10', 10, 'GapShuffle' ],
	[ 'SELECT * FROM (SELECT *, row_number() OVER (ORDER BY random()) n FROM skewed) s WHERE n <= 10', 10, '' ],
	[ 'SELECT * FROM skewed ORDER BY tenant, random() LIMIT 10', 10, 'GapGroups' ],
	[ 'SELECT DISTINCT ON (tenant) * FROM skewed ORDER BY tenant, random()', 998, 'GapGroups' ],
	[ 'SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY tenant ORDER BY random()) n FROM skewed) s WHERE n <= 2', 1996, 'GapGroups' ],
	[ 'SELECT reservoir_agg(id, 2) FROM skewed GROUP BY tenant', 998, 'GapGroups' ],
	[ 'SELECT t.id, count(u.id) FROM t LEFT JOIN u USING (id) GROUP BY t.id ORDER BY random() LIMIT 10', 10, '' ])
{
	my ($query, $rows, $skips) = @$case;
	my $plan = outcome($node, "$explain $query");

	is(scalar(split /\n/, outcome($node, $query)), $rows, "the right number of rows: $query");
	like($plan, $skips ? qr/$skips/ : qr/Citus Adaptive/, "and its plan: $skips");
}
is_about(outcome($node, "SELECT count(*) FROM skewed $_"), 2000, $_)
  for 'TABLESAMPLE BERNOULLI (1)', 'WHERE random() * 100 < 1', 'TABLESAMPLE GAP(0.02) WHERE id <= 100000';
is(outcome($node, 'SELECT approx_count(0.1) FROM skewed'), 200000, 'approx_count over all shards is exact');
like(outcome($node, "$explain SELECT approx_count(0.2) FROM skewed WHERE tenant = 0"), qr/GapShuffle/, 'and skips within one');

like(outcome($node, "$explain SELECT FROM skewed TABLESAMPLE GAP(0.001)"),
	qr/Sample Index: skewed_id_idx_\d+/, 'shards use the index');

$node->stop;
$node->append_conf('postgresql.conf', "shared_preload_libraries = 'gapsample,citus'");
ok(!$node->start(fail_ok => 1), 'the wrong order of libraries stops the server');
like(PostgreSQL::Test::Utils::slurp_file($node->logfile), qr/Citus has to be loaded first/, 'and says why');

done_testing();
