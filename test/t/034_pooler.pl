# The advice of docs/operations.md on PgBouncer in transaction mode.
use strict;
use warnings;
use IPC::Run;
use Time::HiRes 'usleep';
use Operations;
use PostgreSQL::Test::Utils;
use Test::More;

my ($pgbouncer) = grep { -x } map { "$_/pgbouncer" } split(/:/, $ENV{PATH}), '/usr/sbin';
plan skip_all => 'pgbouncer is not installed' unless $pgbouncer;

my $node = add_example(new_server('main'));
my $directory = PostgreSQL::Test::Utils::tempdir_short();
my ($host, $port) = ($node->host, $node->port);
my $pooler;

# A development version of libpq asks for a protocol that an old PgBouncer refuses.
$ENV{PGMAXPROTOCOLVERSION} = '3.0';

END { local $?; $pooler->kill_kill if $pooler; }

# Each call is a new client.
sub client
{
	my ($sql, $database) = @_;

	return try_sql($node, $sql, '-h', $directory, '-U', 'app', '-d', $database // 'mydb');
}

# With no listen_addr it has only its Unix socket.  Its one server connection
# passes from each client to the next.
sub start_pooler
{
	my ($settings) = @_;

	$pooler->kill_kill if $pooler;
	unlink "$directory/pgbouncer.ini", "$directory/users";
	append_to_file("$directory/users", qq{"app" ""\n});
	append_to_file("$directory/pgbouncer.ini", <<~"END");
		[databases]
		mydb = host=$host port=$port
		[pgbouncer]
		unix_socket_dir = $directory
		listen_port = $port
		auth_type = trust
		auth_file = $directory/users
		admin_users = app
		default_pool_size = 1
		logfile = $directory/log
		$settings
		END
	$pooler = IPC::Run::start([ $pgbouncer, '-q', "$directory/pgbouncer.ini" ]);
	for (1 .. 10 * $PostgreSQL::Test::Utils::timeout_default)
	{
		return if client('SELECT 1') eq '1';
		usleep(100_000);
	}
	die 'pgbouncer did not start: ' . slurp_file("$directory/log");
}

sub decision
{
	my $output = client("BEGIN; SET LOCAL gapsample.log_decisions = notice; $SAMPLE; COMMIT");

	die $output unless 10 == (() = $output =~ /^\d+\|x+$/mg);
	return $output =~ /NOTICE:  gapsample (.*)/ ? $1 : 'not loaded';
}

start_pooler('pool_mode = transaction');
run_sql($node, step('Load the library', qr/session_preload/));
run_sql($node, step('Turn it on'));
is(decision(), 'not loaded', "the pool's old connection lacks the library");
is(client(step('Poolers', qr/RECONNECT/), 'pgbouncer'), '', 'the console takes the command');
is(decision(), 'skips pages', 'and its new connection has it');

client('SET gapsample.rewrite_random = off');
is(decision(), 'declined: rewrite_off', "one client's SET reaches the next");
client('RESET gapsample.rewrite_random');

my $local = step('Poolers', qr/SET LOCAL/) =~ s/^BEGIN;/BEGIN; SET LOCAL gapsample.log_decisions = notice;/r;
like(client($local), qr/declined: rewrite_off/, 'SET LOCAL holds for its transaction');
is(decision(), 'skips pages', 'and not for the next client');

client('SELECT setseed(0.5)');
is(decision(), 'declined: seeded', "one client's setseed() reaches the next");
client('DISCARD ALL');
is(decision(), 'skips pages', 'until DISCARD ALL');

start_pooler(step('Poolers', qr/server_reset_query/));
my $backend = client('SELECT pg_backend_pid()');
like(client("BEGIN; SELECT setseed(0.5); SET LOCAL gapsample.log_decisions = notice; $SAMPLE; COMMIT"),
	qr/declined: seeded/, 'with a reset after each transaction, a seed holds within its own');
is(decision(), 'skips pages', 'and not for the next client');
like(client('PREPARE one AS SELECT 1; EXECUTE one'), qr/"one" does not exist/, 'but prepared statements are dropped');

run_sql($node, step('Turn it off', qr/ALTER SYSTEM/));
is(decision(), 'declined: rewrite_off', 'a reload reaches the pool');
is(client('SELECT pg_backend_pid()'), $backend, 'all on one server connection');

done_with_steps();
