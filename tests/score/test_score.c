/* Scores in every format, and what is wrong with bad ones. */
#include "support/measure.h"

static const Event *events_of(const char *score, size_t count) {
    const Track *track = &timeline_of(score)->tracks.items[0];
    ck_assert_uint_eq(track->events.count, count);
    return track->events.items;
}

static const struct {
    const char *lines;
    int64_t frame; /* of the last event */
} times[] = {
    {"1.5", 72000},
    {"1.5s", 72000},
    {"1:02.5", 3000000},
    {"1:00:01", 172848000},
    {"250ms", 12000},
    {"4410smp", 4410},
    {"3b", 72000},
    {"1/3b", 8000},
    {".5", 24000},
    {"1e-3", 48},
    {"tempo 96\n4b", 120000},
    {"tempo 60\ntempo 120 at=4b\n6b", 240000},
    {"tempo 120 at=2\ntempo 30 at=6b\ntempo 60\n7b", 288000},
    {"rate 22050\n10ms", 221},
    {"rate 44100\n5ms", 221},
    {"1 maraca shake\n+250ms", 60000},
    {"tempo 60\ntempo 120 at=2b\n1.5 maraca shake\n+1b", 108000},
    {"1 maraca shake repeat=2 every=1ms\n# not an event\n+100smp", 48100},
};

TEST_EACH(times_land_on_their_frames, COUNT_OF(times)) {
    const Track *track = &timeline_of(format("%s maraca shake", times[i].lines))->tracks.items[0];
    ck_assert_int_eq(track->events.items[track->events.count - 1].frame, times[i].frame);
}

TEST(small_steps_gather_no_error) {
    enum { STEPS = 100001 };
    const char line[] = "+10ms maraca shake\n";
    char *score = scratch(STEPS * sizeof line + 16), *end = stpcpy(score, "rate 22050\n");
    for (int step = 0; step < STEPS; step++)
        end = stpcpy(end, line);
    const Event *chained = events_of(score, STEPS);
    const Event *repeated =
        events_of("rate 22050\n10ms maraca shake repeat=100001 every=10ms", STEPS);
    int wrong = 0;
    for (int64_t step = 0; step < STEPS; step++)
        wrong += chained[step].frame != (441 * (step + 1) + 1) / 2 ||
                 repeated[step].frame != chained[step].frame;
    ck_assert_int_eq(wrong, 0);
}

TEST(lines_are_sorted_and_equal_times_keep_their_order) {
    const Event *events = events_of(
        "2 v shake 0.1\n1 v shake 0.2\n2b v shake 0.3\n1000ms v shake 0.4\nvoice v maraca", 4);
    const double amounts[] = {0.2, 0.3, 0.4, 0.1};
    for (size_t e = 0; e < 4; e++)
        ASSERT_NEAR(events[e].amount, amounts[e], 0);
}

TEST(a_pattern_repeats_across_a_change_of_tempo) {
    const Event *events = events_of(
        "tempo 60\ntempo 120 at=3b\n1b maraca shake 0.5 pattern=X.x. every=0.5b repeat=2", 4);
    const int64_t frames[] = {48000, 96000, 144000, 168000};
    for (size_t e = 0; e < 4; e++) {
        ck_assert_int_eq(events[e].frame, frames[e]);
        ASSERT_NEAR(events[e].amount, e % 2 ? 0.3 : 0.5, 1e-12);
    }
}

TEST(lengths_take_every_unit_and_have_their_defaults) {
    const Event *events =
        events_of("tempo 60\ntempo 120 at=2b\n0 whistle breath pressure=0.5\n"
                  "1 whistle breath over=2b hold=1b\n9 whistle breath 0 over=7smp",
                  3);
    ck_assert(events[0].over == 480 && events[0].hold == HOLD_FOREVER && events[0].amount == 0.5);
    ck_assert(events[1].over == 72000 && events[1].hold == 24000 && events[2].over == 7);
    ck_assert_int_eq(events_of("0 maraca shake energy=1", 1)->over, 2400);
}

TEST(ranges_are_drawn_at_each_event_and_once_for_a_voice) {
    const char *score = "seed %d\nvoice v marimba hardness=0.2..0.4\n"
                        "0 v strike C4..E4 0.6..0.9 repeat=1000 every=50..100ms";
    const Track *track = &timeline_of(format(score, 1))->tracks.items[0];
    double sum = 0;
    int notes[5] = {};
    for (size_t e = 0; e < 1000; e++) {
        const Event *event = &track->events.items[e];
        double note = 69 + cents(440, event_setting(track, event, PARAM_FREQUENCY)->value) / 100;
        ASSERT_NEAR(note, 62, 2 + 1e-9);
        ASSERT_NEAR(note, round(note), 1e-9);
        notes[lround(note) - 60]++;
        ASSERT_BETWEEN(event->amount, 0.6, 0.9);
        ASSERT_BETWEEN(e ? (double)(event->frame - event[-1].frame) : 3000, 2399, 4801);
        sum += event->amount;
    }
    ASSERT_NEAR(sum / 1000, 0.75, 0.01);
    for (int n = 0; n < 5; n++)
        ASSERT_NEAR(notes[n], 200, 50);
    int hardness = schema_find(&track->instrument->model->schema, text_of("hardness"));
    ASSERT_BETWEEN(track->values[hardness], 0.2, 0.4);
    ck_assert(track->values[hardness] !=
              timeline_of(format(score, 2))->tracks.items[0].values[hardness]);
}

TEST(notes_have_their_pitches) {
    const char *names[] = {"A4",  "C4",  "F#3",     "Bb5",    "bb5",
                           "Cb4", "C-1", "note=60", "1.5kHz", "pitch=100"};
    const double hz[] = {440,       261.62557, 184.99721, 932.32752, 932.32752,
                         246.94165, 8.1757989, 261.62557, 1500,      100};
    for (size_t n = 0; n < COUNT_OF(names); n++)
        ASSERT_NEAR(timeline_of(format("0 marimba strike %s", names[n]))
                        ->tracks.items[0]
                        .settings.items[0]
                        .value,
                    hz[n], 1e-5);
}

#define TEXT_SCORE                                                                                 \
    "rate 22050\nseed 7\ntempo 96\ntempo 140 at=1b\nvoice gauché maraca objects=32 pan=-0.5\n"     \
    "0 gauché shake 0.6..0.9 repeat=3 every=0.25b\n+0.25 marimba strike F#4 0.5 decay=0.3\n"
#define JSON_HEADER                                                                                \
    "\"rate\": 22050, \"seed\": 7, \"tempo\": [96, {\"tempo\": 140, \"at\": \"1b\"}], "            \
    "\"voices\": {\"gauch\\u00e9\": {\"preset\": \"maraca\", \"objects\": 32, \"pan\": -0.5}}"
#define JSON_SHAKE                                                                                 \
    "{\"time\": 0, \"voice\": \"gauché\", \"action\": \"shake\", \"amount\": \"0.6..0.9\", "       \
    "\"repeat\": \"3\", \"every\": \"0.25b\", \"over\": null}"
#define JSON_STRIKE                                                                                \
    "{\"time\": \"+250ms\", \"voice\": \"marimba\", \"action\": \"strike\", \"pitch\": \"F#4\", "  \
    "\"velocity\": 0.5, \"decay\": 3e-1}"

static const char *const spellings[] = {
    "{\"version\": 1, " JSON_HEADER ",\n\"events\": [" JSON_SHAKE ",\n" JSON_STRIKE "]}",
    "{\"events\": [" JSON_SHAKE ", " JSON_STRIKE "], " JSON_HEADER "}",
    "{" JSON_HEADER "}\n" JSON_SHAKE "\n\n" JSON_STRIKE "\n",
    "\xEF\xBB\xBF" TEXT_SCORE,
    "RATE 22050\r\nseed=7 # it's \"odd\r\n\r\ntempo\t96\r\ntempo 140 AT = 1B\rvoice “gauché” "
    "Maraca objects =32 pan= −0,5\r"
    "0\u00A0gauché SHAKE 0,6..0,9 Repeat=3 every=0,25b\r\n  +250MS Marimba strike f♯4 0,5 "
    "decay=300ms",
    "rate 22050\nseed 7\ntempo 96\ntempo 140 at=1b\nvoice gauch\xE9 maraca objects=32 pan=-0.5\n"
    "0 gauch\xE9 shake 0.6..0.9 repeat=3 every=0.25b\n+0.25 marimba strike F#4 0.5 decay=0.3\n",
};

TEST_EACH(every_format_and_spelling_gives_the_same_sound, COUNT_OF(spellings)) {
    ck_assert(same_samples(play("%s", spellings[i]), play(TEXT_SCORE)));
}

TEST(a_name_is_the_same_however_its_accents_are_typed) {
    Sound usual = play("voice caf\u00E9 maraca\n0 caf\u00E9 shake");
    ck_assert(same_samples(play("voice cafe\u0301 maraca\n0 cafe\u0301 shake"), usual));
    ck_assert(same_samples(play("voice caf\u00E9 maraca\n0 cafe\u0301 shake"), usual));
    ck_assert(same_samples(play("voice \" caf\u00E9 \" maraca\n0 caf\u00E9 shake"), usual));
    ASSERT_HAS(messages_of("voice \u0439 maraca\nvoice \u0438\u0306 cabasa"), "declared twice");
}

TEST(check_goes_on_past_a_room_that_is_missing) {
    write_file("a", "room gone.wav\n0 whistle breath");
    Run run = shell("phism check a");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "a:1:6: error: cannot ");
    ASSERT_HAS(run.err, "a:2:1: error: this breath never stops");
}

TEST(utf_16_and_bare_events_are_scores_too) {
    write_file("a.score", TEXT_SCORE);
    must("phism render a.score -o a.wav\n"
         "for code in UTF-16 UTF-16LE UTF-16BE; do iconv -f UTF-8 -t $code a.score | phism render "
         "- -o b.wav; cmp a.wav b.wav; done");
    Sound usual = play("0.25 marimba strike F#4 0.5 decay=0.3");
    ck_assert(same_samples(play("[" JSON_STRIKE "]"), usual));
    ck_assert(same_samples(play(JSON_STRIKE), usual));
}

static const struct {
    const char *score, *place, *remedy;
} bad_scores[] = {
    {"0 marraca shake", "1:3", "did you mean `maraca`?"},
    {"voice left maraca\n0 lefft shake", "2:3", "did you mean `left`?"},
    {"voice left marraca", "1:12", "did you mean `maraca`?"},
    {"voice é maraca objcts=3", "1:16", "did you mean `objects`?"},
    {"0 maraca shak", "1:10", "did you mean `shake`?"},
    {"0 marimba shake", "1:11",
     "use one of: strike, walk, drop, roll, slide, break, bow, drive, set, damp"},
    {"0 maraca shake pan=2", "1:20", "use -1 to 1"},
    {"0 maraca shake 1.5", "1:16", "use 0 to 1"},
    {"0 marimba strike 60", "1:18", "`note=60`"},
    {"0 marimba strike H4", "1:18", "such as C4"},
    {"0 marimba strike 5Hz", "1:18", "use 8 to 20000 Hz"},
    {"0 marimba strike frequency=3,200", "1:28", "thousands or decimals"},
    {"0 maraca shake gain=nan", "1:21", "write a number of dB"},
    {"0 maraca shake gain=0x10", "1:21", "write a number of dB"},
    {"0 maraca shake NaN", "1:16", "an amount from 0 to 1"},
    {"0 maraca shake decay=5Hz", "1:22", "write a time"},
    {"0 maraca shake decay=1smp", "1:22", "use 0.001 to 120 s"},
    {"0 maraca shake 0.9..0.1", "1:16", "lower end first"},
    {"nan maraca shake", "1:1", "start an event with its time"},
    {"-1 maraca shake", "1:1", "use 0 or more"},
    {"1/0b maraca shake", "1:1", "write a time"},
    {"0 maraca", "1:9", "TIME VOICE ACTION"},
    {"0 maraca shake over=", "1:16", "write key=value"},
    {"0 maraca shake gain=1 gain=2", "1:23", "keep one"},
    {"0 maraca shake 0.5 energy=0.2", "1:20", "keep one"},
    {"0 maraca shake hold=1", "1:16", "belongs to `breath` and `set`"},
    {"0 maraca shake speed=9", "1:16", "only on a `scrape`"},
    {"0 maraca shake zeros=dc", "1:16", "voice line"},
    {"0 maraca shake repeat=4", "1:23", "every="},
    {"0 maraca shake every=1", "1:22", "add `repeat=`"},
    {"0 maraca shake pattern=X.y every=1", "1:26", "X (strong)"},
    {"0 maraca set over=1", "1:10", "such as gain=-6"},
    {"0 maraca set gain=1 curve=log", "1:27", "linear, exp"},
    {"voice a maraca over=1", "1:16", "put it on an event"},
    {"voice a maraca\nvoice A cabasa", "2:7", "rename one"},
    {"voice a \"my maraca", "1:9", "closing"},
    {"rate 100", "1:6", "use 8000 to 384000"},
    {"rate 48000\nrate 44100", "2:1", "keep one"},
    {"rate 48000 mono", "1:12", "remove this"},
    {"tempp 96", "1:1", "did you mean `tempo`?"},
    {"tempo 96\ntempo 120", "2:7", "at=16b"},
    {"seed -1", "1:6", "whole number"},
    {"version 2\nnovel 1", "1:9", "version 2 score"},
    {"duration 0", "1:10", "longer"},
    {"# nothing", "1:1", "add one"},
    {"90000000 maraca shake", "1:1", "limit of 24 hours"},
    {"0 maraca shake repeat=100 every=1000", "1:1", "limit of 24 hours"},
    {"tempo 1\n0 whistle breath hold=2000b", "2:1", "limit of 24 hours"},
    {"rate 8000\n0 tom strike\n23:59:59.9 tom strike", "3:1", "rings on from here past the limit"},
    {"rate 8000\n0 tom set decay=60\n23:59:50 tom strike", "3:1", "rings on from here"},
    {"duration 25:00:00", "1:10", "limit of 24 hours"},
    {"0 maraca shake repeat=1000000000000 every=0", "1:23", "limit of 10 million events"},
    {"0 maraca shake repeat=6e6 every=0\n0 maraca shake repeat=3e6 pattern=Xx every=0", "2:23",
     "limit of 10 million"},
    {"{\"events\": [\n{\"time\": 0 \"voice\": 1}]}", "2:12", "expected `,` or `}`"},
    {"{\"events\": [", "1:13", "ends too soon"},
    {"{\"rate\": 8000,}", "1:14", "trailing comma"},
    {"{\"rate\": 8000 // slow\n}", "1:15", "no comments"},
    {"{\"seed\": 1, \"seed\": 2}", "1:14", "keep one"},
    {"{\"events\": [], \"events\": []}", "1:17", "keep one"},
    {"{\"evnts\": []}", "1:3", "did you mean `events`?"},
    {"{\"events\": {}}", "1:12", "must be an array"},
    {"{\"version\": 3, \"novel\": 1}", "1:13", "version 3 score"},
    {"{\"model\": \"shaker\"}", "1:3", "phism sound"},
    {"{\"voices\": {\"a\": \"maraca\", \"a\": \"cabasa\"}}", "1:29", "rename one"},
    {"[{\"time\": 0, \"time\": 1, \"voice\": \"maraca\", \"action\": \"shake\"}]", "1:15",
     "keep one"},
    {"[{\"time\": NaN}]", "1:11", "expected a number"},
    {"[{\"time\": 1e999, \"voice\": \"maraca\", \"action\": \"shake\"}]", "1:11", "write a time"},
    {"[{\"time\": [0], \"voice\": \"maraca\", \"action\": \"shake\"}]", "1:11",
     "a number or a string"},
    {"[{\"tme\": 0, \"voice\": \"maraca\", \"action\": \"shake\"}]", "1:4", "did you mean `time`?"},
    {"[{\"time\": 0, \"voice\": \"maraca\"}]", "1:2", "no `action`"},
    {"[] trailing", "1:4", "broken JSON"},
    {"// by hand\n{\"rate\": 8000}", "1:1", "JSON has no comments"},
};

TEST_EACH(bad_input_exits_2_with_its_place_and_a_remedy, COUNT_OF(bad_scores)) {
    write_file("bad", bad_scores[i].score);
    Run run = shell("phism render bad -o out.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, format("bad:%s: error: ", bad_scores[i].place));
    ASSERT_HAS(run.err, bad_scores[i].remedy);
    ck_assert_str_eq(must("ls -A"), "bad\n");
}

TEST(an_error_shows_its_line_with_a_caret) {
    write_file("a.score", "rate 8000\n0\tmarraca shake # \033[2J\n");
    ck_assert_str_eq(shell("phism render a.score").err,
                     "a.score:2:3: error: unknown voice `marraca`; did you mean `maraca`?\n"
                     "  0 marraca shake # ?[2J\n"
                     "    ^\n");
}

TEST(check_reports_every_problem_in_order) {
    write_file("a", "0 maraca shake 2 pan=3\nrate 1\n1 whistle breath\n2 nobody shake");
    write_file("b",
               "{\"time\": 0}\n{\"time\"\n{\"time\": 0, \"voice\": \"maraca\", \"action\": \"x\"}");
    write_file("c", "0 maraca shake");
    Run run = shell("phism check a c b 2>&1 | grep -o '^.:[0-9]*' | tr '\\n' ' '");
    ck_assert_int_eq(run.status, 2);
    ck_assert_str_eq(run.out, "a:1 a:1 a:2 a:3 a:4 b:1 b:3 b:3 ");
    ck_assert_str_eq(must("phism check c 2>&1"), "");
}

TEST(the_limits_on_size_voices_and_depth_hold) {
    must("seq -f 'voice v%%g maraca' 4096 > most; echo '0 v4096 shake' >> most; phism check most\n"
         "seq -f 'voice v%%g maraca' 4097 > many; truncate -s 257M large\n"
         "head -c 100000 /dev/zero | tr '\\0' '[' > deep");
    ASSERT_HAS(shell("phism check many").err,
               "many:4097:7: error: more than the limit of 4096 voices");
    ASSERT_HAS(shell("phism check large").err, "limit of 256 MiB");
    ASSERT_HAS(shell("phism check deep").err,
               "deep:1:66: error: JSON is nested deeper than the limit");
}

TEST(a_sound_may_end_just_inside_24_hours) {
    ck_assert_str_eq(
        messages_of("rate 8000\n0 whistle breath 500Hz\n1 whistle breath 500Hz hold=1\n"
                    "23:59:50 tom strike\n23:59:59.9 tom strike\n+0 tom damp"),
        "");
    ck_assert_str_eq(messages_of("rate 8000\nduration 24:00:00\n23:59:59.9 tom strike"), "");
}

TEST(events_after_the_duration_get_a_warning) {
    ASSERT_HAS(messages_of("duration 1\n0 maraca shake\n1 maraca shake\n2 cabasa shake"),
               "3:1: warning: from here on, 2 events come after the duration");
}

/* Of the long song, only the start of the loudest part is rendered. */
TEST(the_example_scores_render_cleanly) {
    must("for score in \"$ROOT\"/scores/*.[cjs]*; do\n"
         "  [[ $score == */song.score ]] || phism render --strict \"$score\" -o a.wav\n"
         "done\n"
         "phism check --strict \"$ROOT/scores/song.score\"\n"
         "phism score \"$ROOT/scores/song.score\" --from '17|1' --shift -16bars --until 1b |\n"
         "  phism render - --strict --duration 1 -o a.wav");
}

TEST(the_example_scores_get_no_warning) {
    Run run = shell("phism check \"$ROOT\"/scores/*.[cjs]*");
    ck_assert_int_eq(run.status, 0);
    ck_assert_str_eq(run.err, "");
}

TEST(an_empty_score_is_silent_without_a_word_only_if_it_has_a_duration) {
    ASSERT_HAS(shell("touch a; phism render a --duration 1 -o a.wav").err,
               "warning: the score has no events");
    must("phism render -e 'duration 1' --strict | cmp - <(phism render a --duration 1)");
}
