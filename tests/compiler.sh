#!/bin/sh
# compiler.sh COMPILER...: prints the first that is GCC 16, Clang 22 or later, or fails.
for compiler; do
    if printf '#if __GNUC__ < 16 && __clang_major__ < 22\n#error\n#endif\n' |
        $compiler -E -x c - >/dev/null 2>&1; then
        exec echo "$compiler"
    fi
done
exit 1
