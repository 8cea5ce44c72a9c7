#!/bin/sh
# musl_root.sh FOLDER PHISM: links the headers and the libraries that this phism was built with into
# FOLDER/include and FOLDER/lib, without glibc's, so that musl-gcc can build with them.
set -eu
root=$1 phism=$2
rm -rf "$root"
mkdir -p "$root/include" "$root/lib"

packages=$(sh tests/deps.sh --list build | grep -e -dev | grep -vx libc6-dev)
dpkg-query -L $packages | sed -nE 's,^(/usr/include/([^/]*-linux-gnu/)?[^/]+)$,\1,p' |
    grep -v -e '-linux-gnu$' | sort -u | xargs ln -s -t "$root/include"
dpkg-query -L $packages | grep '\.so$' | xargs ln -sf -t "$root/lib"
ldd "$phism" | awk '$2 == "=>" && $1 !~ /^lib[cm]\.so/ { print $3 }' | xargs ln -sf -t "$root/lib"
musl-gcc -shared -fPIC -o "$root/lib/libfortify.so" tests/tools/fortify.c
