/* Cue lists. */
#include "support/sound.h"

#define AS_TEXT "0 maraca shake 0.5\n0.25 marimba strike F#4 0.75 gain=-1.5 decay=0.2"

static const char *const sheets[] = {
    "time,voice,action,pitch,amount,gain,decay\n0,maraca,shake,,0.5,,\n"
    "0.25,marimba,strike,F#4,0.75,-1.5,0.2\n",
    "\xEF\xBB\xBFsep=;\r\nFORMAT notes, scene 4;;\r\n;;;\r\nGain;Voice;TIME;Action;Note;Velocity;"
    "decay;;\r\n;Maraca;0;SHAKE;;0,5\r\n;;;;;\r\n\r\n−1,5;marimba;0,25;strike;66;75%;200ms;;",
    "[Draft]\ntime\tvoice\taction\tpitch\tamount\tgain\tdecay\tcomment\r0\tmaraca\tshake\t\t0."
    "5\t\t\t"
    "12\" cymbal, soft\r0.25\t marimba \tstrike\tf♯4\t0.75\t-1.5\t0.2",
    "\"#\",\"time\",\"voice\",\"action\",\"amount\",\"comment\",\"pitch\",\"gain\",\"decay\"\n"
    "1, \"0\", \"maraca\", \"shake\", \"0,5\", \"say \"\"go\"\",\nor “stop”, then\"\n"
    "2,'+0.25,“marimba”,strike,0.75,“big” one,F#4,-1.5,0.2\n,,,,,Only a remark\n",
    "Time (ms),voice,action,pitch,amount (%),Gain (dB),Decay (seconds),comment\n# Scene 1,,\n"
    "0,maraca,shake,,50,,,caf\xE9\n250,marimba,strike,F#4,75,-1.5,200ms\n",
};

TEST_EACH(a_sheet_sounds_as_its_text_score_does, COUNT_OF(sheets)) {
    ck_assert(same_samples(play("%s", sheets[i]), play(AS_TEXT)));
}

TEST(rows_declare_voices_and_settings_wherever_they_stand) {
    ck_assert(same_samples(
        play("time,voice,action,preset,pan,tempo,seed,rate,room,mix\n"
             "1b,left,shake,maraca\n2b,right,shake\n3b,right,shake,cabasa\n,left,,maraca,-0.5\n"
             ",,,,,200,7,22050\n1b,,,,,300\n,,,,,,,,tube,0.1"),
        play("tempo 200\ntempo 300 at=1b\nseed 7\nrate 22050\nroom tube mix=0.1\nvoice left maraca "
             "pan=-0.5\nvoice right cabasa\n1b left shake\n2b right shake\n3b right shake")));
}

TEST(a_text_score_that_mentions_the_columns_stays_one) {
    Sound usual = play("voice time maraca\n0 time shake");
    ck_assert(same_samples(play("# time,voice,action\n#\ttime\tvoice\taction\nvoice\ttime\tmaraca\n"
                                "0\ttime\tshake # a, time, voice"),
                           usual));
}

#define HEAD "time,voice,action,amount\n"

static const struct {
    const char *sheet, *message;
} bad_sheets[] = {
    {"time,voice,acton\n0,maraca,shake",
     "1:12: error: unknown column `acton`; did you mean `action`?"},
    {"time,voice,action,scene\n0,maraca,shake,4", "1:19: warning: this column is ignored: `scene`"},
    {"time,voice,action,amont\n", "1:19: error: unknown column `amont`; did you mean `amount`?"},
    {"time,voice\n0,maraca", "1:1: error: this header row has no `action` column"},
    {"time,voice,action,Time\n", "1:19: error: duplicate key"},
    {HEAD "0,maraca,shake,0,5", "2:18: error: this cell's column has no name"},
    {HEAD "0,marraca,shake", "2:3: error: unknown voice `marraca`; did you mean `maraca`?"},
    {HEAD "0,marimba,strike,\"60\"", "2:19: error: amount 60 is out of range"},
    {HEAD ",maraca,shake", "2:1: error: this row has no time"},
    {HEAD "0,,shake", "2:3: error: this row has no voice"},
    {HEAD "0,maraca,,1", "2:10: error: this row has no action"},
    {HEAD ",,,1", "2:2: error: this row has no voice"},
    {HEAD "#N/A,maraca,shake", "2:1: error: cannot read `#N/A` as time"},
    {HEAD "0,\"maraca,shake\n1,maraca,shake", "2:3: error: this cell's quotes do not match"},
    {HEAD "0,\"mar\"aca,shake", "2:3: error: this cell's quotes do not match"},
    {"time,voice,action,seed\n0,maraca,shake,2", "2:16: error: unknown key `seed`"},
    {"time,voice,action,preset\n0,a,shake,maraca\n1,a,shake,cabasa",
     "3:11: error: `a` has the preset `maraca`"},
    {"tempo,96\n" HEAD "0,maraca,shake", "1:1: warning: this is above the header row"},
    {"1,maraca,shake\n" HEAD "0,maraca,shake", "1:1: warning: this is above the header row"},
    {"0,maraca,shake", "1:1: error: this looks like a cue list"},
};

TEST_EACH(a_bad_sheet_gets_one_message_with_its_place, COUNT_OF(bad_sheets)) {
    const char *messages = messages_of(bad_sheets[i].sheet);
    ASSERT_HAS(messages, bad_sheets[i].message);
    ck_assert_str_eq(strchr(messages, '\n'), "\n");
}

TEST(a_plain_score_is_written_as_a_plain_table) {
    write_file("a", AS_TEXT);
    ck_assert_str_eq(must("phism score a -o a.csv; cat a.csv"),
                     "time,voice,action,pitch,amount,gain,decay\n0,maraca,shake,,0.5,,\n"
                     "0.25,marimba,strike,F#4,0.75,-1.5,0.2\n");
    must("phism score a -o a.tsv; tr , '\\t' < a.csv | cmp - a.tsv");
}

TEST(no_cell_is_written_as_a_formula) {
    write_file("a",
               "{\"voices\": {\"=A1&\\\"x\\\", 'y'\": \"maraca\"}}\n{\"time\": \"+1\", \"voice\": "
               "\"=A1&\\\"x\\\", 'y'\", \"action\": \"shake\", \"gain\": \"-9..-6\"}");
    ASSERT_HAS(must("phism score a --to csv | tee b"),
               "\n\"'+1\",\"'=A1&\"\"x\"\", 'y'\",shake,,,,\"'-9..-6\"\n");
    must("phism score b --to json | cmp - <(phism score a --to json)");
}

TEST(every_command_takes_a_sheet) {
    write_file("a", AS_TEXT);
    must("mkdir in; phism score a -o in/a.csv; tr , '\\t' < in/a.csv | iconv -t UTF-16 > in/b.tsv\n"
         "phism check in/*; phism render a -o a.wav; phism batch in -d out\n"
         "cmp a.wav out/a.wav; cmp a.wav out/b.wav\n"
         "phism plot in/a.csv in/b.tsv -o a.png");
    ASSERT_HAS(shell("printf 'PK\\3\\4\\0' > a.xlsx; phism render a.xlsx").err,
               "a.xlsx is a workbook (save its sheet as CSV)");
}

TEST(a_newer_column_is_still_ignored_unless_it_is_named) {
    write_file("a.csv",
               "time,voice,action,preset,intact,tempo\n,,,,no,90\n,v,,glass,yes,\n0,v,break,,,\n");
    Run run = shell("phism score a.csv");
    ASSERT_HAS(run.err, "this column is ignored: `intact`");
    ASSERT_HAS(run.err, "--columns");
    ck_assert(run.status == 0 && !strstr(run.out, "intact"));
    write_file("b.csv", "time,voice,action,preset,intact\n,v,,glass,yes\n0,v,break,,\n");
    ASSERT_HAS(must("phism score b.csv --columns gain,intact --strict"), "intact=yes");
    must("phism batch b.csv --columns intact --strict -d out --manifest m.json\n"
         "jq -r '.files[].command' m.json | grep -e --columns");
    ASSERT_HAS(shell("phism check b.csv --columns intakt").err, "`intakt`, which is no key");
}

TEST(a_named_layers_key_comes_through_a_cue_list) {
    write_file("s.score",
               "duration 0.3\nvoice v ambience-stream flow=0.5 bed.decay=1 bed.gain=-20");
    must("phism render s.score -o a.wav; phism score s.score --to csv | phism render --strict - -o "
         "b.wav\n"
         "cmp a.wav b.wav");
    write_file("a.csv", "time,voice,action,bed.gain\n0,claves,strike,-3\n");
    ASSERT_HAS(must("phism check a.csv 2>&1"), "this column is ignored: `bed.gain`");
}

TEST(a_cue_list_takes_speeds_and_weights) {
    write_file("a.csv", "time,voice,action,speed (m/s),Weight [lb]\n0,object-wood,roll,2,\n"
                        "1,step-wood,walk,,100\n");
    const char *text = must("phism score a.csv --expand --strict");
    ASSERT_HAS(text, "speed=2");
    ASSERT_HAS(text, "weight=45.359237");
}
