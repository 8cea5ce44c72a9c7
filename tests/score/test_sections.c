/* Sections and `include`. */
#include "support/sound.h"

/* The times of a score's events, with the other words that `cut` is to keep. */
static const char *events_of(const char *score, const char *fields) {
    write_file("song", score);
    return must("phism score song --expand | tee flat | grep '^[0-9]' | cut -d' ' -f%s | paste "
                "-sd, | tr -d '\\n'\n"
                "for form in text json jsonl csv; do\n"
                "  phism score song --to $form | phism score --expand | grep '^[0-9]' | sort | cmp "
                "- <(grep '^[0-9]' flat | sort)\n"
                "done",
                fields);
}

#define HIT " claves strike\n"

static const char *const songs[][2] = {
    {"section a\n0" HIT "2|2" HIT "end\n1|1 a play repeat=2", "0,2.5,4,6.5"},
    {"1 a play repeat=2 every=3\nsection a length=1b\n0" HIT "+0.25" HIT "end\n+0.5" HIT,
     "1,1.25,1.5,4,4.25"},
    {"metre 3/4 at=2|1\ntempo 60 at=3|1\nsection a\n1|2" HIT "end\n0 a play repeat=4",
     "0.5,2.5,4.5,7.5"},
    {"metre 6/8 at=2|1\nsection a\n1|4" HIT "end\n0 a play repeat=2", "1.5,2.75"},
    {"section b\n0 a play repeat=2\nsection a length=2b\n0" HIT "end\nend\n0 b play repeat=2",
     "0,1,2,3"},
    {"section a\n0" HIT "2|1 claves strike chance=0\nend\n0 a play pattern=X.X", "0,8"},
    {"section a\n0 claves strike roll=0.5 over=3\nend\n0 a play repeat=2", "0,2,4,6"},
    {"section a length=1\n1|1-20ms" HIT "end\n1 a play", "0.98"},
    {"voice section claves\nvoice end claves\nvoice play claves\n0 section strike\n1 end strike\n2 "
     "play strike",
     "0,1,2"},
};

TEST_EACH(a_section_is_played_where_and_as_long_as_it_should, COUNT_OF(songs)) {
    ck_assert_str_eq(events_of(songs[i][0], "1"), songs[i][1]);
}

TEST(amounts_and_transpositions_add_up_through_sections) {
    ck_assert_str_eq(events_of("section a length=1\n0 marimba play A3 0.5\n0.5 tom strike\nend\n"
                               "section b\n0 a play 0.5 transpose=5\nend\n"
                               "0 b play 0.5 amount_end=1 repeat=2 transpose=7",
                               "2,4,5"),
                     "marimba 440Hz 0.125,tom 0.25,marimba 440Hz 0.25,tom 0.5");
}

TEST(each_playing_draws_afresh_whatever_other_voices_do) {
    const char *own = "section a\n0 claves strike 0.1..0.9\n%send\n0 a play repeat=2\n4 a play";
    const Event *alone = timeline_of(format(own, ""))->tracks.items[0].events.items;
    const Event *joined =
        timeline_of(format(own, "0 tom strike 0..1\n"))->tracks.items[0].events.items;
    for (int n = 0; n < 3; n++)
        ck_assert(alone[n].amount == joined[n].amount &&
                  alone[n].amount != alone[(n + 1) % 3].amount);
}

TEST(an_included_file_gives_its_lines_once) {
    must("mkdir kit; printf 'version 1\\ntempo 60\\nvoice c claves\\nsection a\\n0 c "
         "strike\\nend\\n1b t strike' > kit/band\n"
         "echo '{\"include\": \"band\"}' > kit/more.json");
    ck_assert_str_eq(
        events_of("version 1\ninclude kit/band\ninclude kit/more.json\nvoice t tom\n+2b a play",
                  "1,2"),
        "1 t,2 c");
    ASSERT_HAS(shell("phism render song -o kit/band").err, "is also an input");
    ASSERT_HAS(messages_of("rate 8000\ntempo 61\ninclude kit/band\nvoice t tom"), "a second tempo");
}

TEST(a_sections_file_shares_a_voice_only_if_it_is_the_same) {
    write_file(
        "one",
        "tempo 200\nvoice v claves gain=-3\nsection x\n0 v play\nend\n0 x play\n1b outer strike");
    write_file("two", "length 1b\nvoice v claves gain=-3\nvoice tom cowbell\nsection x\n0 tom "
                      "strike\nend\n0 v play\n0 x play");
    write_file("three.csv", "time,voice,action,preset\n0,v,strike,woodblock");
    ck_assert_str_eq(
        events_of("voice outer conga\nsection a one\nsection b two\nsection c three.csv\nsection d "
                  "two length=3\n"
                  "0 a play\n2 b play repeat=2\n4 c play\n5 tom strike\n6 d play repeat=2",
                  "1,2"),
        "0 v,0.5 outer,2 v,2 tom-2,2.5 v,2.5 tom-2,4 v-2,5 tom,6 v,6 tom-2,9 v,9 tom-2");
}

static const char *const faults[][2] = {
    {"section a\n0 claves strik\nend\n\n0 a play",
     "2:10: error: unknown action `strik`; did you mean `strike`? (played at score:5)"},
    {"section a\n1|4" HIT "end\nmetre 3/4 at=2|1\n0 a play\n2|1 a play",
     "so it has no beat 4; count on in the next bar (played at score:6)"},
    {"section a\n0 whistle breath\nend\n0 a play\n1 a play",
     "give a --duration (played at score:5)"},
    {"section a\n0 marimba strike C8\nend\nsection b\n0 a play transpose=48\nend\n0 b play",
     "(played at score:5) (played at score:7)"},
    {"section a\n0" HIT, "1:9: error: this section does not end"},
    {"end", "1:1: error: this `end` has no section"},
    {"voice a claves\nsection a\nend", "2:9: error: `a` names both a voice and a section"},
    {"section a\nend\nsection a\nend", "3:9: error: duplicate section"},
    {"section a\ntempo 90\nend", "2:1: error: `tempo` is for the whole score"},
    {"section a\nend\n0 a strike", "3:5: error: `a` is a section"},
    {"section a\nend\n0 a play gain=3", "3:10: error: a section takes no `gain`"},
    {"section verse\nend\n0 verso play", "did you mean `verse`?"},
    {"section a gone.mid", "1:11: error: cannot open gone.mid"},
    {"include .", "is a folder"},
    {"{\"sections\": {\"a\": {\"lenght\": 1}}}", "1:22: error: unknown key `lenght`"},
};

TEST_EACH(a_fault_has_its_own_line_and_the_one_that_played_it, COUNT_OF(faults)) {
    const char *messages = messages_of(faults[i][0]);
    ASSERT_HAS(messages, faults[i][1]);
    ck_assert_str_eq(strchr(messages, '\n'), "\n");
}

TEST(a_fault_in_another_file_is_reported_there) {
    write_file("part", "\n0 claves strike 2");
    write_file("song", "section a part\n0 a play");
    const char *messages = shell("phism check song; echo 'include part' > b; phism check b").err;
    ASSERT_HAS(messages, "part:2:17: error");
    ASSERT_HAS(messages, "(played at song:2)");
    ASSERT_HAS(messages, "(included at b:1)");
}

static const char *const bombs[][2] = {
    {"printf 'section a\\n0 a play\\nend' > s0", "plays itself"},
    {"printf 'section a\\n0 b play\\nend\\nsection b\\n0 a play\\nend\\n0 a play' > s0",
     "plays itself"},
    {"echo include s1 > s0; echo include ./s0 > s1", "in a circle"},
    {"printf 'section a s0\\n0 a play' > s0", "in a circle"},
    {"for n in {0..16}; do echo include s$((n + 1)) > s$n; done; > s17", "limit of 16 deep"},
    {"for n in {1..17}; do printf \"section s$n\\n0 s$((n - 1)) play\\nend\\n\"; done > s0; echo "
     "voice s0 tom >> s0",
     "limit of 16 deep"},
    {"for n in {1..15}; do printf \"section s$n\\n0 s$((n - 1)) play repeat=99\\nend\\n\"; done > "
     "s0; "
     "printf 'section s0\\nend\\n0 s15 play' >> s0",
     "10 million events"},
    {"for n in {0..14}; do for k in {1..9}; do printf \"section p$k s$((n + 1))\\n0 p$k play\\n\"; "
     "done > s$n; done; "
     "echo 0 tom strike > s15",
     "10 million events"},
    {"printf 'section a length=0\\n0 tom strike roll=200 over=1000\\nend\\n0 a play repeat=1000' > "
     "s0",
     "10 million events"},
    {"printf 'section a\\n0 tom strike\\nend\\n0 a play repeat=9000000' > s0", "24 hours"},
};

TEST_EACH(what_would_never_end_is_refused_in_little_memory, COUNT_OF(bombs)) {
    must("%s", bombs[i][0]);
#ifdef __SANITIZE_ADDRESS__
    Run run = shell("phism check s0");
#else
    Run run = shell("ulimit -v 262144; phism check s0");
#endif
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, bombs[i][1]);
}

TEST(sixteen_deep_is_allowed) {
    must("for n in {0..15}; do printf \"section a s$((n + 1))\\n0 a play\" > s$n; done; echo 0 tom "
         "strike > s16; phism check s0");
}

TEST(live_play_keeps_its_sections) {
    write_file("band", "voice c claves\nsection b length=10ms\n0 c play 0.5\nend");
    Run run = shell(
        "printf '%%s\\n' 'include band' 'section a' '0 b play repeat=2' '0 c strik' end 'c play' "
        "'0.1 a play' '0.2 a play 0.5' | phism live --duration 0.3 --record log -o a.wav\n"
        "grep -c ' c strike 0.5$' log; grep -c ' c strike 0.25$' log");
    ck_assert_str_eq(run.out, "2\n2\n");
    ASSERT_HAS(run.err, "unknown action `strik`");
}
