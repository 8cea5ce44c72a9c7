/* The strokes of the steps, and the effects that a game needs. */
#include "support/measure.h"

static double energy_db(const char *preset, const char *stroke) {
    return decibels(energy_of(play("0 %s strike stroke=%s repeat=12 every=2", preset, stroke))) / 2;
}

static const char *const steps[] = {"step-carpet", "step-grass", "step-gravel", "step-leaves",
                                    "step-metal",  "step-mud",   "step-sand",   "step-snow",
                                    "step-stone",  "step-water", "step-wood"};

TEST_SAMPLED(a_landing_is_heavier_than_a_step_and_a_jump_or_a_scuff_lighter, COUNT_OF(steps)) {
    ck_assert_str_eq(must("phism presets %s --json | jq -r '.strokes | join(\" \")'", steps[i]),
                     "step jump land scuff\n");
    must("phism sound %s -o a.wav; phism sound %s stroke=step -o b.wav; cmp a.wav b.wav", steps[i],
         steps[i]);
    double step_db = energy_db(steps[i], "step");
    ASSERT_BETWEEN(energy_db(steps[i], "land") - step_db, 2, 9);
    ASSERT_BETWEEN(energy_db(steps[i], "jump") - step_db, -6, 1.5);
    ASSERT_BETWEEN(energy_db(steps[i], "scuff") - step_db, -7, 0);
}

TEST(a_scuff_lasts_as_long_as_it_is_told) {
    ASSERT_NEAR(seconds_of(play("0 step-stone strike stroke=scuff over=1.3")) -
                    seconds_of(play("0 step-stone strike stroke=scuff over=0.3")),
                1, 0.1);
}

/* The time by which this share of its energy has come. */
static double seconds_to(Sound sound, double share) {
    double left = share * energy_of(sound) * sound.rate;
    size_t n = 0;
    for (; n < sound.frames && left > 0; n++)
        left -= sound.left[n] * sound.left[n];
    return (double)n / sound.rate;
}

static const char *const effects[] = {"foley-door play stroke=open",
                                      "foley-door play stroke=close",
                                      "foley-door play stroke=latch",
                                      "foley-door play stroke=slam",
                                      "foley-hinge play",
                                      "foley-switch play",
                                      "foley-whoosh play",
                                      "foley-debris play"};

TEST_SAMPLED(takes_of_an_effect_have_their_own_timing, COUNT_OF(effects)) {
    double least = INFINITY, most = 0;
    for (int seed = 0; seed < 6; seed++) {
        Sound sound = play("seed %d\n0 %s", seed, effects[i]);
        ASSERT_BETWEEN(decibels(peak_of(sound)), -22, -1);
        least = fmin(least, seconds_to(sound, 0.6));
        most = fmax(most, seconds_to(sound, 0.6));
    }
    ASSERT_BETWEEN(most / least, 1.15, 20);
}

TEST(a_whoosh_takes_its_decay_and_a_thick_one_is_lower) {
    Sound usual = play("0 foley-whoosh play jitter=0");
    double middle = seconds_to(usual, 0.5), hz = centroid_between(spectrum_of(usual), 0, 2000);
    ASSERT_NEAR(seconds_to(play("0 foley-whoosh play jitter=0 decay=0.9"), 0.5) / middle, 3, 0.5);
    Sound thick = play("0 foley-whoosh play jitter=0 size=4cm");
    ASSERT_NEAR(centroid_between(spectrum_of(thick), 0, 1000) / hz, 0.5, 0.06);
}
