#!/bin/sh
# Prints the C file that holds the named files, as dsl/prelude/prelude.h declares them.
set -eu

echo '#include "dsl/prelude/prelude.h"'
index=0
for file; do
    echo "static const unsigned char text_${index}[] = {"
    od -An -v -tu1 "$file" | sed 's/[0-9][0-9]*/&,/g'
    echo '0};'
    index=$((index + 1))
done

echo 'const Source prelude_sources[] = {'
index=0
for file; do
    echo "{\"${file#dsl/}\", (const char *)text_$index, sizeof text_$index - 1},"
    index=$((index + 1))
done
echo '{0}};'
echo "const size_t prelude_source_count = $#;"
