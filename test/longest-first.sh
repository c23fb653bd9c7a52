#!/usr/bin/env bash
# Usage: longest-first.sh TEST-FILE...
#
# Prints the files, one to a line, with the slow ones first.  Tests run side by
# side, and a slow one that started last would leave the other processors idle.
set -euo pipefail

slow=(shuffle_laws entries shuffle_plans index groups hostile spellings gap_exactness
	036_pg_upgrade 020_clients 017_recipes 008_plans 009_upgrade 007_manual 006_cold_reads 001_shards
	011_rewrite 019_entries_under_writes 003_dump 005_cancel)

for file in "$@"; do
	name=${file##*/}
	rank=0
	while [ $rank -lt ${#slow[@]} ] && [ "${slow[rank]}" != "${name%.*}" ]; do
		rank=$((rank + 1))
	done
	echo "$rank $file"
done | sort -s -n -k 1,1 | cut -d ' ' -f 2-
