/* The built-in strokes, as a player meets them. */
#include "support/measure.h"

static double level_db(Sound sound, double from, double to) {
    return decibels(rms_of(part_of(sound, from, to)) + 1e-12);
}

/* The mean of a few takes. */
static double energy_db(const char *event) {
    enum { SEEDS = 4 };
    double sum = 0;
    for (int seed = 0; seed < SEEDS; seed++)
        sum += decibels(energy_of(play("duration 0.5\nseed %d\n0 %s", seed, event))) / 2;
    return sum / SEEDS;
}

static Sound hihat(const char *keys, const char *lines) {
    return play("duration 2\nvoice h acoustic-hihat jitter=0 %s\n%s", keys, lines);
}

/* A voice's keys and its lines, and lines that name no stroke and should ring as long. */
static const char *const openings[][3] = {
    {"", "1 h strike stroke=open open=0.5", "1 h strike open=0.5"},
    {"", "1 h strike stroke=open open=0", "1 h strike"},
    {"stroke=open open=0.5", "1 h strike", "1 h strike open=0.5"},
    {"open=0.5", "1 h strike stroke=open", "1 h strike open=1"},
    {"", "0 h set open=1\n1 h strike stroke=closed", "1 h strike"},
    {"", "0 h strike stroke=open\n0.2 h set open=0\n1 h strike stroke=open", "1 h strike open=1"},
    {"", "1 h strike stroke=open\n1.1 h set open=0", "1 h strike open=1\n1.1 h set open=0"},
};

TEST_EACH(a_hihats_stroke_is_an_opening_that_the_score_may_change, COUNT_OF(openings)) {
    ASSERT_NEAR(level_db(hihat(openings[i][0], openings[i][1]), 1.2, 1.3),
                level_db(hihat("", openings[i][2]), 1.2, 1.3), 1);
}

TEST(an_opening_beside_a_stroke_acts_in_a_lone_sound_too) {
    Sound closed = play_gesture("acoustic-hihat", "stroke=open open=0", 48000, 0);
    ck_assert(seconds_of(closed) < 1);
}

TEST(a_buzz_swells_and_rings_out) {
    Sound buzz = play("duration 3\n0 acoustic-snare strike stroke=buzz over=2");
    double steady = level_db(buzz, 1, 2);
    ASSERT_BETWEEN(level_db(buzz, 2.05, 2.15) - steady, -25, -5);
    ASSERT_BETWEEN(level_db(buzz, 2.5, 3) - steady, -INFINITY, -50);
    write_file("a.score", "0 acoustic-snare strike 0 stroke=buzz over=2 amount_end=1\n");
    must("phism render a.score --bits float -o a.wav && phism score a.score --expand | "
         "phism render - --bits float -o b.wav && cmp a.wav b.wav");
    Sound swell = sound_read("a.wav");
    ASSERT_BETWEEN(level_db(swell, 0, 0.4) - steady, -40, -10);
    ASSERT_NEAR(level_db(swell, 1.7, 2) - steady, 0, 4);
}

/* The second has from so many to so many dB more energy than the first. */
static const struct {
    const char *first, *second;
    double least, most;
} steps[] = {
    {"step-wood strike stroke=land", "step-wood strike stroke=land weight=300", 3, 6},
    {"step-wood strike weight=300", "step-wood strike stroke=land weight=300", 3, 10},
    {"foley-door strike stroke=close", "foley-door strike stroke=slam", 6, 12},
    {"hand-conga strike 0.6 stroke=slap", "hand-conga strike 0.6", -3, 9},
    {"hand-conga strike 0.5 stroke=muted", "hand-conga strike stroke=muted", 4, 10},
    {"acoustic-kick strike 0.5", "acoustic-kick strike", 4, 10},
    {"acoustic-bass-drum strike 0.5", "acoustic-bass-drum strike", 4, 10},
    {"acoustic-bongo-high strike 0.5", "acoustic-bongo-high strike", 4, 10},
    {"acoustic-bongo-low strike 0.5", "acoustic-bongo-low strike", 4, 10},
};

TEST_EACH(strokes_and_amounts_are_in_proportion, COUNT_OF(steps)) {
    ASSERT_BETWEEN(energy_db(steps[i].second) - energy_db(steps[i].first), steps[i].least,
                   steps[i].most);
}

TEST_EACH(a_door_shuts_on_its_cue, 8) {
    Sound close = play("seed %d\n0 foley-door strike", i);
    Sound slam = play("seed %d\n0 foley-door strike stroke=slam", i);
    ck_assert(peak_of(part_of(close, 0, 0.025)) > peak_of(close) / 2);
    ck_assert(centroid_between(spectrum_of(slam), 0, 24000) < 1000);
}

static const char *const unruly[][2] = {{"vibraslap", ""},
                                        {"vibraslap", "vary=1"},
                                        {"step-snow", "stroke=land"},
                                        {"acoustic-snare", "stroke=buzz over=2"},
                                        {"acoustic-snare", "stroke=rimshot"},
                                        {"hand-conga", "stroke=slap"},
                                        {"foley-door", "stroke=slam"}};

TEST_EACH(no_seed_clips, COUNT_OF(unruly)) {
    for (uint64_t seed = 0; seed < 25; seed++) {
        Sound sound = play_gesture(unruly[i][0], unruly[i][1], 48000, seed);
        ASSERT_BETWEEN(decibels(peak_of(sound)), -30, -1);
        sound_release(sound);
    }
}
