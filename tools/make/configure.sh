#!/bin/sh
# Prints where the dependencies are, as variables for make. Usage: configure.sh CC LLVM_CONFIG
set -eu
cc=$1
llvm_config=$2
components="orcjit native passes"

architecture=$($cc -print-multiarch 2> /dev/null || gcc -print-multiarch) # Clang has no such flag
llvm_includes=$($llvm_config --includedir)
llvm_tools=$($llvm_config --bindir)
llvm_folder=$($llvm_config --libdir)
# shellcheck disable=SC2086 # one word for each component
llvm_static=$($llvm_config --link-static --libs $components)
llvm_shared=$($llvm_config --link-shared --libs)
# The linker drops those that the components in use do not need.
llvm_system=$($llvm_config --link-static --system-libs)
check=$(pkg-config --libs check)

cat << END
DEPENDENCY_INCLUDES := -isystem $llvm_includes -isystem /usr/include/$architecture/openblas-serial
LLVM_TOOLS := $llvm_tools
LLVM_STATIC := -L$llvm_folder $llvm_static
LLVM_SHARED := -L$llvm_folder $llvm_shared
LLVM_SYSTEM_LIBS := $llvm_system
OPENBLAS := /usr/lib/$architecture/openblas-serial/libopenblas.a
CHECK_LIBS := $check
END
