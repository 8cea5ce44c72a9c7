/* Other people's cue lists: editors' marker lists, and Audacity's label tracks. */
#include "support/sound.h"

/* Each has a woodblock at 1.5 s, and a shake from 3 to 3.5 s. */
static const char *const lists[] = {
    /* Premiere Pro */
    "Marker Name\tDescription\tIn\tOut\tDuration\tMarker Type\t\n"
    "woodblock\tthe door\t00:00:01:12\t00:00:01:12\t00:00:00:00\tComment\t\n"
    "maraca shake\t\t00:00:03:00\t00:00:03:12\t00:00:00:12\tComment\t\n",
    /* REAPER, in minutes and seconds, and in measures and beats */
    "#,Name,Start,End,Length,Color\nM1,woodblock,0:01.500,,,\nR1,maraca "
    "shake,0:03.000,0:03.500,0:00.500,FF0000\n",
    "#,Name,Start,End,Length\nM1,woodblock,1.4.00,,\nR1,maraca,2.3.00,2.4.00,0.1.00\n",
    /* Audition, in seconds and in samples */
    "Name\tStart\tDuration\tTime "
    "Format\tType\tDescription\nwoodblock\t0:01.500\t0:00.200\tdecimal\tCue\t\n"
    "maraca shake\t132300\t22050\t44100 Hz\tCue\t\n",
    /* DaVinci Resolve's edit index */
    "#,Reel,Source In,Source Out,Record In,Record "
    "Out,Name,Notes\n1,A,00:10:00:00,00:10:00:01,00:00:01:12,00:00:01:13,woodblock,\n"
    "2,A,00:20:00:00,00:20:00:12,00:00:03:00,00:00:03:12,maraca shake,x\n",
    /* Audacity, with a spectral selection */
    "1.500000\t1.500000\twoodblock\n\\\t100.0\t2000.0\n3.000000\t3.500000\tmaraca shake\n",
    "1,5\t1,7\t\"woodblock\"\n\n3\t9\t\"maraca shake over=0.5\"\t\n",
    "Cue;Timecode;Voice;Action;Length;Section;File\n1;00:00:01:12;woodblock;play;;Intro;a.wav\n2;"
    "00:00:03:00;maraca;shake;12f;Intro\n",
    "Time (frames),Sound,Duration (frames)\n36,woodblock\n72,maraca,12\n",
    "Time (mm:ss),Voice,Action,End "
    "(mm:ss)\n00:01.5,woodblock,strike,\n00:03,maraca,shake,00:03.5\n",
    "Start [min],Name,Action,Length [samples]\n0.025,woodblock,strike\n0.05,maraca,shake,24000\n",
};

TEST_EACH(a_list_is_read_as_it_was_saved, COUNT_OF(lists)) {
    write_file("a", lists[i]);
    must(
        "sed 's/$/\\r/' a | iconv -t UTF-16 > windows; (printf '\\xEF\\xBB\\xBF'; cat a) > marked");
    const char *events = "1.5 woodblock strike 1\n3 maraca shake 1 over=0.5\n";
    ck_assert_str_eq(must("for list in a windows marked; do phism score -q $list --fps 24 --expand "
                          "| grep '^[0-9]'; done\n"
                          "phism score -q a --fps 24 | phism score --expand | grep '^[0-9]'"),
                     format("%s%s%s%s", events, events, events, events));
}

TEST(a_label_may_be_a_held_gesture_or_a_mark) {
    const Timeline *timeline = timeline_of("1\t3\twhistle 0.5\n2\t2\tmark the door\n");
    ck_assert_int_eq(timeline->tracks.items->events.items->hold, 96000);
    ck_assert_str_eq(timeline->marks->name, "the door");
    ck_assert_int_eq(timeline->marks->frame, 96000);
}

static const char *const text_scores[] = {
    "0\t1\tstrike\nvoice 1 claves", "#,Name,Start,End\n0,0 claves strike 1,0",
    "#\tStart\tName\n0\tclaves\tstrike", "# time, sound\n0,0 claves strike",
    "voice\tstart\tclaves\n0\tstart\tstrike"};

TEST_EACH(a_text_score_that_looks_like_a_list_stays_one, COUNT_OF(text_scores)) {
    ck_assert_int_eq(timeline_of(text_scores[i])->tracks.items->events.count, 1);
}

static const char *const faults[][2] = {
    {"Cue,Time,Voice,Action,Notes\n1,0,tom,strike,x",
     "1:1: warning: these columns are ignored: `Cue`, `Notes`;"},
    {"Time (frames),Voice,Action\n36,tom,strike",
     "1:1: warning: these frames are read as samples of the sound; for frames of a picture"},
    {"Time (mm:ss),Voice,Action\n00:02:00,tom,strike", "2:1: error: `00:02:00` has three parts"},
    {"time,voice,action,metre\n,,,08-Jul", "it becomes a date"},
    {"Start,End,Name\n2,1,maraca", "2:3: error: this ends before it starts"},
    {"Start,End,Name\n1b,1,maraca", "2:4: error: write the start and the end in the same unit"},
    {"Start,Name\n1,Marker 01", "2:3: error: unknown voice `Marker`"},
    {"Start,Name\n1,", "this row has no voice"},
    {"time,voice,action,section\n,,,Intro\n0,tom,strike,Intro\n1,tom,strike",
     "2:4: warning: no row plays the section `Intro`"},
    {"0\t0\twoodblok", "1:5: error: unknown voice `woodblok`; did you mean `woodblock`?"},
    {"0\t0\ttom\n1\t1\t", "2:5: error: this names no sound"},
    {"0\t0\ttom\n1 tom strike", "2:1: error: a label has a start, an end and a text"},
    {"0.5 0.5 woodblock", "1:5: error: a second time stands where the voice belongs"},
    {"0.5,0.5,woodblock", "`start,end,label`"},
};

TEST_EACH(a_doubtful_list_gets_one_message_that_names_the_cause, COUNT_OF(faults)) {
    const char *messages = messages_of(faults[i][0]);
    ASSERT_HAS(messages, faults[i][1]);
    ck_assert_str_eq(strchr(messages, '\n'), "\n");
}

TEST(the_shared_lists_give_their_right_results) {
    ck_assert_str_eq(
        must("cd '%s'; for list in 'timecode.csv --fps 24' 'time-in-frames.csv --fps 24' "
             "time-in-minutes.csv label-track.txt; do\n"
             "  phism score -q $list --expand | grep '^[0-9]' | cut -d' ' -f1-3 | paste -sd,; done",
             need_shared("cases")),
        "1.5 woodblock strike,3 maraca shake\n1.5 woodblock strike\n2 woodblock strike\n0.5 "
        "woodblock strike,1.25 maraca shake\n");
}
