#!/bin/sh
# run.sh PHISM FOLDER SECONDS READER...: fuzzes each reader in turn, from the project's examples.
# FOLDER holds the targets, and keeps each reader's corpus and findings.
set -eu
root=$PWD phism=$(realpath "$1") folder=$(realpath "$2") seconds=$3
shift 3

for reader; do
    mkdir -p "$folder/$reader/corpus"
    cd "$folder/$reader"
    if [ "$reader" = preset ]; then
        cp "$root"/presets/*/*.json corpus
    elif [ "$reader" = pack ]; then
        cp "$root/tests/fuzz/seeds/band.score" . # for an input to name
        cp "$root"/tests/fuzz/packs/* corpus
        # Each of the game's groups by itself, since a large pack is only read.
        awk '/^\[/ { file = "corpus/game" NR; print "directory = out" > file } file { print > file }' \
            "$root/scores/game.pack"
    elif [ "$reader" = sound ]; then
        for type in wav aiff caf w64 flac ogg opus mp3; do
            "$phism" sound claves --duration 20ms --rate 8000 |
                ffmpeg -v error -y -i - "corpus/a.$type"
        done
        ffmpeg -v error -y -i corpus/a.wav -rf64 always -f wav corpus/rf64
        { printf 'RIFF\0\0\0\0'; head -c 36 corpus/a.wav | tail -c +9; printf 'data\0\0\0\0'; seq 99; } > corpus/unfinished
        cat corpus/a.opus corpus/a.opus > corpus/chain
    else
        cp "$root/tests/fuzz/seeds/band.score" . # for an input to include
        for score in "$root"/scores/*.[cjs]* "$root"/tests/fuzz/seeds/*; do
            "$phism" score --quiet --fps 29.97 "$score" --to "$reader" -o "corpus/${score##*/}"
        done
        case $reader in
        text)
            cp "$root"/scores/*.score corpus
            cp "$root"/tests/fuzz/seeds/*.[est]* corpus
            ;;
        json) "$phism" score "$root/scores/demo.score" --to jsonl -o corpus/lines ;;
        csv) cp "$root"/scores/*.csv "$root"/tests/fuzz/seeds/*.csv corpus ;;
        esac
    fi
    # The words of the manual are the keys and the names.
    grep -ohE '\b[a-z][a-z_-]{2,}\b' "$root"/man/*.5 | sort -u | sed 's/.*/"&"/' > words
    "$folder/fuzz-$reader" corpus -dict=words -max_total_time="$seconds" -max_len=2048 -timeout=60 \
        -print_final_stats=1 < /dev/null
done
