/* Serra's bar: envelopes, noise and tube. */
#include "dsp/tube.h"
#include "support/measure.h"

#include <complex.h>

static Sound tube_response(double hz, double decay, int rate, double seconds) {
    Sound sound = sound_new((size_t)(seconds * rate) / CHUNK * CHUNK, rate);
    Tube tube = {};
    tube_tune(&tube, hz, decay, rate);
    for (size_t n = 0; n < sound.frames; n += CHUNK) {
        Signal chunk = {n == 0 ? 1.0F : 0.0F};
        ck_assert(tube_resonate(&tube, kernels_select(CPU_AVX512), chunk, 1, CHUNK));
        memcpy(sound.left + n, chunk, CHUNK * sizeof(float));
    }
    free(tube.line.items);
    return sound;
}

TEST_EACH(the_tube_is_in_tune_and_rings_for_its_time, 3) {
    int rate = (const int[]){44100, 48000, 96000}[i];
    for (int note = 36; note <= 96; note += 5) {
        double hz = 440 * exp2((note - 69) / 12.0);
        Sound ringing = part_of(tube_response(hz, 1.5, rate, 0.7), 0.02, 0.62);
        ASSERT_NEAR(cents(hz, frequency_near(ringing, hz, 0.02)), 0, 0.2);
        ASSERT_NEAR(decay_at(ringing, hz) / 1.5, 1, 0.01);
    }
}

static const char *const harmonic_bar =
    "{\"model\": \"bar\", \"jitter\": 0, \"frequency\": 220, \"level\": -30, \"tube_decay\": 0.2, "
    "\"notes\": [{\"pitch\": 220, \"partials\": [range(4) | "
    "{ratio: (. + 1), envelope: [{time: 0, level: 0}, {time: 30, level: -60}]}]}]}";

TEST(the_tube_lifts_odd_multiples_and_not_even_ones) {
    must("jq -n '%s' > p.json", harmonic_bar);
    Sound dry = part_of(play("duration 1\n0 p.json strike"), 0.5, 0.9);
    Sound wet = part_of(play("duration 1\n0 p.json strike tube=1"), 0.5, 0.9);
    /* With g kept on each trip, an even multiple gains 1 + 3 (1 - g) / (1 + g), or 1 dB. */
    const double least[] = {11.8, 0.8, 6, 0.8}, most[] = {12.2, 1.2, 12.2, 1.2};
    for (int h = 0; h < 4; h++)
        ASSERT_BETWEEN(
            decibels(amplitude_at(wet, 220 * (h + 1)) / amplitude_at(dry, 220 * (h + 1))), least[h],
            most[h]);
}

TEST(the_tube_rings_on_after_the_bar) {
    Sound sound = play("0 marimba-bar strike A3 decay=50ms tube=1 tube_decay=2");
    ASSERT_NEAR(decay_at(part_of(sound, 0.2, 0.8), 220), 2, 0.02);
}

TEST(partials_follow_their_line_segments_between_the_notes) {
    write_file(
        "p.json",
        "{\"model\": \"bar\", \"jitter\": 0, \"notes\": ["
        "{\"pitch\": 500, \"partials\": [{\"ratio\": 1, \"envelope\": [{\"time\": 0, \"level\": "
        "-20}, {\"time\": 0.2, \"level\": 0}, {\"time\": 1.2, \"level\": -20}]}]},"
        "{\"pitch\": 2000, \"partials\": [{\"ratio\": 1, \"envelope\": [{\"time\": 0, \"level\": "
        "0}, {\"time\": 0.5, \"level\": -20}, {\"time\": 1.5, \"level\": -30}]}]}]}");
    const double times[] = {0.1, 0.3, 0.7, 2}, low[] = {-10, -2, -10, -36},
                 high[] = {-4, -12, -22, -35};
    for (int step = 0; step <= 2; step++) {
        Sound sound = play("0 p.json strike %dHz", 500 << step);
        for (size_t t = 0; t < COUNT_OF(times); t++)
            ASSERT_NEAR(decibels(amplitude_at(part_of(sound, times[t] - 0.01, times[t] + 0.01),
                                              500 << step)),
                        -20 + low[t] + (high[t] - low[t]) * step / 2, 0.05);
    }
}

static const char *const bars[] = {"marimba-bar", "xylophone-bar", "vibraphone-bar",
                                   "glockenspiel-bar"};

TEST_EACH(nothing_jumps_along_the_keyboard, COUNT_OF(bars)) {
    double before[3] = {};
    for (int step = 0; step <= 4 * 66; step++) {
        Sound sound =
            play("duration 0.3\n0 %s strike note=%g jitter=0 noise=0", bars[i], 36 + step / 4.0);
        Spectrum spectrum = spectrum_of(sound);
        double now[] = {decibels(rms_of(part_of(sound, 0, 0.1))),
                        decibels(rms_of(part_of(sound, 0.1, 0.29))),
                        decibels(centroid_between(spectrum, 0, 24000))};
        for (size_t k = 0; k < 3 && step > 0; k++)
            ASSERT_NEAR(now[k], before[k], 0.5);
        memcpy(before, now, sizeof now);
        sound_release(sound);
    }
}

static Sound noise_of(const char *settings, int seed) {
    const char *score = "duration 0.3\nseed %d\nvoice v marimba-bar %s\n0 v strike C4 %s";
    return mixed(play(score, seed, settings, ""), play(score, seed, settings, "noise=0"), -1, 0);
}

TEST(the_noise_is_40_db_down_after_a_tenth_of_a_second) {
    Sound noise = noise_of("", 0);
    ck_assert(rms_of(part_of(noise, 0, 0.01)) > 1e-3);
    ck_assert(decibels(rms_of(part_of(noise, 0.1, 0.11)) / rms_of(part_of(noise, 0, 0.01))) < -40);
}

/* Figure 8's two sections, by the paper's formula and with its radii. */
static double figure_8_power(double hz) {
    const double centres[] = {5000, 8000, 2000, 4000}, radii[] = {0.98, 0.8, 0.9, 0.64};
    double complex delay = cexp(-2 * I * M_PI * hz / 22050), gain = 1;
    for (int k = 0; k < 4; k++) {
        double complex pair = 1 - 2 * radii[k] * cos(2 * M_PI * centres[k] / 22050) * delay +
                              radii[k] * radii[k] * delay * delay;
        gain = k < 2 ? gain * pair : gain / pair;
    }
    return creal(gain * conj(gain));
}

TEST(the_noise_has_the_spectrum_of_figure_8) {
    const char *score = "rate 22050\nduration 40\nvoice v marimba-bar tube=0 noise_decay=10 "
                        "jitter=0.01 decay=1ms\n0 v strike repeat=40 every=1 noise=%d";
    Spectrum spectrum = spectrum_of(mixed(play(score, 1), play(score, 0), -1, 0));
    double offset = 0;
    for (int hz = 2000; hz < 10000; hz += 500) {
        double wanted = 0;
        for (int k = -100; k < 100; k++)
            wanted += figure_8_power(hz + k + 0.5);
        double db = decibels(energy_between(spectrum, hz - 100, hz + 100) / wanted) / 2;
        offset = hz == 2000 ? db : offset;
        ASSERT_NEAR(db, offset, 0.7);
    }
}

static double second_partial_db(const char *settings) {
    Sound sound = part_of(play("0 marimba-bar strike C4 jitter=0 noise=0 %s", settings), 0.05, 0.2);
    return decibels(amplitude_at(sound, 1046.5) / amplitude_at(sound, 261.63));
}

TEST(velocity_position_and_hardness_act_on_partials_and_noise) {
    ck_assert(second_partial_db("hardness=0") < second_partial_db("") - 6);
    ck_assert(second_partial_db("0.1") < second_partial_db("") - 3);
    ck_assert(second_partial_db("position=0.5") < second_partial_db("") - 30);
    double usual = rms_of(noise_of("", 0));
    ck_assert(rms_of(noise_of("hardness=0", 0)) < usual / 3);
    ck_assert(rms_of(noise_of("position=0.1", 0)) > 1.3 * usual);
}

TEST(a_roll_on_a_rising_envelope_stays_bounded) {
    write_file("p.json", "{\"model\": \"bar\", \"level\": -40, \"notes\": [{\"pitch\": 440, "
                         "\"partials\": [{\"ratio\": 1, \"envelope\": "
                         "[{\"time\": 0, \"level\": -40}, {\"time\": 0.05, \"level\": 0}, "
                         "{\"time\": 0.55, \"level\": -60}]}]}]}");
    ASSERT_BETWEEN(
        peak_of(play("0 p.json strike roll=25 over=20\n1 p.json set transpose=-24 over=9")), 0.003,
        0.05);
}

TEST(notes_that_cannot_be_played_are_refused) {
    const char *changes[][2] = {
        {".notes |= reverse", "from low to high"},
        {".notes[1].partials |= .[1:]", "same number of partials"},
        {".notes[0].partials[0].envelope[0].time = 0.01", "at time 0"},
        {".notes[0].partials[0].envelope[2].level = 3", "with a fall"},
    };
    for (size_t c = 0; c < COUNT_OF(changes); c++) {
        must("jq '%s' \"$ROOT/presets/keyboards/marimba-bar.json\" > p.json", changes[c][0]);
        ASSERT_HAS(messages_of("0 p.json strike"), changes[c][1]);
    }
}
