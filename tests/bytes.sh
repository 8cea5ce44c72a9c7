#!/bin/bash
# bytes.sh BUILD quick|all: the same bytes from every compiler, C library, instruction set and thread count.
set -euo pipefail
build=$1 depth=$2
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Many voices at once, so that they are shared among threads.
for preset in presets/*/*.json; do
    name=$(basename "$preset" .json)
    action=$(jq -r '.model | if . == "whistle" then "breath hold=0.2" elif . == "flock" then "set flow=0.5 hold=1" else "strike" end' "$preset")
    echo "voice $name $name gain=-24 body=none"
    echo "0..1 $name $action repeat=2 every=1.2"
done > "$work/crowd.score"
echo "duration 4" >> "$work/crowd.score"
"$build/phism" sound kit-snare --rate 32000 -o "$work/snare.wav"
cat > "$work/space.score" <<'END'
duration 1.5
voice a prop-pipe stereo=1 x=-9 highpass=200
voice b kit-crash stereo=0.5 distance=3
voice c snare.wav transpose=-3
0 a drop
0 a set x=9 over=1
0 b strike
0 b set lowpass=500 over=1 curve=exp
0 c play
0 hand-conga drive 0.5 input=snare.wav
END
inputs=("$work/crowd.score" scores/demo.score "$work/space.score")
[ "$depth" = quick ] || inputs=("$work/crowd.score" "$work/space.score" scores/*.[cjs]* presets/*/*.json)

make_variant() {
    make -s --no-print-directory BUILD="$build/$1" "${@:2}" "$build/$1/phism"
}

# render_all FOLDER JOBS COMMAND...
render_all() {
    mkdir -p "$1"
    for input in "${inputs[@]}"; do
        verb=render
        [[ $input != presets/* ]] || verb=sound
        "${@:3}" $verb "$input" -q --bits float --format wav --jobs "$2" -o "$1/${input//\//_}"
    done
}

# expect_same LABEL JOBS COMMAND...
expect_same() {
    render_all "$work/other" "${@:2}"
    diff -rq "$work/plain" "$work/other"
    echo "the same bytes: $1"
}

render_all "$work/plain" 1 "$build/phism"
expect_same baseline 1 env PHISM_CPU=baseline "$build/phism"
# PHISM_CPU is a cap: a set that the processor lacks would run a narrower one under its name.
for cpu in avx2 avx512; do
    if grep -qw "${cpu/512/512f}" /proc/cpuinfo; then
        expect_same "$cpu" 1 env PHISM_CPU=$cpu "$build/phism"
    else
        echo "skipped: this processor lacks $cpu"
    fi
done
for jobs in 2 7; do
    expect_same "$jobs jobs" $jobs "$build/phism"
done

variants="clang-22-O0"
[ "$depth" = quick ] || variants="gcc-O0 clang-22-O0 clang-22-O2"
for variant in $variants; do
    make_variant "$variant" CC="${variant%-*}" CFLAGS="-${variant##*-}"
    expect_same "$variant" 2 "$build/$variant/phism"
    [ "$depth" = quick ] || expect_same "$variant, baseline" 2 env PHISM_CPU=baseline "$build/$variant/phism"
done

# What calls on base/os besides a render: a scratch file, a wait for input, a search of bytes.
use_the_system() {
    mkdir "$1"
    "$2" render scores/hello.score -q -o "$1/mix.wav" --stems "$1/stems"
    "$2" live <(echo 0.01 claves strike) -q --duration 0.05 -o "$1/live.raw"
    printf 'time,voice,action\n0,claves,"strik"\n' | "$2" check - 2> "$1/errors" || [ $? = 2 ]
}
use_the_system "$work/glibc" "$build/phism"

# musl, first with Linux's calls and then with the fallbacks of base/os. Debian's libraries are built
# for glibc, so this tests our sources and not those.
root=$(realpath "$build")/musl-root
sh tests/musl_root.sh "$root" "$build/phism"
for calls in "" -DPHISM_PLAIN_POSIX; do
    rm -rf "$build/musl/src/base/os" "$work/musl"
    REALGCC=gcc PKG_CONFIG_SYSTEM_INCLUDE_PATH=/usr/include:/usr/include/$(uname -m)-linux-gnu \
        make_variant musl CC=musl-gcc CFLAGS="-O0 $calls -isystem $root/include" \
        LDFLAGS="-L$root/lib -Wl,--disable-new-dtags,-rpath,$root/lib,--no-as-needed -lfortify"
    use_the_system "$work/musl" "$build/musl/phism"
    diff -r "$work/glibc" "$work/musl"
    expect_same "musl${calls:+, plain POSIX}" 2 "$build/musl/phism"
done
[ "$depth" = all ] || exit 0

# The sanitizer cannot live with some of the layouts that the kernel draws.
make_variant threads CFLAGS="-O1 -g1 -fsanitize=thread"
raced=(env TSAN_OPTIONS=halt_on_error=1 setarch -R "$build/threads/phism")
expect_same "ThreadSanitizer" 7 "${raced[@]}"
"${raced[@]}" render "$work/crowd.score" --duration 15 --normalize -20LUFS --room hall -o "$work/long.flac" --jobs 3
"${raced[@]}" batch maraca marimba-fm -n 20 -d "$work/batch" --manifest "$work/batch.json" --jobs 3
echo "no races"

# Convolution and resampling fuse their multiplications there, and so agree to -120 dBFS.
root=$(realpath "$build")/arm64-root
[ -d "$root" ] || sh tests/arm64_root.sh "$root"
libraries=$root/usr/lib/aarch64-linux-gnu:$root/lib/aarch64-linux-gnu
PKG_CONFIG_SYSROOT_DIR=$root PKG_CONFIG_LIBDIR=$root/usr/lib/aarch64-linux-gnu/pkgconfig:$root/usr/share/pkgconfig \
    make_variant arm64 CC="clang-22 --target=aarch64-linux-gnu" CFLAGS="-O2 --sysroot=$root" \
    LDFLAGS="-B/usr/lib/gcc-cross/aarch64-linux-gnu/12 -L/usr/lib/gcc-cross/aarch64-linux-gnu/12 -Wl,-rpath-link,$libraries"
render_all "$work/other" 2 qemu-aarch64 -L "$root" -E LD_LIBRARY_PATH="$libraries" "$build/arm64/phism"
for input in "${inputs[@]}"; do
    name=${input//\//_}
    cmp -s "$work/plain/$name" "$work/other/$name" && continue
    peak=$(sox -V1 -m -v 1 -t wav "$work/plain/$name" -v -1 -t wav "$work/other/$name" -n stats 2>&1 | awk '/^Pk lev/ { print $4 }')
    echo "ARM64: $input differs by $peak dBFS"
    convolves=$(sed -nE 's/^(voice +[^ ]+|[0-9+][^ ]*) +([a-z-]+).*/\2.json/p' "$input" | sort -u |
        xargs -rn1 find presets -name | xargs -r grep -ls '"body"' || true)
    [ -n "$convolves" ] || grep -qE '^room|body=[^n]|"(room|body)"' "$input"
    awk -v peak="$peak" 'BEGIN { exit !(peak == "-inf" || peak + 0 < -120) }'
done
echo "the same samples: ARM64"
