/* The shakers against Cook's Figure 13 and Table 1. */
#include "support/measure.h"

enum { PAPER_RATE = 22050, SHAKE_PERIOD = 5050, SHAKES = 120 };

/* Table 1, per sample at 22,050 Hz, with the bamboo's decays swapped back. */
static const struct Column {
    const char *name;
    double chance, system_decay, sound_decay;
    int zero_delay;
    double spread, hz[5], poles[5];
} table[] = {
    {"maraca", 1.0 / 16, 0.999, 0.95, 1, 0, {3200}, {0.96}},
    {"sekere", 1.0 / 16, 0.999, 0.96, 2, 0, {5500}, {0.6}},
    {"cabasa", 1.0 / 2, 0.997, 0.95, 1, 0, {3000}, {0.7}},
    {"guiro", 1.0 / 8, 0, 0.95, 2, 0, {2500, 4000}, {0.97, 0.97}},
    {"tambourine", 1.0 / 32, 0.9985, 0.95, 2, 0.05, {2300, 5600, 8100}, {0.96, 0.995, 0.995}},
    {"sleighbells",
     1.0 / 32,
     0.9994,
     0.97,
     2,
     0.03,
     {2500, 5300, 6500, 8300, 9800},
     {0.999, 0.999, 0.999, 0.999, 0.999}},
    {"water-drops", 1.0 / 8192, 0.999, 0.95, 2, 0.25, {450, 600, 750}, {0.9985, 0.9985, 0.9985}},
    {"bamboo-chimes", 1.0 / 1024, 0.99995, 0.95, 0, 0.2, {2200, 2800, 3400}, {0.995, 0.995, 0.995}},
};

static double t60_of(double factor) {
    return -3 / (PAPER_RATE * log10(factor));
}

/* The paper's recurrences, a sample at a time. */
static Sound paper_shakes(const struct Column *column, size_t period) {
    Sound sound = sound_new(SHAKES * period, PAPER_RATE);
    double r = column->poles[0], twice_cosine = 2 * cos(2 * M_PI * column->hz[0] / PAPER_RATE);
    double energy = 0, envelope = 0, y[3] = {};
    unsigned short random_state[3] = {1, 2, 3};
    for (size_t n = 0; n < sound.frames; n++) {
        double into_shake = (double)(n % period) / (0.05 * PAPER_RATE);
        energy =
            column->system_decay * (energy + (into_shake < 1 ? 1 - cos(2 * M_PI * into_shake) : 0));
        envelope += erand48(random_state) < column->chance ? energy : 0;
        y[2] = y[1];
        y[1] = y[0];
        y[0] = envelope * (2 * erand48(random_state) - 1) + r * twice_cosine * y[1] - r * r * y[2];
        envelope *= column->sound_decay;
        sound.left[n] = (float)(y[0] - y[column->zero_delay]);
    }
    return sound;
}

static double folded_decay(Sound sound, size_t period, double from_db, double to_db) {
    Envelope envelope = {};
    envelope_add(&envelope, sound, period);
    return envelope_decay(envelope, from_db, to_db);
}

TEST_EACH(gourds_match_the_papers_recurrences, 3) {
    Sound paper = paper_shakes(&table[i], SHAKE_PERIOD);
    Sound ours = play("rate 22050\nduration %zusmp\n0 %s shake repeat=%d every=%dsmp", paper.frames,
                      table[i].name, SHAKES, SHAKE_PERIOD);
    Spectrum a = spectrum_of(paper), b = spectrum_of(ours);
    double gain_db = decibels(rms_of(ours) / rms_of(paper));
    for (int band = -3; band <= 9; band++)
        ASSERT_NEAR(third_octave_db(b, band) - third_octave_db(a, band), gain_db, 1);
    double decay = folded_decay(ours, SHAKE_PERIOD, -8, -25);
    ASSERT_NEAR(decay / folded_decay(paper, SHAKE_PERIOD, -8, -25), 1, 0.1);
    ASSERT_NEAR(decay / t60_of(table[i].system_decay), 1, 0.1);
}

/* A preset with one very wide resonance, which lets its collisions be seen. */
static void write_bare(const char *name) {
    write_file("bare.json",
               format("{\"extends\": \"%s\", \"excite\": \"all\", \"level\": -40, \"rise\": 0, "
                      "\"spread\": 0, \"zeros\": \"none\", \"click\": 0, "
                      "\"resonances\": [{\"frequency\": 10000, \"bandwidth\": 20000}]}",
                      name));
}

TEST_EACH(collision_rates_match_table_1, COUNT_OF(table)) {
    write_bare(table[i].name);
    /* Thinned out, so that collisions do not overlap; `objects` scales the rate in proportion. */
    double objects = timeline_of("0 bare.json strike")->tracks.items[0].values[PARAM_MODEL_FIRST];
    double thinning = objects / 2, seconds = 100;
    Sound sound = play("duration %g\nvoice v bare.json flow=1 click=1 objects=2", seconds);
    double count = 0, threshold = peak_of(sound) / 8;
    for (size_t n = 0; n < sound.frames; n++)
        if (fabsf(sound.left[n]) > threshold) {
            count++;
            n += 4;
        }
    ASSERT_NEAR(count / seconds * thinning / (table[i].chance * PAPER_RATE), 1, 0.05);
}

TEST_EACH(decays_match_table_1, COUNT_OF(table)) {
    write_bare(table[i].name);
    Sound lone =
        play("voice v bare.json objects=0.01 decay=1ms\n0 v strike repeat=300 every=2400smp");
    ASSERT_NEAR(folded_decay(lone, 2400, -5, -35) / t60_of(table[i].sound_decay), 1, 0.05);
    if (table[i].system_decay == 0)
        return;
    Sound dense = play("rate 22050\nvoice v bare.json objects=4000 gain=20\n0 v strike");
    ASSERT_NEAR(folded_decay(dense, 0, -10, -40) / t60_of(table[i].system_decay), 1, 0.05);
}

TEST_EACH(resonances_match_table_1, COUNT_OF(table) - 3) {
    const struct Column *column = &table[i + 3];
    for (size_t r = 0; r < 5 && column->hz[r] > 0; r++) {
        /* One at a time, since a weak resonance lies on the slopes of the others. */
        must("jq '.resonances |= [.[%zu]]' \"$ROOT\"/presets/*/%s.json > one.json", r,
             column->name);
        Spectrum spectrum = spectrum_of(play("rate 22050\nduration 200\nvoice v one.json flow=0.5 "
                                             "spread=0 rise=0 objects=64 gain=-12"));
        double hz = column->hz[r], width = -PAPER_RATE * log(column->poles[r]) / M_PI;
        ASSERT_NEAR(centroid_between(spectrum, hz - width, hz + width) / hz, 1, 0.01);
        /* A resonance has atan 1 / atan 2 of the energy within a bandwidth of its centre inside
         * half of one. Twice or half the bandwidth would give 0.59 or 0.84. */
        ASSERT_NEAR(energy_between(spectrum, hz - width / 2, hz + width / 2) /
                        energy_between(spectrum, hz - width, hz + width),
                    atan(1) / atan(2), 0.06);
    }
}

TEST_EACH(collisions_redraw_frequencies_within_the_spread, 4) {
    const struct Column *column = &table[i + 4];
    write_file("one.json",
               format("{\"extends\": \"%s\", \"rise\": 0, \"objects\": 0.01, \"decay\": 0.001, "
                      "\"resonances\": [{\"frequency\": 2000, \"bandwidth\": 30}]}",
                      column->name));
    double lowest = 2000, highest = 2000;
    for (uint64_t seed = 0; seed < 60; seed++) {
        Sound sound =
            part_of(play("rate 8000\nseed %d\n0 one.json strike 0.3", (int)seed), 0.02, 0.07);
        double hz = frequency_near(sound, 2000, 0.3);
        lowest = fmin(lowest, hz);
        highest = fmax(highest, hz);
    }
    ASSERT_BETWEEN(1 - lowest / 2000, 0.85 * column->spread, 1.01 * column->spread);
    ASSERT_BETWEEN(highest / 2000 - 1, 0.85 * column->spread, 1.01 * column->spread);
}

TEST(the_tambourines_frame_stays_put) {
    Spectrum spectrum =
        spectrum_of(play("duration 60\nvoice v tambourine flow=0.5 spread=0.2 objects=2"));
    ASSERT_NEAR(energy_between(spectrum, 2157, 2443) / energy_between(spectrum, 2013, 2587),
                atan(1) / atan(2), 0.06);
}

TEST(a_drop_takes_one_resonance_and_rises_three_octaves_a_second) {
    for (int seed = 0; seed < 10; seed++) {
        Sound drop = play("seed %d\n0 water-drops strike spread=0 decay=1ms", seed);
        double early = frequency_near(part_of(drop, 0.02, 0.06), 650, 0.5);
        double late = frequency_near(part_of(drop, 0.12, 0.16), early * 1.23, 0.2);
        ASSERT_NEAR(log2(late / early) / 0.1, 3, 0.1);
        double start = early / exp2(3 * 0.04);
        ASSERT_NEAR(start, 150 * round(start / 150), 8);
        ASSERT_BETWEEN(
            energy_between(spectrum_of(part_of(drop, 0.02, 0.06)), early - 70, early + 70) /
                energy_of(part_of(drop, 0.02, 0.06)),
            0.85, 1.01);
    }
}

static int count_notches(Sound sound) {
    int count = 0;
    bool is_loud = false;
    for (int ms = 0; ms + 4 < 1000 * seconds_of(sound); ms++) {
        double level = rms_of(part_of(sound, ms / 1e3, (ms + 4) / 1e3)) / rms_of(sound);
        count += !is_loud && level > 1.1;
        is_loud = level > (is_loud ? 0.35 : 1.1);
    }
    return count;
}

TEST(a_scrape_crosses_notches_at_its_speed) {
    ck_assert_int_eq(count_notches(play("0 guiro scrape over=1 speed=12")), 12);
    Sound rising = play("0 guiro scrape over=2 speed=5 speed_end=15");
    ck_assert_int_eq(count_notches(part_of(rising, 0, 1)), 8); /* 7.5 notches go by */
    ASSERT_NEAR(count_notches(rising), 20, 1);
    ASSERT_BETWEEN(seconds_of(rising), 1.95, 2.03);
}

TEST(a_shakes_energy_peaks_after_39_ms) {
    Sound shake =
        play("voice v sekere objects=60000 collision_decay=0.5ms\n0 v shake repeat=200 every=0.5");
    Envelope envelope = {};
    envelope_add(&envelope, shake, 24000);
    size_t best = 0;
    double most = 0;
    for (size_t step = 8; step < 400; step++) {
        double sum = 0;
        for (size_t k = step - 8; k <= step + 8; k++)
            sum += envelope.energy[k];
        best = sum > most ? step : best;
        most = fmax(most, sum);
    }
    ASSERT_NEAR((double)best / 4, 39, 2);
}

TEST_EACH(the_level_does_not_follow_objects_frequency_or_rate, COUNT_OF(table)) {
    const char *name = table[i].name;
    double level = timeline_of(format("0 %s strike", name))->tracks.items[0].values[PARAM_LEVEL];
    static const struct {
        int rate, objects, semitones;
    } cases[] = {{48000, 16, 0},    {48000, 64, 0},  {48000, 1024, 0},
                 {12000, 512, -12}, {192000, 64, 0}, {48000, 64, 7}};
    for (size_t c = 0; c < COUNT_OF(cases); c++) {
        Sound steady =
            play("rate %d\nduration 12\nvoice v %s flow=1 gain=-12 rise=0 objects=%d transpose=%d",
                 cases[c].rate, name, cases[c].objects, cases[c].semitones);
        ASSERT_NEAR(decibels(rms_of(steady)), level - 12, 0.95);
    }
}

TEST_EACH(one_object_sounds_and_does_not_clip, COUNT_OF(table)) {
    for (int seed = 0; seed < 40; seed++) {
        const char *score = "seed %d\nvoice v %s objects=1\n0 v %s";
        ASSERT_BETWEEN(decibels(peak_of(play(score, seed, table[i].name, "shake"))), -45, -0.1);
        ASSERT_BETWEEN(decibels(peak_of(play(score, seed, table[i].name, "strike"))), -40, -0.1);
    }
}

TEST(resonances_above_half_the_rate_are_left_out) {
    const char *score = "rate 12000\nduration 5\nvoice v sleighbells flow=0.5 spread=0";
    Spectrum spectrum = spectrum_of(play("%s", score));
    double kept = energy_between(spectrum, 2400, 2600) + energy_between(spectrum, 5200, 5400);
    ASSERT_BETWEEN(kept / energy_between(spectrum, 0, 6000), 0.96, 1);
    ASSERT_HAS(messages_of("rate 8000\n0 sekere shake"),
               "2:1: warning: `sekere` loses its main resonance");
}

static const char *const jumps[] = {
    "objects=1",      "objects=65536", "collision_decay=0.5ms", "collision_decay=2", "frequency=8",
    "frequency=5000", "click=1"};

TEST_EACH(a_sudden_change_makes_no_burst, COUNT_OF(jumps)) {
    const char *presets[] = {"maraca", "tambourine", "water-drops"};
    for (size_t p = 0; p < COUNT_OF(presets); p++) {
        const char *voice = format("duration 2\nvoice v %s objects=64 flow=0.1 rise=0", presets[p]);
        double usual = peak_of(play("%s", voice));
        ASSERT_BETWEEN(peak_of(play("%s\n0.5 v set %s hold=1", voice, jumps[i])) / usual, 0.3, 5);
    }
}

/* Two like resonances in parallel cancel between their peaks, and add outside them. */
TEST(an_inverted_resonance_fills_the_valley_and_steepens_the_slopes) {
    double valley[2], slope[2];
    for (int inverts = 0; inverts < 2; inverts++) {
        write_file("a.json",
                   format("{\"model\": \"shaker\", \"flow\": 0.5, \"resonances\": [{\"frequency\": "
                          "3000, \"bandwidth\": 100},"
                          "{\"frequency\": 3600, \"bandwidth\": 100, \"inverted\": \"%s\"}]}",
                          inverts ? "yes" : "no"));
        Spectrum spectrum = spectrum_of(play("duration 2\nvoice v a.json"));
        valley[inverts] = energy_between(spectrum, 3250, 3350);
        slope[inverts] = energy_between(spectrum, 900, 1100);
    }
    ck_assert(valley[1] > 8 * valley[0] && slope[1] < slope[0] / 8);
}
