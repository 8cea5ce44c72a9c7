/* What a loop's file tells a sampler, and how its seam sounds after lossy coding. */
#include "audio/writer.h"
#include "support/measure.h"

/* The key, the cents above it, and the loop's first and last frame, by the RIFF specification. */
static const char *sampler_chunk(const char *path) {
    return must(
        "at=$(grep -abo smpl %s | tail -1 | cut -d: -f1); od -An -tu4 -w68 -j $at -N 68 %s |\n"
        "awk '{ printf \"%%d %%.0f %%s %%s\", $6, 100 * $7 / 2^32, $14, $15 }'",
        path, path);
}

/* 450 Hz is 39 cents above A4, and 430 Hz is 60 above the key below. */
static const struct {
    const char *words, *root;
} roots[] = {
    {"sound marimba F#3", "54 0"},
    {"sound marimba 450Hz", "69 39"},
    {"sound marimba 430Hz transpose=12", "80 60"},
    {"sound vibraphone", "69 0"},
    {"sound whistle A6", "93 0"},
    {"render -e '0 marimba strike D4' -e '0.05 vibraphone strike D4'", "62 0"},
    {"render -e '0 marimba strike D4,F4'", "60 0"},
    {"render -e '0 marimba strike D4' -e '0 maraca shake'", "60 0"},
    {"sound maraca", "60 0"},
};

TEST_EACH(a_loop_of_one_pitch_has_it_as_its_root_key, COUNT_OF(roots)) {
    must("phism %s --loop --duration 0.1 -o a.wav", roots[i].words);
    ck_assert_str_eq(sampler_chunk("a.wav"), format("%s 0 4799", roots[i].root));
}

TEST(each_stem_has_its_own_root_key) {
    must("phism render -e '0 marimba strike D4' -e '0 xylophone strike C6' --loop --duration 0.1 "
         "--stems . -o a.wav");
    ck_assert_str_eq(sampler_chunk("xylophone.wav"), "84 0 0 4799");
}

/* The promised length decides on RF64, so little needs to be written. */
TEST_EACH(a_loop_past_4_gib_is_marked_or_warned_of, 2) {
    static const float silence[99];
    Report report = {};
    SoundSpec spec = {FORMAT_WAV,
                      24,
                      .rate = 48000,
                      .channels = 1,
                      .most_frames = i ? 5000000000 : 3000000000,
                      .loops = true,
                      .pitch_hz = 450};
    SoundWriter *writer = sound_writer_open("a.wav", &spec, &kernels_baseline, &report);
    ck_assert(writer && sound_writer_write(writer, (const float *[]){silence}, COUNT_OF(silence)) &&
              sound_writer_commit(writer, nullptr));
    ck_assert_uint_eq(sound_read("a.wav").frames, COUNT_OF(silence));
    ck_assert_uint_eq(report.messages.count, (size_t)i);
    if (i)
        ASSERT_HAS(report.messages.items->text, "cannot mark a loop");
    else
        ck_assert_str_eq(sampler_chunk("a.wav"), "69 39 0 2999999999");
    report_clear(&report);
}
