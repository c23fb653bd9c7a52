#!/usr/bin/env bash
# Usage: tap.sh TEST...
#
# Runs TAP tests, which start servers of their own, under scratch-server.sh.
# They work on a copy, since the server's user may be unable to read the
# checkout.
set -euo pipefail

cd "$(dirname "$0")/.."
mkdir "$SCRATCH/tap"
cp -R --parents README.md LICENSE docs test/t src/README.md src/common/reasons.c \
	src/plan/util/compat.h "$SCRATCH/tap"
chmod -R a+rwX "$SCRATCH/tap"

pgxs_tests=$(dirname "$("$PG_CONFIG" --pgxs)")/../test
unset PGDATA PGHOST PGPORT PGUSER PGDATABASE

# PostgreSQL 16 renamed TESTDIR.
as-server-user env -C "$SCRATCH/tap" LC_ALL=C TMPDIR="$SCRATCH" \
	TESTDIR="$SCRATCH/tap" TESTDATADIR="$SCRATCH/tap/tmp_check" \
	TESTLOGDIR="$SCRATCH/tap/tmp_check/log" PGPORT=65432 \
	PG_REGRESS="$pgxs_tests/regress/pg_regress" \
	prove --timer --directives -I "$pgxs_tests/perl" -I test/t "$@" || {
	tail -n 40 "$SCRATCH"/tap/tmp_check/log/regress_log_*
	exit 1
}
