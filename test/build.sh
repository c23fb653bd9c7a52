#!/usr/bin/env bash
# Usage: build.sh DESTDIR [MAKE-ARGUMENT...]
#
# Builds the extension for the server that PG_CONFIG names, and installs it
# below DESTDIR.
#
# Each server has its own copy of the sources in build/server, with the objects
# of the last run.  An object is kept if every file that it was compiled from
# still has the same contents.  Timestamps decide nothing, since a file that is
# moved keeps its own.
set -euo pipefail

destination=$1
shift
pg_config=$(command -v "${PG_CONFIG:-pg_config}")
bindir=$("$pg_config" --bindir)
checkout=$(cd "$(dirname "$0")/.." && pwd)
copy=$checkout/build/server/$(tr / - <<< "${bindir#/}")

# A second run for the same server waits here until this one has installed.
mkdir -p "$copy"
exec 9> "$copy.lock"
flock 9

# A change to any of these can change every object.
recipe=$({
	"$pg_config"
	ls -lL --full-time "$bindir/postgres"
	echo "${COPT:-} ${PROFILE:-}"
	cat "$checkout/Makefile" "$checkout/test/build.sh"
} | sha256sum)
if [ "$recipe" != "$(cat "$copy/recipe" 2> /dev/null)" ]; then
	rm -rf "$copy"
	mkdir -p "$copy"/{sql,src,test}
	cp "$checkout/Makefile" "$copy"
	touch "$copy/gapsample.control" "$copy/test/targets.mk"
	echo "$recipe" > "$copy/recipe"
fi
cd "$copy"

checksums() {
	(cd "$1" && find gapsample.control sql src -type f ! -name '*.[od]' ! -name '*.bc' \
		-exec sha256sum {} +)
}

# The files that were changed, added or deleted.
mapfile -t changed < <({ checksums "$checkout" && checksums .; } |
	sort | uniq -u | cut -c 67- | sort -u)

# The compiler's .d file lists what went into an object.  We look for a path
# without its "src", because a new header can hide one of PostgreSQL's.
if [ ${#changed[@]} -gt 0 ]; then
	find src \( -name '*.o' -o -name '*.bc' \) | while IFS= read -r object; do
		if [ ! -e "${object%.*}.d" ] ||
			grep -qF "$(printf '%s\n' "${changed[@]#src}")" "${object%.*}.d"; then
			rm "$object"
		fi
	done
fi

# The copies are dated long ago, or make would compile everything after a change
# to any header.
for file in "${changed[@]}"; do
	rm -f "$file"
	if [ -e "$checkout/$file" ]; then
		install -D -m 644 "$checkout/$file" "$file"
		touch -d 2000-01-01 "$file"
	fi
done

# Linking is quick, and drops the object of a source that was deleted.
rm -f gapsample.so

# conda-forge keeps the server's compiler beside the server.
PATH=$PATH:$bindir
MAKEFLAGS='' make -s -j"$(nproc)" PG_CONFIG="$pg_config" COPT="-MMD ${COPT:-}" \
	DESTDIR="$destination" "$@" install
