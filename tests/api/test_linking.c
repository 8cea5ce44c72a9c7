/* Programs that are built outside the checkout, against an installed library. */
#include "support/test.h"

/* A library with the sanitizers in it would need them in its callers. test_api.c takes the same
 * code through them. */
#ifndef __SANITIZE_ADDRESS__
#define PATHS "export PKG_CONFIG_PATH=$PWD/p/lib/pkgconfig LD_LIBRARY_PATH=$PWD/p/lib\n"
#define MAKE "unset MAKEFLAGS; built=$(dirname \"$(command -v phism)\")\n"
#define CLIENT "LOCPATH=$PWD LC_ALL=de_DE ./client"

static void install(void) {
    must(MAKE "make -sC \"$ROOT\" BUILD=\"$built\" -o all install PREFIX=\"$PWD/p\" LDCONFIG=:");
}

static void build_client(bool is_static) {
    install();
    must(PATHS "localedef -i de_DE -f ISO-8859-1 ./de_DE\n"
               "cc -std=c99 -pedantic -Wall -Wextra -Werror \"$ROOT/tests/api/client.c\" "
               "-Wl,-rpath,\"$PWD/p/lib\" -o client $(pkg-config --cflags --libs %s)",
         is_static ? "--static phism | sed 's/-lphism/-l:libphism.a/'" : "phism");
    ck_assert_int_eq(strstr(must("readelf -d client"), "[libphism.so.0]") == nullptr, is_static);
}

TEST_EACH(a_caller_with_a_decimal_comma_reads_what_the_command_writes, 2) {
    static const char *const cases[] = {
        "hello.score",
        "hello.mid set gain=-1.5",
        "doorway.csv normalize -20.5LUFS room hall room-mix 0.35",
        "interlock.json duration 1.5 gain 30.5",
    };
    build_client(i == 1);
    must("cp \"$ROOT\"/scores/{hello.score,doorway.csv,interlock.json} .\n"
         "phism score -q hello.score -o hello.mid");
    for (size_t c = 0; c < COUNT_OF(cases); c++)
        must("set -- %s; score=$1; shift; " CLIENT " $score read.f32 \"$@\"\n"
             "options=; while [ $# != 0 ]; do options+=\" --$1=$2\"; shift 2; done\n"
             "phism render $score $options --bits float -o command.raw 2> said\n"
             "cmp read.f32 command.raw; diff messages said",
             cases[c]);
    ASSERT_HAS(must("cat messages"), "the sound clips: its peak is +");
}

TEST(a_caller_gets_the_commands_status_and_message_and_nothing_is_printed) {
    build_client(false);
    write_file("bad", "0 maracca shake\n0.5 tom strike 1.5\n");
    Run run = shell(CLIENT " bad out.wav");
    ck_assert_int_eq(run.status, 2);
    ck_assert_str_eq(format("%s%s", run.out, run.err), "");
    ASSERT_HAS(must("cat messages"), "bad:1:3: error: ");
    ck_assert_str_eq(must("cat messages"), shell("phism render bad -o out.wav").err);

    /* So far into the file, a thread of the library's own meets the failure and words it. */
    write_file("long", "0 maraca shake repeat=120 every=0.5");
    run = shell("ulimit -f 4096; " CLIENT " long out.wav jobs 2");
    ck_assert_int_eq(run.status, 3);
    ck_assert_str_eq(format("%s%s", run.out, run.err), "");
    ck_assert_str_eq(must("cat messages"), "phism: error: cannot write out.wav: File too large\n");
}

TEST(the_libraries_define_only_the_headers_names) {
    install();
    const char *declared = must("sed -n 's/^[a-zP].*[ *]\\(phism_[a-z_]*\\)(.*/\\1/p' "
                                "p/include/phism.h | LC_ALL=C sort");
    ck_assert_str_eq(declared, "phism_channels\nphism_create\nphism_destroy\nphism_load\n"
                               "phism_load_file\nphism_messages\nphism_rate\nphism_read\n"
                               "phism_set\nphism_version\nphism_write\n");
    const char *const lists[] = {"nm -Dj --defined-only p/lib/libphism.so",
                                 "nm -gj --defined-only p/lib/libphism.a",
                                 "sed -n 's/^.Nm \\([a-z_]*\\).*/\\1/p' p/share/man/man3/phism.3"};
    for (size_t l = 0; l < COUNT_OF(lists); l++)
        ck_assert_str_eq(must("%s | LC_ALL=C sort", lists[l]), declared);
    ck_assert_str_eq(must(PATHS "echo phism $(pkg-config --modversion phism)"),
                     must("phism --version | sed -n 1p"));
}

/* The kernels are taken as they are: they keep no state, and would double the time of the build.
 * The sanitizer cannot live with some of the layouts that Linux draws. */
TEST(two_handles_on_two_threads_have_no_race) {
    write_file("s", "rate 16000\nroom room\nvoice a maraca pan=-1\nvoice b marimba body=tube\n"
                    "0 a shake 0.2..0.5 repeat=70 every=0.5\n0 b strike 0.3 repeat=35 every=1\n");
    must(MAKE "own=$built/api-threads; mkdir -p \"$own/src/dsp\"\n"
              "(cd \"$built\"; shopt -s nullglob; cp --parents src/dsp/kernels.o kernels_*.o "
              "\"$own\")\n"
              "make -sC \"$ROOT\" BUILD=\"$own\" CFLAGS='-O0 -g1 -fsanitize=thread' "
              "\"$own/libphism.a\"\n"
              "cc -g -fsanitize=thread -I\"$ROOT/src/api\" \"$ROOT/tests/api/two_threads.c\" "
              "-o two_threads \"$own/libphism.a\" $(readelf -d \"$built/libphism.so\" | "
              "sed -n 's/.*NEEDED.*\\[\\(.*\\)]/-l:\\1/p')\n"
              "TSAN_OPTIONS=halt_on_error=1 setarch -R ./two_threads s\n"
              "for seed in 1 2; do phism render s --seed $seed --bits float -o command.raw\n"
              "  cmp command.raw $seed.f32; cmp command.raw $seed.raw; done");
}

static void extract_program(const char *language, const char *path) {
    must("sed -n '/^```%s$/,/^```$/{//!p}' \"$ROOT/docs/cookbook.md\" > %s", language, path);
}

TEST(the_cookbooks_c_program_works) {
    install();
    extract_program("c", "shakes.c");
    extract_program("console", "commands");
    must(PATHS
         "sed 's/^\\$ //' commands | bash -eo pipefail; test -s shakes.wav\n"
         "./shakes | cmp - <(phism render -e '0 hand-maraca shake 0.6..1 repeat=8 every=0.25' "
         "--seed 7 --bits float --format raw)");
}

TEST(the_cookbooks_python_program_works) {
    install();
    extract_program("python", "takes.py");
    must(PATHS
         "/usr/bin/python3 -B takes.py\n"
         "/usr/bin/python3 -c 'import numpy; takes = numpy.load(\"takes.npy\")\n"
         "assert takes.shape == (100, 16000, 1); takes[99].tofile(\"last\")'\n"
         "phism render -e '0 hand-tambourine shake 0.5..1' --rate 16000 --duration 1 --seed 99 "
         "--bits float --format raw | cmp - last");
}
#endif
