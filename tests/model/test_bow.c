/* The bow, on modal presets and on solids. */
#include "support/measure.h"

static const char *const things[] = {"vibraphone tremolo=0", "glockenspiel", "solid",
                                     "prop-wine-glass", "prop-singing-bowl"};

TEST_EACH(a_bow_takes_time_to_speak_is_in_tune_and_rings_on, COUNT_OF(things)) {
    Sound sound = play("duration 3\nvoice v %s\n0 v bow A4 0.8", things[i]);
    Sound steady = part_of(sound, 1, 2);
    ASSERT_BETWEEN(decibels(rms_of(part_of(sound, 0, 0.1)) / rms_of(steady)), -60, -15);
    ASSERT_BETWEEN(decibels(rms_of(part_of(sound, 2.1, 2.7)) / rms_of(steady)), -20, 3);
    ASSERT_BETWEEN(decibels(peak_of(sound)), -30, -3);
    Spectrum spectrum = spectrum_of(steady);
    ASSERT_NEAR(cents(440, centroid_between(spectrum, 400, 480)), 0, 5);
    ASSERT_BETWEEN(energy_between(spectrum, 400, 480) / energy_between(spectrum, 0, 24000), 0.85,
                   1);
}

/* The mode grows until the bow sticks to it, so its swing is the bow's speed. */
TEST(a_softer_bow_is_softer_and_slower) {
    Sound soft = play("0 solid bow 0.25 over=3"), hard = play("0 solid bow over=3");
    double soft_rms = rms_of(part_of(soft, 2, 3)), hard_rms = rms_of(part_of(hard, 2, 3));
    ASSERT_NEAR(decibels(hard_rms / soft_rms), 12, 1);
    ck_assert(rms_of(part_of(soft, 0.3, 0.4)) / soft_rms <
              0.7 * rms_of(part_of(hard, 0.3, 0.4)) / hard_rms);
}

static double swing_db(Sound sound) {
    double least = INFINITY, most = 0;
    for (int k = 0; k < 50; k++) {
        double rms = rms_of(part_of(sound, 1.5 + 0.02 * k, 1.52 + 0.02 * k));
        least = fmin(least, rms);
        most = fmax(most, rms);
    }
    return decibels(most / least);
}

TEST(a_finger_that_circles_a_rim_makes_it_beat) {
    ASSERT_BETWEEN(swing_db(play("0 prop-wine-glass bow over=3")), 6, 60);
    ASSERT_BETWEEN(swing_db(play("0 solid bow over=3")), 0, 1);
}

TEST_EACH(a_bow_in_many_rows_has_no_dip, 2) {
    const char *thing = i ? "solid" : "glockenspiel";
    Sound rows = play("0 %s bow over=0.019 repeat=150 every=0.02", thing);
    ASSERT_BETWEEN(swing_db(rows), 0, 1);
    ASSERT_NEAR(decibels(rms_of(part_of(rows, 2, 3)) /
                         rms_of(part_of(play("0 %s bow over=3", thing), 2, 3))),
                0, 0.5);
}

TEST(a_bow_is_the_same_at_any_rate) {
    Sound usual = play("0 vibraphone bow tremolo=0");
    for (int rate = 8000; rate <= 192000; rate *= 24) {
        Sound other = play("rate %d\nduration 2\n0 vibraphone bow tremolo=0", rate);
        ASSERT_NEAR(decibels(rms_of(part_of(other, 1, 2)) / rms_of(part_of(usual, 1, 2))), 0, 1);
    }
}

TEST(a_bow_follows_a_set) {
    Sound sound = play("0 vibraphone bow A4 over=3\n1 vibraphone set transpose=2");
    ASSERT_NEAR(cents(440, frequency_near(part_of(sound, 2, 3), 480, 0.15)), 200, 2);
}

TEST(midi_says_that_it_cannot_hold_a_bow) {
    ASSERT_HAS(must("echo '0 vibraphone bow' | phism score - -o a.mid 2>&1"),
               "of each bow or drive (1)");
}

TEST(a_bow_speaks_as_soon_at_any_seed) {
    double first = 0;
    for (int seed = 0; seed < 5; seed++) {
        Sound sound = play("seed %d\nduration 0.5\n0 vibraphone bow over=0.5", seed);
        double level = decibels(rms_of(part_of(sound, 0.3, 0.5)));
        first = seed == 0 ? level : first;
        ASSERT_NEAR(level, first, 2);
    }
}

static const struct {
    const char *preset;
    int lowest, highest;
} bars[] = {{"acoustic-marimba", 36, 96},
            {"marimba-studio", 36, 96},
            {"acoustic-vibraphone", 53, 89},
            {"acoustic-xylophone", 65, 107}};

TEST_EACH(a_bowed_keyboard_plays_each_note_at_one_level, COUNT_OF(bars)) {
    double first_db = NAN;
    for (int note = bars[i].lowest; note <= bars[i].highest; note += 6) {
        double hz = 440 * exp2((note - 69) / 12.0);
        Sound sound = part_of(play("duration 1.5\n0 %s bow note=%d", bars[i].preset, note), 1, 1.5);
        ck_assert_msg(amplitude_at(sound, frequency_near(sound, hz, 0.01)) > rms_of(sound),
                      "note %d is not what sounds", note);
        first_db = isnan(first_db) ? decibels(rms_of(sound)) : first_db;
        ASSERT_NEAR(decibels(rms_of(sound)), first_db, 3);
    }
}
