/* The checks of the project's own shape: which files call which, and the Markdown. */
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

static const struct {
    const char *page, *message;
} damaged[] = {
    {"#Title\n", "a.md:1: the page does not start with a title"},
    {"# Title\n\n##Part\n", "a.md:3: this shows as text"},
    {"# Title\n\n### Part\n", "a.md:3: this heading skips a level"},
    {"# Title\n\n## Part\n\n## Part\n", "a.md:5: this heading repeats another"},
    {"# Title\n\n# Other\n", "a.md:3: this is a second title"},
    {"# Title\n\n    Words.\n", "a.md:3: this is indented"},
    {"# Title\n\n```\ncode\n", "a.md:3: this fence is not closed"},
    {"# Title\n\nA `word.\n", "a.md:3: markup shows as text"},
    {"# Title\n\n| a | b |\n|---|\n", "a.md:3: this shows as text"},
    {"# Title\n\n| a | b |\n|---|---|\n| 1 | 2 | 3 |\n", "a.md:5: this row does not have"},
    {"# Title\n\n[link](gone.md)\n", "a.md:3: there is no gone.md"},
    {"# Title\n\n[link](good.md#gone)\n", "a.md:3: good.md has no heading #gone"},
};

#define MARKDOWN "python3 -B \"$ROOT/tests/tools/markdown.py\" "

TEST_EACH(damaged_markdown_is_found, COUNT_OF(damaged)) {
    write_file("good.md", "# Title\n\n## The `part`\n\n[link](#the-part)\n\n| a |\n|---|\n| 1 |\n");
    must(MARKDOWN "good.md");
    write_file("a.md", damaged[i].page);
    Run run = shell(MARKDOWN "a.md");
    ck_assert_int_eq(run.status, 1);
    ASSERT_HAS(run.err, damaged[i].message);
}
