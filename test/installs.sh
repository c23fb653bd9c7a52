#!/usr/bin/env bash
# Installs the last commit in three ways, each outside the checkout and into the
# scratch server's copy of PostgreSQL, and runs a query after each.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
version=$(git -C "$checkout" show HEAD:Makefile | sed -n 's/^EXTVERSION = //p')
system_pg_config=$PG_CONFIG
# The copy reports the scratch directories as its own.
export PG_CONFIG
PG_CONFIG=$(command -v pg_config)
unset MAKEFLAGS

quietly() {
	"$@" > "$SCRATCH/step.log" 2>&1 || {
		cat "$SCRATCH/step.log"
		return 1
	}
}

check_query() {
	local answer
	answer=$(psql -XAtq -v ON_ERROR_STOP=1 -c 'CREATE EXTENSION gapsample' \
		-c 'CREATE TEMP TABLE t AS SELECT generate_series(1, 9999) AS id' \
		-c 'CREATE INDEX ON t USING gapsample (id)' \
		-c 'SELECT count(*), cardinality(reservoir_agg(id, 7)) FROM t TABLESAMPLE GAP_ROWS(50)' \
		-c "SELECT extversion FROM pg_extension WHERE extname = 'gapsample'" \
		-c 'DROP TABLE t' -c 'DROP EXTENSION gapsample')
	[ "$answer" = "50|7"$'\n'"$version" ]
	echo "ok: $1"
}

check_absent() {
	if find "$SCRATCH/root" -printf '%P\n' | grep gapsample; then
		echo "not ok: $1"
		exit 1
	fi
	echo "ok: $1"
}

cd "$SCRATCH"
check_absent 'nothing is installed yet'
git clone -q "file://$checkout" clone

quietly make -C clone -j"$(nproc)"
quietly make -C clone install
check_query 'a clone, with make install'
quietly make -C clone installcheck
echo 'ok: make installcheck'
quietly make -C clone uninstall
check_absent 'make uninstall'

[ "$(grep -c "\"version\": \"$version\"" clone/META.json)" -ge 2 ]
quietly make -C clone dist
mkdir -p "$(pg_config --libdir)" # pgxn checks that it could write there
# The clone's build was the usual one.  This one shows that the archive is
# complete, so it can do without optimization and bitcode.
quietly env MAKEFLAGS='COPT=-O0 with_llvm=no' \
	pgxn install --nosudo --pg_config "$PG_CONFIG" "./clone/gapsample-$version.zip"
check_query 'the PGXN archive'
quietly make -C clone uninstall
check_absent 'uninstalled again'

# The package is for the system's own paths, so it is built against those.
major=$(psql -XAtc "SELECT current_setting('server_version_num')::int / 10000")
mkdir package
git clone -q clone package/source
(
	cd package/source
	export PATH=${PATH#*:} PG_CONFIG=$system_pg_config PG_SUPPORTED_VERSIONS=$major
	quietly pg_buildext updatecontrol
	quietly env DEB_BUILD_OPTIONS=nocheck dpkg-buildpackage --build-profiles=nocheck \
		--build=binary --no-sign
)
dpkg --extract package/postgresql-"$major"-gapsample_"$version"_*.deb root
check_query 'the Debian package'
