# Puts samplers in random contexts, under random planner settings.  Each case is
# a query that returns true if an invariant holds, whatever rows were drawn.
package PlanGenerator;

use strict;
use warnings;
use Exporter 'import';

our @EXPORT = qw($PLAN_TABLES @SAMPLERS random_case random_settings random_shuffle);

# The sampled tables have the ids 1 to 1000, and each id has three partners.
our $PLAN_TABLES = q{
	CREATE TABLE t (id int PRIMARY KEY, pad text);
	INSERT INTO t SELECT generate_series(1, 1000), repeat('x', 900);
	CREATE TABLE twin (id int PRIMARY KEY, weight float8);
	INSERT INTO twin SELECT id, 1 + id % 2 FROM t;
	CREATE TABLE tree (id int, pad text) PARTITION BY HASH (id);
	CREATE TABLE partners (id int, copy int) PARTITION BY LIST (copy);
	CREATE TABLE tree0 PARTITION OF tree FOR VALUES WITH (MODULUS 2, REMAINDER 0);
	CREATE TABLE tree1 PARTITION OF tree FOR VALUES WITH (MODULUS 2, REMAINDER 1);
	CREATE TABLE partners1 PARTITION OF partners FOR VALUES IN (1);
	CREATE TABLE partners2 PARTITION OF partners DEFAULT;
	INSERT INTO tree TABLE t;
	INSERT INTO partners SELECT id, generate_series(1, 3) FROM t;
	CREATE INDEX ON tree (id);
	CREATE INDEX ON tree0 USING gapsample (id);
	CREATE INDEX ON partners (id);
	CREATE TABLE one AS SELECT 0 AS zero;
	CREATE TABLE many AS SELECT generate_series(1, 12) AS turn, 0 AS zero;
	VACUUM ANALYZE};

# Each returns distinct ids.  ZERO stands for 0, or a reference to an outer row.
#   exact: always 20 of them      seeded: always the same ones
#   keeps: the same ones for every outer row
#   late: on a connection's first query, the planner may copy it
#   unloaded: planning it does not load the library at all
our @SAMPLERS = (
	(map {
		(   { sql => "SELECT id FROM $_ TABLESAMPLE GAP(0.05 + ZERO)", keeps => 1, late => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP_FAST(0.05 + ZERO)", keeps => 1, late => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP_BLOCKS(0.3 + ZERO)", keeps => 1, late => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP_ROWS(20 + ZERO)", exact => 1, keeps => 1, late => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP(0.05 + ZERO) REPEATABLE (1)", seeded => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP_ROWS(20 + ZERO) REPEATABLE (1)", exact => 1, seeded => 1 },
			{ sql => "SELECT id FROM $_ TABLESAMPLE GAP_ROWS(20) REPEATABLE ((SELECT random() + ZERO))", exact => 1 },
			{ sql => "SELECT id FROM $_ WHERE gap_filter(0.05) AND id > ZERO" },
			{ sql => "SELECT id FROM $_ WHERE id > ZERO AND gap_filter(0.03) AND pad <> ''" },
			{ sql => "SELECT DISTINCT id FROM poisson_sample(NULL::$_, 0.05 + ZERO)" },
			{ sql => "SELECT unnest(reservoir_agg(id + ZERO, 20)) AS id FROM $_", exact => 1, late => 1 })
	} qw(t tree)),
	{ sql => 'SELECT id FROM t JOIN twin USING (id) WHERE gap_filter(0.05 + ZERO)' },
	{ sql => 'SELECT id FROM t LEFT JOIN twin USING (id) WHERE gap_filter(0.04 * weight + ZERO)' },
	{ sql => 'SELECT t.id FROM t JOIN twin ON t.id = twin.id AND gap_filter(0.04 * weight + ZERO)' },
	{ sql => 'SELECT id FROM (SELECT id FROM t UNION SELECT id FROM twin) u WHERE gap_filter(0.05 + ZERO)' },
	{ sql => 'SELECT id FROM partners GROUP BY id HAVING gap_filter(0.05 + ZERO)' },
	{ sql => 'SELECT id FROM (SELECT id, gap_filter(0.05 + ZERO) AS keep FROM twin) k WHERE keep' },
	{   sql => 'SELECT id FROM (VALUES '
		  . join(', ', map { "($_, gap_filter(0.5 + ZERO))" } 1 .. 40) . ') v(id, keep) WHERE keep' },
	{ sql => 'SELECT unnest(weighted_reservoir_agg(id + ZERO, weight, 20)) AS id FROM twin', exact => 1, late => 1 },
	{ sql => 'SELECT unnest(proportional_reservoir_agg(id + ZERO, weight, 20)) AS id FROM twin', exact => 1, late => 1 },
	{ sql => 'SELECT unnest(reservoir_merge(ARRAY[id + ZERO], 1, 20)) AS id FROM twin', exact => 1, late => 1 },
	{ sql => 'SELECT unnest(reservoir_agg(id + ZERO, 20, 1 ORDER BY id)) AS id FROM tree', exact => 1, seeded => 1 },
	{   sql => 'SELECT unnest(s) AS id FROM (SELECT reservoir_agg(id + ZERO, 20) OVER () FROM twin LIMIT 1) w(s)',
		exact => 1, unloaded => 1 },
	{ sql => 'SELECT id::int FROM sample_series(1000 + ZERO, 20) id', exact => 1 },
	{ sql => 'SELECT sample_series(1000 + ZERO, 20)::int AS id', exact => 1 },
	{ sql => 'SELECT id::int FROM sample_series(1000 + ZERO, 20, 1) id', exact => 1, seeded => 1 },
	{ sql => 'SELECT gap_series(1000 + ZERO, 0.05)::int AS id' },
	{ sql => 'SELECT DISTINCT id::int FROM poisson_series(1000 + ZERO, 0.05) id' },
	{ sql => 'SELECT item::int AS id FROM bucket_sample(ARRAY[1000 + ZERO], 20)', exact => 1 },
	{ sql => q{SELECT id FROM bucket_draw(array_fill(1 + ZERO, '{1000}'), 20) id}, exact => 1 },
	{ sql => q{SELECT DISTINCT weighted_choice(array_fill(1 + ZERO, '{1000}'), 20) AS id} });

# Each returns the rows of SAMPLE.
my @CONTEXTS = (
	'SELECT id FROM (SAMPLE) sub',
	'SELECT id FROM (SAMPLE) sub ORDER BY id',
	'WITH cte AS (SAMPLE) TABLE cte',
	'WITH cte AS MATERIALIZED (SAMPLE) TABLE cte',
	'(SAMPLE) UNION ALL SELECT id FROM twin WHERE weight < 0',
	'(SAMPLE) UNION SELECT id FROM twin WHERE weight < 0',
	'SELECT id FROM one, LATERAL (SELECT id FROM (SAMPLE) sub WHERE id > zero) lat',
	'SELECT id FROM (VALUES (ARRAY(SAMPLE)), (NULL)) v(ids), unnest(ids) id',
	'SELECT id FROM twin WHERE id IN (SAMPLE)');

# Each returns every sampled id once for each of its partners.
my @JOINS = (
	(map {
		(   "SELECT s.id FROM (SAMPLE) s $_ JOIN partners p ON p.id = s.id",
			"SELECT s.id FROM partners p $_ JOIN (SAMPLE) s ON p.id = s.id")
	} qw(INNER LEFT RIGHT FULL)),
	'SELECT s.id FROM many m, (SAMPLE) s WHERE turn <= 3',
	'SELECT s.id FROM many m LEFT JOIN (twin JOIN (SAMPLE) s USING (id)) ON weight > zero WHERE turn <= 3',
	'SELECT id FROM partners WHERE id IN (SAMPLE)',
	'SELECT id FROM partners WHERE copy < 0 OR id IN (SAMPLE)',
	'SELECT id FROM partners WHERE NOT id <> ALL (SAMPLE)',
	'SELECT id FROM partners p WHERE EXISTS (SELECT FROM (SAMPLE) s WHERE s.id = p.id)',
	'(SELECT id FROM partners) EXCEPT ALL
	 SELECT id FROM partners p WHERE NOT EXISTS (SELECT FROM (SAMPLE) s WHERE s.id = p.id)');

my @TWO_REFERENCES = (
	'SELECT s = s FROM (SELECT ARRAY(SELECT id FROM (SAMPLE) sub ORDER BY id) AS s) x',
	'SELECT s = s FROM (VALUES (ARRAY(SELECT id FROM (SAMPLE) sub ORDER BY id))) x(s)',
	'WITH s AS (SAMPLE) SELECT NOT EXISTS (TABLE s EXCEPT TABLE s)',
	'WITH s AS NOT MATERIALIZED (SAMPLE) SELECT NOT EXISTS (TABLE s EXCEPT TABLE s)',
	'WITH s AS (SAMPLE) SELECT count(DISTINCT (SELECT sum(id + zero) FROM s)) = 1 FROM many');

sub one_of { return $_[ rand @_ ]; }

sub fill
{
	my ($template, $sample) = @_;
	return $template =~ s/\bSAMPLE\b/$sample/r;
}

sub random_settings
{
	my @settings = map { "enable_$_ = off" } grep { rand() < 0.3 } qw(hashjoin mergejoin
	  nestloop material memoize hashagg sort seqscan indexscan bitmapscan parallel_hash);

	push @settings, 'enable_partitionwise_join = on', 'enable_partitionwise_aggregate = on'
	  if rand() < 0.3;
	push @settings, one_of('join_collapse_limit = 1', 'from_collapse_limit = 1', 'geqo_threshold = 2')
	  if rand() < 0.3;
	push @settings, 'parallel_setup_cost = 0', 'parallel_tuple_cost = 0',
	  'min_parallel_table_scan_size = 0', 'min_parallel_index_scan_size = 0',
	  'parallel_leader_participation = ' . one_of('on', 'off')
	  if rand() < 0.4;

	# These make it worth skipping pages in a table as small as ours.
	push @settings, 'seq_page_cost = 0.01', 'random_page_cost = 0.01' if rand() < 0.5;
	return join '', map { "SET $_; " } @settings;
}

# Returns the query, and whether it is owed a right answer as a first query.
# A seeded sampler must have its ids in "expected".
sub random_case
{
	my ($sampler) = @_;
	my $kind = one_of(qw(join join join lateral twice));
	my $at_first = !$sampler->{unloaded};
	my $lateral = $kind eq 'lateral';
	my $sample = $sampler->{sql} =~ s/ZERO/$lateral ? 'm.zero' : 0/ger;
	my $size = $sampler->{exact} ? 'count(*) = 20' : 'count(*) > 0';

	$size .= " AND array_agg(id ORDER BY id) = '$sampler->{expected}'" if $sampler->{seeded};
	$sample = fill(one_of(@CONTEXTS), $sample) for 1 .. int rand($lateral ? 1.5 : 3);

	return (fill(one_of(@TWO_REFERENCES), $sample), $at_first && !$sampler->{late}) if $kind eq 'twice';
	return ("SELECT $size AND bool_and(n = 3) FROM (SELECT id, count(*) AS n FROM ("
		  . fill(one_of(@JOINS), $sample) . ') j WHERE id IS NOT NULL GROUP BY id) g', $at_first)
	  if $kind eq 'join';

	# Each outer row has one sample, which is its own unless it is to be kept.
	my $samples = $sampler->{keeps} || $sampler->{seeded} ? 1 : 12;
	return ("SELECT count(*) = 12 AND bool_and(whole) AND count(DISTINCT ids) = $samples FROM (
		SELECT array_agg(id ORDER BY id) AS ids, $size AND bool_and(n = 3) AS whole FROM (
			SELECT m.turn, s.id, count(*) AS n FROM many m CROSS JOIN LATERAL ($sample) s
			JOIN partners p ON p.id = " . one_of('s.id', 'm.turn') . ' GROUP BY 1, 2) g GROUP BY turn) h',
		$at_first);
}

my @SHUFFLED = (
	't', 'tree', 't JOIN twin USING (id)', 'tree LEFT JOIN twin USING (id)', 'partners JOIN t USING (id)',
	't JOIN (SELECT DISTINCT id FROM partners) d USING (id)', 'one, t', '(SELECT * FROM tree WHERE id > 9) v');
my @CONDITIONS = (
	'true', 'id % 2 <> 0', 'id % 97 <> id', 'id + 0 <> id', 'id BETWEEN 100 AND 700', 'id > (SELECT 400)',
	'id IN (SELECT id FROM partners WHERE copy = 2 AND id % 3 > 0)',
	'NOT EXISTS (SELECT FROM many WHERE turn = id)');

# Returns a query with random(), whose result is not random: it has the number
# of rows of a shuffle, and whether they are distinct, matching and in order.
sub random_shuffle
{
	my $from = one_of(@SHUFFLED);
	my $rows = "FROM $from WHERE " . one_of(@CONDITIONS);
	my $row = $from =~ /^partners/ ? 'id * 10 + copy' : 'id';
	my $direction = one_of('ASC', 'DESC');
	my $limit = 'LIMIT ' . one_of(1, 5, 20, 100, 5000) . ' OFFSET ' . one_of(0, 0, 3);
	my $lock = $from =~ /LEFT|DISTINCT/ ? '' : one_of('', '', 'FOR KEY SHARE');

	return "SELECT count(*), count(DISTINCT r) FROM (SELECT $row AS r $rows AND random() < 1) s" if rand() < 0.1;
	return 'SELECT count(*), count(DISTINCT r), bool_and(r IN (SELECT ' . "$row $rows)),
		array_agg(key ORDER BY place) = array_agg(key ORDER BY key $direction)
		FROM (SELECT *, row_number() OVER () AS place
		      FROM (SELECT $row AS r, random() AS key $rows ORDER BY 2 $direction $limit $lock) s) n";
}

1;
