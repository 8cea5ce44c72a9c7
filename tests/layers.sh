#!/bin/sh
# Fails when a folder of src includes from one above it, or when any but cli prints or exits.
status=0
above=
for folder in cli score analysis engine preset audio model dsp base; do
    for higher in $above; do
        grep -n "#include \"$higher/" src/$folder/* && status=1
    done
    above="$above $folder"
    [ $folder = cli ] && continue
    grep -nE '(^|[^_[:alnum:]])(printf|puts|perror|exit|abort|getenv)\(|stderr|stdout[^"]' \
        src/$folder/*.c | grep -v 'format(printf' && status=1
done
[ $status = 0 ] || echo "These lines break the layers of docs/architecture.md." >&2
exit $status
