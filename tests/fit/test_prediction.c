/* What a fitted preset makes of hits that it never heard, and what it leaves out. */
#include "support/measure.h"

static double fitted(const char *query) {
    return strtod(must("jq '%s' fit.json", query), nullptr);
}

static void add_tone(Sound sound, double hz, double amplitude, double decay) {
    for (size_t n = 0; n < sound.frames; n++) {
        double t = (double)n / sound.rate;
        sound.left[n] += (float)(amplitude * pow(1000, -t / decay) * sin(2 * M_PI * hz * t));
    }
}

static void add_hiss(Sound sound, double amplitude, double decay, Key key) {
    for (size_t n = 0; n < sound.frames; n++)
        sound.left[n] +=
            (float)(amplitude * pow(1000, -(double)n / sound.rate / decay) * random_signed(key, n));
}

static Sound after(Sound sound, double seconds) {
    return part_of(sound, seconds, seconds_of(sound));
}

static void add_drum(Sound sound, double wires) {
    add_tone(sound, 190, 0.4, 0.35);
    add_tone(sound, 303, 0.15, 0.25);
    add_hiss(sound, 0.1, 0.02, 1);
    add_hiss(sound, wires, 0.3, 2);
}

/* Three high partials at the levels of one point of contact. */
static void add_thing(Sound sound, double first, double second, double third) {
    add_tone(sound, 1100, first, 0.12);
    add_tone(sound, 2700, second, 0.1);
    add_tone(sound, 5300, third, 0.08);
    add_hiss(sound, 0.1, 0.03, 3);
}

/* Returns the account that it prints. */
static const char *fit(Sound take) {
    sound_write(take, "a.wav");
    return must("phism fit a.wav -o fit.json");
}

static double band_db(Sound sound, double low_hz, double high_hz) {
    return decibels(energy_between(spectrum_of(sound), low_hz, high_hz) / energy_of(sound)) / 2;
}

/* The mean distance in shape from each of some takes to the next. */
static double spread_db(const char *keys) {
    return strtod(
        must("for s in 1 2 3 4 5 6; do phism sound fit.json %s --seed $s -qo $s.wav; done\n"
             "for s in 1 2 3 4 5; do phism compare --likeness $s.wav $((s + 1)).wav; done |\n"
             "sed -n 's/.*shape *\\([0-9.]*\\).*/\\1/p' | awk '{s += $1} END {print s / NR}'",
             keys),
        nullptr);
}

/* Real drums' takes are about 1.3 dB apart, and real things' 5.4. */
TEST_SAMPLED(a_drum_varies_little_and_a_thing_much, 2) {
    must("phism fit '%s' -o fit.json",
         need_shared(i ? "takes/impact_stone/jobel0092_1.flac"
                       : "strokes/kit_gogodze/snare_centre_v4_rr1.flac"));
    double real_db = i ? 5.4 : 1.3;
    ASSERT_BETWEEN(spread_db(""), 0.6 * real_db, 1.4 * real_db);
    ASSERT_BETWEEN(spread_db("scatter=0"), 0.1, 2.5);
}

/* From one point of contact to another, a mode's level changes by some 10 dB. */
TEST(each_hit_of_a_thing_has_its_own_point_of_contact) {
    Sound take = sound_new(9600, 48000);
    add_thing(take, 0.3, 0.2, 0.2);
    ASSERT_HAS(fit(take), "varies with scatter=1");
    double least_db = INFINITY, most_db = -INFINITY;
    for (int seed = 0; seed < 10; seed++) {
        Sound made = play("seed %d\n0 fit.json strike", seed);
        double db = band_db(made, 2500, 2900) - band_db(made, 1000, 1200);
        least_db = fmin(least_db, db);
        most_db = fmax(most_db, db);
        ASSERT_BETWEEN(decibels(peak_of(made)), -18, -3);
    }
    ASSERT_BETWEEN(most_db - least_db, 10, 35);
    ASSERT_NEAR(spread_db("jitter=0"), 0, 0);
}

/* The time of the loudest 2 ms from this one on. */
static double loudest_after(Sound sound, double seconds) {
    double most = 0, found = 0;
    for (int step = 0; seconds + 0.002 * (step + 1) < seconds_of(sound); step++) {
        double t = seconds + 0.002 * step, energy = energy_of(part_of(sound, t, t + 0.002));
        found = energy > most ? t : found;
        most = fmax(most, energy);
    }
    return found;
}

TEST(scatter_moves_a_later_knock_and_leaves_the_first) {
    Sound take = sound_new(9600, 48000);
    add_hiss(take, 0.5, 0.03, 1);
    add_hiss(after(take, 0.07), 0.15, 0.03, 2);
    fit(take);
    double earliest = INFINITY, latest = 0;
    for (int seed = 0; seed < 10; seed++) {
        Sound made = play("seed %d\n0 fit.json strike scatter=1", seed);
        ASSERT_BETWEEN(loudest_after(made, 0), 0, 0.006);
        earliest = fmin(earliest, loudest_after(made, 0.04));
        latest = fmax(latest, loudest_after(made, 0.04));
        ASSERT_NEAR(loudest_after(play("seed %d\n0 fit.json strike scatter=0", seed), 0.04), 0.073,
                    0.005);
    }
    ASSERT_BETWEEN(latest / earliest, 1.25, 2);
}

TEST_EACH(a_soft_drum_is_duller_unless_it_has_wires, 2) {
    Sound take = sound_new(19200, 48000);
    add_drum(take, i ? 0.15 : 0);
    fit(take);
    ASSERT_NEAR(fitted(".scatter // 0"), 0, 0);
    double change_db = band_db(play("0 fit.json strike 0.15 jitter=0"), 4000, 12000) -
                       band_db(play("0 fit.json strike jitter=0"), 4000, 12000);
    ASSERT_BETWEEN(change_db, i ? 0 : -8, i ? 5 : -2);
}

/* The background is 30 dB under the hit's start, and has as much energy over the longer file. */
TEST_EACH(hiss_and_hum_are_left_out, 2) {
    Sound clean = sound_new(48000, 48000), take = sound_new(i ? 48000 : 144000, 48000);
    add_drum(clean, 0.1);
    add_drum(after(take, i ? 0 : 0.3), 0.1);
    add_tone(take, 50, 0.006, INFINITY);
    add_tone(take, 750, 0.004, INFINITY);
    add_hiss(take, 0.005, INFINITY, 9);
    fit(take);
    Sound made = play("duration 2\n0 fit.json strike jitter=0");
    ASSERT_BETWEEN(decibels(energy_of(after(made, 0.4)) / energy_of(made)) / 2, -200, -50);
    ASSERT_NEAR(band_db(made, 4000, 12000), band_db(clean, 4000, 12000), 1.5);
    ASSERT_NEAR(decay_at(part_of(made, 0.02, 0.15), 190), 0.35, 0.04);
}

TEST(a_slow_ring_is_not_taken_for_hum) {
    Sound take = sound_new(72000, 48000);
    add_drum(take, 0.1);
    add_tone(take, 700, 0.02, 6);
    fit(take);
    Sound made = play("0 fit.json strike jitter=0");
    ASSERT_NEAR(decay_at(part_of(made, 0.5, 1.4), 700), 6, 1);
}

TEST(like_hits_in_one_file_are_takes) {
    Sound take = sound_new(43200, 48000);
    add_thing(take, 0.3, 0.2, 0.05);
    add_thing(after(take, 0.3), 0.3, 0.03, 0.2);
    add_thing(after(take, 0.6), 0.25, 0.2, 0.3);
    fit(take);
    ASSERT_NEAR(fitted(".notes | length"), 1, 0);
    ASSERT_NEAR(fitted(".notes[0].strengths | length"), 3, 0);
    ASSERT_BETWEEN(seconds_of(play("0 fit.json strike")), 0.05, 0.29);
}

TEST(a_semitone_in_one_file_is_still_two_notes) {
    Sound take = sound_new(86400, 48000);
    for (int hit = 0; hit < 3; hit++) {
        add_tone(after(take, 0.6 * hit), hit == 1 ? 233.08 : 220, 0.4, 0.5);
        add_hiss(after(take, 0.6 * hit), 0.05, 0.02, 1);
    }
    fit(take);
    ASSERT_NEAR(fitted(".notes | length"), 2, 0);
}
