/* Walks, drops, rolls, slides and breaks, measured in the sound. */
#include "support/measure.h"

enum { RATE = 48000, MOST_ONSETS = 64 };

static const double gravity = 9.81;

/* One partial at 3 kHz and no noise, in a thing of 20 cm. */
static void write_thing(const char *path, double decay) {
    const char *silence = "-200";
    for (int n = 1; n < 64; n++)
        silence = format("%s,-200", silence);
    write_file(path,
               format("{\"model\": \"dense\", \"level\": 0, \"jitter\": 0.01, \"pitched\": \"no\", "
                      "\"decay_slope\": 0, \"notes\": [{\"pitch\": 3000, \"size\": 0.2, "
                      "\"strengths\": [{\"decay\": %g, \"times\": [0, 1], \"envelopes\": [%s], "
                      "\"partial_frequencies\": [3000], \"partial_levels\": [-12], "
                      "\"partial_decays\": [%g], \"partial_phases\": [0]}]}]}",
                      decay, silence, decay));
}

static Sound tick(const char *event) {
    write_thing("tick.json", 0.01);
    return play("voice v tick.json\n0 v %s", event);
}

typedef struct {
    double seconds[MOST_ONSETS];
    size_t count;
} Onsets;

/* The frames at which the sound comes back, after 5 ms under -80 dBFS. */
static Onsets onsets_of(Sound sound) {
    Onsets onsets = {};
    for (size_t n = 0, quiet = RATE; n < sound.frames && onsets.count < MOST_ONSETS; n++) {
        bool is_heard = fabsf(sound.left[n]) > 1e-4F;
        if (is_heard && quiet > RATE / 200)
            onsets.seconds[onsets.count++] = (double)n / RATE;
        quiet = is_heard ? 0 : quiet + 1;
    }
    return onsets;
}

/* A partial takes a few frames to rise. */
static const double onset_slack = 0.0003;

static double energy_db(Sound sound) {
    return decibels(energy_of(sound)) / 2;
}

static double centroid_of(Sound sound) {
    return centroid_between(spectrum_of(sound), 20, 20000);
}

static double decay_of(Sound sound) {
    Envelope envelope = {};
    envelope_add(&envelope, sound, 0);
    return envelope_decay(envelope, -5, -35);
}

static const struct {
    double height, restitution;
} drops[] = {{0.3, 0.7}, {2, 0.5}, {0.05, 0.9}};

TEST_EACH(each_flight_is_the_last_times_the_restitution, COUNT_OF(drops)) {
    double height = drops[i].height, kept = drops[i].restitution;
    Sound sound = tick(format("drop irregularity=0 height=%g restitution=%g", height, kept));
    Onsets onsets = onsets_of(sound);
    ck_assert_uint_ge(onsets.count, 6);
    ASSERT_NEAR(onsets.seconds[0], 0, onset_slack);
    for (size_t n = 1; n < 6; n++)
        ASSERT_NEAR(onsets.seconds[n] - onsets.seconds[n - 1],
                    2 * pow(kept, (double)n) * sqrt(2 * height / gravity), onset_slack);
    ASSERT_NEAR(seconds_of(sound), 2 * kept / (1 - kept) * sqrt(2 * height / gravity), 0.1);
    ck_assert(peak_of(part_of(sound, onsets.seconds[2], 99)) < kept * peak_of(sound));
}

TEST(an_irregular_thing_loses_more_and_differs_by_seed) {
    write_thing("tick.json", 0.01);
    const char *score = "seed %d\nvoice v tick.json\n0 v drop restitution=0.8 irregularity=0.3";
    double exact = 2 * 0.8 * sqrt(2 * 0.3 / gravity), first = onsets_of(play(score, 1)).seconds[1];
    ASSERT_BETWEEN(first, 0.85 * exact, exact - onset_slack);
    ck_assert(fabs(onsets_of(play(score, 2)).seconds[1] - first) > onset_slack);
}

static const struct {
    const char *keys;
    double pace, last_pace, seconds;
    size_t steps;
} walks[] = {{"", 1.8, 1.8, 3, 6},
             {"pace=4 over=2", 4, 4, 2, 8},
             {"pace=1 pace_end=5 over=3.5", 1, 5, 3.5, 11},
             {"pace=4 pace_end=1 over=3", 4, 1, 3, 8}};

/* Step n falls where the integral of the pace is n. */
TEST_EACH(steps_keep_their_pace, COUNT_OF(walks)) {
    Onsets onsets = onsets_of(tick(format("walk irregularity=0 %s", walks[i].keys)));
    ck_assert_uint_eq(onsets.count, walks[i].steps);
    double change = (walks[i].last_pace - walks[i].pace) / walks[i].seconds;
    for (size_t n = 0; n < onsets.count; n++) {
        double t = onsets.seconds[n];
        ASSERT_NEAR(walks[i].pace * t + change * t * t / 2, (double)n, 5 * onset_slack);
    }
}

TEST(a_toe_follows_its_heel_and_sooner_in_a_run) {
    const char *walk = "walk irregularity=0 over=0.1 rebound=0.5 rebound_time=0.1 pace=%g";
    ASSERT_NEAR(onsets_of(tick(format(walk, 1.8))).seconds[1], 0.1, onset_slack);
    ASSERT_NEAR(onsets_of(tick(format(walk, 3.6))).seconds[1], 0.05, onset_slack);
}

TEST(half_the_size_is_an_octave_higher) {
    write_thing("p.json", 0.5);
    ASSERT_NEAR(frequency_near(play("voice v p.json size=10cm\n0 v strike"), 6000, 0.3), 6000, 3);
    ASSERT_NEAR(frequency_near(play("voice v p.json\n0 v strike size=0.4"), 1500, 0.3), 1500, 1);
    const char *glass = "duration 0.3\n0 object-glass strike size=%g";
    double whole_hz = frequency_near(play(glass, 0.2), 1000, 0.5);
    ASSERT_NEAR(cents(whole_hz, frequency_near(play(glass, 0.1), 2 * whole_hz, 0.1)), 1200, 5);
}

TEST(a_thing_too_small_for_the_rate_gets_a_warning) {
    write_thing("p.json", 0.5);
    ASSERT_HAS(messages_of("voice v p.json\n0 v drop size=2cm"), "main resonance at 30000 Hz");
    ck_assert_str_eq(messages_of("voice v p.json\n0 v drop size=3cm"), "");
}

TEST(a_grip_shortens_the_ring) {
    const char *score = "0 object-metal strike held=%g";
    double loose = decay_of(play(score, 0.0)), half = decay_of(play(score, 0.5));
    ASSERT_BETWEEN(half / loose, 0.1, 0.5);
    ASSERT_BETWEEN(decay_of(play(score, 1.0)) / half, 0.1, 0.5);
}

static const char *const objects[] = {"wood", "metal", "glass", "ceramic", "stone", "plastic"};

TEST_EACH(a_faster_roll_or_slide_is_louder_and_brighter, COUNT_OF(objects)) {
    const char *score = "duration 1\n0 object-%s %s speed=%g";
    for (int rolls = 0; rolls < 2; rolls++) {
        Sound slow = play(score, objects[i], rolls ? "roll" : "slide", 0.3),
              fast = play(score, objects[i], rolls ? "roll" : "slide", 1.2);
        ASSERT_BETWEEN(energy_db(fast) - energy_db(slow), 3, 20);
        ck_assert_double_gt(centroid_of(fast), 1.05 * centroid_of(slow));
    }
}

TEST(a_slide_that_comes_to_rest_dies_away) {
    Sound sound = play("0 object-wood slide over=2 speed=1 speed_end=0");
    ck_assert_double_lt(energy_db(part_of(sound, 1.7, 2)), energy_db(part_of(sound, 0, 0.3)) - 12);
}

TEST_EACH(every_action_has_a_usable_level, COUNT_OF(objects)) {
    static const char *const actions[] = {"strike", "drop", "roll", "slide", "break"};
    for (size_t a = 0; a < COUNT_OF(actions); a++) {
        double db = decibels(peak_of(play("0 object-%s %s", objects[i], actions[a])));
        ck_assert_msg(db > -24 && db < -2, "object-%s %s: %.1f dB", objects[i], actions[a], db);
    }
}

TEST(pieces_are_higher_than_the_whole_and_clatter_on) {
    write_thing("p.json", 0.05);
    Sound sound = play("voice v p.json\n0 v break"), late = part_of(sound, 0.15, 9);
    ck_assert_double_gt(centroid_of(late), 4000);
    ck_assert_double_gt(energy_db(late), energy_db(sound) - 15);
}

TEST(a_harder_shoe_is_brighter_and_a_heavier_walker_louder) {
    static const char *const shoes[] = {"bare", "trainer", "boot", "heel"};
    Sound steps[COUNT_OF(shoes)];
    for (size_t s = 0; s < COUNT_OF(shoes); s++) {
        steps[s] = play("0 step-stone strike shoe=%s", shoes[s]);
        ck_assert(s == 0 || centroid_of(steps[s]) > 1.1 * centroid_of(steps[s - 1]));
    }
    ck_assert_double_lt(peak_of(steps[0]), peak_of(steps[2]));
    Sound light = play("0 step-stone strike weight=30"),
          heavy = play("0 step-stone strike weight=120");
    ck_assert_double_gt(energy_db(heavy), energy_db(light) + 3);
    ck_assert_double_lt(centroid_of(heavy), centroid_of(light));
}

TEST(a_carpet_swallows_a_drop) {
    Sound stone = play("0 object-ceramic drop"), carpet = play("0 object-ceramic drop on=carpet");
    ck_assert_double_lt(energy_db(carpet), energy_db(stone) - 6);
    ck_assert_double_lt(centroid_of(carpet), centroid_of(stone));
    ck_assert_double_lt(seconds_of(carpet), seconds_of(stone) / 2);
}

static double low_db(Sound sound) {
    return decibels(energy_between(spectrum_of(sound), 80, 1500)) / 2;
}

/* The thing itself has nothing under 3 kHz, and is gone in 10 ms. */
TEST(a_ground_rings_and_metal_for_longer_than_wood) {
    Sound wood = tick("strike on=wood"), metal = tick("strike on=metal");
    ck_assert_double_gt(seconds_of(wood), 3 * seconds_of(tick("strike on=stone")));
    ck_assert_double_gt(decay_of(part_of(metal, 0.02, 9)), 2 * decay_of(part_of(wood, 0.02, 9)));
    ck_assert_double_gt(centroid_of(part_of(tick("strike on=glass"), 0.02, 9)),
                        2 * centroid_of(part_of(wood, 0.02, 9)));
    ck_assert_double_gt(low_db(tick("roll on=wood")), low_db(tick("roll on=stone")) + 10);
}

TEST(the_size_of_a_block_does_not_change_a_motion) {
    const char *score = "duration 0.7\n0 object-glass roll on=wood\n0.1 object-wood drop on=metal\n"
                        "0.2 object-stone break\n0 step-wood walk pace=5";
    ck_assert(same_samples(play_on(CPU_BASELINE, 77, score), play_on(CPU_BASELINE, 4096, score)));
}

static const struct {
    const char *preset, *events;
} labelled[] = {
    {"tick.json", "0.1 v walk pace=5 over=1.5 irregularity=1"},
    {"tick.json", "0 v strike\n0.1 v drop height=1 restitution=0.9\n3 v damp over=1ms"},
    {"both.json", "0 v strike\n0.1 v walk pace=5 over=1.5 irregularity=1"},
};

/* Layers that stepped apart would give more onsets than labels, or earlier ones. */
TEST_EACH(labels_lie_on_the_steps_and_the_bounces, COUNT_OF(labelled)) {
    write_thing("tick.json", 0.01);
    write_file("both.json", "{\"model\": \"layers\", \"layers\": [{\"preset\": \"tick.json\"}, "
                            "{\"preset\": \"tick.json\", \"transpose\": 5}]}");
    write_file("s.score", format("voice v %s\n%s", labelled[i].preset, labelled[i].events));
    const char *starts = must("phism render s.score --bits float -o s.wav --labels s.json\n"
                              "jq '.[].start' s.json");
    Onsets onsets = onsets_of(sound_read("s.wav"));
    ck_assert_uint_ge(onsets.count, 5);
    char *end;
    for (size_t n = 0; n < onsets.count; n++, starts = end)
        ASSERT_BETWEEN(onsets.seconds[n] - strtod(starts, &end), -1e-9, onset_slack);
    ck_assert_str_eq(starts, "\n");
}

TEST(a_runs_label_track_plays_one_step_for_each_label) {
    must("phism render -e '0 step-wood walk pace=4 over=1' -o a.wav --labels a.txt\n"
         "phism render a.txt -o b.wav --labels b.txt\n"
         "test $(wc -l < a.txt) = 4; cmp a.txt b.txt");
}

static const char *const extremes[] = {
    "drop restitution=0.999",
    "drop restitution=0.999 irregularity=0 height=1mm",
    "drop restitution=0",
    "drop height=100 on=glass",
    "drop size=1mm",
    "drop size=10",
    "break size=1mm",
    "break size=10",
    "break pieces=1",
    "break pieces=10000 on=metal",
    "break height=100 restitution=0.999",
    "walk pace=20 over=1",
    "walk pace=0.1 pace_end=20 over=1",
    "walk over=0",
    "roll speed=4000 size=1mm over=0.5",
    "roll speed=4000 on=metal over=0.5",
    "slide speed=4000 roughness=1 on=wood",
    "slide speed=0.001 speed_end=0",
    "roll over=0",
    "roll over=1\n0.5 object-ceramic set speed=0",
    "scrape speed=0",
};

TEST_EACH(an_extreme_gives_finite_sound_that_ends, COUNT_OF(extremes)) {
    write_file("s.score", format("rate 32000\n0 object-ceramic %s", extremes[i]));
    must("phism render s.score --bits float -o s.wav");
    Sound sound = sound_read("s.wav");
    ck_assert(isfinite(energy_of(sound)));
    ck_assert_double_lt(peak_of(sound), 1);
    ck_assert_double_lt(seconds_of(sound), 35);
    ck_assert(strstr(extremes[i], "roll over=0") || peak_of(sound) > 0);
}

/* Left alone, it would bounce for two and a half hours. */
TEST(the_liveliest_drop_is_caught_after_five_minutes) {
    write_thing("tick.json", 0.01);
    Sound sound = play("rate 8000\nvoice v tick.json\n"
                       "0 v drop height=100 restitution=0.999 irregularity=0");
    ASSERT_BETWEEN(seconds_of(sound), 290, 301);
}

static const struct {
    const char *event, *message;
} mistakes[] = {
    {"object-wood drop restitution=1", "0.999"},
    {"object-wood drop height=101", "100"},
    {"object-wood strike size=0.5mm", "0.001"},
    {"object-wood strike size=11", "10"},
    {"object-wood break pieces=10001", "10000"},
    {"object-wood slide speed=4001", "4000"},
    {"object-wood drop on=wod", "`wood`"},
    {"step-wood walk pace=21", "20"},
    {"step-wood walk shoe=boots", "`boot`"},
    {"step-wood strike pace=2", "only on a `walk`"},
    {"object-wood roll height=1", "a `drop` or a `break`"},
    {"object-wood drop pieces=3", "only on a `break`"},
    {"object-wood drop speed=1", "a `roll` or a `slide`"},
    {"object-wood drop over=1", "`height` and `restitution`"},
    {"object-wood break over=1", "`height` and `restitution`"},
    {"maraca walk", "strike"},
};

TEST_EACH(a_value_out_of_range_or_place_is_an_error, COUNT_OF(mistakes)) {
    const char *messages = messages_of(format("0 %s", mistakes[i].event));
    ASSERT_HAS(messages, "error: ");
    ASSERT_HAS(strstr(messages, "error: "), mistakes[i].message);
}

TEST(a_fitted_thing_can_do_it_all) {
    static const char *const actions[] = {"walk over=1", "drop", "roll over=1", "slide", "break"};
    must("phism sound woodblock --rate 16000 -o mug.wav; phism fit mug.wav --model dense -o "
         "mug.json");
    Sound struck = play("voice v mug.json\n0 v strike");
    for (size_t a = 0; a < COUNT_OF(actions); a++) {
        Sound sound = play("voice v mug.json\n0 v %s", actions[a]);
        ASSERT_BETWEEN(decibels(peak_of(sound) / peak_of(struck)), -18, 6);
        ck_assert_msg(peak_of(part_of(sound, 0.2, 9)) > 0.03 * peak_of(sound), "%s", actions[a]);
    }
}

static const char scene[] = "0 step-wood walk pace=3 pace_end=4 over=0.6 shoe=heel\n"
                            "0.1 object-wood drop height=20cm on=metal\n"
                            "0.2 object-stone roll over=0.3 speed=1 speed_end=0\n"
                            "0.3 object-plastic slide over=0.2\n"
                            "0.4 object-ceramic break pieces=5\n";

TEST(a_converted_score_moves_as_it_did) {
    write_file("s.score", scene);
    must("phism render s.score -o s.wav\n"
         "for to in text json jsonl 'text --expand'; do\n"
         "  phism score s.score --to $to | phism render - -o t.wav; cmp s.wav t.wav\n"
         "done");
    ASSERT_HAS(must("phism score s.score -o s.mid 2>&1"),
               "each walk, drop, roll, slide and break (5)");
}

TEST(a_cues_duration_is_the_length_of_a_walk_and_not_of_a_drop) {
    write_file("cues.csv", "Start,Duration,Name\n0,1.5,step-wood walk\n2,1,object-wood drop\n");
    const char *text = must("phism score cues.csv --to text --expand");
    ASSERT_HAS(text, "over=1.5");
    ck_assert(!strstr(strstr(text, "drop"), "over"));
}

TEST(a_loop_has_the_steps_that_fall_after_its_end) {
    write_thing("tick.json", 0.01);
    must("phism render -e 'voice v tick.json' -e '0.7 v walk pace=4 over=1 irregularity=0' "
         "--duration 1 --loop -o s.wav");
    Onsets onsets = onsets_of(sound_read("s.wav"));
    ck_assert_uint_eq(onsets.count, 4);
    ASSERT_NEAR(onsets.seconds[0], 0.2, onset_slack);
}

static const char *const keyboards[] = {"cowbell", "glass", "woodblock", "xylophone-bar"};

TEST_EACH(a_bar_moves_at_about_the_level_of_its_strike, COUNT_OF(keyboards)) {
    static const char *const actions[] = {"walk", "drop", "roll", "slide", "break"};
    double struck = peak_of(play("0 %s strike", keyboards[i]));
    for (size_t a = 0; a < COUNT_OF(actions); a++) {
        Sound sound = play("0 %s %s", keyboards[i], actions[a]);
        ASSERT_BETWEEN(decibels(peak_of(sound) / struck), -10, 6);
        ck_assert_msg(peak_of(part_of(sound, 0.2, 9)) > 0.1 * peak_of(sound), "%s", actions[a]);
    }
}

static const char *const noisy[] = {"ride", "crash", "hihat-closed", "snare", "vibraphone"};

TEST_EACH(pieces_are_in_proportion_to_all_that_a_strike_sounds, COUNT_OF(noisy)) {
    double struck = peak_of(play("duration 0.3\n0 %s strike", noisy[i]));
    ASSERT_BETWEEN(decibels(peak_of(play("0 %s break", noisy[i])) / struck), -12, 6);
}

TEST(a_bar_bounces_when_a_thing_does_and_rolls_at_its_pitch) {
    Onsets onsets =
        onsets_of(play("0 claves drop irregularity=0 restitution=0.7 decay=5ms noise=0"));
    for (size_t n = 1; n < 4; n++)
        ASSERT_NEAR(onsets.seconds[n] - onsets.seconds[n - 1],
                    2 * pow(0.7, (double)n) * sqrt(2 * 0.3 / gravity), onset_slack);
    ASSERT_NEAR(frequency_near(play("0 marimba roll A4"), 440, 0.3), 440, 3);
    Sound pieces = part_of(play("0 marimba break A4"), 0.05, 9);
    ck_assert_double_gt(centroid_of(pieces), 2 * 440);
}

TEST(a_walk_keeps_its_own_pace_through_a_later_gesture) {
    Onsets onsets = onsets_of(tick("walk pace=4 over=2 irregularity=0\n0.6 v strike"));
    ck_assert_uint_eq(onsets.count, 9);
    ASSERT_NEAR(onsets.seconds[8], 1.75, onset_slack);
}

/* Each has the times at which the integral of its pace is 1, 2 and 3. */
static const struct {
    const char *events;
    double seconds[3];
} steered[] = {
    {"walk pace=1 over=2.1\n0.5 v set pace=2", {0.75, 1.25, 1.75}},
    {"walk pace=0.1 over=3\n2 v set pace=4", {2.2, 2.45, 2.7}},
    {"walk pace=1 over=3\n0 v set pace=3 over=2", {0.73205, 1.23607, 1.64575}},
    {"set pace=1\n0 v set pace=3 over=2\n0 v walk over=3", {0.73205, 1.23607, 1.64575}},
    {"walk pace=1 over=3\n1 v set pace_end=3", {1, 1.73205, 2.23607}},
    {"walk pace=1 over=3\n0.5 v set pace=4 hold=0.25", {0.625, 1.25, 2.25}},
};

TEST_EACH(a_set_changes_the_pace_of_a_walk_and_its_labels, COUNT_OF(steered)) {
    write_thing("tick.json", 0.01);
    write_file("s.score", format("voice v tick.json irregularity=0\n0 v %s", steered[i].events));
    const char *starts = must("phism render s.score --bits float -o s.wav --labels s.json\n"
                              "jq '.[1:][].start' s.json");
    Onsets onsets = onsets_of(sound_read("s.wav"));
    char *end;
    for (size_t n = 0; n < 3; n++, starts = end) {
        ASSERT_NEAR(onsets.seconds[n + 1], steered[i].seconds[n], onset_slack);
        ASSERT_NEAR(strtod(starts, &end), steered[i].seconds[n], onset_slack);
    }
}

TEST(a_set_changes_the_next_bounce) {
    Onsets onsets =
        onsets_of(tick("drop irregularity=0 restitution=0.8\n0.1 v set restitution=0.5"));
    double flight = 2 * 0.8 * sqrt(2 * 0.3 / gravity);
    ASSERT_NEAR(onsets.seconds[1], flight, onset_slack);
    ASSERT_NEAR(onsets.seconds[2], 1.5 * flight, onset_slack);
}

static const char *const changes[][3] = {
    {"object-wood", "roll", "brightness=1"},  {"object-wood", "roll", "on=carpet"},
    {"object-stone", "roll", "on=metal"},     {"object-stone", "slide", "hardness=0"},
    {"hand-guiro", "scrape", "brightness=0"}, {"woodblock", "roll", "on=metal"},
    {"woodblock", "slide", "on=carpet"},
};

TEST_EACH(after_a_set_a_motion_sounds_as_if_it_began_so, COUNT_OF(changes)) {
    const char *preset = changes[i][0], *action = changes[i][1], *key = changes[i][2];
    Spectrum spectra[3];
    const char *plain = format("0 %s %s over=6", preset, action);
    const char *scores[] = {plain, format("%s\n0.5 %s set %s", plain, preset, key),
                            format("%s %s", plain, key)};
    for (size_t s = 0; s < 3; s++)
        spectra[s] = spectrum_of(part_of(play("%s", scores[s]), 1, 6));
    double most_change = 0;
    for (int octave = 0; octave < 6; octave++) {
        double db[3], hz = 200 << octave;
        for (size_t s = 0; s < 3; s++)
            db[s] = decibels(energy_between(spectra[s], hz, 2 * hz)) / 2;
        ASSERT_NEAR(db[1], db[2], 2);
        most_change = fmax(most_change, fabs(db[1] - db[0]));
    }
    ck_assert_double_gt(most_change, 5);
}

static const char *const rows[][2] = {
    {"object-wood roll", "over=10ms every=10ms repeat=300"},
    {"object-wood roll on=wood", "over=1/60 every=1/60 repeat=180"},
    {"object-stone slide", "over=4ms every=5ms repeat=600"},
    {"object-glass roll", "over=11.5ms every=10ms repeat=300"},
    {"object-wood roll", "over=20ms every=1/60 repeat=180"},
    {"cowbell slide", "over=0.1 every=1/60 repeat=175"},
    {"object-metal slide", "over=1 every=1 repeat=3"},
    {"woodblock roll", "over=1/60 every=1/60 repeat=180"},
    {"woodblock slide", "over=2ms every=2ms repeat=1500"},
};

/* The profile is read by distance, so a slow ripple is the same too. */
TEST_EACH(a_roll_in_rows_is_as_loud_as_one_in_a_piece, COUNT_OF(rows)) {
    Sound whole = play("0 %s over=3", rows[i][0]), cut = play("0 %s %s", rows[i][0], rows[i][1]);
    ASSERT_NEAR(energy_db(cut), energy_db(whole), 1.5);
    ASSERT_NEAR(seconds_of(cut), seconds_of(whole), 0.25);
}

/* With no ring and an even surface, a fade would leave the join almost silent. */
TEST(two_slides_join_without_a_dip_unless_they_are_apart) {
    const char *score = "voice v step-sand roughness=0 decay=5ms\n0 v slide over=0.5\n%g v slide";
    Sound joined = play(score, 0.501), apart = play(score, 0.504);
    double steady = rms_of(part_of(joined, 0.1, 0.4));
    ASSERT_NEAR(decibels(rms_of(part_of(joined, 0.496, 0.506)) / steady), 0, 5);
    ck_assert_double_lt(decibels(rms_of(part_of(apart, 0.498, 0.506)) / steady), -8);
}

TEST_EACH(a_higher_fall_lands_louder_and_brighter, COUNT_OF(objects)) {
    static const double heights[] = {0.3, 0.8, 2, 20};
    const char *score = "voice v object-%s jitter=0 gain=-6\n0 v drop restitution=0 height=%g";
    for (size_t h = 1; h < COUNT_OF(heights); h++) {
        Sound low = play(score, objects[i], heights[h - 1]),
              high = play(score, objects[i], heights[h]);
        ASSERT_BETWEEN(energy_db(high) - energy_db(low), 1.5, 10);
        ck_assert_double_gt(centroid_of(high), centroid_of(low));
    }
}

/* It leaves the ground at the speed of a fall from 0.3 m. The knee is 0.4 dB under the line. */
TEST(a_bounce_lands_as_a_fall_at_its_speed_does) {
    Sound sound = tick("drop height=30 restitution=0.1 irregularity=0");
    ASSERT_NEAR(decibels(peak_of(part_of(sound, 0.4, 0.52)) / peak_of(tick("drop"))), 0, 0.5);
}

static const char *const broken[] = {"strike", "roll over=3", "drop restitution=0.95"};

TEST_EACH(a_break_ends_the_ring_and_the_motion_of_the_whole, COUNT_OF(broken)) {
    write_thing("p.json", 20);
    static const char *const presets[] = {"p.json", "vibraphone", "vibraphone-bar"};
    for (size_t p = 0; p < COUNT_OF(presets); p++) {
        const char *score = format("voice v %s\n0 v %s", presets[p], broken[i]);
        ck_assert_double_gt(seconds_of(play("%s", score)), 3);
        ck_assert_double_lt(seconds_of(play("%s\n0.5 v break", score)), 1.8);
    }
}

TEST(a_break_leaves_other_pitches_and_ends_the_labels_of_a_drop) {
    ck_assert_double_gt(seconds_of(play("0 vibraphone strike C4\n0.5 vibraphone break E4")), 3);
    ck_assert_str_eq(must("phism render -e '0 glass drop' -e '0.1 glass break' -o a.wav --labels "
                          "a.json; jq -c 'map(.action)' a.json"),
                     "[\"drop\",\"break\"]\n");
}

static const char *const spellings[][2] = {
    {"object-wood roll speed=2m/s", "object-wood roll speed=2"},
    {"cowbell slide speed=1..2m/s", "cowbell slide speed=1..2"},
    {"step-wood walk weight=80kg", "step-wood walk weight=80"},
    {"step-wood walk weight=100lb", "step-wood walk weight=45.359237"},
    {"step-wood walk weight=50000g", "step-wood walk weight=50"},
    {"object-wood drop height=2ft size=14in", "object-wood drop height=0.6096 size=0.3556"},
};

TEST_EACH(speeds_weights_and_lengths_take_their_units, COUNT_OF(spellings)) {
    ck_assert_str_eq(must("echo 0 %s | phism score - --expand", spellings[i][0]),
                     must("echo 0 %s | phism score - --expand", spellings[i][1]));
    ASSERT_HAS(messages_of("0 hand-guiro scrape speed=2m/s"), "in notches a second");
}

TEST(a_strike_that_resets_the_keys_of_a_roll_gets_a_warning) {
    const char *score = "voice v object-wood %s\n0 v roll %s\n%s";
    ASSERT_HAS(messages_of(format(score, "", "speed=0.05", "1 v strike 0.01")),
               "3:1: warning: this `strike` resets the `speed` of the roll");
    ck_assert_str_eq(messages_of(format(score, "speed=0.05", "", "1 v strike 0.01")), "");
    ck_assert_str_eq(messages_of(format(score, "", "speed=0.05", "2 v strike 0.01")), "");
    ck_assert_str_eq(messages_of(format(score, "", "gain=-9", "1 v strike gain=-9")), "");
    must("phism render --strict -e '0 glass roll speed=0.05' -e '1 glass strike' -o a.wav");
}

TEST(the_sound_command_points_to_a_score_for_a_motion_and_takes_its_voices_name) {
    ASSERT_HAS(shell("phism sound cowbell drop -o a.wav").err, "phism render -e '0 cowbell drop'");
    must(
        "phism sound cowbell decay=0.1 -o a.wav; phism batch cowbell --set cowbell.decay=0.1 -d b\n"
        "cmp a.wav b/cowbell.wav");
}

TEST(a_second_break_ends_the_ring_of_the_blow_that_made_the_first) {
    const char *blow = "0 vibraphone strike\n0.02 vibraphone break";
    ck_assert_double_gt(seconds_of(play("%s", blow)), 5);
    ck_assert_double_lt(seconds_of(play("%s\n1 vibraphone break", blow)), 2.5);
}

/* The events, and the actions that are labelled. */
static const char *const stopped[][2] = {
    {"0 v drop\n0 v break", "drop break"},
    {"0 v walk C4 over=1\n0.1 v set pitch=500\n0.2 v break", "walk break walk"},
    {"0 v set pitch=500\n0 v walk over=1\n0.2 v break 500Hz", "walk break"},
    {"0 v walk C4 over=1\n0.2 v damp E4", "walk walk"},
    {"0 v walk C4 over=1\n0.2 v damp 261.63Hz", "walk"},
};

TEST_EACH(a_motion_is_labelled_until_its_own_instance_is_stopped, COUNT_OF(stopped)) {
    write_file("s.score", format("voice v marimba gain=-9\n%s", stopped[i][0]));
    ck_assert_str_eq(
        must("phism render s.score -o a.wav --labels a.json; jq -r '.[].action' a.json | xargs"),
        format("%s\n", stopped[i][1]));
}

TEST(a_thing_that_breaks_as_it_lands_is_heard_to_land) {
    ASSERT_NEAR(peak_of(tick("drop\n0 v break 0.001")), peak_of(tick("drop")), 0.001);
}

TEST(a_roll_on_another_pitch_changes_nothing_before_it) {
    const char *roll = "0 steel-pan roll C4 over=0.5";
    ck_assert(same_samples(part_of(play("%s", roll), 0, 0.5),
                           part_of(play("%s\n0.5 steel-pan roll G4", roll), 0, 0.5)));
}

TEST(the_record_of_live_motions_gives_the_same_samples) {
    must("printf '%%s\\n' '0.3 object-wood roll over=0.2 every=0.2 repeat=2' \\\n"
         "  '0.3 hand-claves walk pace=0.5 over=1.5' '1.4 hand-claves shake' |\n"
         "  phism live --record r.score --duration 2 --bits float -o l.raw\n"
         "phism render r.score --bits float --channels 2 --duration 2 -o r.raw; cmp l.raw r.raw");
}
