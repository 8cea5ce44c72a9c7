/* The loudness meter, against libebur128. A gain is rounded to a hundredth of a dB, so the two must
 * agree far more closely than that for a normalized file to keep its bytes. */
#include "measure/loudness.h"
#include "support/test.h"

#include <ebur128.h>

static const struct {
    int rate;
    size_t channels;
    double seconds;
} cases[] = {{48000, 1, 4},    {44100, 2, 4}, {4000, 2, 4},    {11025, 5, 4},
             {384000, 1, 1.2}, {8000, 8, 4},  {48000, 2, 0.13}};

static const Speaker speakers[MOST_SPEAKERS] = {[2] = SPEAKER_LFE, [4] = SPEAKER_SURROUND};

/* Noise and hum in parts of half a second: loud, silent, and near each of the two gates. */
static float *test_sound(size_t channel, int rate, size_t frames) {
    static const double levels[] = {0.02, 0.002, 0, 0.0001, 0.0001, 0.01, 0.004, 0.0003};
    float *sound = scratch((frames + TILE) * sizeof *sound);
    kernels_baseline.noise(sound, key_for(1, channel), 0, 1, frames);
    for (size_t n = 0; n < frames; n++)
        sound[n] = (float)(levels[2 * n / (size_t)rate] *
                           (sound[n] + (double)channel * sin(300.0 * (double)n / rate)));
    return sound;
}

static double own_lufs(const float *const *sound, size_t channels, int rate, size_t frames,
                       size_t part) {
    Loudness *loudness = loudness_create(channels, rate);
    ck_assert(loudness);
    loudness_place(loudness, speakers);
    bool ok = true;
    for (size_t done = 0; done < frames; done += part) {
        const float *rest[MOST_SPEAKERS] = {};
        for (size_t c = 0; c < channels; c++)
            rest[c] = sound[c] + done;
        ok &= loudness_add(loudness, rest, smaller(part, frames - done));
    }
    double lufs = NAN;
    ck_assert(ok && loudness_finish(loudness, &lufs));
    loudness_destroy(loudness);
    return lufs;
}

static double reference_lufs(const float *const *sound, size_t channels, int rate, size_t frames) {
    static const int kinds[] = {[SPEAKER_FRONT] = EBUR128_CENTER,
                                [SPEAKER_SURROUND] = EBUR128_LEFT_SURROUND,
                                [SPEAKER_LFE] = EBUR128_UNUSED};
    size_t block = 4 * (((size_t)rate + 5) / 10), padded = frames > block ? frames : block;
    float *interleaved = scratch(padded * channels * sizeof *interleaved);
    ebur128_state *state = ebur128_init((unsigned)channels, (unsigned long)rate, EBUR128_MODE_I);
    ck_assert(state);
    for (size_t c = 0; c < channels; c++) {
        ebur128_set_channel(state, (unsigned)c, kinds[speakers[c]]);
        for (size_t n = 0; n < frames; n++)
            interleaved[n * channels + c] = sound[c][n];
    }
    double lufs = NAN;
    ck_assert_int_eq(ebur128_add_frames_float(state, interleaved, padded), EBUR128_SUCCESS);
    ck_assert_int_eq(ebur128_loudness_global(state, &lufs), EBUR128_SUCCESS);
    ebur128_destroy(&state);
    return lufs;
}

TEST_EACH(it_agrees_with_libebur128_in_parts_of_any_size, COUNT_OF(cases)) {
    int rate = cases[i].rate;
    size_t channels = cases[i].channels, frames = (size_t)(cases[i].seconds * rate);
    const float *sound[MOST_SPEAKERS] = {};
    for (size_t c = 0; c < channels; c++)
        sound[c] = test_sound(c, rate, frames);
    double lufs = own_lufs(sound, channels, rate, frames, frames);
    ASSERT_NEAR(lufs, reference_lufs(sound, channels, rate, frames), 1e-7);
    ASSERT_NEAR(own_lufs(sound, channels, rate, frames, 37), lufs, 0);
}

TEST(what_stays_under_the_absolute_gate_is_silence) {
    enum { RATE = 48000 };
    float *faint = scratch(RATE * sizeof *faint);
    kernels_baseline.noise(faint, 1, 0, 3e-4F, RATE);
    ck_assert(own_lufs((const float *[]){faint}, 1, RATE, RATE, RATE) == -INFINITY);
    kernels_baseline.noise(faint, 1, 0, 5e-4F, RATE);
    ASSERT_BETWEEN(own_lufs((const float *[]){faint}, 1, RATE, RATE, RATE), -70, -66);
}

static double tone_lufs(double hz, int rate) {
    float *tone = scratch((size_t)rate * sizeof *tone);
    for (int n = 0; n < rate; n++)
        tone[n] = (float)(0.1 * sin(2 * M_PI * hz * n / rate));
    return own_lufs((const float *[]){tone}, 1, rate, (size_t)rate, (size_t)rate);
}

/* The bounds that the manual states, against the standard's own rate. */
TEST_EACH(a_low_rate_reads_a_little_high, 6) {
    static const int rates[] = {8000, 11025, 16000, 24000, 32000, 96000};
    static const double bounds[] = {0.5, 0.5, 0.2, 0.2, 0.1, 0.1};
    for (int step = 0; 50 * exp2(step / 3.0) < 0.45 * fmin(rates[i], 48000); step++) {
        double hz = 50 * exp2(step / 3.0);
        ASSERT_NEAR(tone_lufs(hz, rates[i]), tone_lufs(hz, 48000), bounds[i]);
    }
}
