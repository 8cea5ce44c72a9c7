/* The modal model against Cook's Figures 2 and 5. */
#include "support/measure.h"

TEST(a_mode_with_an_attack_swells_as_one_less_an_exponential) {
    const char *preset = "{\"model\": \"modal\", \"jitter\": 0, \"frequency\": 1000, \"modes\": "
                         "[{\"ratio\": 1, \"decay\": 2, \"attack\": %g}]}";
    write_file("a.json", format(preset, 0.0));
    write_file("b.json", format(preset, 0.6));
    Sound sharp = play("0 a.json strike"), soft = play("0 b.json strike");
    for (int step = 1; step < 20; step++) {
        double t = 0.02 * step;
        ASSERT_NEAR(rms_of(part_of(soft, t - 0.002, t + 0.002)) /
                        rms_of(part_of(sharp, t - 0.002, t + 0.002)),
                    1 - pow(10, -3 * t / 0.6), 0.01);
    }
}

static const double middle_c = 261.6255653;

static Sound strike(const char *settings) {
    return play("voice v marimba jitter=0 noise=0\n0 v strike %s", settings);
}

static double mode_db(Sound sound, double hz) {
    return decibels(amplitude_at(part_of(sound, 0.01, 0.12), hz));
}

static double figure_2(int mode, double position) {
    const double phases[] = {0, 0.03, 0.05, M_PI / 2}, waves[] = {1, 3.9, 9.3, 0};
    return fabs(sin(phases[mode] + waves[mode] * position * M_PI));
}

TEST(the_marimbas_modes_follow_figure_2) {
    const double hz[] = {middle_c, 4 * middle_c, 10 * middle_c, 2443};
    Sound reference = strike("position=0.37");
    for (int percent = 5; percent < 100; percent += 9) {
        Sound sound = strike(format("position=%g", percent / 100.0));
        for (int m = 0; m < 4; m++)
            ASSERT_NEAR(mode_db(sound, hz[m]) - mode_db(reference, hz[m]),
                        decibels(figure_2(m, percent / 100.0) / figure_2(m, 0.37)), 0.2);
    }
}

TEST(the_fourth_mode_ignores_the_pitch) {
    ASSERT_NEAR(frequency_near(part_of(strike("G3"), 0.005, 0.1), 2443, 0.05), 2443, 1);
    ASSERT_NEAR(frequency_near(part_of(strike("A4"), 0.005, 0.1), 2443, 0.05), 2443, 1);
}

TEST(a_strike_without_a_pitch_has_the_presets_own) {
    ck_assert(same_samples(strike(""), strike("C4")));
    ck_assert(same_samples(strike("A4"), strike("440Hz")));
    ck_assert(same_samples(strike("A4"), strike("note=69")));
}

static double tilt_db(const char *settings) {
    Sound sound = strike(settings);
    return mode_db(sound, 10 * middle_c) - mode_db(sound, middle_c);
}

TEST(harder_brighter_and_faster_strikes_are_brighter) {
    ck_assert(tilt_db("hardness=0") < tilt_db("hardness=0.5") - 10);
    ck_assert(tilt_db("hardness=0.5") < tilt_db("hardness=1") - 4);
    ck_assert(tilt_db("brightness=0.2") < tilt_db("brightness=1") - 8);
    ck_assert(tilt_db("0.2") < tilt_db("1") - 6);
    ASSERT_NEAR(mode_db(strike("hardness=0"), middle_c), mode_db(strike("hardness=1"), middle_c),
                0.3);
}

TEST(decay_is_the_first_modes_at_the_presets_pitch) {
    ASSERT_NEAR(decay_at(part_of(strike("decay=1.5"), 0.05, 0.85), middle_c), 1.5, 0.01);
}

TEST(a_second_strike_adds_to_the_first) {
    for (int gap = 3; gap < 20000; gap *= 9) {
        const char *voice = "voice v marimba jitter=0\nduration 1\n";
        const char *first = "0 v strike 0.7 hardness=0.2\n";
        const char *second = format("%dsmp v strike position=0.15 hardness=0.9\n", gap);
        Sound apart = mixed(play("%s%s", voice, first), play("%s%s", voice, second), 1, 0);
        ASSERT_NEAR(peak_of(mixed(play("%s%s%s", voice, first, second), apart, -1, 0)), 0, 1e-5);
    }
}

TEST(with_jitter_no_two_strikes_are_alike_and_without_it_the_seed_is_idle) {
    const char *score = "seed %d\nvoice v marimba decay=0.2 jitter=%g\n0 v strike repeat=2 every=1";
    Sound varied = play(score, 1, 0.3);
    ck_assert(peak_of(mixed(part_of(varied, 0, 0.2), part_of(varied, 1, 1.2), -1, 0)) > 0.003);
    ck_assert(same_samples(play(score, 1, 0.0), play(score, 2, 0.0)));
}

TEST_EACH(any_pitch_from_8_hz_to_20_khz_sounds, 3) {
    const double hz = (const double[]){8, 1000, 20000}[i];
    Sound sound = strike(format("%gHz", hz));
    ASSERT_BETWEEN(decibels(peak_of(sound)), -18, -3);
    ASSERT_NEAR(cents(hz, frequency_near(part_of(sound, 0, 40 / hz), hz, 0.05)), 0, 1);
}

TEST(ratios_levels_and_decays_move_along_the_keyboard) {
    write_file(
        "p.json",
        "{\"model\": \"modal\", \"jitter\": 0, \"contact\": 1e-5, \"brightness\": 1, "
        "\"decay_slope\": 1,"
        "\"modes\": [{\"ratio\": 1, \"decay\": 1}, {\"ratio\": 3, \"decay\": 2}], \"keyboard\": ["
        "{\"pitch\": 100, \"modes\": [{\"decay\": 4}, {\"ratio\": 4, \"level\": -4}]},"
        "{\"pitch\": 400, \"modes\": [{\"decay\": 1}, {\"ratio\": 9, \"level\": -16}]}]}");
    Sound middle = part_of(play("0 p.json strike 200Hz"), 0.01, 0.41);
    ASSERT_NEAR(frequency_near(middle, 1100, 0.2), 1200, 0.1);
    ASSERT_NEAR(decay_at(middle, 200), 2, 0.01);
    ASSERT_NEAR(decibels(amplitude_at(middle, 1200) / amplitude_at(middle, 200)), -10, 0.05);
    ASSERT_NEAR(decay_at(part_of(play("0 p.json strike 800Hz"), 0.01, 0.21), 800), 0.5, 0.005);
}

TEST(a_preset_may_have_hundreds_of_modes) {
    must("jq -n '{model: \"modal\", jitter: 0, level: -54, contact: 1e-5, brightness: 1, "
         "frequency: 40, "
         "modes: [range(200) | {ratio: (. + 1), decay: 2}]}' > p.json");
    Sound sound = part_of(play("0 p.json strike"), 0.01, 0.51);
    for (int m = 1; m <= 200; m++)
        ASSERT_NEAR(decibels(amplitude_at(sound, 40 * m) / amplitude_at(sound, 40)), 0, 0.2);
}

TEST(a_bounce_is_a_second_softer_strike) {
    const char *voice = "duration 1\nvoice v marimba jitter=0\n";
    Sound written = play("%s0 v strike 0.8\n22ms v strike 0.4", voice);
    ASSERT_NEAR(peak_of(mixed(play("%s0 v strike 0.8 bounce=1", voice), written, -1, 0)), 0, 1e-5);
    int bounces = 0;
    for (int seed = 0; seed < 200; seed++) {
        const char *score = "duration 0.1\nseed %d\n0 woodblock strike bounce=%g";
        bounces += !same_samples(play(score, seed, 0.3), play(score, seed, 0.0));
    }
    ASSERT_NEAR(bounces, 60, 20);
}

static double bongo_cents(double amount, double seconds) {
    Sound sound = play("0 bongo strike %g jitter=0 noise=0", amount);
    return cents(263.4,
                 frequency_near(part_of(sound, seconds - 0.015, seconds + 0.015), 263.4, 0.2));
}

TEST(the_bongo_falls_in_pitch_after_a_hard_strike) {
    ASSERT_NEAR(bongo_cents(1, 0.02), 120 * pow(1e-3, 0.02 / 0.3), 6);
    ASSERT_NEAR(bongo_cents(0.3, 0.02), 0.09 * 120 * pow(1e-3, 0.02 / 0.3), 3);
    ASSERT_NEAR(bongo_cents(1, 0.3), 0, 1);
}

/* Two taps, 1 ms apart: they cancel at 500 Hz, and add at 1 kHz. */
static void write_residual_preset(void) {
    Sound taps = sound_new(100, 48000);
    taps.left[4] = taps.left[52] = 0.5F;
    must("mkdir kit");
    sound_write(taps, "kit/taps.wav");
    write_file("kit/p.json", "{\"model\": \"modal\", \"residual\": \"taps.wav\", \"jitter\": 0, "
                             "\"brightness\": 1, \"frequency\": 500,"
                             "\"modes\": [{\"ratio\": 1, \"decay\": 9}, {\"ratio\": 2, \"decay\": "
                             "9}, {\"ratio\": 4, \"decay\": 9}]}");
}

TEST(a_residual_excites_the_modes_at_any_rate_and_hardness_stretches_it) {
    write_residual_preset();
    for (int rate = 24000; rate <= 96000; rate *= 2) {
        Sound own = part_of(play("rate %d\n0 kit/p.json strike", rate), 0.01, 0.11);
        ASSERT_NEAR(decibels(amplitude_at(own, 1000)), -20 + decibels(sqrt(2)) - 60 * 0.06 / 9,
                    0.1);
        ck_assert(amplitude_at(own, 500) < 0.01 * amplitude_at(own, 1000));
        Sound hard = part_of(play("rate %d\n0 kit/p.json strike hardness=1", rate), 0.01, 0.11);
        ck_assert(amplitude_at(hard, 1000) < 0.01 * amplitude_at(hard, 2000));
    }
    Sound direct = mixed(play("0 kit/p.json strike direct=2"), play("0 kit/p.json strike"), -1, 0);
    ASSERT_NEAR(direct.left[52], 0.5 * 2 * 0.1, 0.001);
}

static const struct {
    const char *make, *message;
} bad_residuals[] = {
    {"rm r.wav", "cannot open r.wav"},
    {"echo text > r.wav", "cannot read r.wav as sound"},
    {"sox -n r.wav trim 0 0", "r.wav is empty"},
    {"sox -n r.wav trim 0 1", "r.wav is silent"},
    {"sox -n -r 8000 r.wav synth 11 noise", "r.wav is longer than the limit of 10 s"},
};

TEST_EACH(a_bad_residual_is_an_error_at_its_line, COUNT_OF(bad_residuals)) {
    write_file("p.json", "{\"extends\": \"marimba\",\n \"residual\": \"r.wav\"}");
    Run run = shell("touch r.wav; %s; phism sound p.json -o a.wav", bad_residuals[i].make);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, format("p.json:2:15: error: %s", bad_residuals[i].message));
    ASSERT_HAS(messages_of("voice v marimba residual=r.wav"),
               format("1:26: error: %s", bad_residuals[i].message));
}
