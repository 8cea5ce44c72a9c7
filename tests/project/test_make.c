/* What `make deps` asks for, and what the build prints. No test installs or builds anything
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

TEST(the_build_refuses_a_compiler_that_is_too_old) {
    Run run =
        shell(MAKE "CC='cc -U__GNUC__ -U__clang_major__ -D__GNUC__=12' \"$PWD/src/base/array.o\"");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "needs GCC 16, Clang 22 or later");
}

TEST(the_build_names_a_library_that_is_too_old_or_missing) {
    write_file("sndfile.pc", "Name: sndfile\nDescription: before MP3\nVersion: 1.0.31\n");
    Run run =
        shell("export PKG_CONFIG_LIBDIR=$PWD PKG_CONFIG_PATH=\n" MAKE "\"$PWD/src/base/array.o\"");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "needs sndfile 1.1.0 or later, and this system has 1.0.31");
    ASSERT_HAS(run.err, "needs libcjson 1.7.13 or later, and pkg-config finds none");
    must("test ! -e src/base/array.o");
}
