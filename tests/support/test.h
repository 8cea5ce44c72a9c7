/* Check tests that register themselves. A file is a suite, and each test runs in its own process
 * and its own empty folder, while others run beside it. */
#ifndef PHISM_TESTS_SUPPORT_TEST_H
#define PHISM_TESTS_SUPPORT_TEST_H

#include "base/array.h"
#include "base/report.h"
#include "dsp/kernels.h"

#include <check.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

typedef enum { CHEAP, SLOW, COSTLY } Cost;

void register_test(const TTest *test, size_t runs, Cost cost);

#define DEFINE_TEST(name, runs, cost)                                                              \
    static void name(int i);                                                                       \
    __attribute__((constructor)) static void register_##name(void) {                               \
        static const TTest test = {#name, name, __FILE__, __LINE__};                               \
        register_test(&test, (runs), (cost));                                                      \
    }                                                                                              \
    static void name([[maybe_unused]] int i)

/* Runs once for each `i` below `runs`. With $SAMPLE over 1, and more than three, for every fourth.
 */
#define TEST_EACH(name, runs) DEFINE_TEST(name, runs, CHEAP)

/* The same for a slow test: with $SAMPLE set, it runs for one `i` in that many, and at least once.
 */
#define TEST_SAMPLED(name, runs) DEFINE_TEST(name, runs, SLOW)

/* The same for one that takes minutes over all its cases: $THIN thins it out by itself. */
#define TEST_COSTLY(name, runs) DEFINE_TEST(name, runs, COSTLY)

#define TEST(name) TEST_EACH(name, 1)

#define ASSERT_NEAR(value, expected, tolerance)                                                    \
    do {                                                                                           \
        double got_ = (value), wanted_ = (expected);                                               \
        ck_assert_msg(fabs(got_ - wanted_) <= (tolerance), "%s is %.8g, not %.8g within %g",       \
                      #value, got_, wanted_, (double)(tolerance));                                 \
    } while (0)

#define ASSERT_BETWEEN(value, least, most)                                                         \
    do {                                                                                           \
        double got_ = (value);                                                                     \
        ck_assert_msg(got_ >= (least) && got_ <= (most), "%s is %.8g, not from %g to %g", #value,  \
                      got_, (double)(least), (double)(most));                                      \
    } while (0)

#define ASSERT_HAS(text, part)                                                                     \
    do {                                                                                           \
        const char *text_ = (text), *part_ = (part);                                               \
        ck_assert_msg(*part_, "every text has the empty string, so this cannot fail");             \
        ck_assert_msg(strstr(text_, part_), "no `%s` in: %.1500s", part_, text_);                  \
    } while (0)

/* Ends the test, which then counts as skipped and not as passed. */
[[noreturn]] void skip(const char *reason);

/* The path of a file or folder in ../shared. Skips the test where it is absent. */
const char *need_shared(const char *name);

/* The kernels of that very instruction set. Skips the test where the processor lacks it. */
const Kernels *need_cpu(CpuLevel level);

/* Zeroed memory that lasts as long as the test. */
void *scratch(size_t size);

PRINTF_LIKE(1) const char *format(const char *pattern, ...);

void write_file(const char *path, const char *text);

typedef struct {
    int status;
    const char *out, *err;
} Run;

/* Runs a bash command, with `phism` on the PATH and the project's folder in $ROOT. */
PRINTF_LIKE(1) Run shell(const char *pattern, ...);

/* The same for a command that must succeed. Returns its output. */
PRINTF_LIKE(1) const char *must(const char *pattern, ...);

#endif
