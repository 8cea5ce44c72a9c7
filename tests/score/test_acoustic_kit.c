/* --kit acoustic, strokes in MIDI maps and SFZ, and --map N=none. */
#include "model/named_stroke.h"
#include "support/measure.h"
#include "support/midi.h"

static Sound acoustic(const char *tracks) {
    write_tracks(tracks);
    must("phism render a.mid --kit acoustic --strict --bits float --duration 1 -o a.wav");
    return sound_read("a.wav");
}

static double right_db(Sound sound) {
    return decibels(rms_of(right_of(sound)) / (rms_of(sound) + 1e-12));
}

TEST(every_key_and_program_plays_on_a_preset_that_needs_no_credit) {
    static const int programs[] = {8, 9, 10, 11, 12, 13, 14, 47, 78, 112, 113, 114, 115, 116, 117};
    const char *track = "991540,991640,991740,991940,991A40";
    for (int key = 27; key <= 87; key++)
        track = format("%s,99%02X40", track, key);
    track = format("%s,C928,992640,992740,992840,C930,992440,992940", track);
    for (size_t p = 0; p < COUNT_OF(programs); p++)
        track = format("%s,C0%02X,903C40", track, programs[p]);
    write_tracks(track);
    must("phism render a.mid --kit acoustic --strict --duration 0.1 -o a.wav --credits acoustic");
    must("phism render -e '0 claves strike' -o a.wav --credits none && cmp acoustic none");
    const char *voices = midi_voices("--kit acoustic");
    for (const char *const *name =
             KEYS("vibraslap-58 ", "cuica-78 ", "acoustic-marimba ", "timpani-41 ", "stroke=brush",
                  "stroke=sweep", "stroke=side-stick", "stroke=bell");
         *name; name++)
        ASSERT_HAS(voices, *name);
}

TEST(the_toms_rise_and_cross_from_left_to_right) {
    static const int keys[] = {41, 43, 45, 47, 48, 50};
    double last_hz = 0, last_db = -INFINITY;
    for (size_t k = 0; k < COUNT_OF(keys); k++) {
        Sound tom = acoustic(format("99%02X70", keys[k]));
        double hz = frequency_near(part_of(tom, 0, 0.3), 150, 0.6);
        ck_assert_msg(hz > 1.05 * last_hz, "key %d is at %g Hz", keys[k], hz);
        ck_assert(right_db(tom) > last_db + 1);
        last_hz = hz;
        last_db = right_db(tom);
    }
}

TEST(a_files_own_pans_move_the_kit) {
    ck_assert_uint_eq(acoustic("992464").channels, 2);
    ASSERT_BETWEEN(right_db(acoustic("992A64")), 3, 8);
    ASSERT_BETWEEN(right_db(acoustic("B90A00,992A64")), -INFINITY, -60);
    ASSERT_NEAR(right_db(acoustic("B9631C,B9622A,B90640,992A64")), 0, 0.01);
}

/* Each rings, and then is closed or muted at 0.5 s or before. */
static const char *const bodies[][2] = {
    {"992E64", "992E64/992A01"},        {"992E64", "992E64/B9047F"},
    {"B90400,992A64", "B9047F,992E64"}, {"B90400,992E64", "B90400,992E64/B9047F"},
    {"995164", "995164/995001"},        {"993F64", "993F64/993E01"},
};

TEST_EACH(the_keys_of_one_instrument_are_one_body, COUNT_OF(bodies)) {
    double open = rms_of(part_of(acoustic(bodies[i][0]), 0.75, 0.9));
    ASSERT_BETWEEN(rms_of(part_of(acoustic(bodies[i][1]), 0.75, 0.9)) / open, 0, 0.3);
}

static double energy_db(const char *tracks) {
    Sound sound = acoustic(tracks);
    return decibels(energy_of(sound) + energy_of(right_of(sound))) / 2;
}

TEST_EACH(the_foot_controller_leaves_the_hihat_as_loud_as_its_keys, 2) {
    ASSERT_NEAR(energy_db(i ? "B90400,992E64" : "B9047F,992A64"),
                energy_db(i ? "992E64" : "992A64"), 1.5);
}

TEST(the_toms_ring_and_the_kick_does_not) {
    for (const char *const *key = KEYS("29", "2D", "2F", "30", "32"); *key; key++) {
        Sound tom = acoustic(format("99%s64", *key));
        ck_assert(energy_of(part_of(tom, 0.3, 1)) > 0.01 * energy_of(tom));
    }
    Sound kick = acoustic("992464");
    ck_assert(energy_of(part_of(kick, 0.2, 1)) < 0.01 * energy_of(kick));
}

TEST(a_sustained_stroke_lasts_as_long_as_its_note) {
    write_tracks("991964/892400/892400/891900,C928,992864/892800,992864,892800");
    const char *events = midi_events("--kit acoustic");
    ASSERT_HAS(events, "over=1.5");
    ASSERT_HAS(events, "over=0.5");
    ck_assert(!strstr(strstr(events, "over=0.5") + 1, "over="));
    must("echo '0 acoustic-snare strike stroke=buzz over=2' | phism score - -o a.mid");
    ASSERT_HAS(midi_events("--kit acoustic"), "over=2");
    write_tracks("903C64/803C00");
    ASSERT_HAS(midi_events("--map 1=acoustic-marimba:bowed"), "over=0.5");
}

TEST(a_map_to_a_sound_of_the_kit_keeps_its_level_and_place) {
    write_tracks("992E64");
    const char *usual = midi_voices("--kit acoustic");
    ck_assert_str_eq(midi_voices("--kit acoustic --map 10:46=acoustic-hihat:open"), usual);
    write_tracks("993C64");
    ASSERT_HAS(midi_voices("--kit acoustic --map 10:60=acoustic-hihat:open"),
               strstr(usual, "stroke="));
}

TEST_EACH_PRESET(a_new_drum_is_written_as_a_drum) {
    if ((strncmp(PRESET, "acoustic-", 9) != 0 && strncmp(PRESET, "foley-", 6) != 0) ||
        strcmp(builtin_presets[i].folder, "keyboards") == 0)
        return;
    must("echo '0 %s strike' | phism score - -qo a.mid", PRESET);
    ASSERT_HAS(midi_voices("--kit acoustic"), "ch10-");
}

TEST(a_map_picks_a_stroke_or_leaves_a_channel_out) {
    write_tracks("903C40,913C40,992640,992A40");
    ASSERT_HAS(midi_voices("-q --map 10:38=hand-conga:slap"), "stroke=slap");
    ASSERT_HAS(midi_voices("-q --map '2=hand-conga stroke=muted'"), "stroke=muted");
    ASSERT_HAS(shell("phism check a.mid --map 1=hand-conga:x").err, "has: open, muted, slap, bass");
    const char *voices = midi_voices("--strict --map all=none --map 10=drums --map 10:42=none");
    ck_assert(strstr(voices, "snare-38") && !strstr(voices, "ch1-") && !strstr(voices, "hihat"));
    voices = midi_voices("-q --map 2=none");
    ck_assert(strstr(voices, "ch1-") && !strstr(voices, "ch2-"));
    ASSERT_HAS(shell("phism check a.mid --map all=none").err, "those that --map leaves out");
}

TEST(strokes_go_to_their_keys_in_midi_and_in_an_sfz) {
    must("echo '0 acoustic-hihat strike stroke=closed,pedal,open repeat=3 every=1' | "
         "phism score - --strict -o a.mid");
    const char *voices = midi_voices("--kit acoustic");
    ck_assert(strstr(voices, "hihat-42") && strstr(voices, "hihat-44") &&
              strstr(voices, "hihat-46"));
    must("phism batch acoustic-hihat -d out --duration 0.1 --sfz a.sfz --manifest a.csv");
    const char *regions =
        "sed -n 's/.* lokey=\\([0-9]*\\).* off_by=1.*/\\1/p; s/.*hihat//p' a.sfz | xargs";
    ck_assert_str_eq(must("%s", regions), "23 _stroke-half.wav 42 .wav 44 _stroke-pedal.wav "
                                          "46 _stroke-open.wav 88 _stroke-loose.wav\n");
    ASSERT_HAS(must("cat a.csv"), "stroke=pedal");
    must("phism batch acoustic-hihat -d two --duration 0.1 --sfz a.sfz --sweep stroke=open,pedal "
         "&& cmp {out,two}/acoustic-hihat_stroke-open.wav");
    ck_assert_str_eq(must("%s", regions), "44 _stroke-pedal.wav 46 _stroke-open.wav\n");
}

static const struct {
    const char *preset;
    int lowest, highest;
    double heard; /* the partial that is measured, over the pitch */
} keyboards[] = {{"acoustic-marimba", 36, 96, 1},
                 {"acoustic-vibraphone", 53, 89, 1},
                 {"acoustic-xylophone", 65, 108, 1},
                 {"acoustic-tubular-bells", 60, 79, 2}};

TEST_EACH(a_tuned_one_is_in_tune_over_its_range, COUNT_OF(keyboards)) {
    for (int note = keyboards[i].highest; note >= keyboards[i].lowest; note -= 3) {
        double hz = keyboards[i].heard * 440 * exp2((note - 69) / 12.0);
        Sound sound = play("duration 0.5\n0 %s strike note=%d", keyboards[i].preset, note);
        ASSERT_NEAR(cents(hz, frequency_near(sound, hz, 0.03)), 0, 6);
    }
    if (keyboards[i].heard > 1)
        return;
    Sound bowed = play("duration 2\n0 %s bow A4 over=2", keyboards[i].preset);
    ASSERT_NEAR(cents(440, frequency_near(bowed, 440, 0.03)), 0, 6);
    ck_assert(rms_of(part_of(bowed, 1.2, 1.6)) > 2 * rms_of(part_of(bowed, 0, 0.1)));
}

/* A built-in preset's strokes are read only when they are named. */
TEST_EACH_PRESET(every_stroke_is_heard_and_does_not_clip) {
    const Instrument *instrument =
        timeline_of(format("duration 1\nvoice v %s", PRESET))->tracks.items->instrument;
    for (size_t s = 0; s < instrument->stroke_count; s++) {
        const char *name = instrument->strokes[s]->name;
        double db = decibels(peak_of(play("duration 1\n0 %s strike stroke=%s", PRESET, name)));
        ck_assert_msg(db > -32 && db < -2, "%s peaks at %g dB", name, db);
    }
}

TEST(a_tail_range_ends_a_tail_and_leaves_the_rest) {
    Sound whole = play("0 kit-snare strike"),
          cut = play("voice kit-snare kit-snare tail_range=50\n0 kit-snare strike");
    ck_assert(seconds_of(cut) < 0.9 * seconds_of(whole));
    for (int tenths = 0; tenths < 2; tenths++) {
        double from = tenths / 10.0;
        ASSERT_NEAR(decibels(rms_of(part_of(cut, from, from + 0.1)) /
                             rms_of(part_of(whole, from, from + 0.1))),
                    0, 0.5);
    }
}
