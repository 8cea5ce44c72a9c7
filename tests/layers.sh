#!/bin/sh
# Fails when a folder of src includes from one above it, or when any but cli prints, exits, takes
# a signal or changes the locale. Below cli, one file reads the environment. Only base/os asks for
# more than POSIX.
status=0
above=
for folder in cli api job fit plot measure score engine preset audio model dsp base; do
    for higher in $above; do
        grep -rn "#include \"$higher/" src/$folder && status=1
    done
    above="$above $folder"
    [ $folder = cli ] && continue
    grep -rnE '(^|[^_[:alnum:]])(printf|puts|perror|exit|abort|signal|sigaction|raise|setlocale)\(|stderr|stdout[^"]' \
        --include='*.c' src/$folder | grep -v 'format(printf' && status=1
    grep -rnE '(^|[^_[:alnum:]])getenv\(' src/$folder | grep -v '^src/job/session.c:' && status=1
done
grep -rnE '_(GNU|DEFAULT|BSD|DARWIN_C)_SOURCE|__linux__|__GLIBC__|"/(proc|sys|dev/fd)/|<linux/' --include='*.[ch]' src |
    grep -v '^src/base/os/' && status=1
[ $status = 0 ] || echo "These lines break the layers of docs/architecture.md." >&2
exit $status
