#!/usr/bin/env bash
# Loads pgbench's accounts table under scratch-server.sh, and samples it.
set -euo pipefail

echo 'Loading 3 million rows...'
pgbench --initialize --init-steps=dtG --scale=30 --unlogged-tables --fillfactor=100 \
	2> "$SCRATCH/load.log" || {
	cat "$SCRATCH/load.log" >&2
	exit 1
}
psql -Xq -v ON_ERROR_STOP=1 -f "$(dirname "$0")/demo.sql"
