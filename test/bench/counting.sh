# shellcheck shell=bash
# What gapsample_stats costs.  run.sh sources this.
#
# Counting cannot be turned on without a restart, so two more servers take turns.
# Both preload the library.  They are restarted in the other role again and again,
# since where a server happens to lie in memory changes its speed by about 1%.

# Usage: start_counting_server PORT STATS_MAX
start_counting_server() {
	as-server-user pg_ctl -s -D "$SCRATCH/counting$1" -l "$SCRATCH/counting$1.log" \
		-o "-p $1 -c gapsample.stats_max=$2" start
}

stop_counting_servers() {
	local port
	for port in "$@"; do as-server-user pg_ctl -s -D "$SCRATCH/counting$port" stop; done
}

part_counting() {
	local on=5433 off=5434 port script=$SCRATCH/one-row.sql
	echo 'SELECT * FROM pgbench_accounts ORDER BY random() LIMIT 1' > "$script"
	for port in $on $off; do
		as-server-user initdb -D "$SCRATCH/counting$port" --no-sync --auth=trust \
			--username=postgres --encoding=UTF8 --locale=C > /dev/null
		cat "$PGDATA/postgresql.conf" - >> "$SCRATCH/counting$port/postgresql.conf" <<- EOF
			shared_preload_libraries = gapsample
			gapsample.rewrite_random = on
		EOF
		start_counting_server "$port" 0
		pgbench --initialize --scale=10 --port="$port" 2> /dev/null
	done

	for _ in {1..10}; do
		stop_counting_servers "$on" "$off"
		read -r on off <<< "$off $on"
		start_counting_server "$on" 5000
		start_counting_server "$off" 0
		for port in $on $off; do
			sql -p "$port" -o /dev/null -c 'SELECT sum(aid), sum(abalance) FROM pgbench_accounts'
			pgbench --no-vacuum --select-only --transactions=10000 --port="$port" > /dev/null
		done
		race_pgbench 40 '-S' '--select-only --transactions=2000' \
			counting "port=$on" 'not counting' "port=$off"
		race_pgbench 12 'LIMIT 1, 8 clients' "--file=$script --client=8 --jobs=2 --transactions=250" \
			counting "port=$on" 'not counting' "port=$off"
	done
	stop_counting_servers "$on" "$off"
	sql -c "CALL compare('pgbench', '-S', 'counting', 'not counting', 0.99)" \
		-c "CALL compare('pgbench', 'LIMIT 1, 8 clients', 'counting', 'not counting', 0.95)"
}
