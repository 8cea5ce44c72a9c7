/* Named strokes, from a preset's file to the sound and its labels. */
#include "support/layers.h"
#include "support/measure.h"

static void write_drum(void) {
    write_json("d.json", "{'extends': 'cowbell', 'decay': 2, 'jitter': 0, 'strokes': {"
                         "'open': {}, 'muted': {'decay': 0.1},"
                         "'soft': {'stroke': 'muted', 'gain': -12, 'damps': 'no'},"
                         "'rub': {'extends': 'guiro', 'action': 'scrape', 'over': 0.5},"
                         "'wash': {'extends': 'maraca', 'action': 'flow'},"
                         "'brush': {'hardness': 0.2, 'on': {'slide': 'rub'}},"
                         "'both': {'model': 'layers', 'layers': [{'preset': 'claves'},"
                         "{'preset': 'tom', 'delay': 0.1}]}}}");
}

static const char *const alike[][2] = {
    {"0 d strike stroke=open", "0 d strike"},
    {"0 d strike stroke=muted", "0 d strike decay=0.1"},
    {"0 d strike stroke=MUTED decay=4", "0 d strike decay=0.2"},
    {"0 d strike stroke=soft gain=3", "0 d strike decay=0.1 gain=-9"},
    {"0 d play stroke=muted", "0 d strike stroke=muted"},
    {"0 d strike stroke=muted,open,soft pattern=X.o5x every=0.1",
     "0 d strike stroke=muted\n0.2 d strike 0.25\n0.3 d strike 0.5 stroke=soft\n"
     "0.4 d strike 0.6 stroke=muted"},
    {"0 d strike stroke=rub", "0 d strike stroke=rub over=0.5"},
    {"0 d strike stroke=wash accent=-6", "0 d strike stroke=wash gain=-6"},
    {"voice e d.json distance=4\n0 e strike stroke=wash",
     "voice e d.json\n0 e strike stroke=wash distance=4"},
    {"0 d play stroke=muted,open roll=10 over=0.2",
     "0 d strike stroke=muted,open roll=10 over=0.2"},
    {"0 d play 0.2 stroke=wash amount_end=1", "0 d strike 0.2 stroke=wash amount_end=1"},
    {"0 d slide stroke=brush", "0 d slide stroke=rub"},
    {"voice e d.json stroke=muted\n0 e strike\n1 e strike stroke=open",
     "voice e d.json\n0 e strike stroke=muted\n1 e strike"},
    {"voice e long.json\n0 e strike stroke=muted", "voice e d.json\n0 e strike decay=0.3"},
    {"voice e muted.json\n0 e strike", "voice e d.json\n0 e strike stroke=muted"},
};

TEST_EACH(a_stroke_sounds_as_what_it_stands_for, COUNT_OF(alike)) {
    write_drum();
    write_json("long.json", "{'extends': 'd.json', 'decay': 6}");
    write_json("muted.json", "{'extends': 'd.json', 'stroke': 'muted'}");
    Sound a = play("voice d d.json\n%s", alike[i][0]), b = play("voice d d.json\n%s", alike[i][1]);
    ck_assert(peak_of(a) > 0.001);
    ck_assert(peak_of(mixed(a, b, -1, 0)) < 1e-5);
}

TEST(a_muted_stroke_damps_an_open_one_and_not_the_other_way) {
    write_drum();
    const char *pair = "voice d d.json\n0 d strike\n0.2 d strike";
    double ringing = rms_of(part_of(play("voice d d.json\n0 d strike"), 0.4, 0.5));
    ck_assert(rms_of(part_of(play("duration 1\nvoice d d.json\n0 d strike\n"
                                  "0.2 d strike stroke=muted"),
                             0.4, 0.5)) < ringing / 1000);
    ASSERT_NEAR(rms_of(part_of(play("%s %s", pair, "stroke=soft"), 0.4, 0.5)) / ringing, 1, 0.01);
    ASSERT_NEAR(rms_of(part_of(play("%s %s", pair, "0 stroke=muted"), 0.4, 0.5)) / ringing, 1,
                0.01);
}

TEST(a_sustained_stroke_lasts_as_long_as_it_is_told) {
    write_drum();
    ASSERT_BETWEEN(seconds_of(play("voice d d.json\n0 d strike stroke=rub over=3")), 2.9, 3.5);
    Sound wash = play("voice d d.json\n0 d strike stroke=wash over=3");
    ASSERT_BETWEEN(seconds_of(wash), 3, 3.6);
    ASSERT_NEAR(decibels(rms_of(part_of(wash, 2, 3)) / rms_of(part_of(wash, 0.5, 1.5))), 0, 2);
    ASSERT_HAS(messages_of("voice d d.json\n0 d strike stroke=muted over=3"), "only as a roll");
}

static const char *const score =
    "voice d d.json\n0 d strike stroke=muted,open,both repeat=4 every=0.2\n"
    "1 d strike stroke=rub over=0.25\n2 d strike\n";

TEST(strokes_survive_labels_conversions_and_live_play) {
    write_drum();
    write_file("a.score", score);
    must("phism render a.score --channels 2 -o a.wav --labels a.csv && cp a.csv labels && "
         "phism render a.score -o x.wav --labels a.txt && "
         "phism render a.score -o x.wav --labels a.json");
    ASSERT_HAS(must("cat labels"), "amount,pitch,stroke\n0.000000000,0.000000000,\"d\",strike,1,");
    ASSERT_HAS(must("cat labels"), "1.000000000,1.250000000,\"d\",strike,1,");
    ck_assert_str_eq(must("sed 's/.*,//' labels | xargs"), "stroke muted open both muted rub\n");
    ASSERT_HAS(must("cat a.txt"), " 1 stroke=both\n");
    ASSERT_HAS(must("cat a.json"), "\"stroke\": \"rub\"}");
    must("phism render -e '0 tom strike' -o x.wav --labels b.csv && ! grep stroke b.csv");
    for (const char *const *way = KEYS("-o b.json", "-o b.csv", "--expand -o b.score"); *way; way++)
        must("phism score a.score %s && phism render --strict %s --channels 2 -o b.wav && "
             "cmp a.wav b.wav",
             *way, strchr(*way, 'b'));
    must("phism live --duration 3 --bits float --record b.score -o live.wav < a.score && "
         "grep -q stroke=both b.score && phism render b.score --bits float -o b.wav");
    Sound live = sound_read("live.wav");
    ck_assert(peak_of(mixed(live, part_of(sound_read("b.wav"), 0, 3), -1, 0)) < 1e-4);
}

TEST(a_cue_list_may_have_a_stroke_column_of_its_own) {
    write_file("a.csv", "time,voice,action,stroke,strokes\n0,tom,strike,left,2\n");
    Run run = shell("phism render a.csv -o a.wav");
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "ignored: `stroke`, `strokes`");
}

TEST(a_mistyped_stroke_in_a_cue_list_is_refused_unless_a_release_took_it) {
    write_file("a.csv", "time,voice,action,stroke\n0,acoustic-snare,strike,rimshott\n");
    Run run = shell("phism check a.csv");
    ck_assert_int_ne(run.status, 0);
    ASSERT_HAS(run.err, "has: centre, edge, rimshot");
    write_file("a.csv", "time,voice,action,stroke\n0,hand-conga,strike,left\n");
    must("phism check a.csv");
}

TEST(only_a_stroke_starts_from_a_sustained_one) {
    write_json("a.json", "{'extends': 'acoustic-snare', 'stroke': 'buzz'}");
    write_json("b.json",
               "{'model': 'layers', 'layers': [{'preset': 'acoustic-snare', 'stroke': 'buzz'}]}");
    ASSERT_HAS(messages_of("voice v a.json"), "only a stroke can start from it");
    ASSERT_HAS(messages_of("voice v b.json"), "only a stroke can start from it");
    write_json(
        "c.json",
        "{'extends': 'acoustic-snare', 'strokes': {'soft': {'stroke': 'buzz', 'gain': -6}}}");
    Sound soft = play("voice v c.json\n0 v strike stroke=soft"),
          buzz = play("voice v c.json\n0 v strike stroke=buzz");
    ASSERT_NEAR(decibels(rms_of(part_of(soft, 0.3, 0.6)) / rms_of(part_of(buzz, 0.3, 0.6))), -6, 3);
}

TEST(a_stroke_in_set_reaches_the_voices_that_have_it) {
    write_file("a.score", "0 hand-conga strike\n0 hand-cajon strike\n0 claves strike\n");
    ASSERT_HAS(must("phism render a.score --set stroke=muted -o a.wav --labels - | grep stroke="),
               "hand-conga");
    ASSERT_HAS(shell("phism render a.score --set stroke=mute -o a.wav").err, "has: open, muted");
}

TEST(a_listing_names_the_strokes) {
    write_drum();
    ASSERT_HAS(must("phism presets d.json"), "strokes: open\n         muted\n");
    ASSERT_HAS(
        must("phism presets d.json --json"),
        "\"strokes\": [\"open\", \"muted\", \"soft\", \"rub\", \"wash\", \"brush\", \"both\"]");
}

static const char *const bad_lines[][2] = {
    {"0 d strike stroke=open,mute",
     "2:24: error: unknown stroke `mute`; `d` has: open, muted, soft"},
    {"0 d strike stroke=open,", "unknown stroke ``"},
    {"0 tom strike stroke=open", "`tom` has none"},
    {"0 conga strike stroke=slap", "but `hand-conga` has it"},
    {"0 footstep-gravel strike stroke=land", "but `step-gravel` has it"},
    {"0 d muted", "write `strike stroke=muted`"},
    {"0 hand-conga:slap strike", "name `hand-conga`, and add `stroke=slap`"},
    {"voice c hand-conga:slap", "name `hand-conga`, and add `stroke=slap`"},
    {"0 foley-whoosh strike over=1", "give `decay=`"},
    {"0 foley-whoosh play over=1", "give `decay=`"},
    {"0 d strike stroke=muted amount_end=1", "`amount_end` is the last of several"},
    {"0 step-wood walk stroke=step,scuff", "warning: only the first stroke is played"},
    {"voice s step-wood height=3\n0 s strike stroke=land", "warning: `height` has no effect"},
    {"0 d set stroke=open gain=1", "`set` takes a `stroke` only for a `flow`"},
    {"0 d damp stroke=open", "damp all of it"},
    {"0 d strike pattern=X0 every=1", "1 to 9 (tenths)"},
};

TEST_EACH(a_bad_stroke_in_a_score_is_refused, COUNT_OF(bad_lines)) {
    write_drum();
    ASSERT_HAS(messages_of(format("voice d d.json\n%s", bad_lines[i][0])), bad_lines[i][1]);
}

static const char *const bad_strokes[][2] = {
    {"[]", "`strokes` must be an object"},
    {"{'a': 1}", "a stroke must be an object"},
    {"{'a b': {}}", "a stroke's name starts with a letter"},
    {"{'a': {}, 'A': {}}", "duplicate key"},
    {"{'a': {'release': 1}}", "`release` needs the `action` to be `flow`"},
    {"{'a': {'decya': 1}}", "did you mean `decay`?"},
    {"{'a': {'stroke': 'b'}, 'b': {'stroke': 'a'}}", "comes round to starting from itself"},
    {"{'a': {'extends': 'p.json'}}", "comes round to"},
    {"{'a': {'over': 1}}", "`over` needs an `action`"},
    {"{'a': {'action': 'damp'}}", "no such gesture"},
    {"{'a': {'on': {'slide': 'b'}}}", "unknown stroke `b`"},
    {"{'a': {'body': 'box'}}", "body"},
};

TEST_EACH(a_bad_stroke_in_a_preset_is_refused, COUNT_OF(bad_strokes)) {
    write_json("p.json", format("{'extends': 'tom', 'strokes': %s}", bad_strokes[i][0]));
    Run run = shell("phism sound p.json -o out.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, bad_strokes[i][1]);
}

/* The recordings are 12 dB apart, and the second is a tenth as long. */
TEST(a_fit_makes_a_stroke_of_each_name_at_the_recordings_balance) {
    must("phism sound woodblock decay=0.6 jitter=0 -o a.wav && "
         "phism sound woodblock decay=0.06 gain=-12 jitter=0 -o b.wav && "
         "phism fit a.wav b.wav --stroke open --stroke muted --size 20cm -o p.json");
    const char *listing = must("phism presets p.json --json");
    ASSERT_HAS(listing, "\"strokes\": [\"open\", \"muted\"]");
    ASSERT_HAS(listing, "\"size\": {\"value\": 0.2,");
    Sound open = play("0 p.json strike"), muted = play("0 p.json strike stroke=muted");
    ASSERT_NEAR(decibels(energy_of(muted) / energy_of(open)) / 2,
                decibels(energy_of(sound_read("b.wav")) / energy_of(sound_read("a.wav"))) / 2, 1.5);
    ck_assert(seconds_of(muted) < seconds_of(open) / 3);
    ASSERT_HAS(shell("phism fit a.wav b.wav --stroke open").err, "once for each file");
    ASSERT_HAS(shell("phism fit a.wav --stroke 'a b'").err, "a stroke's name starts with a letter");
    ASSERT_HAS(shell("phism fit a.wav --size 1 --model modal").err, "--size is for");
}
