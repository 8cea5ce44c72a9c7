/* Live input, and the log of it. */
#include "support/measure.h"

#define SAME_AS_THE_LOG                                                                            \
    "phism render -q take.score --bits float -o again.wav\n"                                       \
    "cmp <(ffmpeg -v quiet -i played.wav -f f32le -) <(ffmpeg -v quiet -i again.wav -f f32le -); " \
    "test -s played.wav"

TEST(the_log_renders_the_samples_that_were_played) {
    Run run = shell("{ echo 'voice z maraca objects=8..30 pan=-0.5'; echo 'z shake 0.5..1 repeat=3 "
                    "every=0.1'; sleep 0.1\n"
                    "echo 'nobody shake'; echo 'voice r nothing'; echo 'voice r rain flow=0.3'; "
                    "echo 'tempo 240'; sleep 0.1\n"
                    "echo '+1b claves strike roll=20 over=0.2'; echo 'z set frequency=900 "
                    "over=0.2'; echo 'rate 8000'; printf 'whistle breath 0.3'; } |\n"
                    "phism live --seed 3 --bits float --record take.score > played.wav");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "<stdin>:3:1: error: unknown voice `nobody`");
    ASSERT_HAS(run.err, "<stdin>:9:1: warning: the sound has started");
    must(SAME_AS_THE_LOG
         "; test $(grep -c 'claves strike' take.score) = 4; grep -q 'r set flow=0$' take.score");
    Sound played = sound_read("played.wav");
    ck_assert(played.channels == 2 && peak_of(played) > 0.05);
}

TEST(written_times_are_kept) {
    must("printf '0.5 claves strike\\n+0.25 claves strike' | phism live --record take.score > "
         "/dev/null\n"
         "grep -q '^24000smp claves' take.score; grep -q '^36000smp claves' take.score");
}

TEST(a_signal_ends_it_with_a_whole_log) {
    ck_assert_int_eq(shell("mkfifo in; set -m; phism live in --bits float --record take.score > "
                           "played.wav & exec 3> in\n"
                           "printf 'gong strike\\n+60 gong strike\\n' >&3; until [ $(stat -c %%s "
                           "played.wav) -gt 100000 ]; do sleep 0.02; done\n"
                           "kill -INT $!; wait $!")
                         .status,
                     130);
    must(SAME_AS_THE_LOG "; grep -q gong take.score");
}

TEST(through_a_body_and_a_room_the_log_is_true_to_minus_120_db) {
    must("printf 'voice v snare body=tube\\nv strike repeat=2 every=0.1' | phism live --room "
         "drum-shell --duration 0.5 --bits float --record take.score > played.wav\n"
         "phism render take.score --bits float -o again.wav");
    ASSERT_BETWEEN(peak_of(sound_read("played.wav")), 0.05, 1);
    ASSERT_NEAR(peak_of(mixed(sound_read("played.wav"), sound_read("again.wav"), -1, 0)), 0, 1e-6);
}

TEST(midi_bytes_play_with_running_status_and_a_clock_between) {
    must("printf '\\x99\\x26\\xf8\\x7f\\x4b\\x40\\xf0\\x01\\x02\\xf7\\xc0\\x4e\\x90\\x54\\x30' | "
         "phism live --midi --bits float --record take.score > played.wav\n" SAME_AS_THE_LOG
         "; grep -q 'ch10-snare-38 strike 1$' take.score; grep -q 'ch10-claves-75 strike 0.5039' "
         "take.score\n"
         "grep -q 'whistle-studio-84 breath C6' take.score");
}

/* This bounds the output by the clock, and no work by it: a slow machine only makes it truer. */
TEST(it_does_not_run_ahead_of_the_clock) {
    must("start=$(date +%%s%%N); phism live --duration 0.6 > a.wav; test $(($(date +%%s%%N) - "
         "start)) -gt 550000000");
}

TEST(a_reader_that_leaves_ends_it_quietly) {
    Run run =
        shell("echo 'gong strike' | phism live --record take.score | head -c 50000 > /dev/null");
    ck_assert_int_eq(run.status, 0);
    ck_assert_str_eq(run.err, "");
    must("grep -q 'gong strike' take.score");
}
