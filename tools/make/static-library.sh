#!/bin/sh
# Makes the static library as one object in which only pmjit_* is global, so that no name of ours, LLVM's
# or OpenBLAS's can meet a host's. Usage: static-library.sh ARCHIVE LLVM_TOOLS 'OBJECTS' 'PRIVATE_LIBS'
# shellcheck disable=SC2086 # the lists hold one word for each file or flag
set -eu
archive=$1
llvm_tools=$2
objects=$3
private_libs=$4
whole=${archive%.a}.o

roots=$(nm --defined-only --extern-only $objects | awk '$3 ~ /^pmjit_/ { print "--undefined=" $3 }')
ld.lld --relocatable --gc-sections $roots $objects $private_libs -o "$whole"
# Without C++'s section groups, the host's linker cannot drop our copy of a template in favour of its own.
"$llvm_tools/llvm-objcopy" --remove-section=.group --wildcard --keep-global-symbol='pmjit_*' "$whole"
rm -f "$archive"
ar rcs "$archive" "$whole"
rm "$whole"
