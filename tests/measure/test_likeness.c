/* Shape, ring and grain, against sounds whose figures follow from their definitions. */
#include "measure/likeness/likeness.h"
#include "measure/likeness/polyphase.h"
#include "support/sound.h"

static Wave silence(double seconds, double rate) {
    size_t frames = (size_t)(seconds * rate);
    return (Wave){scratch(frames * sizeof(float)), frames, rate};
}

static Wave add_sine(Wave wave, double frequency_hz, double amplitude) {
    for (size_t n = 0; n < wave.frames; n++)
        wave.samples[n] +=
            (float)(amplitude * sin(2 * M_PI * frequency_hz * (double)n / wave.rate));
    return wave;
}

static Wave noise(double seconds) {
    Wave wave = silence(seconds, ANALYSIS_RATE);
    for (uint64_t n = 0, state = 1; n < wave.frames; n++) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        wave.samples[n] = (float)(state >> 40) / (1 << 24) - 0.5F;
    }
    return wave;
}

TEST(level_and_leading_silence_do_not_count) {
    Wave real = silence(1.1, 48000), made = silence(2, 48000), sound = noise(1);
    for (size_t n = 0; n < sound.frames; n++) {
        real.samples[4800 + n] = sound.samples[n];
        made.samples[12345 + n] = sound.samples[n] * 1e-4F;
    }
    Likeness likeness;
    ck_assert(likeness_measure(real, made, &likeness));
    ASSERT_NEAR(likeness.shape_db, 0, 0.001);
    ASSERT_NEAR(likeness.ring_db, 0, 0.001);
    ASSERT_NEAR(likeness.grain_db, 0, 0.001);
}

/* Two tones swap their levels, so that every cell that either reaches changes by 6 dB, or by less
 * where the floor cuts it off. */
TEST(shape_is_a_mean_difference_of_levels) {
    Wave real = add_sine(add_sine(silence(1, 48000), 1000, 0.5), 8000, 0.25);
    Wave made = add_sine(add_sine(silence(1, 44100), 1000, 0.25), 8000, 0.5);
    Likeness likeness;
    ck_assert(likeness_measure(real, made, &likeness));
    ASSERT_BETWEEN(likeness.shape_db, 5, 20 * log10(2));

    /* At the centre of its band, the stronger tone has 0.8 of the power, for 0.2 s of the 1. */
    Extent extent = extent_of(1, 24000);
    Grid grid;
    likeness_shape(real, &extent, &grid);
    ASSERT_NEAR(grid.cells[11][4], 0.8 * 0.2, 0.006);
}

/* It fades in and out, since an abrupt end is a click. */
TEST(steady_noise_has_no_ring_and_no_grain) {
    Ripple ring, grain;
    Wave sound = noise(10);
    for (size_t n = 0; n < sound.frames; n++)
        sound.samples[n] *= (float)pow(sin(M_PI * (double)n / (double)sound.frames), 2);
    ck_assert(ripple_ring(sound, &ring) && ripple_grain(sound, &grain));
    for (size_t window = 0; window < RIPPLE_WINDOWS; window++)
        for (size_t octave = 4; octave < RIPPLE_OCTAVES; octave++) {
            ASSERT_BETWEEN(ring.amounts[window][octave], 0, 0.3);
            ASSERT_BETWEEN(grain.amounts[window][octave], 0, 0.3);
        }
}

/* The amount for 15 cells of which three, in the middle, stand this far above the floor: a peak and
 * the two beside it. They are heard from 8 cells to either side. */
static double amount_of_peak(double peak_db, double beside_db) {
    double levels[31] = {[14] = beside_db, peak_db, beside_db}, sum = 0;
    for (size_t cell = 7; cell <= 23; cell++) {
        double ripple = levels[cell];
        for (size_t other = cell - 7; other <= cell + 7; other++)
            ripple -= levels[other] / 15;
        sum += ripple * ripple;
    }
    return sqrt(sum / 17 + 1) - 1;
}

/* Under a Hann window, a tone at the centre of a bin has half its amplitude in the next two. */
TEST(a_tone_rings_by_the_shape_of_the_window) {
    Ripple ring;
    ck_assert(ripple_ring(add_sine(silence(30, 48000), 12000, 0.5), &ring));
    ASSERT_NEAR(ring.amounts[0][6], amount_of_peak(60, 60 - 20 * log10(2)), 0.1);
    ck_assert(isnan(ring.amounts[2][0]));
}

/* A click a quarter of the way through one window is three quarters through the one before, so two
 * cells stand 60 dB above the floor. 14 cells have both in their trend, and 2 have one. */
TEST(a_click_has_grain_in_every_octave) {
    Wave click = silence(1, 48000);
    click.samples[20 * 512 + 256] = 1;
    Ripple grain;
    ck_assert(ripple_grain(click, &grain));
    double mean_square = (2 * 52 * 52 + 12 * 8 * 8 + 2 * 4 * 4) / 16.0;
    for (size_t octave = 0; octave < RIPPLE_OCTAVES; octave++)
        ASSERT_NEAR(grain.amounts[2][octave], sqrt(mean_square + 1) - 1, 0.001);
}

TEST(nothing_is_heard_in_silence) {
    Ripple ring, grain;
    ck_assert(ripple_ring(silence(1, 48000), &ring) && ripple_grain(silence(0, 48000), &grain));
    ck_assert(isnan(ripple_distance(&ring, &ring)) && isnan(ripple_distance(&grain, &grain)));
}

TEST_EACH(resampling_keeps_a_tone_and_its_phase, 3) {
    const double rates[] = {8000, 44100, 96001};
    Wave made = polyphase_resampled(add_sine(silence(1, rates[i]), 1000, 1), 48000);
    ck_assert_uint_eq(made.frames, 48000);
    for (size_t n = 1000; n < 2000; n++)
        ASSERT_NEAR(made.samples[n], sin(2 * M_PI * (double)n / 48), 0.003);
    free(made.samples);
}

TEST(the_command_prints_one_line) {
    must("phism sound snare -o a.wav; phism sound snare gain=-9 pan=0.3 --bits float -o b.wav");
    ck_assert_str_eq(must("phism compare --likeness a.wav - < b.wav"),
                     "shape 0.00 ring 0.00 grain 0.00\n");
    must("sox -n low.wav synth 1 sine 200 fade h 0.2 1 0.2\n"
         "sox -n high.wav synth 1 sine 12000 fade h 0.2 1 0.2");
    Run run = shell("phism compare --likeness low.wav high.wav");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.out, "ring nan grain nan\n");
    ASSERT_HAS(run.err, "ring and grain are not measured");
}

TEST(the_command_refuses_what_it_cannot_measure) {
    must("phism sound snare -o a.wav; phism fingerprint a.wav -o a.json; sox -n none.wav trim 0 1");
    const char *cases[][2] = {{"a.json a.wav", "a.json is not a sound file"},
                              {"a.wav none.wav", "none.wav is silent"},
                              {"a.wav gone.wav", "gone.wav"},
                              {"--exact a.wav a.wav", "--exact does not go with --likeness"},
                              {"--tol 3 a.wav a.wav", "--tolerance does not go"}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        Run run = shell("phism compare --likeness %s", cases[c][0]);
        ck_assert_int_eq(run.status, 2);
        ASSERT_HAS(run.err, cases[c][1]);
    }
}

TEST_SAMPLED(it_agrees_with_the_defining_scripts, 3) {
    const char *pairs[][2] = {{"ride --rate 44100", "crash pan=0.4"},
                              {"maraca --rate 8000", "cabasa --rate 22050"},
                              {"kick --rate 96000", "tom --rate 11025"}};
    const char *tools = need_shared("tools");
    must("phism sound -q %s -o a.wav; phism sound -q %s -o b.flac", pairs[i][0], pairs[i][1]);
    char *ours = (char *)must("phism compare --likeness a.wav b.flac | tr -d a-z");
    char *theirs = (char *)must("for tool in distance detail; do /usr/bin/python3 -B "
                                "\"%s/sound_$tool.py\" a.wav b.flac; done | tr -d a-z",
                                tools);
    for (int figure = 0; figure < 3; figure++) {
        double expected = strtod(theirs, &theirs);
        ck_assert(expected > 0);
        ASSERT_NEAR(strtod(ours, &ours), expected, 0.02);
    }
}
