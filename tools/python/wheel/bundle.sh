#!/bin/sh
# Fills FOLDER with the library as a wheel carries it: stripped, with the shared libraries that a plain machine
# lacks, and with the licences of those and of the PACKAGES that are built into it. Prints the platform tag.
# Usage: bundle.sh FOLDER LIBRARY PACKAGE...
set -eu
folder=$1
library=$2
shift 2

strip --strip-unneeded -o "$folder/libpmjit.so" "$library"

# Without Debian's records there are no licences to pass on, so such a wheel is for its own machine alone.
if ! command -v dpkg-query > /dev/null; then
    echo "linux_$(uname -m)"
    exit
fi

# A manylinux wheel may count on these.
everywhere='^(libc|libm|libdl|librt|libpthread|libgcc_s|libstdc\+\+|libz)\.so'
needed=$(ldd "$library" | awk '$2 == "=>" { print $1 ":" $3 }' | grep -vE "$everywhere")

for entry in $needed; do
    path=$(realpath "${entry#*:}")
    cp "$path" "$folder/pmjit-${entry%%:*}"
    # dpkg may know a file of /usr/lib by its path in /lib.
    owner=$(dpkg-query --search "$path" 2> /dev/null || dpkg-query --search "${path#/usr}")
    set -- "$@" "${owner%%:*}"
done

# Under names of their own, ours neither stand in for a host's copies nor give way to them.
for file in "$folder"/*.so*; do
    for entry in $needed; do
        patchelf --replace-needed "${entry%%:*}" "pmjit-${entry%%:*}" "$file"
    done
    [ "${file##*/}" = libpmjit.so ] || patchelf --set-soname "${file##*/}" "$file"
    # shellcheck disable=SC2016 # the loader expands it
    patchelf --force-rpath --set-rpath '$ORIGIN' "$file"
done

mkdir "$folder/licenses"
for package; do
    cp "/usr/share/doc/$package/copyright" "$folder/licenses/$package.txt"
done
# Debian's notices refer to the common licences, and do not repeat them.
for text in /usr/share/common-licenses/*; do
    if grep -qE "$text([^-.0-9]|\.([^0-9]|$)|$)" "$folder"/licenses/*.txt; then
        cp "$text" "$folder/licenses/"
    fi
done

# This machine's glibc, and not the oldest whose symbols would do, as the tag also vouches for libstdc++.
echo "manylinux_$(getconf GNU_LIBC_VERSION | sed 's/.* //' | cut -d. -f1,2 | tr . _)_$(uname -m)"
