#!/usr/bin/env bash
# Usage: run.sh [PART...]
#
# Runs benchmarks under scratch-server.sh; docs/performance.md has the method.
# The parts are those listed below; "huge" and "huge_count", which need 9 GB of
# disk; and "citus" and "timescaledb", which need that extension.
set -euo pipefail

parts=("$@")
[ $# -gt 0 ] || parts=(core bias scans rows rewrite hostile slow filters groups spellings count
	estimates counting upkeep buffers aggregates functions parallel cold reads)
cd "$(dirname "$0")/../.."

sql() {
	psql -Xq -v ON_ERROR_STOP=1 "$@"
}

# shellcheck source=test/bench/sharded.sh
. test/bench/sharded.sh
# shellcheck source=test/bench/counting.sh
. test/bench/counting.sh

# Apart from shared_buffers, all that differs from the defaults is here.
cat >> "$PGDATA/postgresql.conf" << EOF
autovacuum = off
max_parallel_workers_per_gather = 0
session_preload_libraries = gapsample
client_min_messages = warning
EOF

restart() {
	as-server-user pg_ctl -s -l "$SCRATCH/server.log" -o "-c shared_buffers=$1" restart
}

need_table() {
	local rows pad
	case ${1%_indexed} in
		medium) rows=6000000 pad=96 ;;
		narrow) rows=6000000 pad=0 ;;
		wide) rows=1000000 pad=750 ;;
		huge) rows=60000000 pad=96 ;;
	esac
	sql -c "CALL load_table('$1', $rows, $pad)" -c "VACUUM (FREEZE, ANALYZE) $1" -c CHECKPOINT
	sync -f "$PGDATA"
}

need_tables() {
	local table
	for table in "$@"; do need_table "$table"; done
}

# Evicts the files of one table and its indexes from the kernel's cache.
make_cold() {
	local base file files
	files=$(sql -Atc "SELECT pg_relation_filepath(oid) FROM pg_class WHERE oid = '$1'::regclass
		OR oid IN (SELECT indexrelid FROM pg_index WHERE indrelid = '$1'::regclass)")
	restart 128MB
	for base in $files; do
		for file in "$PGDATA/$base" "$PGDATA/$base".*; do
			[ ! -e "$file" ] || dd if="$file" iflag=nocache count=0 status=none
		done
	done
}

# Usage: race_cold SECTION LABEL ENTRY...  An entry is NAME|TABLE|METHOD|RATE|SETUP,
# with the methods that sum_query() knows.
#
# Each timed run follows an untimed one of the same entry.  On a virtual machine,
# the first large read after a small one also pays for getting memory back from
# the host, which would count against BERNOULLI.  The host also takes memory away
# every few seconds, so the order rotates, or one entry could meet that each time.
race_cold() {
	local section=$1 label=$2 entry name table method rate setup kind
	shift 2
	for _ in {1..12}; do
		set -- "${@:2}" "$1"
		for entry in "$@"; do
			IFS='|' read -r name table method rate setup <<< "$entry"
			for kind in untimed "$section"; do
				make_cold "$table"
				# EXPLAIN loads the catalogs, and reads no rows.
				sql -o /dev/null -c "EXPLAIN $(sql -Atc "SELECT sum_query('$table', '$method', 0)")" \
					-c "CALL measure('$kind', '$label', '$name',
						sum_query('$table', '$method', $rate), nullif('$setup', ''))"
			done
		done
	done
}

part_core() {
	build/core_bench | sql -c '\copy timing (section, label, contender, ms) FROM pstdin'
	sql -f test/bench/core.sql
}

part_bias() {
	build/bias
}

part_scans() {
	need_tables {medium,wide,narrow}{,_indexed}
	restart 128MB
	sql -f test/bench/scans.sql
	sql -At -F ' ' > build/time-vs-rate.dat << 'EOF'
SELECT label, string_agg(ms::text, ' ' ORDER BY place)
FROM (SELECT label, place, median(array_agg(ms)) AS ms FROM timing
      JOIN unnest('{BERNOULLI,GAP,GAP_FAST,SYSTEM,GAP_BLOCKS,indexed GAP}'::text[])
           WITH ORDINALITY m(contender, place) USING (contender)
      WHERE section = '61 a page' GROUP BY label, place) medians
GROUP BY label ORDER BY label::numeric
EOF
	gnuplot -e 'data = "build/time-vs-rate.dat"' test/bench/plot.gnuplot > build/time-vs-rate.svg
	echo 'Drew build/time-vs-rate.svg'
}

part_rows() {
	need_tables {medium,wide}{,_indexed}
	restart 128MB
	sql -f test/bench/rows.sql
}

# Usage: race_pgbench TURNS LABEL OPTIONS NAME CONNECTION NAME CONNECTION
race_pgbench() {
	local turns=$1 label=$2 options rate
	read -ra options <<< "$3"
	shift 3
	for _ in $(seq "$turns"); do
		rate=$(pgbench --no-vacuum "${options[@]}" "$2" | sed -n 's/^tps = \([0-9.]*\).*/\1/p')
		sql -c "INSERT INTO timing VALUES (DEFAULT, 'pgbench', '$label', '$1', 1000 / $rate)"
		set -- "$3" "$4" "$1" "$2"
	done
}

need_accounts() {
	dropdb --if-exists "$1" 2> /dev/null
	createdb "$1"
	pgbench --initialize --scale=10 "$1" 2> /dev/null
}

part_rewrite() {
	restart 128MB
	sql -f test/bench/rewrite.sql
	need_accounts plain
	race_pgbench 400 '-S' '--select-only --transactions=2000' \
		'loaded and on' "dbname=plain options='-c gapsample.rewrite_random=on'" \
		'not loaded' "dbname=plain options='-c session_preload_libraries='"
	sql -c "CALL compare('pgbench', '-S', 'loaded and on', 'not loaded', 0.98)"
}

part_hostile() {
	restart 128MB
	sql -f test/bench/hostile.sql
}

part_slow() {
	restart 128MB
	sql -f test/bench/slow.sql
}

need_sales() {
	[ -n "$(sql -Atc "SELECT to_regclass('sales')")" ] || sql -f test/bench/sales.sql
	sync -f "$PGDATA"
	restart 128MB
}

part_filters() {
	need_sales
	sql -f test/bench/filters.sql
	sql -At -F ' ' > build/gain-vs-matches.dat << 'EOF'
SELECT label, "speed-up" FROM report WHERE section = 'btree, scattered' ORDER BY label::int
EOF
	gnuplot -e 'data = "build/gain-vs-matches.dat"' test/bench/matches.gnuplot > build/gain-vs-matches.svg
	echo 'Drew build/gain-vs-matches.svg'
	race_cold 'btree, cold' 28000 'plain|sales|TENANT|28000' "rewritten|sales|TENANT|28000|$rewrite"
	sql -c "CALL compare('btree, cold', '28000', 'rewritten', 'plain')"
}

part_groups() {
	need_sales
	sql -f test/bench/groups.sql
}

part_spellings() {
	need_sales
	sql -f test/bench/spellings.sql
}

part_count() {
	need_tables medium{,_indexed}
	restart 128MB
	sql -v table=medium -v target=10 -f test/bench/count.sql
	sql -v table=medium_indexed -v target=30 -f test/bench/count.sql
}

part_huge_count() {
	need_table huge
	restart 128MB
	sql -v table=huge -v target=100 -f test/bench/count.sql
}

part_estimates() {
	sql -f test/bench/orders.sql
	sync -f "$PGDATA"
	restart 128MB
	sql -f test/bench/estimates.sql -P footer=off -f test/bench/errors.sql
	sql -At -F ' ' > build/daily-totals.dat << 'EOF'
SELECT day, truth / 1e6, system / 1e6, spread / 1e6, margin / 1e6
FROM (SELECT day, sum(total) FROM orders GROUP BY day) a(day, truth)
JOIN (SELECT day, gap_estimate(sum(total))
      FROM orders TABLESAMPLE SYSTEM (1) REPEATABLE (1) GROUP BY day) b(day, system) USING (day)
JOIN (SELECT day, gap_estimate(sum(total)), gap_margin(sum(total))
      FROM orders TABLESAMPLE GAP_SPREAD(0.01) REPEATABLE (1) GROUP BY day) c(day, spread, margin) USING (day)
ORDER BY day
EOF
	gnuplot -e 'data = "build/daily-totals.dat"' test/bench/days.gnuplot > build/daily-totals.svg
	echo 'Drew build/daily-totals.svg'
	race_cold cold 0.01 'GAP_SPREAD|orders|GAP_SPREAD|0.01' 'SYSTEM|orders|SYSTEM|0.01'
	sql -c "CALL compare('cold', '0.01', 'GAP_SPREAD', 'SYSTEM', 2.5)"
}

part_upkeep() {
	need_table medium
	restart 128MB
	sql -f test/bench/upkeep.sql
	need_accounts plain
	need_accounts indexed
	sql -d indexed -c 'CREATE EXTENSION gapsample' \
		-c 'CREATE INDEX ON pgbench_accounts USING gapsample (aid)' \
		-c 'CREATE INDEX ON pgbench_history USING gapsample (aid)'
	race_pgbench 400 default '--builtin=tpcb-like --transactions=2000' indexed indexed plain plain
	sql -c "CALL compare('pgbench', 'default', 'indexed', 'plain', 0.97)"
}

part_buffers() {
	need_tables medium{,_indexed}
	restart 3GB
	sql -f test/bench/buffers.sql
}

part_aggregates() {
	restart 128MB
	sql -f test/bench/aggregates.sql
}

part_functions() {
	need_table narrow
	restart 128MB
	sql -f test/bench/functions.sql
}

# Once a session has used JIT, each of its workers loads LLVM as it starts.
part_parallel() {
	need_tables medium{,_indexed}
	restart 128MB
	sql -v table=medium -v cache='kernel cache' -f test/bench/parallel.sql -f test/bench/prefetch.sql
	PGOPTIONS='-c jit=off' sql -v table=medium -v cache='kernel cache, no JIT' -f test/bench/parallel.sql
	restart 3GB
	PGOPTIONS='-c jit=off' sql -v table=medium -v cache=shared_buffers -f test/bench/parallel.sql \
		-f test/bench/prefetch.sql
}

rewrite='SET gapsample.rewrite_random = on'

part_cold() {
	local row rate gap fast indexed method off='SET gapsample.prefetch_distance = 0'
	need_tables medium{,_indexed}
	for row in '0.0001 12 40 30' '0.001 0.9 4 0.9' '0.01 0.9 0.9 0.9' '0.1 0.9 0.9 0.9'; do
		read -r rate gap fast indexed <<< "$row"
		race_cold cold "$rate" "BERNOULLI|medium|BERNOULLI|$rate" "GAP|medium|GAP|$rate" \
			"GAP_FAST|medium|GAP_FAST|$rate" "indexed GAP|medium_indexed|GAP|$rate"
		sql -c "CALL compare('cold', '$rate', 'GAP', 'BERNOULLI', $gap)" \
			-c "CALL compare('cold', '$rate', 'GAP_FAST', 'BERNOULLI', $fast)" \
			-c "CALL compare('cold', '$rate', 'indexed GAP', 'BERNOULLI', $indexed)"
	done
	race_cold cold 'LIMIT 10' 'plain|medium|LIMIT|10' "rewritten|medium|LIMIT|10|$rewrite" \
		"indexed|medium_indexed|LIMIT|10|$rewrite"
	sql -c "CALL compare('cold', 'LIMIT 10', 'rewritten', 'plain')" \
		-c "CALL compare('cold', 'LIMIT 10', 'indexed', 'plain')"
	for row in 'GAP 0.0001' 'GAP_FAST 0.0001' 'GAP_BLOCKS 0.01' 'GAP_ROWS 1000'; do
		read -r method rate <<< "$row"
		race_cold cold "$method($rate)" "prefetch on|medium|$method|$rate" \
			"prefetch off|medium|$method|$rate|$off"
		sql -c "CALL compare('cold', '$method($rate)', 'prefetch on', 'prefetch off', 1)"
	done
}

# Against a sequential scan, which has a read stream from PostgreSQL 17.
part_reads() {
	local rate off='SET gapsample.prefetch_distance = 0'
	need_table medium
	restart 128MB
	sql -f test/bench/reads.sql
	for rate in 0.0001 0.001 0.01; do
		race_cold cold "$rate" "plain|medium|RANDOM|$rate" "rewritten|medium|RANDOM|$rate|$rewrite" \
			"page by page|medium|RANDOM|$rate|$rewrite; $off"
		sql -c "CALL compare('cold', '$rate', 'rewritten', 'plain')" \
			-c "CALL compare('cold', '$rate', 'page by page', 'plain')"
	done
}

# The same number of rows from a table ten times as large, in eight segments.
part_huge() {
	local row method small large
	need_table medium
	need_table huge
	for row in 'GAP 0.0001 0.00001' 'GAP_FAST 0.0001 0.00001' 'GAP_FAST 0.001 0.0001' \
		'GAP_ROWS 1000 1000'; do
		read -r method small large <<< "$row"
		race_cold 'cold, 60M' "$method($large)" "60M rows|huge|$method|$large" \
			"6M rows|medium|$method|$small"
		sql -c "CALL compare('cold, 60M', '$method($large)', '60M rows', '6M rows')"
	done
	sql -v table=huge -v cache='kernel cache' -f test/bench/parallel.sql
	sql << 'EOF'
CALL cache_table('medium');
CALL race('60M', 'LIMIT 10', ARRAY[['60M rows', sum_query('huge', 'LIMIT', 10), rewriting(true)],
                                   ['6M rows', sum_query('medium', 'LIMIT', 10), rewriting(true)]], 201);
CALL compare('60M', 'LIMIT 10', '60M rows', '6M rows', 1 / 1.5);

SELECT tbl, mean_pages(sum_query(tbl, 'GAP_ROWS', 1000)) AS "pages read by GAP_ROWS(1000)"
FROM unnest('{medium,huge}'::text[]) tbl;
DROP TABLE huge;
EOF
}

for part in "${parts[@]}"; do
	declare -F "part_$part" > /dev/null || {
		echo "unknown part: $part" >&2
		exit 2
	}
done

sql -f test/bench/harness.sql
for part in "${parts[@]}"; do
	echo "== $part (at ${SECONDS}s)"
	"part_$part"
	[ "$part" = bias ] || sql -P footer=off -c 'TABLE report' -c 'TRUNCATE timing, comparison'
done
