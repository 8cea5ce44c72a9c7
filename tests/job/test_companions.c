/* What goes with a sound: its stems, its labels, and a player. */
#include "support/measure.h"

#define BAND                                                                                       \
    "voice a marimba pan=-0.5\nvoice b cabasa pan=0.7\nvoice idle tom\n"                           \
    "0.2 a strike C4 repeat=3 every=0.3\n0 b shake repeat=4 every=0.2\n0.75 snare strike\n"

static const char *const mixes[] = {"", "--room room --normalize -1dB",
                                    "--duration 0.8 --room tube", "--loop --duration 1",
                                    "--trim 20 --gain -3"};

TEST_EACH(float_stems_add_up_to_the_mix, COUNT_OF(mixes)) {
    write_file("band", BAND);
    must("phism render band --bits float %s --stems x/y -o a.wav\n"
         "phism render band --bits float %s -o b.wav; cmp a.wav b.wav",
         mixes[i], mixes[i]);
    ck_assert_str_eq(must("ls -A x/y"), "a.wav\nb.wav\nidle.wav\nsnare.wav\n");
    Sound mix = sound_read("a.wav"), left = mix, right = right_of(mix);
    static const char *const voices[] = {"a", "b", "idle", "snare"};
    for (size_t v = 0; v < COUNT_OF(voices); v++) {
        Sound stem = sound_read(format("x/y/%s.wav", voices[v]));
        ck_assert_uint_eq(stem.frames, mix.frames);
        ck_assert((peak_of(stem) > 0.01) == (v != 2));
        left = mixed(left, stem, -1, 0);
        right = mixed(right, right_of(stem), -1, 0);
    }
    ASSERT_BETWEEN(fmax(peak_of(left), peak_of(right)), 0, 1e-6);
}

TEST(a_stem_is_its_voice_alone_in_the_room) {
    write_file("band", BAND);
    must("phism render band --room room --duration 2 --snr 0 --stems d -o a.flac\n"
         "phism render -e '0.75 snare strike' --channels 2 --room room --duration 2 -o b.flac");
    ASSERT_BETWEEN(peak_of(mixed(sound_read("d/snare.flac"), sound_read("b.flac"), -1, 0)), 0,
                   1e-6);
}

/* Long enough for threads to start, with layers, bodies, chords and a moving fader. */
#define ORCHESTRA                                                                                  \
    "voice a marimba pan=-0.5\nvoice b cabasa body=tube\nvoice c ./both.json\n"                    \
    "voice d ./both.json body=room\n0 a strike C4 repeat=20 every=0.3\n0.1 a strike G4\n"          \
    "1 a set pan=0.5 over=1\n0 b shake repeat=30 every=0.2\n0.3 c strike repeat=3 every=2\n"       \
    "0.4 d strike repeat=2 every=4\n"

static const char *const endings[] = {"", "--room room", "--room room --duration 4.1",
                                      "--room room --loop --duration 5",
                                      "--loop --duration 5 --limit"};

TEST_EACH(stems_change_nothing_in_the_mix_and_threads_nothing_in_them, COUNT_OF(endings)) {
    write_file("both.json",
               "{\"version\": 1, \"model\": \"layers\", \"layers\": [{\"preset\": \"claves\"}, "
               "{\"preset\": \"tom\", \"body\": \"tube\", \"delay\": 0.01}]}");
    write_file("band", ORCHESTRA);
    must("render='phism render band --bits float --gain -12 %s'; $render -o plain.wav\n"
         "for jobs in 1 4; do $render --jobs $jobs --stems $jobs -o a.wav; cmp a.wav plain.wav; "
         "done\n"
         "diff -r 1 4",
         endings[i]);
    Sound left = sound_read("a.wav"), right = right_of(left);
    for (const char *voice = "abcd"; *voice; voice++) {
        Sound stem = sound_read(format("4/%c.wav", *voice));
        left = mixed(left, stem, -1, 0);
        right = mixed(right, right_of(stem), -1, 0);
    }
    ASSERT_BETWEEN(fmax(peak_of(left), peak_of(right)), 0, 1e-6);
}

TEST(no_space_for_the_voices_sound_is_an_error_that_names_the_folder) {
    write_file("band", BAND);
    Run run = shell("ulimit -f 40; phism render band --stems d -o /dev/null");
    ck_assert_int_eq(run.status, 3);
    ASSERT_HAS(run.err, "cannot keep the stems' sound in d/");
    ck_assert_str_eq(must("ls -A d"), "");
}

TEST(there_may_be_more_stems_than_open_files) {
    must("seq 150 | sed 's/.*/voice v& claves\\n0 v& strike 0.001/' > a; ulimit -n 100\n"
         "phism render a --duration 0.01 --stems d -o a.wav; test $(ls -A d | wc -l) = 150");
}

#define NAMES                                                                                      \
    "voice '<b>' claves\nvoice ../x claves\nvoice _._x claves\nvoice '=1+1' claves\n"              \
    "voice 'a b#;$(c)' claves\n0 '<b>' strike\n1 ../x strike\n2 '=1+1' strike\n"                   \
    "3 'a b#;$(c)' strike\n"

TEST(a_voices_name_stays_text) {
    write_file("a", NAMES);
    must("for type in txt csv json; do phism render a --stems d --labels a.$type -o a.wav; done");
    ck_assert_str_eq(must("find . -name '*.wav' | LC_ALL=C sort"),
                     "./a.wav\n./d/<b>.wav\n./d/=1+1.wav\n./d/_._x-3.wav\n./d/_._x.wav\n"
                     "./d/a b#;$(c).wav\n");
    ck_assert_str_eq(must("jq -r '.[].voice' a.json"), "<b>\n../x\n=1+1\na b#;$(c)\n");
    ck_assert_str_eq(must("cut -d, -f3 a.csv"),
                     "voice\n\"<b>\"\n\"../x\"\n\"'=1+1\"\n\"a b#;$(c)\"\n");
    ck_assert_str_eq(must("cut -f3 a.txt | sed 's/ strike.*//'"),
                     "<b>\n../x\n'=1+1'\n'a b#;$(c)'\n");
}

TEST(labels_have_each_gesture_with_its_length_and_pitch) {
    write_file("a", "voice m marimba transpose=12\n0.5 m strike A3 0.25\n0.25 maraca shake 0.5 "
                    "over=0.1\n0.6 m damp\n0.7 m strike 0\n1 whistle breath over=0.1\n"
                    "1.5 whistle breath 0 over=0.25\n1.9 maraca shake over=1\n3 m strike");
    must("for type in txt csv json; do phism render a -q --duration 2 --labels a.$type -o a.wav; "
         "done");
    ck_assert_str_eq(must("cat a.txt"), "0.250000\t0.350000\tmaraca shake 0.5\n"
                                        "0.500000\t0.500000\tm strike 440Hz 0.25\n"
                                        "1.000000\t1.750000\twhistle breath 1\n"
                                        "1.900000\t2.000000\tmaraca shake 1\n");
    ASSERT_HAS(must("cat a.csv"), "start,end,voice,action,amount,pitch\n"
                                  "0.250000000,0.350000000,\"maraca\",shake,0.5,\n"
                                  "0.500000000,0.500000000,\"m\",strike,0.25,440\n");
    must("jq -e 'length == 4 and (.[0] | has(\"pitch\") | not) and .[1] == {start: 0.5, \"end\": "
         "0.5, "
         "voice: \"m\", action: \"strike\", amount: 0.25, pitch: 440}' a.json\n"
         "phism render -e 'duration 1' --labels b.json -o a.wav; jq -e '. == []' b.json");
}

static const struct {
    const char *score;
    size_t strokes;
} played[] = {
    {"voice v xylophone decay=5ms\n0.01..0.02 v strike C6 repeat=6 every=0.1..0.2", 6},
    {"voice v xylophone decay=5ms\n0.013 v strike C6 roll=7 over=1", 7},
    {"voice v xylophone decay=5ms skill=0.2\n0.1 v strike C5..C8 0.7 repeat=9 every=0.21", 9},
};

/* Each stroke has died before the next, so it starts where the silence ends. */
TEST_EACH(labels_lie_on_the_very_frames_of_their_strokes, COUNT_OF(played)) {
    write_file("a", played[i].score);
    must("phism render a --rate 44100 --bits float --labels a.txt -o a.wav");
    Sound sound = sound_read("a.wav");
    char *starts = (char *)must("cut -f1 a.txt");
    size_t count = 0;
    for (size_t n = 0, silent = SIZE_MAX / 2; n < sound.frames; n++) {
        if (sound.left[n] != 0 && silent > 100) {
            ASSERT_NEAR(strtod(starts, &starts) * 44100, n, 0.05);
            count++;
        }
        silent = sound.left[n] == 0 ? silent + 1 : 0;
    }
    ck_assert_uint_eq(count, played[i].strokes);
    ck_assert_str_eq(starts, "\n");
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"--labels csv -o a.wav", "name a .txt, .csv or .json"},
    {"--labels a.csv -o a.wav", "is also an input"},
    {"--labels - -o -", "the sound goes to - too"},
    {"--stems . -o ./tom.wav", "the sound goes to ./tom.wav too"},
    {"--stems '' -o a.wav", "needs the name of a folder"},
};

TEST_EACH(a_companion_replaces_no_input_and_no_other_output, COUNT_OF(refusals)) {
    write_file("a.csv", "time,voice,action\n0,tom,strike\n");
    Run run = shell("phism render a.csv %s", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    ck_assert_str_eq(must("ls -A"), "a.csv\n");
}

/* In the first the labels pass the limit, and in the second the last stem finds no space. The third
 * is stopped while that stem waits for its reader. */
static const char *const failures[] = {
    "ulimit -f 40; $render",
    "ln -sf /dev/full d/tom.wav; $render",
    "rm d/tom.wav; mkfifo d/tom.wav; $render --duration 9 & exec 3< d/tom.wav; kill $!; cat <&3 > "
    "/dev/null; wait $!",
};

TEST_EACH(a_failure_leaves_all_the_old_files, COUNT_OF(failures)) {
    write_file("a", "0 claves strike 0.01 repeat=900 every=1ms\n0 tom strike decay=0.1");
    must("mkdir d; for file in a.wav a.json d/claves.wav d/tom.wav; do echo old > $file; done");
    Run run = shell("render='phism render a --rate 8000 --labels a.json --stems d -o a.wav'; %s",
                    failures[i]);
    ck_assert_int_eq(run.status, i < 2 ? 3 : 128 + 15);
    ck_assert_str_eq(must("cat a.wav a.json d/claves.wav; ls -A . d"),
                     "old\nold\nold\n.:\na\na.json\na.wav\nd\n\nd:\nclaves.wav\ntom.wav\n");
}

TEST(play_sends_a_wav_to_the_player) {
    must("export PHISM_PLAYER='cat > heard.wav'; phism sound maraca --normalize -3 -o a.wav\n"
         "test -z \"$(phism sound maraca --normalize -3 --play)\"; cmp a.wav heard.wav\n"
         "rm heard.wav; phism sound maraca --normalize -3 --play -o b.ogg; cmp a.wav heard.wav\n"
         "test -s b.ogg; echo claves strike | phism live --play --duration 0.05\n"
         "test $(stat -c%%s heard.wav) = $((44 + 2400 * 6))");
}

TEST(play_finds_a_usual_player_and_reports_a_bad_one) {
    must("mkdir bin; ln -s $(command -v phism) bin");
    Run run = shell("PHISM_PLAYER= PATH=bin phism sound tom --play");
    ck_assert_int_eq(run.status, 3);
    ASSERT_HAS(run.err, "found no player");
    write_file("bin/aplay", "#!/bin/sh\n/bin/cat > heard.wav\n");
    must("chmod +x bin/aplay; PHISM_PLAYER= PATH=bin phism sound tom --play; test -s heard.wav\n"
         "PHISM_PLAYER='head -c 9 > /dev/null' phism sound gong --play");
    run = shell("PHISM_PLAYER=false phism sound gong --play -o a.wav");
    ck_assert_int_eq(run.status, 3);
    ASSERT_HAS(run.err, "the player `false` failed");
    must("phism sound gong -o b.wav; cmp a.wav b.wav");
}

/* As JSON spells them. */
static const char *const odd_voices[] = {"it's 12\\\" tom",
                                         "a' b\\\" c",
                                         "\\\"'",
                                         "it's",
                                         "12\\\" tom",
                                         "it\\u2019s",
                                         "\\u201cx\\u201d 1\\\"",
                                         "a\\nb",
                                         "a\\tb",
                                         "strike",
                                         "mark",
                                         "=it's",
                                         "#1",
                                         "a\\u00a0b"};

TEST_EACH(a_label_track_is_read_back_whatever_a_voice_is_called, COUNT_OF(odd_voices)) {
    const char *voices =
        format("{\"voices\": {\"a\": \"tom\", \"%s\": \"claves\"}, ", odd_voices[i]);
    write_file("a",
               format("%s\"events\": [{\"time\": 0.5, \"voice\": \"%s\", \"action\": \"strike\"}]}",
                      voices, odd_voices[i]));
    write_file("b", format("%s\"include\": \"a.txt\"}", voices));
    must("phism render a --labels a.txt -o a.wav; phism render b --strict -o b.wav; cmp a.wav "
         "b.wav");
}
