# gap_hash against libxxhash, in two encodings, and through postgres_fdw.
use strict;
use warnings;
use GapTest;
use PostgreSQL::Test::Utils;
use Test::More;

my $node = start_node('main');
my $python = q{
import sys, uuid, psycopg2, xxhash

cursor = psycopg2.connect(dbname=sys.argv[1], client_encoding="UTF8").cursor()
keys = [("text", ("é" * (n % 3) + "abcdefghij" * 10)[:n]) for n in range(101)]
keys += [("varchar", "x" * n) for n in range(101)]
keys += [("bytea", bytes(range(200 - n, 200))) for n in range(101)]
keys += [("int2", -32768), ("int4", -1), ("int4", 2**31 - 1), ("int8", 0), ("int8", -2**63)]
keys += [("uuid", uuid.UUID(int=3**80))]

right = 0
for kind, key in keys:
    if kind == "uuid":
        data, key = key.bytes, str(key)
    elif isinstance(key, int):
        data = key.to_bytes(8, "little", signed=True)
    else:
        data = key if kind == "bytea" else key.encode()
    for seed in (0, 42, -1):
        cursor.execute(f"SELECT gap_hash((%s)::{kind}, %s)", (key, seed))
        right += cursor.fetchone()[0] == (xxhash.xxh64_intdigest(data, seed % 2**64) >> 11) / 2**53
print(right, "of", 3 * len(keys))
};

for my $encoding (qw(UTF8 LATIN1))
{
	$node->safe_psql('postgres', qq{CREATE DATABASE "$encoding" ENCODING '$encoding' LOCALE 'C' TEMPLATE template0});
	$node->safe_psql($encoding, 'CREATE EXTENSION gapsample');
	$node->command_like([ '/usr/bin/python3', '-c', $python, $encoding ], qr/^927 of 927$/, "in a $encoding database");
}

my ($host, $port) = ($node->host, $node->port);
$node->safe_psql('LATIN1', 'CREATE TABLE t AS SELECT id, id::text AS name FROM generate_series(1, 1000) id');
$node->safe_psql('UTF8', qq{
	CREATE EXTENSION postgres_fdw;
	CREATE SERVER far FOREIGN DATA WRAPPER postgres_fdw
		OPTIONS (host '$host', port '$port', dbname 'LATIN1', extensions 'gapsample');
	CREATE USER MAPPING FOR CURRENT_USER SERVER far;
	CREATE FOREIGN TABLE t (id int, name text) SERVER far});
my $query = 'SELECT sum(id) FROM t WHERE gap_hash(id) < 0.5 AND gap_hash(name, 1) < 0.5';
like($node->safe_psql('UTF8', "EXPLAIN VERBOSE $query"),
	qr/Remote SQL: .*gap_hash\(id, .*gap_hash\(name, /, 'postgres_fdw ships it');
is($node->safe_psql('UTF8', $query), $node->safe_psql('LATIN1', $query), 'with the same result');

done_testing();
