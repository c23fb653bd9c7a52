# shellcheck shell=bash
# The parts of run.sh that need Citus or TimescaleDB to be installed.

preload() {
	echo "shared_preload_libraries = '$1'" >> "$PGDATA/postgresql.conf"
	restart 128MB
}

# A coordinator and two workers, all on sockets in the scratch directory.
part_citus() {
	local port
	cat >> "$PGDATA/postgresql.conf" <<- EOF
		citus.local_hostname = '$SCRATCH'
		max_prepared_transactions = 100
	EOF
	preload citus
	sql -c 'CREATE EXTENSION citus' \
		-o /dev/null -c "SELECT citus_set_coordinator_host('$SCRATCH', $PGPORT)"
	for port in 5433 5434; do
		as-server-user initdb --no-sync --auth=trust --username=postgres --encoding=UTF8 \
			--locale=C "$SCRATCH/$port" > /dev/null
		as-server-user cp "$PGDATA/postgresql.conf" "$SCRATCH/$port"
		as-server-user pg_ctl -s -D "$SCRATCH/$port" -l "$SCRATCH/$port.log" -o "-p $port" start
		sql -p "$port" -c 'CREATE EXTENSION gapsample' -c 'CREATE EXTENSION citus'
		sql -o /dev/null -c "SELECT citus_add_node('$SCRATCH', $port)"
	done
	sql -f test/bench/citus.sql
}

part_timescaledb() {
	preload timescaledb
	sql -c 'CREATE EXTENSION timescaledb'
	sql -f test/bench/timescaledb.sql
}
