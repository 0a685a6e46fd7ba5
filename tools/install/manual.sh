#!/bin/sh
# Prints the man page or a shell's completion, from all of the command's help. Usage: manual.sh PMJIT AWK_FILE
set -eu
pmjit=$1

overview=$("$pmjit" --help)
help=$(printf '%s\n' "$overview" | sed -n '/^Commands:/,/^$/s/^  \([a-z-]*\) .*/\1/p' | while read -r command; do
    echo "== $command"
    "$pmjit" "$command" --help
done)
printf '%s\n%s\n' "$overview" "$help" |
    awk -v version="$("$pmjit" --version)" -f "$(dirname "$0")/help.awk" -f "$2"
