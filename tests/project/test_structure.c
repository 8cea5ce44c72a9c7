/* The shape of the source: which files call which. */
#include "support/test.h"

#define CIRCLES "python3 -B \"$ROOT/tests/tools/circles.py\" "

TEST(no_files_call_each_other_in_a_circle) {
    must("build=$(dirname \"$(command -v phism)\"); cd \"$ROOT\"\n"
         "sources=($(find src -name '*.c')); cd \"$build\"\n" CIRCLES "\"${sources[@]/%%.c/.o}\"");
}

TEST(a_circle_of_three_files_is_found) {
    write_file("a.c", "void b(void); void a(void) { b(); }");
    write_file("b.c", "void c(void); void b(void) { c(); }");
    write_file("c.c", "void a(void); void c(void) { a(); }");
    write_file("d.c", "void a(void); void d(void) { a(); }");
    must("cc -c ?.c; " CIRCLES "a.o b.o d.o");
    Run run = shell(CIRCLES "?.o");
    ck_assert_int_eq(run.status, 1);
    ck_assert_str_eq(run.err, "These files call each other in a circle:\n"
                              "  a -> b: b\n  b -> c: c\n  c -> a: a\n");
}
