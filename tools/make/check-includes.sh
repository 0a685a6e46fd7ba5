#!/bin/sh
# Fails if a folder includes one that it must not know of. docs/architecture.md gives the reasons.
set -eu
status=0

# Usage: allow FOLDER PATTERN, where the pattern matches the start of each path that it may include.
allow() {
    [ -d "$1" ] || return 0
    if grep -rn --include='*.[ch]' '^#include "' "$1" | grep -vE "#include \"($2)" >&2; then
        echo "error: $1/ may include only $2" >&2
        status=1
    fi
}

allow lib 'lib/'
allow dsl 'dsl/|lib/'
allow jit 'jit/|dsl/|lib/'
allow sampler 'sampler/|lib/'
allow tools 'tools/|lib/pmjit\.h'
exit $status
