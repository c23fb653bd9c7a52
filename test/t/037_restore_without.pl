# What a server without gapsample makes of dumps and backups, as docs/operations.md has it.
use strict;
use warnings;
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my $section = 'Restore to a server without gapsample';
my $source = add_example(new_server('source'));
my $installation = remove_files(copy_installation());
my $plain = new_server('plain', $installation);
my $directory = PostgreSQL::Test::Utils::tempdir();
my $restore = step($section, qr/\Apg_restore/);
my $count = 'SELECT count(*) FROM events';

sub dump_and_run
{
	my ($commands) = @_;

	$source->run_log([ 'pg_dump', '-Fc', '-f', "$directory/mydb.dump", 'mydb' ]) or die 'pg_dump failed';
	$plain->safe_psql('postgres', 'DROP DATABASE IF EXISTS mydb');
	return run_shell($plain, "cd '$directory'\n$commands");
}

run_sql($source, step('Load the library', qr/session_preload/));
run_sql($source, step('Turn it on'));
run_sql($source, step('Try it on one role', qr/ SET /));

my (undef, $roles) = run_shell($source, 'pg_dumpall --roles-only');
$plain->safe_psql('postgres', join "\n", grep { /^(CREATE|ALTER) ROLE app\b/ } split /\n/, $roles);
is_deeply([ dump_and_run($restore) ], [ 1, '' ], 'with only the rewrite, a dump restores as it is');
is(try_as($plain, 'app', "$count; SHOW gapsample.rewrite_random"), "20000\non",
	"and a trial's setting does no harm");

run_sql($source, 'ALTER DATABASE mydb SET session_preload_libraries = gapsample');
my ($succeeded, $output) = dump_and_run($restore);
ok(!$succeeded, "a database's preload setting stops the restore");
like($output, $MISSING, 'for want of the library');
is_deeply([ dump_and_run(step($section, qr/PGOPTIONS/)) ], [ 1, 'ALTER DATABASE' ], 'unless it is overridden');
is(try_as($plain, 'app', $count), 20000, 'and then anyone can connect');

run_sql($source, q{
	ALTER DATABASE mydb RESET session_preload_libraries;
	CREATE EXTENSION gapsample;
	CREATE INDEX ON events USING gapsample (id);
	CREATE INDEX by_id ON events (id);
	CREATE VIEW sampled_events AS SELECT id FROM events TABLESAMPLE GAP(0.01);
	CREATE TABLE with_type (rate gap_fraction);
	CREATE TABLE with_default (bucket float8 DEFAULT gap_hash(1));
	CREATE TABLE with_generated (id int, bucket float8 GENERATED ALWAYS AS (gap_hash(id)) STORED);
	CREATE TABLE with_check (id int CHECK (gap_hash(id) < 1))});
($succeeded, $output) = dump_and_run($restore);
ok(!$succeeded, 'with the extension, the restore reports errors');
like($output, qr/Command was: CREATE $_/, "for $_")
  for 'EXTENSION', 'INDEX events_id_idx', 'VIEW public.sampled_events';
is(try_as($plain, 'app', $count), 20000, 'but the indexed table has its rows');
is( run_sql($plain, q{SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace ORDER BY 1}),
	"by_id\nevents", 'and its other index, while tables defined with gapsample are lost');

# A base backup, unlike a dump, has the settings from ALTER SYSTEM.
$source->backup('backup');
my $standby = PostgreSQL::Test::Cluster->new('standby', install_path => $plain->install_path);
$standby->init_from_backup($source, 'backup', has_streaming => 1);
$standby->start;
like(try_as($standby, 'app', 'SELECT 1'), $MISSING, 'a standby without the files lets nobody in');
install_files($installation);
ok(skips($standby), 'with them, it skips pages');
run_sql($source, step('Try it on one role', qr/RESET/) . step('Turn it off', qr/ALTER SYSTEM/));
$source->wait_for_catchup($standby);
is_deeply([ skips($source), skips($standby) ], [ 0, 1 ], 'and a later ALTER SYSTEM does not reach it');

done_with_steps();
