#!/bin/sh
# Usage: embed-report.sh STYLE SCRIPT...
# Prints the C file that holds the style and the joined scripts, as sampler/report/web/assets.h declares them.
set -eu

embed() {
    name=$1
    shift
    echo "const unsigned char report_${name}[] = {"
    od -An -v -tu1 "$@" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    hash=$(cat "$@" | sha256sum | cut -c1-64 | tr a-f A-F | basenc --base16 -d | base64)
    echo "const char report_${name}_hash[] = \"$hash\";"
}

echo '#include "sampler/report/web/assets.h"'
embed style "$1"
shift
embed script "$@"
