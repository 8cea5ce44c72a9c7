/* The tempo map, metre and marks, through transforms, `--concat` and MIDI. */
#include "support/sound.h"

TEST_SAMPLED(a_random_song_keeps_its_times_and_bars_through_midi, 4) {
    must("/usr/bin/python3 -B \"$ROOT/tests/score/round_trip.py\" %d", i);
}

/* The lines of a text score that hold times, without their other words. */
static const char *outline(const char *command) {
    return must("%s | sed -n '/^\\(tempo\\|metre\\|mark\\|length\\|duration\\)/p; s/^\\([0-9][^ "
                "]*\\) .*/\\1/p' | "
                "paste -sd, | tr -d '\\n'",
                command);
}

#define HIT " claves strike\n"
#define SONG                                                                                       \
    "tempo 60\ntempo 120 at=2|1\nmetre 3/4\nmetre 7/8 at=2|1\nmark m at=2|1\nlength 2bars\n1b" HIT \
    "2|1" HIT

static const char *const transforms[][3] = {
    {SONG, "--transpose 1",
     "tempo 60,tempo 120 at=3b,metre 3/4,metre 7/8 at=3b,length 4.75,mark m at=3,1,3"},
    {SONG, "--stretch 2",
     "tempo 30,tempo 60 at=3b,metre 3/4,metre 7/8 at=3b,length 9.5,mark m at=6,2,6"},
    {SONG, "--shift 1bar",
     "tempo 60,tempo 120 at=6b,metre 3/4,metre 7/8 at=6b,length 7.75,mark m at=6,4,6"},
    {SONG, "--shift 1",
     "tempo 60,tempo 120 at=4b,metre 3/4,metre 3/4 at=1b,metre 7/8 at=4b,length 5.75,mark m "
     "at=4,2,4"},
    {SONG, "--from '2|1' --shift -1bar", "tempo 120,metre 7/8,length 1.75,mark m at=0,0"},
    {SONG, "--until 2",
     "tempo 60,tempo 120 at=3b,metre 3/4,metre 7/8 at=3b,length 2,mark m at=3,1"},
    {"tempo 60\ntempo 120 over=4\n6b" HIT, "--shift -2", "tempo 90,tempo 120 over=3.5b,2"},
    {"tempo 60\ntempo 120 over=4\n6b" HIT, "--shift 2b", "tempo 60,tempo 120 at=2b over=6b,6"},
    {"0.3" HIT, "--shift 0.1 --quantize 1b", "0.5"},
    {"metre 7/8\n3.4b" HIT "4.4b" HIT, "--quantize 1b", "metre 7/8,1.75,2.25"},
    {"metre 7/8\n3.25b" HIT "4b" HIT, "--swing 0.75", "metre 7/8,1.625,2.125"},
    {"metre 3/4\nmetre 5/4 at=2|1\n6b" HIT, "--quantize 1bar", "metre 3/4,metre 5/4 at=3b,4"},
    {"fps 25\n0.03" HIT, "--quantize 1f --shift 00:00:01:00", "1.04"},
};

TEST_EACH(a_transform_carries_the_map_along, COUNT_OF(transforms)) {
    write_file("a", transforms[i][0]);
    ck_assert_str_eq(outline(format("phism score a %s", transforms[i][1])), transforms[i][2]);
}

static const char *const joins[][3] = {
    {"duration 0.75\nlength 9\n0" HIT, "0" HIT "3" HIT, "0,0.75,3.75"},
    {"length 3b\nmetre 4/4\n0" HIT, "0" HIT, "metre 4/4,metre 4/4 at=3b,0,1.5"},
    {"metre 3/4\n2|1" HIT, "tempo 60\nmark b at=1b\n1b" HIT,
     "tempo 60 at=6b,metre 3/4,metre 4/4 at=6b,mark b at=4,1.5,4"},
    {"tempo 60\n1b" HIT, "1b" HIT, "tempo 60,tempo 120 at=2b,1,2.5"},
    {"section s length=3b\n0" HIT "end\n0 s play", "0" HIT, "0,1.5"},
    {"0" HIT, "duration 2\n0" HIT, "length 2.5,0,0.5"},
    {"duration 2\ntempo 60\ntempo 120 over=4\n0" HIT, "duration 1\n0" HIT,
     "duration 3,tempo 60,tempo 90 over=2.5b,tempo 120 at=2.5b,metre 4/4 at=2.5b,0,2"},
};

TEST_EACH(a_part_ends_where_the_manual_says_and_keeps_its_tempo, COUNT_OF(joins)) {
    write_file("a", joins[i][0]);
    write_file("b", joins[i][1]);
    ck_assert_str_eq(outline("phism score a b --concat"), joins[i][2]);
}

TEST(a_merge_keeps_the_first_map_and_all_the_seconds) {
    write_file("a", "tempo 60\nmark a at=1b\n1b" HIT);
    write_file("b", "tempo 240\nmetre 3/4\nmark b at=0\n1b" HIT);
    ck_assert_str_eq(outline("phism score a b"), "tempo 60,mark a at=1,0.25,1");
    ASSERT_HAS(shell("phism score a b").err, "leaves out those of b");
}

TEST(only_keeps_a_voice_that_was_renamed) {
    write_file("a", "voice v claves\n0 v strike\n0 tom strike");
    write_file("b", "voice v cowbell\n0 v strike");
    ck_assert_str_eq(outline("phism score a b --concat --only v"), "0,0.5");
    ck_assert_str_eq(outline("phism score a b --concat --only v-2"), "0.5");
}

TEST(an_unknown_ending_gets_a_warning_that_strict_lets_pass) {
    Run run = shell("echo 0 tom strike | phism score --strict -o a.sfz");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "warning: `.sfz` is the ending of no score format");
    ck_assert_str_eq(shell("phism score a.sfz -o b.score; phism score a.sfz --to text -o b.sfz; "
                           "phism score a.sfz -o b")
                         .err,
                     "");
}

/* Writes one track at 480 ticks a beat, from a Python list of mido's messages. */
static void write_midi(const char *path, const char *messages) {
    must("/usr/bin/python3 -c \"from mido import Message, MetaMessage as M, MidiFile, MidiTrack\n"
         "hit = lambda time: Message('note_on', channel=9, note=75, time=time)\n"
         "MidiFile(tracks=[MidiTrack(%s)]).save('%s')\"",
         messages, path);
}

static const char *mido_says(const char *path, const char *expression) {
    return must("/usr/bin/python3 -c \"import mido; f = mido.MidiFile('%s'); t = f.tracks[0]; "
                "print(%s, end='')\"",
                path, expression);
}

TEST(a_midi_file_keeps_its_tempo_and_its_closing_rest) {
    write_midi("a.mid", "[M('set_tempo', tempo=666667), M('time_signature', numerator=3), hit(24), "
                        "M('marker', text='caf\\xe9 \\x22x\\x22\\n', time=456), hit(20), "
                        "M('end_of_track', time=940)]");
    ck_assert_str_eq(outline("phism score a.mid a.mid --concat --quantize 1b | sed "
                             "'s/\\(\\.[0-9]\\{4\\}\\)[0-9]*/\\1/'"),
                     "tempo 90,metre 3/4,length 4,mark \"caf\u00E9 'x'\" at=0.6666,mark "
                     "\"caf\u00E9 'x'\" at=2.6666,0,0.6666,2,2.6666");
    must("phism score a.mid | phism score -q --transpose 1 -o b.mid");
    ck_assert_str_eq(mido_says("b.mid", "[m.tempo for m in t if m.type == 'set_tempo'], sum(m.time "
                                        "for m in t) / f.ticks_per_beat"),
                     "[666667] 3.0");
}

TEST(a_midi_groove_takes_the_tempo_of_the_song) {
    write_midi("g.mid",
               "[M('set_tempo', tempo=666667), hit(0), hit(240), M('end_of_track', time=1200)]");
    write_file("a", "tempo 60\nsection a g.mid\nsection b g.mid length=1b\n0 a play repeat=2\n6 b "
                    "play repeat=2");
    ck_assert_str_eq(outline("phism score a --expand"),
                     "tempo 60,length 8,0,0.5,3,3.5,6,6.5,7,7.5");
}

TEST(a_bar_that_is_cut_short_gets_its_own_signature) {
    must("printf 'metre 3/4\\n0 claves strike' | phism score -q --shift 1.5b -o a.mid");
    ck_assert_str_eq(
        mido_says("a.mid",
                  "[(m.numerator, m.denominator) for m in t if m.type == 'time_signature']"),
        "[(3, 8), (3, 4)]");
}

/* 142 beats a minute is 422,535.2 microseconds a beat: 3.6 ms in two hours, if nothing is done. */
TEST(whole_microseconds_do_not_add_up_to_a_millisecond) {
    must("printf 'rate 8000\\ntempo 142\\n17040b claves strike' | phism score -q -o a.mid");
    ASSERT_NEAR(strtod(mido_says("a.mid", "f.length - 0.1"), nullptr), 7200, 0.0005);
}

TEST(the_shared_midi_cases_give_their_right_results) {
    must("cp '%s'/{tempo-90,rest-at-end}.mid .", need_shared("cases"));
    must("phism score tempo-90.mid --quantize 1b --to json | jq -e '.tempo == 90 and "
         "([.events[] | select(.action == \"strike\").time * 3e6 | round] == [0, 2e6, 4e6, 6e6])'\n"
         "phism score -q tempo-90.mid -o a.mid");
    ck_assert_str_eq(mido_says("a.mid", "[m.tempo for m in t if m.type == 'set_tempo']"),
                     "[666667]");
    ck_assert_str_eq(outline("phism score rest-at-end.mid rest-at-end.mid --concat"),
                     "length 4,0,0.5,2,2.5");
}
