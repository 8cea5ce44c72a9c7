/* Limits, scarce memory, damaged files, and outputs or names that could do harm. */
#include "support/test.h"

/* AddressSanitizer cannot start under a cap on its address space. */
#ifdef __SANITIZE_ADDRESS__
#define CAPPED ""
#else
#define CAPPED "ulimit -v 262144; "
#endif

static const struct {
    const char *command, *message;
} excesses[] = {
    {"phism render -e '0 tom strike repeat=1000000000000 every=1ms'",
     ":1:21: error: more than the limit of 10 million"},
    {"phism render -e '0 tom strike roll=1..200 over=9000 repeat=100 every=1'",
     ":1:19: error: more than the limit of 10 million"},
    {"phism render -e '0 tom strike roll=200 over=40000' -e '0 tom strike roll=200 over=40000'",
     ":2:19: error: more than the limit of 10 million"},
    {"phism render -e '90000000 tom strike'", ":1:1: error: time `90000000` is past the limit"},
    {"phism render -e '0 tom strike repeat=9000000 every=1ms' -e '900000b tom strike'",
     ":2:1: error: this goes past the limit of 24 hours"},
    {"printf '%0100000d' 0 | tr 0 '[' | phism render -", ":1:66: error: JSON is nested deeper"},
    {"echo '{\"extends\": \"b.json\"}' > a.json; echo '{\"extends\": \"a.json\"}' > b.json; phism "
     "sound a.json",
     "b.json:1:14: error: `a.json` comes round to extending itself"},
    {"(echo voice,preset,time,action; seq -f 'v%g,tom' 4097) | phism render -",
     ":4098:1: error: more than the limit of 4096 voices"},
    {"printf '.snd\\0\\0\\0\\30\\377\\377\\377\\377\\0\\0\\0\\2\\0\\5\\334\\0\\0\\0\\0\\10' > "
     "r.au\n"
     "truncate -s 190M r.au; phism render -e 'room r.au' -e '0 tom strike'",
     ":1:6: error: r.au is longer than the limit of 60 s"},
    {"phism batch tom -n 1000001 -d takes", "the limit of a million files"},
#ifndef __SANITIZE_ADDRESS__
    {"head -c 257M /dev/zero | phism render -", "larger than the limit of 256 MiB"},
    {"head -n 10000001 <(yes '0 tom strike') > a; phism render a",
     "a:10000001:1: error: more than the limit of 10 million"},
#endif
};

TEST_EACH(a_limit_is_named_before_memory_runs_out, COUNT_OF(excesses)) {
    Run run = shell(CAPPED "%s", excesses[i].command);
    ASSERT_HAS(run.err, excesses[i].message);
    ck_assert_int_eq(run.status, 2);
}

#ifndef __SANITIZE_ADDRESS__
static const char *const hungry[] = {
    "render -e '0 tom strike repeat=9000000 every=1ms' -o old",
    "score many --expand -o old",
};

TEST_EACH(running_out_of_memory_is_exit_3, COUNT_OF(hungry)) {
    write_file("old", "old");
    write_file("many", "0 tom strike repeat=9000000 every=1ms");
    Run run = shell("ulimit -v 65536; phism %s", hungry[i]);
    ck_assert_int_eq(run.status, 3);
    ASSERT_HAS(run.err, "out of memory");
    ck_assert_str_eq(must("ls -A; cat old"), "many\nold\nold");
}
#endif

static const char *const containers[] = {"wav", "aiff", "au", "w64", "flac"};

TEST_EACH(a_sound_file_that_is_cut_short_is_refused, COUNT_OF(containers)) {
    must("sox -n -b 16 a.%s synth 0.2 noise; phism fingerprint a.*; head -c 9000 a.* > cut",
         containers[i]);
    const char *commands[] = {"fingerprint cut", "fingerprint - < cut", "sound tom --room ./cut"};
    for (size_t c = 0; c < COUNT_OF(commands); c++) {
        Run run = shell("phism %s", commands[c]);
        ck_assert_int_eq(run.status, 2);
        ck_assert_msg(strstr(run.err, "is cut short") || strstr(run.err, "is damaged"), "%s",
                      run.err);
    }
}

TEST(a_stream_of_unknown_length_is_not_cut_short) {
    must("for type in wav aiff flac; do\n"
         "  sox -V1 -n -b 16 -t $type - synth 0.1 noise | phism fingerprint -; done");
}

static const char *const overwrites[] = {
    "render - --format wav -o s < s",
    "score -o s < s",
    "score s -o p.json",
    "render s --format wav -o p.json",
    "batch s -d out --manifest p.json",
    "fingerprint - -o r.wav < r.wav",
    "render s -o r.wav",
    "score s -o r.wav",
};

TEST_EACH(no_input_is_overwritten, COUNT_OF(overwrites)) {
    write_file("s", "room r.wav\nvoice v p.json\n0 v shake");
    write_file("p.json", "{\"extends\": \"maraca\"}");
    const char *before = must("sox -n r.wav synth 0.01 noise; cksum *");
    Run run = shell("phism %s", overwrites[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "; choose another");
    ck_assert_str_eq(must("cksum *"), before);
}

static const char *const writers[] = {"score \"$ROOT/scores/demo.score\" --expand --to text",
                                      "score \"$ROOT/scores/demo.score\" --expand --to csv",
                                      "score \"$ROOT/scores/demo.score\" -q --to midi",
                                      "fingerprint \"$PWD/../a.wav\"", "plot tom"};

TEST_EACH(every_kind_of_output_survives_a_failed_write, COUNT_OF(writers)) {
    must("phism sound tom -o a.wav; mkdir d; printf old > d/old");
    const char *faults[][2] = {
        {"old", "File too large"}, {"/dev/full", "No space left"}, {"gone/a", "No such file"}};
    for (size_t f = 0; f < COUNT_OF(faults); f++) {
        Run run = shell("cd d; ulimit -f 1; phism %s -o %s", writers[i], faults[f][0]);
        ck_assert_int_eq(run.status, 3);
        ASSERT_HAS(run.err, faults[f][1]);
    }
    ck_assert_str_eq(must("ls -A d; cat d/old"), "old\nold");
}

TEST(a_name_cannot_leave_the_batchs_folder_or_run_as_a_command) {
    must("mkdir -p in deep/out; name='..$(touch ran)'\\''; touch ran'\n"
         "printf 'time,voice,action,preset\\n0,../../v,strike,woodblock' > \"in/x$name.csv\"\n"
         "phism batch in -d deep/out --manifest m.json\n"
         "test \"$(find . -name '*.wav')\" = \"./deep/out/x$name.wav\"\n"
         "mv deep/out/* first; jq -r '.files[].command' m.json | sh; cmp first deep/out/*\n"
         "test ! -e ran");
}

TEST(a_name_cannot_drive_the_terminal) {
    write_file("a", "{\"voices\": {\"\\u001b[2J\\u009b\\u007f\": \"maraca\"}}");
    ASSERT_HAS(must("phism score a --to json"), "\"\\u001b[2J\\u009b\\u007f\"");
    for (const char *const *to = (const char *[]){"text", "csv", nullptr}; *to; to++) {
        Run run = shell("phism score a --to %s", *to);
        ASSERT_HAS(run.err, "cannot hold the name `?[2J??`; write JSON");
        ck_assert_str_eq(run.out, "");
    }
}

static const char *const texts[] = {"score s -o",           "fit b.wav -o",
                                    "fingerprint b.wav -o", "batch s -d out --manifest",
                                    "simulate --preset",    "live s --record"};

TEST_EACH(text_never_takes_the_place_of_a_sound, COUNT_OF(texts)) {
    must("echo 0 tom strike > s; phism render s -o a.wav; cp a.wav b.wav");
    Run run = shell("phism %s a.wav", texts[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "`a.wav` is a sound's name");
    must("cmp a.wav b.wav");
}
