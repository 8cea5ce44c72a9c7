/* Chords, strums, crescendos, flams, chance and choke groups. */
#include "support/measure.h"

static const char *const spelled_out[][2] = {
    {"0 marimba strike C4,E4,440Hz 0.5",
     "0 marimba strike C4 0.5\n0 marimba strike E4 0.5\n0 marimba strike A4 0.5"},
    {"0 marimba strike G4,C4 strum=15ms\n0.1 marimba damp C4,G4",
     "0 marimba strike G4\n15ms marimba strike C4\n0.1 marimba damp C4\n0.1 marimba damp G4"},
    {"0 marimba strike 261,5Hz,330,5Hz", "0 marimba strike 261.5Hz\n0 marimba strike 330.5Hz"},
    {"0 marimba strike 440,5Hz 0,5", "0 marimba strike 440.5Hz 0.5"},
    {"[{\"time\": 0, \"voice\": \"marimba\", \"action\": \"strike\", \"pitch\": [\"C4\", 440]}]",
     "0 marimba strike C4\n0 marimba strike A4"},
    {"0 claves strike 0.25 amount_end=0.75 repeat=3 every=0.1",
     "0 claves strike 0.25\n0.1 claves strike 0.5\n0.2 claves strike 0.75"},
    {"0 claves strike 1 amount_end=0.5 pattern=Xx repeat=2 every=0.1",
     "0 claves strike\n0.1 claves strike 0.6\n0.2 claves strike 0.5\n0.3 claves strike 0.3"},
    {"0 claves strike 0.5 amount_end=1 pattern=.XX.X.X. every=0.1",
     "0.1 claves strike 0.5\n0.2 claves strike 0.6\n0.4 claves strike 0.8\n0.6 claves strike"},
    {"0 claves strike 0.8 flam=25ms repeat=2 every=0.2",
     "0 claves strike 0.8\n175ms claves strike 0.4\n0.2 claves strike 0.8"},
    {"0 claves strike chance=1\n0.1 claves strike chance=0", "0 claves strike"},
    {"voice a gong choke=x\nvoice b claves choke=X\nvoice c cowbell choke=y\n0 a strike\n0 c "
     "strike\n"
     "0.1 b strike\n0.2 b strike\n0.3 a strike\n0.3 b strike\n0.4 b strike 0",
     "voice a gong\nvoice b claves\nvoice c cowbell\n0 a strike\n0 c strike\n0.1 a damp\n"
     "0.1 b strike\n0.2 b strike\n0.3 a strike\n0.3 b strike\n0.4 b strike 0"},
};

TEST_EACH(a_word_sounds_as_the_lines_that_it_stands_for, COUNT_OF(spelled_out)) {
    write_file("a", spelled_out[i][0]);
    write_file("b", spelled_out[i][1]);
    must("sound() { phism render - --duration 0.7 --bits float; }; sound < b > b.wav\n"
         "sound < a | cmp - b.wav; phism score a --expand | sound | cmp - b.wav\n"
         "phism score a --to csv | phism score --to json | phism score | sound | cmp - b.wav");
}

TEST(a_roll_swells_to_its_last_amount) {
    const Track *track =
        timeline_of("0 claves strike 0.2 amount_end=1 roll=5 over=1")->tracks.items;
    for (int n = 0; n < 5; n += 2)
        ASSERT_NEAR(track->events.items[n].amount, 0.2 + 0.2 * n, 1e-12);
}

/* 4,000 draws at 0.8 have a standard deviation of 25. */
TEST(chance_is_drawn_from_the_seed_and_the_voice_alone) {
    const char *line = "0 claves strike chance=0.8 repeat=4000 every=0.1";
    const Track *alone = timeline_of(line)->tracks.items;
    const Track *joined =
        timeline_of(format("0 tom strike chance=0.5\n%s", line))->tracks.items + 1;
    const Track *reseeded = timeline_of(format("seed 1\n%s", line))->tracks.items;
    ASSERT_NEAR((double)alone->events.count, 3200, 100);
    ck_assert_int_eq(joined->events.count, alone->events.count);
    size_t moved = 0;
    for (size_t n = 0; n < 3000; n++) {
        ck_assert_int_eq(joined->events.items[n].frame, alone->events.items[n].frame);
        moved += reseeded->events.items[n].frame != alone->events.items[n].frame;
    }
    ck_assert(moved > 0);
}

TEST(live_play_has_flams_and_choke_groups) {
    must("printf 'voice a gong choke=x\\nvoice start claves choke=x\\na strike\\n"
         "+20ms start strike\\nstart strike flam=10ms\\n' | phism live --duration 0.3 --record log "
         "--bits float -o a.wav; phism render log --bits float -o b.wav; cmp a.wav b.wav");
    ASSERT_HAS(must("cat log"), " a damp");
    ASSERT_HAS(must("cat log"), " start strike 0.5");
}

static const char *const faults[][2] = {
    {"0 marimba strike C4,64", "1:21: error: a chord is made of notes"},
    {"0 maraca shake C4,E4", "no separate pitches"},
    {"voice m marimba C4,E4", "only a stroke or a damp takes a chord"},
    {"0 marimba strike C4 strum=5ms", "1:27: error: `strum` spreads a chord"},
    {"0 claves strike amount_end=1", "`amount_end` is the last of several"},
    {"0 claves damp flam=5ms", "`damp` takes no `flam`"},
    {"0 claves strike chance=2", "chance 2 is out of range"},
    {"0 claves strike choke=a", "give it on the voice line"},
    {"0 marimba strike C4,E4 flam=1ms repeat=2500001 every=1ms", "10 million events"},
};

TEST_EACH(a_misused_word_gets_one_message, COUNT_OF(faults)) {
    const char *messages = messages_of(faults[i][0]);
    ASSERT_HAS(messages, faults[i][1]);
    ck_assert_str_eq(strchr(messages, '\n'), "\n");
}
