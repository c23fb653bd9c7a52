# The manual's development copy, made by the manual's own script while the source is written to.
use strict;
use warnings;
use GapTest;
use IPC::Run;
use PostgreSQL::Test::Utils;
use Test::More;

my ($section) = slurp_file('docs/recipes.md') =~ /^## Make a small development copy\n(.*?)^## /ms;
my ($schema, $script, $commands) = $section =~ /^```\w+\n(.*?)^```$/msg;

my $node = start_node('main', 'autovacuum = off', 'client_min_messages = warning');
sub source { return $node->safe_psql('shop', shift) }
sub copy { return $node->safe_psql('shop_dev', shift) }

# Referrals form chains of up to ten customers, and one circle.  A fifth of the
# orders have no customer.  The source prints dates in a way that the copy would misread.
$node->safe_psql('postgres', q{CREATE DATABASE shop; CREATE DATABASE shop_dev; ALTER DATABASE shop SET DateStyle = 'SQL, DMY'});
source(qq{
	CREATE EXTENSION gapsample;
	$schema
	INSERT INTO products (name) SELECT E'a\\tb\\n\\\\.\\n' || n FROM generate_series(1, 50) n;
	INSERT INTO customers (referred_by) SELECT CASE WHEN n % 10 <> 1 THEN n - 1 END FROM generate_series(1, 2000) n;
	UPDATE customers SET referred_by = id + 9
	WHERE id = (SELECT min(id - 1) / 10 * 10 + 1 FROM customers WHERE gap_hash(id, 1) < 0.02);
	INSERT INTO orders (day, state, customer_id)
	SELECT date '2025-01-01' + n % 730, (enum_range(NULL::order_state))[1 + n % 2],
		CASE WHEN n > 4000 THEN 1 + n % 2000 END
	FROM generate_series(1, 8000) n;
	INSERT INTO order_lines SELECT id, day, 1 + (id + n) % 50 FROM orders, generate_series(0, 1) n WHERE n <= id % 2;
	ANALYZE});

# Stand-ins for pg_dump and psql commit a write before each of the script's steps.  It replaces a
# product, in the order lines too, so steps that saw different rows break a foreign key.
my $directory = PostgreSQL::Test::Utils::tempdir();
my $bindir = $node->config_data('--bindir');
append_to_file("$directory/write.sql", q{
	INSERT INTO products (name) VALUES ('new');
	UPDATE order_lines SET product_id = lastval() WHERE product_id = (SELECT min(id) FROM products);
	DELETE FROM products WHERE id = (SELECT min(id) FROM products);
	WITH new AS (INSERT INTO customers (referred_by) SELECT generate_series(1, 200) RETURNING id)
	INSERT INTO orders (day, customer_id) SELECT '2026-06-01', id FROM new});
mkdir "$directory/bin" or die $!;
for my $program (qw(pg_dump psql))
{
	append_to_file("$directory/bin/$program", qq{#!/bin/sh
		case "\$*" in *snapshot=*|*--section=*) '$bindir/psql' -Xq1 -v ON_ERROR_STOP=1 -f write.sql || exit ;; esac
		exec '$bindir/$program' "\$@"\n});
	chmod 0755, "$directory/bin/$program" or die $!;
}

# Runs the manual's commands with this script.  Returns 'ok', or the errors.
sub make_copy
{
	my ($text) = @_;
	my ($output, $errors);
	local %ENV = (%ENV, PATH => "$directory/bin:$ENV{PATH}", PGHOST => $node->host, PGPORT => $node->port);

	unlink "$directory/dev-copy.sh";
	append_to_file("$directory/dev-copy.sh", $text);
	return IPC::Run::run([ 'sh', '-c', $commands ], '>', \$output, '2>', \$errors,
		init => sub { chdir $directory or die $! }) ? 'ok' : $errors;
}

# The script with one mistake in it.
sub changed
{
	my ($old, $new) = @_;
	my $text = $script;

	$text =~ s/$old/$new/ or die "the script has no $old";
	return $text;
}

# The rows that the manual promises, found without the script's queries.
my %referrer = map { split /\|/, $_, 2 } split /\n/, source('TABLE customers');
my %kept;
for my $id (split /\n/, source('SELECT id FROM customers WHERE gap_hash(id, 1) < 0.02'))
{
	$id = $referrer{$id} while $id && !$kept{$id}++;
}
my $sampled = 'gap_hash(customer_id, 1) < 0.02 OR customer_id IS NULL AND gap_hash(id, 2) < 0.02';
my %promised = (
	products => 'true',
	customers => 'id IN (' . join(',', keys %kept) . ')',
	orders_2025 => $sampled,
	orders_2026 => $sampled,
	order_lines => "order_id IN (SELECT id FROM orders WHERE $sampled)");
my %rows = map { $_ => source("SET DateStyle = ISO; SELECT t FROM $_ t WHERE $promised{$_} ORDER BY t") } keys %promised;

is(make_copy($script), 'ok', 'the copy restores');
is(source(q{SELECT count(*) FROM products WHERE name = 'new'}), 3, 'with a write before each of its steps');
is(copy("SELECT t FROM $_ t ORDER BY t"), $rows{$_} || die("no rows of $_"), "$_ has the rows of the first moment")
  for sort keys %rows;
is_about(copy('SELECT count(*) FROM orders WHERE customer_id IS NULL'), 80, 'orders without a customer have their share');

my @definitions = map {
	my ($dump) = run_command([ 'pg_dump', '--schema-only', $node->connstr($_) ]);
	$dump =~ s/^\\(un)?restrict .*//mgr
} qw(shop shop_dev);
like($definitions[1], qr/AS ENUM.*ATTACH PARTITION.*FOREIGN KEY/s, 'the copy has types, partitions and keys');
is($definitions[1], $definitions[0], 'all as in the source');
is(copy(q{SELECT bool_and(convalidated) FROM pg_constraint WHERE connamespace = 'public'::regnamespace}),
	't', 'every constraint is valid');

my $next_ids = q{SELECT nextval('products_id_seq'), nextval('customers_id_seq'), nextval('orders_id_seq')};
is(copy($next_ids), source($next_ids), 'sequences go on from where they were');

copy('DROP SCHEMA public CASCADE; CREATE SCHEMA public');
my $tables = q{SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace};
for (
	[ 'rows from a later snapshot', qr/--snapshot="\$snapshot"(?=.*post-data)/, '', qr/violates foreign key.*product_id/ ],
	[ 'customers without their referrers', qr/UNION SELECT referred_by/, 'UNION SELECT id', qr/violates foreign key.*referred_by/ ],
	[ 'a failed query', qr/FROM order_lines/, 'FROM missing', qr/"missing" does not exist/ ],
	[ 'a failed pg_dump', qr/post-data/, 'nothing', qr/unrecognized section/ ])
{
	my ($name, $old, $new, $error) = @$_;

	like(make_copy(changed($old, $new)), $error, "$name: an error");
	is(copy($tables), 0, 'and the copy stays empty');
}

# The manual's advice on generated columns, and its warning about patterns.
source('ALTER TABLE customers ADD twice int GENERATED ALWAYS AS (2 * id) STORED');
is(make_copy(changed(qr/\* FROM customers/, 'id, referred_by FROM customers') =~ s/orders_\[0-9\]/orders/r),
	'ok', 'a generated column is left out');
is(copy('SELECT bool_and(twice = 2 * id) FROM customers'), 't', 'and computed again');
is(copy(q{SELECT nextval('orders_id_seq')}), 1, 'a sequence that a pattern matches starts again');

done_testing();
