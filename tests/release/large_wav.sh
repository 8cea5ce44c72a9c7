#!/bin/sh
# large_wav.sh PHISM: writes a WAV past 4 GiB, and has ffprobe and ffmpeg check its length and end.
set -eu
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
rate=192000 seconds=2900
render() {
    "$@" --rate $rate --channels 2 --bits float
}
render "$1" render -e '0 maraca shake' -e "$seconds cowbell strike" -o "$work/large.wav"
render "$1" render -e '0 cowbell strike' -o "$work/end.raw"

bytes=$(wc -c < "$work/large.wav")
frames=$(ffprobe -v error -show_entries stream=duration_ts -of csv=p=0 "$work/large.wav")
echo "$bytes bytes, $frames frames"
test "$bytes" -gt 4294967296
test "$frames" -eq $((rate * seconds + $(wc -c < "$work/end.raw") / 8))
ffmpeg -nostdin -v error -ss $seconds -i "$work/large.wav" -f f32le - | cmp - "$work/end.raw"
