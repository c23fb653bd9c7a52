#!/usr/bin/env bash
# Usage: sql-suites.sh [plain | jit | parallel | valgrind] [PGTAP-FILE...]
#
# Runs pg_regress, the isolation specs and pgTAP on the scratch server, or only
# the pgTAP files that are named.  TEST_EFFORT=short shortens the long trials.
set -euo pipefail

mode=${1:-plain}
files=("${@:2}")
cd "$(dirname "$0")/.."

configure() {
	printf '%s\n' "$@" >> "$PGDATA/postgresql.conf"
	# "restart" would run the server's real executable, not valgrind's wrapper.
	as-server-user pg_ctl -s -t 300 stop
	as-server-user pg_ctl -s -t 300 -l "$SCRATCH/server.log" start
}

case $mode in
	plain) ;;
	jit)
		configure 'jit = on' 'jit_above_cost = 0' 'jit_inline_above_cost = 1000' \
			'jit_optimize_above_cost = 100000'
		[ "$(psql -XAtc 'SELECT pg_jit_available()')" = t ] || {
			echo 'This server cannot JIT.' >&2
			exit 1
		}
		;;
	parallel)
		force=$(psql -XAtc "SELECT name FROM pg_settings
			WHERE name IN ('force_parallel_mode', 'debug_parallel_query')")
		configure "$force = regress" 'parallel_setup_cost = 0' \
			'parallel_tuple_cost = 0' 'min_parallel_table_scan_size = 0'
		;;
	valgrind)
		# Fewer trials: this run is after memory errors, not after bias.
		# They are a share of the full number, and are not shortened as well.
		export TEST_EFFORT=full
		configure 'test.effort = 0.02' 'jit = off' 'autovacuum = off'
		grep -q vgpreload "/proc/$(head -n 1 "$PGDATA/postmaster.pid")/maps" || {
			echo 'The server is not running under valgrind.' >&2
			exit 1
		}
		;;
	*)
		echo "unknown mode: $mode" >&2
		exit 2
		;;
esac

# In a copy, so that two runs do not write to the same results.
run_installcheck() (
	mkdir "$SCRATCH/regress"
	cp -R --parents Makefile sql expected test/isolation test/targets.mk "$SCRATCH/regress"
	cd "$SCRATCH/regress"
	MAKEFLAGS='' make -s installcheck || {
		cat regression.diffs output_iso/regression.diffs 2> /dev/null || true
		mkdir -p "$OLDPWD/build"
		kept=$(mktemp -d "$OLDPWD/build/results.XXXXXX")
		find . -path '*/results/*.out' -exec cp -t "$kept" {} +
		echo "The output of these tests is in $kept" >&2
		exit 1
	}
)

if [ ${#files[@]} = 0 ]; then
	run_installcheck
	files=(test/pgtap/*.sql)
fi

# With the server's own compiler, which conda-forge keeps beside the server.
read -ra compiler <<< "$("$PG_CONFIG" --cc)"
PATH=$PATH:$("$PG_CONFIG" --bindir) "${compiler[@]}" -shared -fPIC -D_GNU_SOURCE \
	-I"$("$PG_CONFIG" --includedir-server)" \
	test/pgtap/fix_seed.c -o "$SCRATCH/fix_seed.so"

# Each file's database is a copy of template1, so pgTAP is installed only once.
psql -Xq -d template1 -c 'CREATE EXTENSION pgtap'

mapfile -t files < <(test/longest-first.sh "${files[@]}")
pg_prove -j "$(nproc)" --timer --directives "${files[@]}"

if grep -E 'terminated by signal|^TRAP|WARNING: +(buffer|relcache|resource)' \
	"$SCRATCH/server.log"; then
	exit 1
fi

if [ "$mode" = valgrind ]; then
	as-server-user pg_ctl -s -t 300 stop
	if grep . "$SCRATCH"/valgrind-*.log; then exit 1; fi
	echo "valgrind found no errors in $(find "$SCRATCH" -name 'valgrind-*.log' | wc -l) processes"
fi
