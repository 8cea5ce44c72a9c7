#!/bin/sh
# libraries.sh NAME:VERSION...: fails unless pkg-config finds each library, in that version or later.
status=0
for library; do
    name=${library%:*} least=${library#*:}
    if ! found=$(pkg-config --modversion "$name" 2>/dev/null); then
        echo "phism needs $name $least or later, and pkg-config finds none; \`make deps\` installs it"
    elif ! pkg-config --atleast-version="$least" "$name"; then
        echo "phism needs $name $least or later, and this system has $found; install a newer one"
    else
        continue
    fi >&2
    status=1
done
exit $status
