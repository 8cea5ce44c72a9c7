#!/bin/sh
# build.sh TARBALL VERSION: builds the Debian package from the tarball, beside it.
set -eu
tarball=$(realpath "$1") version=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
tar -C "$work" -xf "$tarball"
cd "$work/phism-$version"

cp -r .debian debian
packages=$(sh tests/deps.sh --list build | grep -vxE 'gcc|libc6-dev' | paste -sd,)
sed -i "s/@BUILD_PACKAGES@/$packages/" debian/control
{ cat LICENSE; echo; sed 's/is in LICENSE/is above/' NOTICE; } > debian/copyright
printf 'phism (%s) unstable; urgency=medium\n\n  * Release %s.\n\n -- %s  %s\n' "$version" "$version" \
    "$(sed -n 's/^Maintainer: //p' debian/control)" "$(date -Rr Makefile)" > debian/changelog

unset MAKEFLAGS MAKELEVEL BUILD
dpkg-buildpackage --build=binary --no-sign
lintian --fail-on error ../phism_*.deb
cp ../phism_*.deb "${tarball%/*}"
