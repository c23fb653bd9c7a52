# What we do about Citus, with stand-ins for its catalogs and its planner.
use strict;
use warnings;
use GapTest;
use Test::More;

my $library = build_library('other_planner');
my $node = start_node('main', 'autovacuum = off');
my $long = 'a' x 60;
my $long_shard = ('a' x 47) . '_0badf00d_102011';

$node->safe_psql('postgres', join '', map {
	"CREATE TABLE $_ AS SELECT id, 0 AS gone, id % 100 AS g FROM generate_series(1, 2000) id;
	 ALTER TABLE $_ DROP gone;"
} qw(t t_102008 t_102009 r r_102010 other_102008 unknown_102099), $long, $long_shard);

my %SAMPLES = (
	GAP => 'SELECT id FROM %s TABLESAMPLE GAP(0.1) REPEATABLE (1)',
	GAP_FAST => 'SELECT id FROM %s TABLESAMPLE GAP_FAST(0.1) REPEATABLE (1)',
	gap_filter => 'SELECT id FROM %s WHERE gap_filter(0.1, 1)');
my %before = map { $_ => outcome($node, sprintf $SAMPLES{$_}, 't') } keys %SAMPLES;

$node->safe_psql('postgres', qq{
	SET allow_system_table_mods = on;
	CREATE TABLE pg_catalog.pg_dist_partition (logicalrelid regclass, partmethod "char", repmodel "char");
	CREATE TABLE pg_catalog.pg_dist_shard (logicalrelid regclass, shardid bigint);
	INSERT INTO pg_dist_partition VALUES ('t', 'h', 's'), ('r', 'n', 't'), ('$long', 'h', 's');
	INSERT INTO pg_dist_shard VALUES ('t', 102008), ('t', 102009), ('r', 102010), ('$long', 102011);
	CREATE VIEW sampled AS SELECT * FROM r TABLESAMPLE GAP_ROWS(10);
	CREATE ROLE reader;
	GRANT SELECT ON t TO reader;
	GRANT SELECT (id) ON r TO reader});

# On a worker.
for my $name (sort keys %SAMPLES)
{
	my $sample = $SAMPLES{$name};

	is_about(
		outcome($node, sprintf "SELECT count(*) FROM ($sample) a WHERE id = ANY ('{%s}')",
			't_102008', join ',', split /\n/, outcome($node, sprintf $sample, 't_102009')),
		20, "$name: shards with one seed overlap as independent samples do");
	is(outcome($node, sprintf $sample, $_), $before{$name}, "$name: $_ keeps its seeded rows")
	  for qw(r_102010 other_102008 unknown_102099);
}
my $rows = 'SELECT count(*) FROM %s TABLESAMPLE GAP_ROWS(5)';
my $refused = qr/0A000: GAP_ROWS cannot sample a distributed table.*ORDER BY random\(\) LIMIT n/s;
like(outcome($node, sprintf $rows, $_), $refused, "GAP_ROWS refuses $_") for 't_102008', $long_shard;
is(outcome($node, sprintf $rows, 'r_102010'), 5, "but not a reference table's shard");
like(outcome($node, sprintf "SET application_name = 'citus_internal gpid=1'; $rows", 'unknown_102099'),
	$refused, 'a worker without metadata assumes a shard');

# On the coordinator.
my $loaded = "LOAD 'gapsample';";
my %COPIED = (
	'SELECT count(*) FROM t JOIN r TABLESAMPLE GAP_ROWS(10) USING (id)' => 10,
	'SELECT count(r.g) FROM t JOIN r TABLESAMPLE GAP_ROWS((SELECT 10)) USING (id)' => 10,
	'SELECT count(*) FROM t JOIN sampled USING (id)' => 10,
	'SELECT count(r) FROM t JOIN (SELECT id, ctid, r FROM r TABLESAMPLE GAP_ROWS(10)) s USING (id)' => 10,
	'SELECT count(*) FROM t JOIN (SELECT id, g, g FROM r WHERE gap_filter(1)) s USING (id)' => 2000,
	'SELECT count(*) FROM t WHERE id IN (SELECT unnest(reservoir_agg(id, 10)) FROM r)' => 10,
	'WITH n AS (SELECT 10 n) SELECT count(*) FROM t WHERE id IN (SELECT sample_series(99, n) FROM n)' => 10,
	'WITH i AS (INSERT INTO r SELECT * FROM t TABLESAMPLE GAP(0) RETURNING 1) SELECT count(*) FROM i' => 0);
for my $query (sort keys %COPIED)
{
	like(outcome($node, "$loaded EXPLAIN $query"), qr/CTE gapsample_drawn/, "drawn once: $query");
	is(outcome($node, "$loaded $query"), $COPIED{$query}, 'with the same result');
}
unlike(outcome($node, "$loaded EXPLAIN $_"), qr/gapsample_drawn|ERROR/, "left alone: $_")
  for 'SELECT FROM t TABLESAMPLE GAP(0.1) JOIN r USING (id)',
  'SELECT FROM r TABLESAMPLE GAP(0.1)',
  'SELECT FROM t JOIN r TABLESAMPLE BERNOULLI(1) USING (id)',
  'SELECT (SELECT reservoir_agg(id, 1) FROM r WHERE r.g = t.g) FROM t',
  'INSERT INTO t SELECT * FROM t TABLESAMPLE GAP(0.1)';

my $join = 'FROM t JOIN r TABLESAMPLE GAP_ROWS(10) USING (id)';
like(outcome($node, "SELECT $_ $join"), qr/0A000: cannot sample table "r" in this part/, "refused: $_")
  for 'r.ctid', 'r', "1 $join, LATERAL (SELECT FROM r TABLESAMPLE GAP(t.g)) s UNION SELECT 1";
is(outcome($node, "SET ROLE reader; SELECT count(*) $join"), 10, 'a grant on a column is enough');
like(outcome($node, "SET ROLE reader; SELECT r.g $join"), qr/42501/, 'and is still needed');

like(outcome($node, $_), qr/55000: gapsample was loaded too late/, "a first query is refused: $_")
  for 'SELECT FROM t JOIN sampled USING (id)', 'INSERT INTO r SELECT * FROM sampled',
  'SELECT FROM t JOIN (SELECT * FROM r WHERE gap_filter(0.1)) s USING (id)',
  'SELECT FROM t WHERE id IN (SELECT unnest(reservoir_agg(id, 10)) FROM r)';
is(outcome($node, "SELECT count(*) FROM $_"), 10, "unless it is right as it is: $_")
  for 'sampled', '(SELECT unnest(reservoir_agg(t.id, 10)) FROM t JOIN r USING (id)) s',
  '(WITH s AS MATERIALIZED (TABLE sampled) SELECT FROM t JOIN s USING (id)) j';

my $reads = "LOAD '$library'; SET other.habit = reads_query; SELECT count(*) FROM t JOIN r USING (id)";
like(outcome($node, "$reads WHERE gap_filter(1)"), qr/^2000.*kept whole/s, 'a filtered join is kept whole');
like(outcome($node, "$loaded $reads WHERE random() < 1"), qr/^2000.*split/s, 'and no other');

is_about(outcome($node, 'SELECT count(DISTINCT id) FROM poisson_sample(NULL::t, 1, 1)'),
	2000 * (1 - exp(-1)), "poisson_sample goes by the shard's name");

# A connection that is open while Citus comes or goes.
my $hide = 'SET allow_system_table_mods = on; ALTER TABLE pg_catalog.pg_dist_shard RENAME TO hidden';
my $on_shard = sprintf $rows, 't_102008';
is(outcome($node, "$loaded SELECT 1; BEGIN; $hide; $on_shard"), "1\n5", 'sees the catalogs go');
like(outcome($node, "BEGIN; $hide; $on_shard; ROLLBACK; $on_shard"), qr/^5.*$refused/s, 'and come');

done_testing();
