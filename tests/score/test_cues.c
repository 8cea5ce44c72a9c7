/* Other people's cue lists: editors' marker lists, and Audacity's label tracks. */
#include "support/sound.h"

/* The layouts are those of real exports, from Pro Tools 2022.9 and 2023.12. */
#define SESSION(format)                                                                            \
    "SESSION NAME:\tYard\nSAMPLE RATE:\t44100.000000\nBIT DEPTH:\t24-bit\n"                        \
    "SESSION START TIMECODE:\t01:00:00:00.00\nTIMECODE FORMAT:\t" format                           \
    "\n# OF AUDIO TRACKS:\t1\n\n\n"
#define MARKERS                                                                                    \
    "M A R K E R S  L I S T I N G\n"                                                               \
    "#   \tLOCATION     \tTIME REFERENCE    \tUNITS    \tNAME        \tCOMMENTS\n"
#define TRACK                                                                                      \
    "TRACK NAME:\tFoley (Stereo)\nCOMMENTS:\t\nUSER DELAY:\t0 Samples\nSTATE: \n"                  \
    "CHANNEL \tEVENT   \tCLIP NAME     \tSTART TIME    \tEND TIME      \tDURATION      \tSTATE\n"
#define TRACKS "T R A C K  L I S T I N G\n" TRACK
#define EDIT(time) "001  001      V     C        10:00:00:00 10:00:00:01 " time " " time "  \n"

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
    /* Its markers as an EDL */
    "TITLE: Yard\nFCM: NON-DROP FRAME\n\n" EDIT("00:00:01:12") "woodblock |C:ResolveColorBlue "
                                                               "|M:Marker 1 |D:1\n\n" EDIT(
                                                                   "00:00:03:00") "a note\nof two "
                                                                                  "lines "
                                                                                  "|C:"
                                                                                  "ResolveColorRed "
                                                                                  "|M:maraca shake "
                                                                                  "|D:12\n",
    /* Pro Tools' markers: by samples with a coarse ruler, and by ticks with each of the rulers */
    SESSION("24 Frame") TRACKS
    "1\t1\t\"gravel\" 01\t0:00\t0:04\t0:04\tUnmuted\n\n\n" MARKERS
    "1   \t0:01  \t66150  \tSamples  \tLocation 1 \twoodblock\n    \t  \t  \t  \t  \tmore\n"
    "2   \t132300 \t2|3 \tTicks \tmaraca shake over=0.5\t\n",
    SESSION("24 Frame") MARKERS "1\t01:00:01:12.00\t1|4| 000\tTicks\twoodblock\t\n"
                                "2\t2|2| 960\t2|3\tTicks\tmaraca shake over=0.5\t\n",
    /* Its clips */
    SESSION("24 Frame") TRACKS
    "1\t1\twoodblock\t   66150\t   66250\t  100\tUnmuted\n"
    "1\t2\t(fade "
    "out)\t66250\t66350\t100\tUnmuted\n\n\n2\t1\twoodblock\t66150\t66250\t100\tUnmuted\n\n\n" TRACK
    "1\t1\ttom\t0\t9\t9\tMuted\n1\t2\tmaraca shake\t132300\t154350\t22050\tUnmuted\n",
    SESSION("24 Frame") TRACKS "1\t1\twoodblock\t1|3| 960\t2|1| 000\t0|1| 000\tUnmuted\n"
                               "1\t2\tmaraca shake\t2|2| 960\t2|3| 960\t0|1| 000\tUnmuted\n",
    /* Premiere Pro, where only the description was filled in */
    "Marker Name\tDescription\tIn\tOut\n\twoodblock\t00:00:01:12\t00:00:01:12\n"
    "\tthe door\t00:00:02:00\t00:00:02:00\n\tmaraca shake\t00:00:03:00\t00:00:03:12\n",
    /* One time for each label, as Audacity also reads and Sonic Visualiser writes */
    "1.5\twoodblock\n2\n3\t3.5\tmaraca shake\n",
    "3\tmaraca shake over=0.5\n1.5\twoodblock\n",
    "1.500000000,\"woodblock\"\n2.000000000,New Point\n3.000000000,maraca shake over=0.5\n",
    "1,5;woodblock;\n;;\n3;maraca shake over=0,5\n",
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

/* 1,800 frames of drop-frame end at 00:01:00;02, and last 60.06 s. */
TEST(a_list_gives_its_own_drop_frame_and_start) {
    write_file("a.edl", "TITLE: a\nFCM: DROP FRAME\n" EDIT("00:01:00:02") " |M:tom |D:1\n");
    write_file("a.txt", SESSION("29.97 Drop Frame") MARKERS "1\t01:01:00;02\t9|1\tTicks\ttom\n");
    ck_assert_str_eq(must("{ phism score --strict --expand a.edl --fps 29.97; phism score --strict "
                          "--expand a.txt; } | grep -o '^[0-9.]\\{5\\}'"),
                     "60.06\n60.06\n");
}

TEST(a_score_that_includes_a_session_keeps_its_own_start) {
    write_file("a.txt", SESSION("25 Frame") MARKERS "1\t01:00:12:00\t529200\tSamples\ttom\n");
    ck_assert_int_eq(timeline_of("include a.txt")->tracks.items->events.items->frame, 12L * 48000);
    ck_assert_int_eq(
        timeline_of("fps 25\nstart 01:00:10:00\ninclude a.txt")->tracks.items->events.items->frame,
        2L * 48000);
    ck_assert_int_eq(timeline_of("section s a.txt\n1 s play")->tracks.items->events.items->frame,
                     13L * 48000);
}

TEST(a_default_name_is_a_mark_unless_it_is_a_voice) {
    write_file("a.csv", "Start,Name\n1,Marker 02\n2,cue\n");
    write_file("a.score", "voice cue tom\ninclude a.csv");
    ck_assert_str_eq(must("phism score -q --expand a.score | grep '^[0-9m]'"),
                     "mark \"Marker 02\" at=1\n2 cue strike 1\n");
}

TEST(a_label_may_be_a_held_gesture_or_a_mark) {
    const Timeline *timeline = timeline_of("1\t3\twhistle 0.5\n2\t2\tmark the door\n");
    ck_assert_int_eq(timeline->tracks.items->events.items->hold, 96000);
    ck_assert_str_eq(timeline->marks->name, "the door");
    ck_assert_int_eq(timeline->marks->frame, 96000);
}

static const char *const text_scores[] = {"0\t1\tstrike\nvoice 1 claves",
                                          "#,Name,Start,End\n0,0 claves strike 1,0",
                                          "#\tStart\tName\n0\tclaves\tstrike",
                                          "# time, sound\n0,0 claves strike",
                                          "voice\tstart\tclaves\n0\tstart\tstrike",
                                          "0\tclaves\tstrike",
                                          "0,5 claves strike",
                                          "0,5\tclaves strike"};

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
    {"Start,Name\n1,Marker one", "2:3: error: unknown voice `Marker`"},
    {"Start,Name\n1,Marker 01\n2,\n3,tom",
     "2:3: warning: a marker with no name of its own is a mark, and makes no sound (2 in"},
    {"Start,Voice,Action\n1,,strike", "this row has no voice"},
    {"#,Name,Start\nM1,\"tom\nagain\",1", "2:5: error: this cell has a line break after `tom`"},
    {"0,tom,strike", "this looks like a cue list"},
    {SESSION("24 Frame") MARKERS "1\t84+03\t9|1\tTicks\ttom", "`84+03` is in feet and frames"},
    {SESSION("24 Frame") MARKERS "1\t9|1\t9|1\tTicks\ttom", "the file has no tempo"},
    {SESSION("24 Frame") MARKERS "1\t0:01\t44100\tSamples\ttom\nagain\t",
     "goes on from the name above"},
    {SESSION("24 Frame") MARKERS, "has no markers and no clips"},
    {MARKERS "1\t24000\t24000\tSamples\ttom", "3:3: error: `24000` is in samples"},
    {"TITLE: a\n" EDIT("00:00:01:00"), "2:1: error: this EDL has edits but no markers"},
    {"TITLE: a\n" EDIT("00:00:01:00") "|M:tom |D:x", "3:11: error: cannot read `x`"},
    {"time,voice,action,section\n,,,Intro\n0,tom,strike,Intro\n1,tom,strike",
     "2:4: warning: no row plays the section `Intro`"},
    {"0\t0\twoodblok", "1:5: error: unknown voice `woodblok`; did you mean `woodblock`?"},
    {"0\t0\ttom\n1\t1\t", "2:1: warning: a marker with no name"},
    {"0\t0\ttom\n1\t1\t# x", "2:5: error: this names no sound"},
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
             "time-in-minutes.csv label-track.txt protools-s{amples,ession}.txt "
             "'resolve-markers.edl --fps 24' 'premiere-description.csv --fps 24' "
             "unnamed-markers.csv instants.csv one-time-labels.txt; do\n"
             "  phism score -q $list --expand | grep '^[0-9]' | cut -d' ' -f1-3 | paste -sd,; done",
             need_shared("cases")),
        "1.5 woodblock strike,3 maraca shake\n1.5 woodblock strike\n2 woodblock strike\n0.5 "
        "woodblock strike,1.25 maraca shake\n"
        "0.5 woodblock strike,1.5 claves strike\n2 woodblock strike,3.2 claves strike\n"
        "1.5 woodblock strike,3 maraca shake\n1.5 woodblock strike,2 claves strike\n1 woodblock "
        "strike\n"
        "0.5 woodblock strike,1 claves strike\n0.5 woodblock strike,1.25 claves strike\n");
    ASSERT_HAS(shell("phism check '%s'", need_shared("cases/reaper-newline.csv")).err,
               "reaper-newline.csv:2:5: error: this cell has a line break");
}

TEST(a_remark_that_starts_with_a_sound_is_a_mark) {
    write_file("a.csv", "Start,Name,Description\n0,claves,\n1,Marker 2,snare is too loud here\n");
    const char *text = must("phism score -q a.csv");
    ASSERT_HAS(text, "mark ");
    ck_assert(!strstr(text, "voice snare"));
}

TEST(samples_count_from_the_sessions_own_start_and_muted_tracks_are_silent) {
    write_file("a.txt", SESSION("25 Frame") TRACKS
               "1\t1\ttom\t88200\t88300\t100\tUnmuted\n\n"
               "TRACK NAME:\tOld\nSTATE: Inactive Muted\n"
               "CHANNEL \tEVENT\tCLIP NAME\tSTART TIME\tEND TIME\tDURATION\tSTATE\n"
               "1\t1\tkick\t0\t100\t100\tUnmuted\n");
    write_file("s.score", "fps 25\nstart 00:59:50:00\ninclude a.txt\n");
    const char *text = must("phism score --expand s.score");
    ASSERT_HAS(text, "\n12 tom strike");
    ck_assert(!strstr(text, "kick"));
    write_file("s.score", "fps 24\ninclude a.txt\n");
    ASSERT_HAS(must("phism check s.score 2>&1"), "is read at the score's 24");
}
