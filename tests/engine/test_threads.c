/* Threads change no byte. `make check-bytes` has every preset, compiler and CPU family. */
#include "support/test.h"

/* Enough voices, for long enough, that the voices and the file both get threads. */
#define CROWD                                                                                      \
    "for p in maraca sleighbells marimba tom-fm water-drops 'snare body=tube' 'cabasa pan=1'; "    \
    "do\n"                                                                                         \
    "  for n in 1 2 3; do v=v$((++count)); echo voice $v $p gain=-20; echo 0.$n $v strike 0.3..1 " \
    "repeat=60 every=0.3..0.5; done\n"                                                             \
    "done > a.score; echo rate 22050 >> a.score\n"

static const char *const options[] = {"--bits float --format wav",
                                      "--format flac --normalize -20LUFS --room room"};

TEST_EACH(any_number_of_jobs_gives_the_same_bytes, COUNT_OF(options)) {
    must(CROWD "for jobs in 1 2 7; do phism render a.score %s --duration 25 -j $jobs -o $jobs; "
               "done; cmp 1 2; cmp 1 7",
         options[i]);
}

/* The blocks of a long sound are made in the writer's own room, unless a limiter comes between. */
static const char *const ways_out[] = {"--channels 2 --gain 30", "--duration 14 --loop",
                                       "--gain 30 --limit --noise pink"};

TEST_EACH(a_file_on_its_own_thread_has_the_same_bytes, COUNT_OF(ways_out)) {
    must("for jobs in 1 2; do phism render -e '0 maraca shake repeat=46 every=0.3' %s -q -j $jobs "
         "-o $jobs.wav; done; cmp 1.wav 2.wav",
         ways_out[i]);
}

/* After the crowd come silence, a lone voice and a trio, so the threads stop and start again. They
 * are a block ahead when the last tail dies. */
TEST(working_ahead_does_not_move_the_end) {
    must(CROWD "echo 40 v1 strike repeat=9 every=0.3 >> a.score\n"
               "for v in v2 v5 v8; do echo 45 $v strike >> a.score; done\n"
               "for jobs in 1 2 7; do phism render a.score -j $jobs -o $jobs.wav; done\n"
               "cmp 1.wav 2.wav; cmp 1.wav 7.wav");
}

TEST(only_a_long_sound_starts_threads) {
    const char *count = "ASAN_OPTIONS=detect_leaks=0 strace -f -o calls -e trace=clone,clone3 "
                        "phism %s -o a.wav; grep -c 'clone.*flags' calls || true";
    ck_assert_str_eq(must(count, "sound gong -j 3 --duration 5"), "0\n");
    must(CROWD);
    ck_assert_str_eq(must(count, "render a.score -j 1"), "0\n");
    ck_assert_str_eq(must(count, "render a.score -j 3 --duration 25"), "3\n");
}

/* As shakers, so few frames would start none. */
TEST(costly_voices_start_threads_sooner) {
    must("for n in 1 2 3 4 5 6 7 8; do echo voice v$n kit-ride gain=-20; echo 0 v$n strike; done "
         "> a.score\n"
         "ASAN_OPTIONS=detect_leaks=0 strace -f -o calls -e trace=clone,clone3 "
         "phism render a.score -j 2 --duration 1 -o a.wav; grep -q 'clone.*flags' calls");
}

TEST(a_failed_write_on_its_own_thread_is_reported) {
    Run run = shell("ulimit -f 4000; phism sound maraca flow=1 --duration 60 -j 2 -o a.wav");
    ck_assert_int_eq(run.status, 3);
    ASSERT_HAS(run.err, "File too large");
    ck_assert_str_eq(must("ls -A"), "");
}
