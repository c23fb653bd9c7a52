# approx_count with an error of 1 or more warns once, and counts to within 0.05.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main', 'autovacuum = off', 'max_parallel_workers_per_gather = 0',
	'enable_indexonlyscan = off');
$node->safe_psql('postgres', q{
	CREATE TABLE t (id int, kind int, pad text) WITH (fillfactor = 10);
	INSERT INTO t SELECT id, id % 10, repeat('x', 150) FROM generate_series(1, 40000) id;
	CREATE INDEX ON t USING gapsample (id);
	VACUUM ANALYZE});

sub matches_drawn
{
	return (outcome($node, "EXPLAIN ANALYZE SELECT approx_count($_[0]) FROM t") =~ /Rung Rows: (\d+)\s+Fell Back: false/)[0];
}

sub warnings
{
	my $log = outcome($node, $_[0]);

	die $log if $log =~ /ERROR/;
	return scalar(() = $log =~ /WARNING/g);
}

my $usual = matches_drawn(0.05);
cmp_ok($usual, '>', 1500, 'the matches that 0.05 takes');
is(matches_drawn($_), $usual, "$_ takes as many") for 1, 5, 1e300;
cmp_ok(matches_drawn(0.99), '<', 20, 'but 0.99 is taken as it is');

like(outcome($node, 'SELECT approx_count(5) FROM t'),
	qr/WARNING:  01000: approx_count takes the error 5 as 0\.05\n.*\nHINT: .*for 5%, write 0\.05/, 'the warning');
is(warnings('SELECT approx_count(0.99) FROM t'), 0, 'none below 1');
is(warnings($_), 1, "one for $_")
  for 'SELECT approx_count(1, 0.9) FROM t',
  'SELECT approx_count(5) FROM t WHERE id + 0 = 1',
  'SELECT approx_count(5) FROM t GROUP BY kind',
  'SELECT (SELECT approx_count(5) FROM t WHERE kind = k) FROM generate_series(1, 3) k',
  join('', map { "SET $_; " } @CHEAP_PARALLELISM, 'max_parallel_workers_per_gather = 2')
  . 'SELECT approx_count(5), count(*) FROM t';
is(warnings('PREPARE p AS SELECT approx_count(5) FROM t; EXECUTE p; EXECUTE p'), 2, 'one for each execution');

like(outcome($node, 'SELECT approx_count(DISTINCT kind) FROM t'), qr/ERROR:  22023.*\nHINT: .*takes no column/,
	'a column in place of the error gets a hint');

done_testing();
