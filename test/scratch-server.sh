#!/usr/bin/env bash
# Usage: scratch-server.sh [--no-server | --no-extension | --valgrind | --bitcode] COMMAND...
#
# Runs a command against a throwaway server that has this checkout's extension.
#
# PostgreSQL finds its files relative to its own executable.  So we copy the
# programs to a temporary directory, link everything else beside them, and
# install the extension there.  Only that directory and the checkout's build/ are
# written to, and the server listens only on a socket inside the directory.
#
# --bitcode also builds the LLVM bitcode with which JIT inlines our functions.
#
# The command gets the usual PG* variables, the copied programs first on PATH,
# SCRATCH (the directory), and a program "as-server-user".
set -euo pipefail

mode=
if [[ ${1:-} == --* ]]; then
	mode=$1
	shift
fi

pg_config=${PG_CONFIG:-pg_config}
checkout=$(cd "$(dirname "$0")/.." && pwd)

# Settings meant for another server must not reach ours.
for name in $(compgen -e PG); do
	[ "$name" = PG_CONFIG ] || unset "$name"
done

SCRATCH=$(mktemp -d "${TMPDIR:-/tmp}/gapsample.XXXXXX")
export SCRATCH PGDATA=$SCRATCH/data PGHOST=$SCRATCH PGPORT=5432
export PGUSER=postgres PGDATABASE=postgres
root=$SCRATCH/root
bindir=$root$("$pg_config" --bindir)

clean_up() {
	trap '' INT TERM HUP
	# TAP tests start servers of their own below our directory.
	find "$SCRATCH" -name postmaster.pid -printf '%h\0' |
		while IFS= read -r -d '' data; do
			"$bindir/as-server-user" "$bindir/pg_ctl" -s -D "$data" \
				-m immediate stop || true
		done
	rm -rf "$SCRATCH"
}
trap clean_up EXIT
trap 'exit 130' INT
trap 'exit 143' TERM HUP

copy_installation() {
	local option directory
	mkdir -p "$bindir"
	# Only PostgreSQL's programs: a compiler beside them would not survive the move.
	find -L "$("$pg_config" --bindir)" -maxdepth 1 -type f -regextype egrep \
		-regex '.*/(postgres|psql|pgbench|pg_[^/]*|[a-z]*db|[a-z]*user)' \
		-exec cp -L -t "$bindir" {} +
	for option in --pkglibdir --sharedir --includedir-server; do
		directory=$("$pg_config" "$option")
		mkdir -p "$root$directory"
		cp -Rs "$directory/." "$root$directory"
		find "$root$directory" -mindepth 1 -name 'gapsample*' -prune -exec rm -rf {} +
	done

	# The server refuses to run as root.
	{
		echo '#!/bin/sh'
		# shellcheck disable=SC2016
		echo 'cd "$SCRATCH" || exit'
		if [ "$(id -u)" = 0 ]; then
			# shellcheck disable=SC2016
			echo 'HOME=$SCRATCH exec setpriv --reuid=nobody' \
				"--regid=$(id -g nobody)" '--clear-groups "$@"'
		else
			echo 'exec "$@"'
		fi
	} > "$bindir/as-server-user"
	chmod +x "$bindir/as-server-user"
}

install_extension() {
	local options=(with_llvm=no)
	[ "$mode" != --bitcode ] || options=()
	echo "Building gapsample for $("$pg_config" --version)"
	"$checkout/test/build.sh" "$root" "${options[@]}"
}

run_under_valgrind() {
	mv "$bindir/postgres" "$bindir/postgres.real"
	cp "$checkout/test/valgrind.supp" "$SCRATCH"
	cat > "$bindir/postgres" <<- EOF
		#!/bin/sh
		exec valgrind --quiet --leak-check=no --trace-children=no \\
			--suppressions='$SCRATCH/valgrind.supp' \\
			--log-file='$SCRATCH/valgrind-%p.log' '$bindir/postgres.real' "\$@"
	EOF
	chmod +x "$bindir/postgres"
}

start_server() {
	as-server-user initdb --no-sync --auth=trust --username=postgres \
		--encoding=UTF8 --locale=C > /dev/null
	cat >> "$PGDATA/postgresql.conf" <<- EOF
		listen_addresses = ''
		unix_socket_directories = '$SCRATCH'
		fsync = off
		max_wal_size = 4GB
	EOF
	# conda-forge patches its directories into the programs, which then look only
	# there, wherever they are moved.  PostgreSQL 18 can be told to look here first.
	if [ "$("$bindir/pg_config" --sharedir)" = "$("$PG_CONFIG" --sharedir)" ]; then
		cat >> "$PGDATA/postgresql.conf" <<- EOF
			extension_control_path = '$root$("$PG_CONFIG" --sharedir)'
			dynamic_library_path = '$root$("$PG_CONFIG" --pkglibdir)'
		EOF
	fi
	[ "$mode" != --valgrind ] || run_under_valgrind
	as-server-user pg_ctl -s -t 300 -l "$SCRATCH/server.log" start || {
		cat "$SCRATCH/server.log" >&2
		exit 1
	}
}

umask 022
copy_installation
[ "$mode" = --no-extension ] || install_extension
if [ "$(id -u)" = 0 ]; then chown nobody "$SCRATCH"; fi
PG_CONFIG=$(command -v "$pg_config")
export PG_CONFIG PATH=$bindir:$PATH

[ "$mode" = --no-server ] || start_server
"$@"
