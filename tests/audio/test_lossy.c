/* Ogg Vorbis, Opus and MP3, as ffmpeg decodes them. */
#include "support/measure.h"

static const char *const types[] = {"ogg", "opus", "mp3"};

static Sound decoded(const char *path) {
    Run run = shell("ffmpeg -y -v warning -i %s -c pcm_f32le decoded.wav", path);
    ck_assert_msg(run.status == 0 && !*run.err, "%s", run.err);
    return sound_read("decoded.wav");
}

static double error_db(Sound sound, Sound original) {
    return decibels(rms_of(mixed(sound, original, -1, 0)) / rms_of(original));
}

/* At 2 kHz, a start that is one frame off leaves an error of -12 dB. The second sound is longer
 * than a writer's buffer, and has a thread to write it. */
TEST_EACH(a_file_and_a_pipe_keep_the_length_and_the_start, 2 * COUNT_OF(types)) {
    const char *type = types[i / 2];
    const char *render = i % 2 ? "phism sound xylophone C7 pan=0.4 repeat=60 every=0.19"
                               : "phism sound xylophone C7 --duration 9001smp";
    must("%s -o a.wav; %s --quality 0.9 -j 2 -o a.%s\n"
         "%s --quality 0.9 -j 1 --format %s | cmp - a.%s",
         render, render, type, render, type, type);
    Sound original = sound_read("a.wav"), sound = decoded(format("a.%s", type));
    ck_assert_uint_eq(sound.frames, original.frames);
    ck_assert_uint_eq(sound.channels, original.channels);
    ASSERT_BETWEEN(error_db(sound, original), -100, -16);
    ASSERT_BETWEEN(error_db(right_of(sound), right_of(original)), -100, -16);
}

TEST(renders_a_second_apart_are_the_same_and_quality_sets_the_size) {
    must(
        "all() { for type in ogg opus mp3; do phism sound maraca --quality $2 -o $1.$type; done; "
        "}\n"
        "all a 0.8; all small 0.1; sleep 1.1; all b 0.8\n"
        "for type in ogg opus mp3; do cmp a.$type b.$type\n"
        "  test $(stat -c%%s small.$type) -lt $(stat -c%%s a.$type)\n"
        "  phism batch maraca -d d --format $type; phism batch maraca -d d --format $type --check\n"
        "done");
}

TEST_EACH(an_ogg_loop_has_no_gap, 2) {
    const char *render = "phism sound vibraphone A3 --loop --duration 24011smp";
    must("%s -o a.wav; %s -o a.%s; grep -qa LOOPLENGTH=24011 a.%s", render, render, types[i],
         types[i]);
    Sound original = sound_read("a.wav"), loop = decoded(format("a.%s", types[i]));
    ck_assert_uint_eq(loop.frames, 24011);
    double seam = seconds_of(loop);
    ASSERT_BETWEEN(
        error_db(part_of(mixed(loop, loop, 1, loop.frames), seam - 0.002, seam + 0.002),
                 part_of(mixed(original, original, 1, loop.frames), seam - 0.002, seam + 0.002)),
        -100, -20);
}

TEST(every_rate_that_is_offered_can_be_written_at_any_quality) {
    must("for type in opus mp3; do\n"
         "  rates=$(phism sound tom --rate 9000 -o a.$type 2>&1 | sed 's/.*--rate//; s/,\\|or//g' "
         "|| :)\n"
         "  test $(echo $rates | wc -w) = $([ $type = mp3 ] && echo 9 || echo 5)\n"
         "  for rate in $rates; do for q in 0 1; do\n"
         "    phism sound tom --duration 0.1 --rate $rate --quality $q -o a.$type\n"
         "    phism fingerprint a.$type | grep -q \"rate\\\": $rate\"; done; done; done\n"
         "for rate in 8000 9001 200000; do for q in 0 1; do\n"
         "  phism sound tom pan=1 --duration 0.1 --rate $rate --quality $q -o a.ogg; done; done");
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"--rate 44100 -o a.opus", "use --rate 8000, 12000, 16000, 24000 or 48000"},
    {"--rate 96000 -o a.mp3", "22050, 24000, 32000, 44100 or 48000"},
    {"--rate 384000 -o a.ogg", "from 8000 to 200000"},
    {"--quality 5 -o a.ogg", "--quality"},
    {"--quality 1 --strict -o a.wav", "wav has no --quality"},
    {"--bits 16 --strict -o a.ogg", "ogg has no --bits"},
};

TEST_EACH(what_a_format_cannot_take_is_refused, COUNT_OF(refusals)) {
    Run run = shell("phism sound tom %s", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    ck_assert_str_eq(must("ls -A"), "");
}

TEST_EACH(a_full_disk_leaves_the_old_file, COUNT_OF(types)) {
    write_file("old", "old");
    Run run = shell("ulimit -f 4; phism sound rain --duration 1 --format %s -o old", types[i]);
    ck_assert_int_eq(run.status, 3);
    ck_assert_str_eq(must("ls -A; cat old"), "old\nold");
    ck_assert_int_eq(shell("phism sound tom --format %s > /dev/full", types[i]).status, 3);
}
