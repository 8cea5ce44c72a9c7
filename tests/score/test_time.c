/* Bars, metres, tempo ramps, sums and timecode. */
#include "score/time/timecode.h"
#include "support/sound.h"

static const Event *last_event(const char *score) {
    const Track *track = timeline_of(score)->tracks.items;
    return &track->events.items[track->events.count - 1];
}

static const struct {
    const char *header, *time;
    double seconds;
} times[] = {
    {"", "3|2", 4.5},
    {"metre 7/8", "2|3", 4.5 / 2},
    {"meter 6/8\ntempo 60", "2|6.5", 3 + 5.5 / 2},
    {"metre 4/4 at=9|1\nmetre 7/8", "10|2", (8 * 3.5 + 4 + 1) / 2},
    {"metre 3/4 at=6b\nmetre 2/2 at=4|1", "5|2", (6 + 3 + 4 + 2) / 2.0}, /* bar 2 is cut short */
    {"metre 3/4\nmetre 5/4 at=2bars", "3bars", (6 + 5) / 2.0},
    {"metre 3/4 at=2|1+1b\nmetre 2/4 at=2|1", "4|1", (4 + 1 + 3) / 2.0},
    {"", "2b+30ms", 1.03},
    {"tempo 60 at=2|1", "3|1-20ms+480smp", 2 + 4 - 0.02 + 0.01},
    {"tempo 60 at=2|1+500ms", "3|1", 2.5 + 3},
    {"", "1e-1+1bar", 2.1},
    {"tempo 60\ntempo 120 over=6b", "8b", 4 + 1}, /* six beats at a mean of 90 */
    {"tempo 60\ntempo 120 over=4", "2.5b", 2},    /* t + t^2 / 8 beats */
    {"tempo 60\ntempo 120 over=4\ntempo 30 at=2", "3.5b", 2 + 2},
    {"tempo 60\ntempo 120 over=6b\ntempo 60 at=6b over=6b", "13b", 4 + 4 + 1},
    {"tempo 60\ntempo 120 over=4\ntempo 30 at=2 over=1", "4.5b", 2 + 1 + 2}, /* from 90 */
    {"fps 24", "00:00:01:12", 1.5},
    {"fps 25\nstart 01:00:00:00", "01:00:42:12+5f", 42.68},
    {"fps 23.976", "00:00:10:00", 10.01},
    {"fps 29.97", "01:00:00:00", 3603.6},
    {"fps 29.97", "01:00:00;00", 3599.9964},
    {"fps 29.97df", "00:01:00:02", 60.06},
    {"fps 59.94", "00;01;00;04", 60.06},
    {"fps 30\nstart 23:59:58:00", "00:00:01:00", 3},
};

TEST_EACH(a_time_falls_where_arithmetic_puts_it, COUNT_OF(times)) {
    const char *score = format("%s\n%s claves strike", times[i].header, times[i].time);
    ASSERT_NEAR(last_event(score)->seconds, times[i].seconds, 1e-9);
}

TEST(lengths_follow_the_tempo_and_metre_where_they_start) {
    const Event *event =
        last_event("metre 3/4 at=2|1\ntempo 60 at=2|1\nfps 25\n"
                   "1|1 whistle breath over=1bar+5f hold=1bar repeat=2 every=1bar");
    ck_assert_int_eq(event->frame, 2 * 48000L);
    ck_assert_int_eq(event->over, 3 * 48000L + 9600);
    ck_assert_int_eq(event->hold, 3 * 48000L);
    ck_assert_int_eq(timeline_of("duration 2bars+10ms\n0 claves strike")->duration, 192480);
}

/* Each pair of 7/8 bars goes from 100 to 140 and back, so it has a mean of 120 and lasts 3.5 s. */
TEST(ramps_are_exact_to_the_frame_after_an_hour) {
    FILE *file = fopen("a", "w");
    ck_assert(file);
    fprintf(file, "metre 7/8\ntempo 100\nrate 384000\n1|1 claves strike repeat=1100 every=2bars\n");
    for (int bar = 1; bar <= 2200; bar++)
        fprintf(file, "tempo %d at=%d|1 over=1bar\n", bar % 2 ? 140 : 100, bar);
    ck_assert(fclose(file) == 0);
    const Track *track = timeline_of(must("cat a"))->tracks.items;
    ck_assert_int_eq(track->events.count, 1100);
    for (int64_t n = 0; n < 1100; n++)
        ck_assert_int_eq(track->events.items[n].frame, n * 1344000);
}

/* A counter that steps as SMPTE ST 12-1 says, which also gives its totals: 17,982 frames in ten
 * minutes, and 2,589,408 in a day. */
TEST_EACH(drop_frame_agrees_with_a_counter_at_every_minute_of_the_day, 2) {
    const FrameRate *rate =
        frame_rate_read((Word){text_of(i ? "59.94df" : "29.97df")}, &(Report){});
    int per_second = i ? 60 : 30, skipped = i ? 4 : 2, counter = 0;
    for (int minute = 0; minute < 24 * 60; minute++) {
        int first = minute % 10 ? skipped : 0;
        double count;
        for (int frame = 0; frame < first; frame++)
            ck_assert(timecode_count((Timecode){minute / 60, minute % 60, 0, frame}, rate, &count));
        ck_assert(!timecode_count((Timecode){minute / 60, minute % 60, 0, first}, rate, &count));
        ck_assert(count == counter);
        ck_assert(minute % 10 || counter == minute / 10 * 17982 * (i + 1));
        counter += 60 * per_second - first;
        Timecode last = {minute / 60, minute % 60, 59, per_second - 1};
        ck_assert(!timecode_count(last, rate, &count) && count == counter - 1);
    }
    ck_assert_int_eq(counter, 2589408L * (i + 1));
}

TEST(the_timeline_has_the_time_reference_and_the_marks) {
    const Timeline *timeline =
        timeline_of("fps 25\nstart 10:00:00:05\nmark \"the end\" at=3|1\nmark door at=10:00:01:05\n"
                    "0 claves strike");
    ck_assert(timeline->has_start);
    ck_assert_int_eq(timeline->start, 36000 * 48000L + 9600);
    ck_assert_int_eq(timeline->mark_count, 2);
    ck_assert_str_eq(timeline->marks[0].name, "door");
    ck_assert_int_eq(timeline->marks[0].frame, 48000);
    ck_assert_str_eq(timeline->marks[1].name, "the end");
    ck_assert_int_eq(timeline->marks[1].frame, 4 * 48000L);
    ck_assert(!timeline_of("0 claves strike")->has_start);
}

TEST(the_fps_option_replaces_the_line_and_leaves_shortenings_alone) {
    write_file("a", "fps 25\n00:00:00:12 claves strike");
    ASSERT_HAS(must("phism score a --fps 24 --expand --f 0"), "\n0.5 claves");
    must("phism render a --fps 24 --f wav -o a.wav; phism check a --fps 30");
}

#define STRIKE " claves strike"

static const char *const faults[][2] = {
    {"00:00:01:12" STRIKE, "1:1: error: `00:00:01:12` needs the picture's rate"},
    {"0 maraca shake over=12f", "1:21: error: `12f` needs the picture's rate"},
    {"fps 25\n00:00:01:25" STRIKE, "2:1: error: there is no frame `00:00:01:25` at 25 fps"},
    {"fps 29.97\n00:01:00;01" STRIKE, "drop-frame starts this minute at frame 02"},
    {"fps 25\n00:00:01;00" STRIKE, "only 29.97 and 59.94"},
    {"fps 25\n24:00:00:00" STRIKE, "ends at 23:59:59"},
    {"fps 25\nstart 01:00:00:00\n00:59:59:24" STRIKE, "3:1: error: `00:59:59:24` is before"},
    {"fps 26", "1:5: error: cannot use `26` as fps; use one of: 23.976"},
    {"start 2bars", "write the start as a timecode"},
    {"0|1" STRIKE, "bars and beats count from 1"},
    {"metre 3/4\n2|4" STRIKE, "2:1: error: bar 2 is in 3/4, so it has no beat 4"},
    {"1|1-20ms" STRIKE, "0.02 s before the start"},
    {"1b+2|1" STRIKE, "put BAR|BEAT first"},
    {"2b+" STRIKE, "cannot read `2b+` as time"},
    {"0 maraca shake over=2|1", "BAR|BEAT is a place"},
    {"0 maraca shake over=1b-1", "comes to less than 0"},
    {"99999|1" STRIKE, "24 hours"},
    {"metre 7/9", "cannot read `7/9` as a metre"},
    {"metre 3/4 at=2", "starts at a bar or a beat"},
    {"metre 3/4\nmetre 2/4\n0" STRIKE, "2:7: error: a second metre"},
    {"tempo 90 at=2|1\ntempo 80 at=4b\n0" STRIKE, "2:7: error: a second tempo"},
    {"mark the end at=1", "put quotes round a name"},
    {"mark a at=1 over=2", "1:13: error: `mark` takes one value"},
};

TEST_EACH(a_bad_time_gets_one_message_with_its_place, COUNT_OF(faults)) {
    const char *messages = messages_of(faults[i][0]);
    ASSERT_HAS(messages, faults[i][1]);
    ck_assert_str_eq(strchr(messages, '\n'), "\n");
}

TEST(every_format_holds_the_new_lines_and_times) {
    const char *text =
        "version 1\ntempo 96\ntempo 140 at=9|1 over=4bars\nmetre 7/8\nmetre 4/4 "
        "at=9|1\nlength 12bars\nfps 29.97df\nstart 01:00:00;00\nmark \"a, b\" "
        "at=9|1\nvoice claves claves\n9|1-20ms claves strike\n+1bar+2f claves strike\n";
    write_file("a", text);
    ck_assert_str_eq(must("phism score a --to json | tee a.json | phism score --to csv | "
                          "phism score --to jsonl | phism score"),
                     text);
    must("/usr/bin/python3 -m jsonschema -i a.json \"$ROOT/docs/schemas/score.schema.json\"");
}
