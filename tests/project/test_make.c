/* What `make deps` asks for, and what the build prints. Neither test installs or builds anything
 * outside its own folder. */
#include "support/test.h"

#define MAKE "unset MAKEFLAGS MAKELEVEL; make --no-print-directory -C \"$ROOT\" BUILD=\"$PWD\" "

TEST(only_the_tests_and_checks_bring_their_tools) {
    static const char *const goals[][2] = {
        {"demo", "build\n"},      {"install", "build\n"},        {"test", "build test\n"},
        {"lint", "build test\n"}, {"demo test", "build test\n"}, {"", "build test\n"},
    };
    for (size_t g = 0; g < COUNT_OF(goals); g++)
        ck_assert_str_eq(
            must(MAKE "-n MAKE=: deps %s | sed -n 's|^sh tests/deps.sh||p' | xargs", goals[g][0]),
            goals[g][1]);
    ck_assert_int_eq(
        shell("sh \"$ROOT/tests/deps.sh\" --list build | grep -E 'clang|ffmpeg|zsh|python'").status,
        1);
}

TEST(the_build_prints_a_short_line_for_a_file_unless_asked_for_all) {
    const char *object = format("%s/src/base/array.o", must("printf %%s \"$PWD\""));
    ck_assert_str_eq(must(MAKE "'%s'", object), format("  CC   %s\n", object));
    ck_assert_str_eq(must(MAKE "-Bs '%s'", object), "");
    ASSERT_HAS(must(MAKE "-B V=1 '%s'", object), " -ffp-contract=off ");
}
