#!/usr/bin/env bash
# Usage: in-debian.sh RELEASE COMMAND...
#
# Runs a command in a copy of this checkout, inside a minimal Debian release.
# That is how we reach the PostgreSQL versions that other releases ship.  The
# release is kept in /var/cache/gapsample for the next run.
set -euo pipefail

[ "$(id -u)" = 0 ] || exec sudo "$0" "$@"

release=$1
shift
root=/var/cache/gapsample/$release
cd "$(dirname "$0")/.."

if [ ! -e "$root/.complete" ]; then
	echo "Bootstrapping Debian $release in $root"
	rm -rf "$root"
	mkdir -p "$root"
	unshare --mount debootstrap --variant=minbase --include=make "$release" "$root" > /dev/null
	# Packages installed in there must not start services.
	printf '#!/bin/sh\nexit 101\n' > "$root/usr/sbin/policy-rc.d"
	chmod +x "$root/usr/sbin/policy-rc.d"
	touch "$root/.complete"
fi

rm -rf "$root/gapsample"
mkdir "$root/gapsample"
git -c safe.directory="$PWD" ls-files -z --cached --others --exclude-standard |
	xargs -0 cp --parents -t "$root/gapsample"

# The mounts are private to the command, and vanish with it.
# shellcheck disable=SC2016
exec unshare --mount sh -ec '
	root=$1
	shift
	mount -t proc proc "$root/proc"
	mount --rbind /dev "$root/dev"
	exec chroot "$root" env -C /gapsample -u PG_CONFIG -u MAKEFLAGS -u TMPDIR LC_ALL=C \
		PATH=/usr/sbin:/usr/bin "$@"' sh "$root" "$@"
