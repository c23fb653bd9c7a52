#!/usr/bin/env bash
# Usage: run.sh [PART...]
#
# Runs benchmarks under scratch-server.sh; docs/performance.md has the method.
# The parts are those listed below, and "huge", which needs 9 GB of disk.
set -euo pipefail

parts=("$@")
[ $# -gt 0 ] || parts=(core bias scans rows aggregates functions parallel cold)
cd "$(dirname "$0")/../.."

sql() {
	psql -Xq -v ON_ERROR_STOP=1 "$@"
}

# Apart from shared_buffers, all that differs from the defaults is here.
cat >> "$PGDATA/postgresql.conf" << EOF
jit = off
autovacuum = off
max_parallel_workers_per_gather = 0
client_min_messages = warning
EOF

restart() {
	as-server-user pg_ctl -s -l "$SCRATCH/server.log" -o "-c shared_buffers=$1" restart
}

need_table() {
	local rows pad
	case $1 in
		medium) rows=6000000 pad=96 ;;
		narrow) rows=6000000 pad=0 ;;
		wide) rows=1000000 pad=750 ;;
		huge) rows=60000000 pad=96 ;;
	esac
	sql -c "CALL load_table('$1', $rows, $pad)" -c "VACUUM (FREEZE, ANALYZE) $1" -c CHECKPOINT
	sync -f "$PGDATA"
}

# Evicts one table's files from the kernel's cache, and no others.
make_cold() {
	local base file
	base=$PGDATA/$(sql -Atc "SELECT pg_relation_filepath('$1')")
	restart 128MB
	for file in "$base" "$base".*; do
		[ ! -e "$file" ] || dd if="$file" iflag=nocache count=0 status=none
	done
}

# Usage: race_cold SECTION LABEL ENTRY...  An entry is NAME|TABLE|METHOD|RATE|SETUP.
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
				# EXPLAIN loads the library and the catalogs, and reads no rows.
				sql -o /dev/null -c "EXPLAIN SELECT sum(id) FROM $table TABLESAMPLE $method(0)" \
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
	need_table medium
	need_table wide
	need_table narrow
	restart 3GB
	sql -f test/bench/scans.sql
	sql -At -F ' ' > build/time-vs-rate.dat << 'EOF'
SELECT label, string_agg(ms::text, ' ' ORDER BY place)
FROM (SELECT label, place, median(array_agg(ms)) AS ms FROM timing
      JOIN unnest('{BERNOULLI,GAP,GAP_FAST,SYSTEM,GAP_BLOCKS}'::text[])
           WITH ORDINALITY m(contender, place) USING (contender)
      WHERE section = '61 a page' GROUP BY label, place) medians
GROUP BY label ORDER BY label::numeric
EOF
	gnuplot -e 'data = "build/time-vs-rate.dat"' test/bench/plot.gnuplot > build/time-vs-rate.svg
	echo 'Drew build/time-vs-rate.svg'
}

part_rows() {
	need_table medium
	restart 3GB
	sql -f test/bench/rows.sql
}

part_aggregates() {
	restart 3GB
	sql -f test/bench/aggregates.sql
}

part_functions() {
	need_table narrow
	restart 3GB
	sql -f test/bench/functions.sql
}

part_parallel() {
	need_table medium
	restart 3GB
	sql -v table=medium -v cache=shared_buffers -f test/bench/parallel.sql -f test/bench/prefetch.sql
	restart 128MB
	sql -v table=medium -v cache='kernel cache' -f test/bench/parallel.sql -f test/bench/prefetch.sql
}

part_cold() {
	local row rate gap fast method off='SET gapsample.prefetch_distance = 0'
	need_table medium
	for row in '0.0001 12 40' '0.0003 0.9 0.9' '0.001 0.9 4' '0.003 0.9 0.9' '0.01 0.9 0.9' \
		'0.02 0.9 0.9' '0.1 0.9 0.9'; do
		read -r rate gap fast <<< "$row"
		race_cold cold "$rate" "BERNOULLI|medium|BERNOULLI|$rate" "GAP|medium|GAP|$rate" \
			"GAP_FAST|medium|GAP_FAST|$rate"
		sql -c "CALL compare('cold', '$rate', 'GAP', 'BERNOULLI', $gap)" \
			-c "CALL compare('cold', '$rate', 'GAP_FAST', 'BERNOULLI', $fast)"
	done
	for row in 'GAP 0.0001' 'GAP_FAST 0.0001' 'GAP_BLOCKS 0.01' 'GAP_ROWS 1000'; do
		read -r method rate <<< "$row"
		race_cold cold "$method($rate)" "prefetch on|medium|$method|$rate" \
			"prefetch off|medium|$method|$rate|$off"
		sql -c "CALL compare('cold', '$method($rate)', 'prefetch on', 'prefetch off', 1)"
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
CREATE FUNCTION pages(tbl text) RETURNS numeric LANGUAGE plpgsql AS $$
DECLARE
    plan jsonb;
BEGIN
    EXECUTE format('EXPLAIN (ANALYZE, BUFFERS, FORMAT JSON) SELECT FROM %s
                    TABLESAMPLE GAP_ROWS(1000)', tbl) INTO plan;
    RETURN (plan #> '{0,Plan,Shared Hit Blocks}')::int + (plan #> '{0,Plan,Shared Read Blocks}')::int;
END $$;
SELECT tbl, round(avg(pages(tbl))) AS "pages read by GAP_ROWS(1000), mean of 20"
FROM unnest('{medium,huge}'::text[]) tbl, generate_series(1, 20) GROUP BY tbl;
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
	echo "== $part"
	"part_$part"
	[ "$part" = bias ] || sql -P footer=off -c 'TABLE report' -c 'TRUNCATE timing, comparison'
done
