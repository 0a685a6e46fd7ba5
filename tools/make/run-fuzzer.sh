#!/bin/sh
# Runs one fuzzer, and fails if it finds anything. Usage: run-fuzzer.sh BUILD NAME FLAGS [SEED...]
set -eu
program=$1/tests/fuzz/$2
work=$(realpath "$1")/runs/$2
name=$2
flags=$3
shift 3

# The corpus and the findings stay from one run to the next.
rm -rf "$work/seeds" "$work/scratch"
mkdir -p "$work/seeds" "$work/scratch" "$work/corpus" "$work/findings"
for seed; do
    cp "$seed" "$work/seeds/$(echo "$seed" | tr / -)"
done
[ ! -f "tests/fuzz/$name.dict" ] || flags="-dict=tests/fuzz/$name.dict $flags"

echo "  fuzz $name"
# shellcheck disable=SC2086 # one word for each flag
if FUZZ_SEEDS=$work/seeds TMPDIR=$work/scratch UBSAN_OPTIONS=print_stacktrace=1 "$program" -max_len=8192 \
    -entropic_scale_per_exec_time=1 -timeout=20 -malloc_limit_mb=256 -rss_limit_mb=4096 \
    -artifact_prefix="$work/findings/" $flags \
    "$work/corpus" "$work/seeds" > "$work/log" 2>&1; then
    grep -aE '^(#[0-9]+.DONE|Done [0-9]+ runs)' "$work/log"
else
    grep -av '^#[0-9]' "$work/log" | tail -n 80 >&2
    echo "error: the fuzzer $name failed; see $work/log" >&2
    exit 1
fi
