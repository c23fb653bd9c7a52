#!/usr/bin/env bash
# Usage: arm64.sh COMPILER-ARGUMENT...
#
# Builds test/unit/seeded_outputs.c for this processor and for arm64, and
# compares what they print.
set -euo pipefail

cd "$(dirname "$0")/.."
mkdir -p build/arm64
arguments=("$@" test/unit/seeded_outputs.c -lm)

emulated() {
	aarch64-linux-gnu-gcc -static "${arguments[@]}" "$@" -o build/arm64/emulated
	qemu-aarch64 build/arm64/emulated
}

cc "${arguments[@]}" -o build/arm64/native
build/arm64/native > build/arm64/native.txt
emulated > build/arm64/emulated.txt
diff build/arm64/native.txt build/arm64/emulated.txt
echo "ok: the $(wc -l < build/arm64/native.txt) groups of samplers give the same results on arm64"

emulated -ffp-contract=fast > build/arm64/fused.txt
if cmp -s build/arm64/native.txt build/arm64/fused.txt; then
	echo 'not ok: the comparison is blind to fused multiply-adds' >&2
	exit 1
fi
echo 'ok: with fused multiply-adds they would not'
