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

/* The peak of the fourth difference, which all but removes low tones. It is scaled so that a step
 * comes out at half its size, as from a high-pass filter. */
static double roughness_db(Sound loop, double from_seconds, double to_seconds) {
    static const double weights[] = {1, -4, 6, -4, 1};
    double peak = 1e-9;
    long frames = (long)loop.frames;
    for (long n = lround(from_seconds * loop.rate); n < lround(to_seconds * loop.rate); n++)
        for (size_t c = 0; c < loop.channels; c++) {
            double sum = 0;
            for (long k = 0; k < 5; k++)
                sum += weights[k] * (c ? loop.right : loop.left)[(n + k + frames) % frames];
            peak = fmax(peak, fabs(sum) / 6);
        }
    return decibels(peak);
}

static const char *const tonal_loops[] = {
    "-e '0.8 marimba strike C3' --duration 1",
    "-e '0.5 vibraphone strike A4 pan=0.5' --duration 1.013 --rate 24000",
    "-e '0.3 marimba strike G2' --duration 0.5 --rate 8000",
    "-e '0.7 tom strike noise=0' --duration 0.77 --quality 0",
    "-e '0.2 vibraphone strike C3,G3,E4 pan=-0.3' --duration 0.6 --normalize -1 --quality 0.3",
};

/* By another decoder than the one that chose the encoding. */
TEST_SAMPLED(a_lossy_loop_has_its_length_and_no_click, 3 * COUNT_OF(tonal_loops)) {
    const char *extension = (const char *[]){"ogg", "opus", "mp3"}[i % 3];
    const char *render = format("phism render %s --loop", tonal_loops[i / 3]);
    Run run = shell("%s -q -o a.wav; %s -o a.%s; %s -q --format %s | cmp - a.%s\n"
                    "ffmpeg -v error -i a.%s -c:a pcm_f32le b.wav",
                    render, render, extension, render, extension, extension, extension);
    ck_assert_int_eq(run.status, 0);
    Sound plain = sound_read("a.wav"), loop = sound_read("b.wav");
    ASSERT_NEAR(seconds_of(loop), seconds_of(plain), 1e-9);
    if (loop.rate == plain.rate) /* it has not moved */
        ASSERT_BETWEEN(rms_of(mixed(loop, plain, -1, 0)) / rms_of(plain), 0, 0.15);
    double beside = fmax(roughness_db(loop, -0.05, -0.01), roughness_db(loop, 0.01, 0.05));
    if (i / 3 + 1 < (int)COUNT_OF(tonal_loops) || i % 3 == 0)
        ck_assert_str_eq(run.err, "");
    if (!strstr(run.err, "may click"))
        ASSERT_BETWEEN(roughness_db(loop, -0.003, 0.003), -200, fmax(-70, beside + 10));
}

TEST_EACH(a_loop_of_a_few_frames_is_encoded_in_every_lossy_format, 3) {
    const char *extension = (const char *[]){"ogg", "opus", "mp3"}[i];
    must("phism render -q -e '0 marimba strike C3' --duration 200smp --gain -20 --loop -o a.%s",
         extension);
    ck_assert_str_eq(must("phism fingerprint a.%s | jq .frames", extension), "200\n");
}
