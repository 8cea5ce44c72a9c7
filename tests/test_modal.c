/* The modal model against Cook's Figures 2 and 5. */
#include "measure.h"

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
