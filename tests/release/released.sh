#!/bin/bash
# released.sh BUILD VERSION:COMMIT...: builds each of those commits, once, and checks that what worked with
# it works with the program and the library in BUILD.
set -euo pipefail
build=$1 status=0
for pair in "${@:2}"; do
    version=${pair%:*} release=${pair#*:}
    tree=$build/released/$release
    if [ ! -e "$tree/build/finished" ]; then
        if ! git cat-file -e "$release^{commit}" 2>/dev/null; then
            echo "check-released builds commit $release, which is not in this folder's git history." \
                "Run it in a full clone; \`git fetch --unshallow\` completes a shallow one." >&2
            exit 2
        fi
        echo "Building $release in $tree"
        mkdir -p "$tree"
        git archive "$release" | tar -x -C "$tree"
        # The bytes are the same at every level, and this one is the quickest to build and then run.
        make -s -C "$tree" BUILD=build CFLAGS=-O1
        touch "$tree/build/finished"
    fi
    echo "Against $version:"
    /usr/bin/python3 -B "$(dirname "$0")/released.py" "$version" "$tree" "$build" || status=$?
done
exit $status
