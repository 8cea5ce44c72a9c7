#!/bin/sh
# Writes each file that is an argument as a C string: page.css becomes page_css.
set -eu
for file; do
    echo "const char $(basename "$file" | tr . _)[] ="
    LC_ALL=C tr -d '\r' < "$file" | LC_ALL=C sed 's/[\\"?]/\\&/g; s/^/"/; s/$/\\n"/'
    echo ';'
done
