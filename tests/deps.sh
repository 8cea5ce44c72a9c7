#!/bin/sh
# Installs the missing Debian packages of the groups that are its arguments.
# After --list, it only names them.
set -eu

packages_of() {
    case $1 in
    build) echo gcc libc6-dev pkg-config libsndfile1-dev libcjson-dev libsleef-dev \
        libkissfft-dev libmd-dev libsamplerate0-dev libpng-dev libstb-dev \
        libmpg123-dev \
        libcsv-dev libutf8proc-dev libogg-dev libvorbis-dev libopusenc-dev ;;
    test) echo check sox flac jq ffmpeg parallel zsh python3-mido python3-numpy python3-scipy \
        python3-soundfile python3-jsonschema git strace locales libebur128-dev \
        clang-22 clang-format-22 clang-tidy-22 mandoc cmark-gfm musl-tools \
        chromium chromium-driver python3-selenium ;;
    bench) echo g++ libstk-dev stk python3 time ffmpeg csound flac sox python3-mido fluidsynth \
        fluid-soundfont-gm calculix-ccx ;;
    fidelity) echo aubio-tools ;;
    bytes) echo binutils-aarch64-linux-gnu libgcc-12-dev-arm64-cross libc6-dev-arm64-cross qemu-user ;;
    fuzz) echo clang-22 libclang-rt-22-dev ffmpeg ;;
    deb) echo build-essential debhelper lintian ;;
    large-wav) echo ffmpeg ;;
    clean-root) echo debootstrap ;;
    esac
}

wanted=$(for group; do packages_of "$group"; done)
if [ "$1" = --list ]; then
    printf '%s\n' $wanted
    exit 0
fi
if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian. Install your system's equivalents of:" $wanted >&2
    exit 0
fi

# Debian 12 has a Clang that is new enough, and no such GCC.
sh "$(dirname "$0")/compiler.sh" cc gcc-16 >/dev/null || wanted="$wanted clang-22"

missing=
for package in $wanted; do
    status=$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null || true)
    echo "$status" | grep -qx installed || missing="$missing $package"
done
[ -n "$missing" ] || exit 0

sudo=
[ "$(id -u)" -eq 0 ] || sudo=sudo
echo "Installing:$missing"
$sudo apt-get update -qq
$sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing
