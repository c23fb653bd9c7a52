#!/usr/bin/env bash
# Usage: tap.sh TEST...
#
# Runs TAP tests, which start servers of their own, under scratch-server.sh.
# They work on a copy, since the server's user may be unable to read the
# checkout.
#
# The files run side by side.  Unless TAP_JOBS says how many, it is one more than
# there are processors, since a test often waits for its server.  PostgreSQL's
# test modules give each file its own ports and socket directory.  All share the
# scratch installation, so none may change it.
set -euo pipefail

cd "$(dirname "$0")/.."
mkdir "$SCRATCH/tap"
cp -R --parents README.md LICENSE docs test/t src/README.md src/common/reasons.c \
	src/plan/util/compat.h "$SCRATCH/tap"
chmod -R a+rwX "$SCRATCH/tap"

pgxs_tests=$(dirname "$("$PG_CONFIG" --pgxs)")/../test
unset PGDATA PGHOST PGPORT PGUSER PGDATABASE
mapfile -t files < <(test/longest-first.sh "$@")

# PostgreSQL 16 renamed TESTDIR.
as-server-user env -C "$SCRATCH/tap" LC_ALL=C TMPDIR="$SCRATCH" \
	TESTDIR="$SCRATCH/tap" TESTDATADIR="$SCRATCH/tap/tmp_check" \
	TESTLOGDIR="$SCRATCH/tap/tmp_check/log" PGPORT=65432 \
	PG_REGRESS="$pgxs_tests/regress/pg_regress" \
	prove -j "${TAP_JOBS:-$(($(nproc) + 1))}" --timer --directives \
	-I "$pgxs_tests/perl" -I test/t "${files[@]}" || {
	tail -n 40 "$SCRATCH"/tap/tmp_check/log/regress_log_*
	exit 1
}
