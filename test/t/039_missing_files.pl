# The ways back in that docs/operations.md gives, after the files were removed too early.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my $section = 'If the files are missing';
my $installation = copy_installation();
my $node = add_example(new_server('main', $installation));
my $count = 'SELECT count(*) FROM events';

sub let_back_in
{
	my ($name) = @_;
	my ($succeeded, $output) = run_shell($node, step($section, qr/PGOPTIONS/));

	ok($succeeded && $output !~ /ERROR/, "$name: the superuser gets in") or diag $output;
	$node->poll_query_until('postgres', 'SELECT true') or die 'the server did not reload';
	is(try_as($node, 'app', 'SELECT 1'), 1, "$name: and then the application does");
	return;
}

run_sql($node, step('Turn it on'));
run_sql($node, q{
	CREATE EXTENSION gapsample;
	CREATE INDEX ON events USING gapsample (id);
	CREATE TABLE parts (id int) PARTITION BY RANGE (id);
	CREATE TABLE part PARTITION OF parts DEFAULT;
	CREATE INDEX ON parts USING gapsample (id);
	ALTER SYSTEM SET shared_preload_libraries = gapsample});
$node->stop;
remove_files($installation);

ok(!$node->start(fail_ok => 1), 'the server does not start');
like(slurp_file($node->logfile), qr/FATAL:  $MISSING/, 'for want of the library');
install_files($installation);
$node->start;
is(try_as($node, 'app', $count), 20000, 'the files cure that, and the indexed table');
$node->stop;

remove_files($installation);
run_shell($node, step($section, qr/sed/));
ok($node->start(fail_ok => 1), 'without the line, it starts');

for my $where ('SYSTEM', 'DATABASE mydb', 'ROLE app')
{
	$node->safe_psql('postgres', "ALTER $where SET session_preload_libraries = gapsample");
	$node->restart if $where eq 'SYSTEM';
	like(try_as($node, 'app', 'SELECT 1'), qr/FATAL:  $MISSING/, "ALTER $where locks the application out");
	let_back_in($where);
}

# The two slips that the page warns of.
for my $list (q{'plpgsql, plpgsql'}, q{''})
{
	$node->safe_psql('postgres', "ALTER SYSTEM SET session_preload_libraries = $list");
	$node->restart;
	like(try_as($node, 'app', 'SELECT 1'), qr/FATAL:  could not access file/, "$list is taken as a file's name");
	let_back_in($list);
}

like(try_sql($node, $_), $MISSING, "with the index, this fails: $_")
  for $count, 'INSERT INTO events VALUES (0)', 'DROP TABLE events', 'DROP INDEX events_id_idx',
  'DROP EXTENSION gapsample CASCADE';
like((run_shell($node, 'pg_dump mydb'))[1], $MISSING, 'and so does pg_dump');

run_sql($node, step($section, qr/bthandler/));
is(run_sql($node, "INSERT INTO events VALUES (0); INSERT INTO parts VALUES (0); $count"), 20001,
	'without the indexes, the tables can be written and read');
is(run_sql($node, q{SELECT amhandler FROM pg_am WHERE amname = 'gapsample'}),
	'gapsample_index_handler', 'and the catalog is as it was');

run_sql($node, step('Remove it', qr/DROP EXTENSION/));
try_sql($node, step('Remove it', qr/ALTER SYSTEM/) =~ s/^LOAD.*//r);
unlike(slurp_file($node->data_dir . '/postgresql.auto.conf'), qr/gapsample/, 'the settings can be removed');
my ($succeeded, $dump) = run_shell($node, 'pg_dumpall --schema-only');
ok($succeeded, 'the server can be dumped');
unlike($dump, qr/gapsample/, 'with no trace of gapsample');

done_with_steps();
