#!/bin/sh
# arm64_root.sh FOLDER: unpacks the build's libraries for ARM64 there, and installs nothing.
set -eu
apt=$(mktemp -d)
trap 'rm -rf "$apt"' EXIT
mkdir -p "$apt/lists/partial" "$apt/archives/partial" "$1.new"
: > "$apt/status"
get() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o Dir::State::lists="$apt/lists" \
        -o Dir::State::status="$apt/status" -o Dir::Cache="$apt" -o APT::Sandbox::User="$(id -un)" "$@"
}
get update
get install -y --download-only --no-install-recommends $(sh tests/deps.sh --list build | grep -e '-dev$')
for package in "$apt"/archives/*.deb; do
    dpkg-deb -x "$package" "$1.new"
done
# A link that starts at / must stay inside.
find "$1.new" -type l -lname '/*' | while read -r link; do
    ln -sfn "$1$(readlink "$link")" "$link"
done
mv "$1.new" "$1"
