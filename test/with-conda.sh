#!/usr/bin/env bash
# Usage: with-conda.sh MAJOR COMMAND...
#
# Runs a command with PG_CONFIG set to conda-forge's build of that version of
# PostgreSQL.  That is how we reach a version that no Debian release ships.  The
# environment is kept in /var/cache/gapsample for the next run.
set -euo pipefail

major=$1
shift
cache=/var/cache/gapsample/conda
prefix=$cache/$major

create_environment() {
	local pgtap
	if ! command -v micromamba > /dev/null; then
		echo "PostgreSQL $major comes from conda-forge, through micromamba, which is not on PATH." >&2
		echo "Install micromamba, or set PG_CONFIG to a server of your own and run make test-sql." >&2
		exit 1
	fi

	echo "Installing PostgreSQL $major from conda-forge in $prefix"
	rm -rf "$prefix"
	# PGXS calls the compiler that built the server, by its conda-forge name.  The
	# server's headers include xlocale.h, which later C libraries lack.
	micromamba create -y -q -p "$prefix" -c conda-forge "postgresql=$major" gcc \
		"sysroot_linux-$(uname -m | sed 's/^x86_//')=2.17"

	# pgTAP is all SQL, so Debian's files serve any version.
	env -u PG_CONFIG "$(dirname "$0")/packages.sh" postgresql-@-pgtap
	pgtap=$(find /usr/share/postgresql -name pgtap.control | sort -V | tail -n 1)
	cp "$(dirname "$pgtap")"/pgtap* "$prefix/share/extension"
	touch "$prefix/.complete"
}

if [ ! -e "$prefix/.complete" ]; then
	# The server's user has to be able to read it.
	umask 022
	mkdir -p "$cache" 2> /dev/null || sudo install -d -o "$(id -u)" "$cache"
	(
		# Another run may be creating it.
		flock 9
		[ -e "$prefix/.complete" ] || create_environment
	) 9> "$prefix.lock"
fi

export PG_CONFIG=$prefix/bin/pg_config
exec "$@"
