#!/bin/sh
# Runs the named Check programs, one on each core, and ends with the line "N passed, N failed".
# Each program's output is kept beside it, in NAME.log, and is shown if it fails.
set -eu

# shellcheck disable=SC2016 # the inner shell expands these
printf '%s\n' "$@" | xargs -r -n 1 -P "$(nproc)" sh -c '
    if CK_VERBOSITY=normal "$0" > "$0.log" 2>&1 < /dev/null; then
        echo "  ok    $0"
    else
        echo "Exit status: $?" >> "$0.log"
        echo "  FAIL  $0"
        cat "$0.log"
    fi'

# Check sums up as "75%: Checks: 4, Failures: 1, Errors: 0". A program that ran nothing, or that failed
# outside its tests, counts as one failure.
for program; do
    awk -F '[:,] *' '
        /^[0-9]+%: Checks: / { checks = $3; failed = $5 + $7 }
        /^Exit status: / { broken = 1 }
        END { print checks - failed, failed ? failed : broken || !checks }' "$program.log"
done | awk '
    { passed += $1; failed += $2 }
    END { printf "%d passed, %d failed\n", passed, failed; exit failed || !passed }'
