#!/usr/bin/env bash
# Usage: packages.sh PACKAGE...
#
# Installs those of the Debian packages that are missing.  In a name, @ stands
# for the major version of the PostgreSQL in use.
set -euo pipefail

if ! command -v apt-get > /dev/null; then
	echo "Not a Debian system; assuming you have the equivalent of: $*" >&2
	exit 0
fi

as_root() {
	if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# Another install may be running, as it often is just after a boot.  apt can wait
# for dpkg's lock, but not for those of its lists and its cache.
patience=900
apt_get() {
	local output deadline=$((SECONDS + patience))
	until output=$(as_root env DEBIAN_FRONTEND=noninteractive NEEDRESTART_MODE=l LC_ALL=C \
		apt-get -qq -o DPkg::Lock::Timeout=5 "$@" 2>&1); do
		if [[ $output != *'Could not get lock'* ]] || [ $SECONDS -ge $deadline ]; then
			echo "$output" >&2
			return 1
		fi
		[ -n "${waiting:-}" ] || echo 'Waiting for another package manager to finish' >&2
		waiting=yes
		sleep 2
	done
}

refreshed=false
refresh_lists() {
	$refreshed || apt_get update
	refreshed=true
}

is_installed() {
	[ "$(dpkg-query -W -f '${db:Status-Status}' "$1" 2> /dev/null)" = installed ]
}

# Stays empty for a server that is not Debian's, which needs none of its
# packages.
major=
if [[ $* == *@* ]]; then
	bindir=$("${PG_CONFIG:-pg_config}" --bindir 2> /dev/null || true)
	if [ -z "$bindir" ]; then
		bindir=$(find /usr/lib/postgresql -maxdepth 2 -name bin 2> /dev/null |
			sort -V | tail -n 1 || true)
	fi
	if [[ $bindir =~ ^/usr/lib/postgresql/([0-9]+)/bin$ ]]; then
		major=${BASH_REMATCH[1]}
	elif [ -z "$bindir" ]; then
		refresh_lists
		major=$(LC_ALL=C apt-cache depends postgresql |
			sed -n 's/.*Depends: postgresql-\([0-9]\+\)$/\1/p')
	fi
	if [ -n "$major" ] && [ "$major" -lt 15 ]; then
		echo "gapsample needs PostgreSQL 15 or later, and this system has $major." >&2
		echo "Install a newer one and set PG_CONFIG to its pg_config." >&2
		exit 1
	fi
fi

missing=()
for name in "$@"; do
	if [[ $name == *@* && -z $major ]]; then continue; fi
	name=${name/@/$major}
	if ! is_installed "$name" && [[ " ${missing[*]} " != *" $name "* ]]; then
		missing+=("$name")
	fi
done
[ ${#missing[@]} -gt 0 ] || exit 0

echo "Installing missing packages: ${missing[*]}"
refresh_lists

# Files that we put in place for this installation only.
temporary=()
trap '[ ${#temporary[@]} = 0 ] || as_root rm -f "${temporary[@]}"' EXIT
write_temporary() {
	temporary+=("$1")
	as_root mkdir -p "$(dirname "$1")"
	as_root tee "$1" > /dev/null
}

# A new server package would otherwise create and start a cluster of its own.
if [[ " ${missing[*]} " == *" postgresql-$major "* ]]; then
	write_temporary /etc/postgresql-common/createcluster.d/gapsample.conf \
		<<< 'create_main_cluster = false'
fi

# pgbouncer's package would start a service, now and at every boot.  The tests
# start their own.  A system that has a policy for starting services keeps it.
if [[ " ${missing[*]} " == *" pgbouncer "* ]]; then
	new_pgbouncer=yes
	policy=/usr/sbin/policy-rc.d
	if [ ! -e $policy ] && [ ! -L $policy ]; then
		write_temporary $policy <<< '#!/bin/sh
case " $* " in *" pgbouncer "* | *" pgbouncer."*) exit 101 ;; esac'
		as_root chmod 755 $policy
	fi
fi

apt_get install -y --no-install-recommends "${missing[@]}"

if [ -n "${new_pgbouncer:-}" ]; then
	# This covers systemd too.  The system's own policy may have let it start.
	as_root update-rc.d pgbouncer disable || echo 'pgbouncer may start at the next boot.' >&2
	as_root invoke-rc.d --quiet pgbouncer stop > /dev/null 2>&1 || true
fi
