#!/usr/bin/env bash
# Loads pgbench's accounts table under scratch-server.sh, and samples it.
set -euo pipefail

echo 'Loading 3 million rows...'
pgbench --initialize --init-steps=dtg --scale=30 --unlogged-tables --fillfactor=100
psql -Xq -v ON_ERROR_STOP=1 -f "$(dirname "$0")/demo.sql"
