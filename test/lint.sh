#!/usr/bin/env bash
# Formatting and static checks on all the C, shell and Python code, and the
# compiler's warnings as errors on the extension's source.
set -euo pipefail

cd "$(dirname "$0")/.."
pg_config=${PG_CONFIG:-pg_config}
flags=(-D_GNU_SOURCE -Isrc -isystem "$("$pg_config" --includedir-server)")

mapfile -t c_files < <(find src test -name '*.c')
mapfile -t headers < <(find src test -name '*.h')
mapfile -t sources < <(find src -name '*.c')
mapfile -t scripts < <(find test -name '*.sh')

echo 'clang-format'
clang-format --dry-run --Werror "${c_files[@]}" "${headers[@]}"

echo 'shellcheck'
shellcheck .ci/run "${scripts[@]}"

echo 'flake8'
flake8 test

echo 'cc -Wall -Wextra -Werror'
printf '%s\n' "${sources[@]}" | xargs -P "$(nproc)" -n 1 \
	cc -O2 -Wall -Wextra -Werror -Wdeclaration-after-statement -Wmissing-prototypes \
	"${flags[@]}" -c -o /dev/null

echo 'clang-tidy'
printf '%s\n' "${c_files[@]}" | xargs -P "$(nproc)" -I {} \
	clang-tidy --quiet {} -- "${flags[@]}" 2> >(grep -v 'warnings\? generated' >&2)

echo 'the layers'
if grep -n '#include "' src/core/* --include='*.[ch]' | grep -v '"core/'; then
	echo 'src/core may include only its own headers.' >&2
	exit 1
fi
# Highest first.  Folders on one line may not include each other.
layers=('plan/hooks' 'plan/match plan/path plan/guard plan/calls' plan/util
	'scan/node agg func' 'scan/race agg func' 'scan/method agg func'
	'scan/store agg func' 'scan/heap agg func' index common core)
above=()
for level in "${layers[@]}"; do
	read -ra folders <<< "$level"
	for folder in "${folders[@]}"; do
		for other in "${above[@]}" "${folders[@]}"; do
			if [ "$other" != "$folder" ] &&
				grep -rn --include='*.[ch]' "#include \"${other}[/.]" "src/$folder"*; then
				echo "src/$folder may not include $other." >&2
				exit 1
			fi
		done
	done
	above+=("${folders[@]}")
done

# A .c file and its header count as one.  tsort fails on a circle, and names it.
echo 'no circle of includes'
(cd src && grep -ro --include='*.[ch]' '^#include "[^"]*"' .) |
	sed -E 's|^\./(.*)\.[ch]:#include "(.*)\.h"|\1 \2|' | tsort > /dev/null

if grep -rnE '_hook(_str)? = ' src --include='*.c' | grep -vE '^src/(plan/hooks.c|core/)'; then
	echo 'Hooks are installed in src/plan/hooks.c alone.' >&2
	exit 1
fi
