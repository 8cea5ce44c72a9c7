#!/bin/sh
# Writes the C table of builtin.h for the preset files that are its arguments.
set -eu
# In the order of the files' own names, so that a preset's family does not matter.
set -- $(for file; do echo "${file##*/} $file"; done | LC_ALL=C sort | cut -d' ' -f2)
echo '#include "preset/builtin.h"'
number=0
for file; do
    # String literals compile many times faster than lists of bytes. `?` could start a trigraph.
    echo "static const unsigned char json_$((number += 1))[] ="
    LC_ALL=C tr -d '\r' < "$file" | LC_ALL=C sed 's/[\\"?]/\\&/g; s/^/"/; s/$/\\n"/'
    echo ';'
done
echo 'const BuiltinPreset builtin_presets[] = {'
number=0
for file; do
    name=${file##*/} folder=${file%/*}
    echo "{\"${name%.json}\", json_$((number += 1)), sizeof json_$number - 1, \"${folder##*/}\"},"
done
echo '};'
echo "const size_t builtin_preset_count = $#;"
