/* `vary`: another instrument of the same kind, once a render. */
#include "support/measure.h"

static double drawn(const char *voice, int seed, const char *key) {
    const Track *track =
        timeline_of(format("seed %d\nvoice v %s\n0 v play", seed, voice))->tracks.items;
    return track->values[schema_find(&track->instrument->model->schema, text_of(key))];
}

static double shape_between(const char *first, const char *second) {
    const char *text = must("phism compare --likeness %s %s", first, second);
    ASSERT_HAS(text, "shape");
    return strtod(strstr(text, "shape") + strlen("shape"), nullptr);
}

/* One of each model. */
static const char *const presets[] = {"maraca",  "cowbell",          "marimba-bar", "whistle",
                                      "tom-fm",  "maraca-particles", "crickets",    "foley-drip",
                                      "kit-tom", "prop-mug",         "foley-debris"};

TEST_SAMPLED(every_model_varies_and_0_is_the_preset, COUNT_OF(presets)) {
    must(
        "for v in 0 1; do phism sound %s vary=$v --seed 3 --duration 0.5 --strict -o $v.wav; done\n"
        "phism sound %s --seed 3 --duration 0.5 -o own.wav; cmp 0.wav own.wav",
        presets[i], presets[i]);
    ASSERT_BETWEEN(shape_between("0.wav", "1.wav"), 1, 15);
}

/* Real snares are about 7.7 dB from each other. */
TEST(snares_differ_as_real_ones_do) {
    enum { SNARES = 10 };
    double sum = 0;
    for (int seed = 0; seed <= SNARES; seed++) {
        must("phism sound kit-snare vary=1 --seed %d --strict -o %d.wav", seed, seed);
        sum += seed ? shape_between(format("%d.wav", seed - 1), format("%d.wav", seed)) : 0;
        ASSERT_BETWEEN(drawn("kit-snare vary=1", seed, "frequency") /
                           drawn("kit-snare", 0, "frequency"),
                       0.75, 1.33);
    }
    ASSERT_BETWEEN(sum / SNARES, 4.5, 9);
}

TEST(it_is_one_instrument_all_through_a_render) {
    Sound sound = play("seed 5\nvoice v cowbell vary=1 jitter=0\n0 v strike\n5 v strike");
    double hz = drawn("cowbell vary=1", 5, "frequency");
    ASSERT_BETWEEN(fabs(cents(hz, drawn("cowbell", 5, "frequency"))), 10, 450);
    for (int start = 0; start <= 5; start += 5)
        ASSERT_NEAR(frequency_near(part_of(sound, start + 0.02, start + 0.2), hz, 0.05), hz, 1);
}

TEST(half_of_it_goes_half_the_way) {
    double own = drawn("kit-snare", 2, "decay"), whole = drawn("kit-snare vary=1", 2, "decay");
    ASSERT_NEAR(drawn("kit-snare vary=0.5", 2, "decay"), sqrt(own * whole), 1e-9);
    ck_assert(own != whole && whole != drawn("kit-snare vary=1", 3, "decay"));
}

TEST(notes_stay_in_tune_and_given_keys_stay) {
    ASSERT_NEAR(drawn("marimba vary=1", 1, "frequency"), drawn("marimba", 1, "frequency"), 0);
    ASSERT_NEAR(frequency_near(part_of(play("voice v cowbell vary=1\n0 v strike A5"), 0.02, 0.2),
                               880, 0.05),
                880, 1);
    ASSERT_NEAR(drawn("kit-snare vary=1 decay=0.3", 1, "decay"), 0.3, 0);
    ASSERT_NEAR(drawn("kit-snare vary=1 frequency=200", 1, "frequency"), 200, 0);
}

TEST(a_sound_file_is_transposed) {
    must("sox -n -r 48000 a.wav synth 0.3 sine 1000 vol 0.5");
    double hz =
        frequency_near(part_of(play("voice v a.wav vary=1\n0 v play"), 0.02, 0.2), 1000, 0.35);
    ASSERT_BETWEEN(fabs(cents(hz, 1000)), 5, 450);
}

TEST(stretch_moves_a_partial_by_its_power) {
    must("echo '{\"model\": \"dense\", \"notes\": [{\"pitch\": 200, \"strengths\": [{\"decay\": 1,"
         "\"partial_frequencies\": [200, 800], \"partial_levels\": [0, 0], \"partial_decays\": [1, "
         "1],"
         "\"partial_phases\": [0, 0], \"times\": [0, 1], \"envelopes\": []}]}]}' |\n"
         "jq '.notes[0].strengths[0].envelopes = [range(64) | -120]' > p.json");
    Sound sound = part_of(play("voice v p.json stretch=1.5\n0 v strike"), 0.02, 0.4);
    ASSERT_NEAR(frequency_near(sound, 200, 0.1), 200, 0.5);
    ASSERT_NEAR(frequency_near(sound, 1600, 0.1), 1600, 1);
}
