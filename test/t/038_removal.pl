# Removing gapsample in the order of docs/operations.md leaves nothing behind, and loses no row.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my $section = 'Remove it';
my $installation = copy_installation();
my $node = add_example(new_server('main', $installation));

run_sql($node, step('Load the library', qr/session_preload/));
run_sql($node, step('Turn it on'));
run_sql($node, step('Turn it off', qr/ALTER SYSTEM/));
run_sql($node, step('Try it on one role', qr/ SET /));
run_sql($node, q{
	ALTER SYSTEM SET shared_preload_libraries = gapsample;
	ALTER DATABASE mydb SET session_preload_libraries = gapsample;
	CREATE EXTENSION gapsample;
	CREATE INDEX ON events USING gapsample (id);
	CREATE SCHEMA "Old data";
	CREATE TABLE "Old data".parts (id int) PARTITION BY RANGE (id);
	CREATE TABLE "Old data".part PARTITION OF "Old data".parts DEFAULT;
	CREATE INDEX ON "Old data".parts USING gapsample (id);
	CREATE VIEW sampled_events AS SELECT id FROM events TABLESAMPLE GAP(0.01);
	CREATE FUNCTION bucket_of(id int) RETURNS float8 LANGUAGE sql AS 'SELECT gap_hash(id)';
	CREATE TABLE jobs AS SELECT 0.25::gap_fraction AS rate;
	CREATE TABLE users (id int, bucket float8 GENERATED ALWAYS AS (gap_hash(id)) STORED);
	INSERT INTO users VALUES (1)});
$node->restart;

my $data = 'SELECT count(*) FROM events; TABLE jobs; TABLE users';
my $before = run_sql($node, $data);
is(run_sql($node, 'BEGIN; DROP EXTENSION gapsample CASCADE; TABLE users; ROLLBACK'), 1,
	'CASCADE would drop a column');

my $drop = step($section, qr/DROP EXTENSION/);
my $refusal = try_sql($node, $drop);
is_deeply([ sort $refusal =~ /^(?:DETAIL:  )?(.*) depends on/mg ],
	[ 'column bucket of table users', 'column rate of table jobs', 'view sampled_events' ],
	'the indexes go, and the error lists all else but the function');
run_sql($node, step($section, qr/ALTER TABLE/));
is(try_sql($node, $drop), '', 'after those are changed, the extension goes');

my @settings = split /\n/, run_sql($node, step('Turn it off', qr/pg_db_role_setting/));
is(scalar @settings, 2, "the role's setting and the database's are listed");
for (@settings)
{
	my ($role, $database, $name) = split /[|=]/;

	run_sql($node, ($role ? "ALTER ROLE $role" : "ALTER DATABASE $database") . " RESET $name");
}

run_sql($node, step($section, qr/ALTER SYSTEM/));
unlike(slurp_file($node->data_dir . '/postgresql.auto.conf'), qr/gapsample/, "the server's settings are gone");
$node->restart;
remove_files($installation);

$node->restart;
like(try_sql($node, q{LOAD 'gapsample'}), $MISSING, 'the server starts without the files');
is(run_sql($node, $data), $before, 'the data is as it was');
ok(!skips($node), "the application has PostgreSQL's plan");
my ($succeeded, $dump) = run_shell($node, 'pg_dumpall --schema-only');
ok($succeeded, 'the server can be dumped');
unlike($dump, qr/gapsample/, 'with no trace of gapsample');

done_with_steps();
