/* --kit studio, and the hi-hat's foot controller. */
#include "support/measure.h"
#include "support/midi.h"

static Sound studio(const char *tracks, const char *options) {
    write_tracks(tracks);
    must("phism render a.mid --kit studio --strict --bits float --duration 1 %s -o a.wav", options);
    return sound_read("a.wav");
}

TEST(every_key_plays_without_a_warning_and_most_on_a_fitted_preset) {
    const char *track = "991A40";
    for (int key = 27; key <= 87; key++)
        track = format("%s,99%02X40", track, key);
    write_tracks(track);
    const char *voices = midi_voices("--kit studio --strict");
    const char *const wanted[] = {"kit-kick-36 ",     "kit-snare-38 ",  "kit-hihat-open-26 ",
                                  "kit-china-52 ",    "hand-conga-63 ", "ch10-cowbell-56 ",
                                  "ch10-triangle-81 "};
    for (size_t w = 0; w < COUNT_OF(wanted); w++)
        ASSERT_HAS(voices, wanted[w]);
    write_tracks("992640");
    ck_assert(!strstr(voices, "pan=") && !strstr(midi_voices(""), "kit-"));
    ASSERT_HAS(shell("phism check a.mid --kit stdio").err, "did you mean `studio`");
}

TEST(the_toms_rise_from_key_to_key) {
    static const int keys[] = {41, 43, 45, 47, 48, 50};
    double last_hz = 0;
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        double hz = frequency_near(studio(format("99%02X50", keys[k]), ""), 120, 0.6);
        ck_assert_msg(hz > 1.1 * last_hz, "key %d is at %g Hz", keys[k], hz);
        last_hz = hz;
    }
}

static double late_db(Sound sound) {
    return decibels(rms_of(part_of(sound, 0.7, 0.9)) / rms_of(part_of(sound, 0, 0.1)) + 1e-9);
}

/* Each is a hi-hat that rings, and then what should end that at 0.5 s or before. */
static const struct {
    const char *open, *closed, *options;
} hihats[] = {
    {"992E64", "992E64/992A01"},
    {"991A64", "991A64/992C01"},
    {"992E64", "992E64/B9047F"},
    {"B90400,992A64", "B9047F,992E64"},
    {"B90400,991A64", "B90400,991A64/B9047F"},
    {"B90400,992E64", "B90400,992E64/992C01"},
    {"B00400,903C64", "B00400,903C64/B0047F", "--kit default --map 1=kit-hihat"},
    {"B90400,992664", "B9047F,992664", "--kit default --map 10:38=kit-hihat"},
};

TEST_EACH(the_hihat_is_one_instrument, COUNT_OF(hihats)) {
    const char *options = hihats[i].options ? hihats[i].options : "";
    double open = late_db(studio(hihats[i].open, options));
    ASSERT_BETWEEN(open, -45, 0);
    ASSERT_BETWEEN(late_db(studio(hihats[i].closed, options)) - open, -200, -15);
}

TEST(the_foot_controller_is_continuous_in_files_and_live) {
    write_tracks("B90440,992E64,992A64/B90420");
    ck_assert_str_eq(midi_events("--kit studio"),
                     "0 ch10-kit-hihat-42 set open=0.496;0 ch10-kit-hihat-42 strike 0.7874;"
                     "0 ch10-kit-hihat-42 strike 0.7874;0.5 ch10-kit-hihat-42 set open=0.748;");
    write_hex("bytes", "B90440 992E64");
    ASSERT_HAS(
        must("phism live --midi bytes --kit studio --duration 0.05 --record log -o a.wav; cat log"),
        "ch10-kit-hihat-42 set open=0.496");
}

static const struct {
    int program, key;
    const char *preset;
} programs[] = {{47, 45, "timpani"}, {108, 72, "kalimba"}, {114, 67, "steel-pan"}};

TEST_EACH(its_programs_are_in_tune, COUNT_OF(programs)) {
    double hz = 440 * exp2((programs[i].key - 69) / 12.0);
    Sound sound = studio(format("C0%02X,90%02X50", programs[i].program, programs[i].key), "");
    ASSERT_HAS(midi_voices("--kit studio"), programs[i].preset);
    ASSERT_NEAR(cents(hz, frequency_near(sound, hz, 0.06)), 0, 15);
}

TEST(its_presets_are_written_to_their_keys_and_a_batch_records_the_kit) {
    write_file(
        "a.score",
        "0 kit-snare strike\n1 kit-ride-bell strike\n2 hand-guiro strike\n3 timpani strike A2");
    must("phism score a.score --strict -o a.mid\n"
         "phism batch a.mid --kit studio --duration 0.1 -q -d out --manifest m.json; grep -q -e "
         "'--kit studio' m.json");
    const char *events = midi_events("--kit studio");
    ASSERT_HAS(events,
               "0 ch10-kit-snare-38 strike 1;1 ch10-kit-ride-bell-53 strike 1;2 ch10-hand-guiro-74 "
               "strike 1;3 ch1-timpani strike A2 1;");
}
