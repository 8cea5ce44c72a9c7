/* Usage, help, and what happens on a terminal. */
#include "support/sound.h"

static const struct {
    const char *command, *message;
} misuses[] = {
    {"phism", "no command"},
    {"phism rendr", "did you mean `render`?"},
    {"phism render", "needs a SCORE"},
    {"phism render a b", "one word too many"},
    {"phism render a -e b", "not both"},
    {"phism render gone.score", "cannot open gone.score"},
    {"phism sound", "needs PRESET"},
    {"phism sound marraca", "did you mean `maraca`?"},
    {"phism sound maraca objcts=3", "<command line>:1:1: error: unknown key `objcts`"},
    {"phism sound maraca --sede 1", "did you mean --seed?"},
    {"phism sound maraca -z", "unknown option -z"},
    {"phism sound maraca --rate", "--rate needs a value"},
    {"phism sound maraca --rate 100", "use 8000 to 384000"},
    {"phism sound maraca --bits 8", "16, 24, float"},
    {"phism sound maraca --jobs 0", "use 1 to"},
    {"phism sound maraca --dither=yes", "takes no value"},
    {"PHISM_CPU=sse phism sound maraca", "baseline, avx2, avx512"},
    {"phism sound maraca -o a.wav; phism render a.wav", "a.wav is a sound file"},
    {"phism presets nothing", "unknown preset"},
    {"phism compare a", "needs A B"},
};

TEST_EACH(bad_usage_exits_2_and_leaves_standard_output_empty, COUNT_OF(misuses)) {
    Run run = shell("%s", misuses[i].command);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, misuses[i].message);
    ck_assert_str_eq(run.out, "");
}

TEST(every_command_has_help_with_examples_and_is_in_the_manual) {
    ASSERT_HAS(must("phism --version"), "phism ");
    must(
        "for command in $(phism --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]*\\) .*/\\1/p'); do\n"
        "  phism $command --help > help; grep -q '^Examples' help; echo $command >> seen\n"
        "  grep -q \"^.Ss phism $command\" \"$ROOT/man/phism.1\"\n"
        "  for option in $(sed -n 's/^  ... --\\([a-z-]*\\).*/\\1/p' help); do\n"
        "    grep -qE -- \"Fl -$option( |$)\" \"$ROOT/man/phism.1\" || { echo $option; exit 1; }\n"
        "  done\n"
        "done; test $(wc -l < seen) -ge 6");
}

TEST(every_preset_is_listed) {
    must("phism presets --json | jq -r '.[] | select(.model and .description).name' | sort |\n"
         "diff - <(basename -as .json \"$ROOT\"/presets/*/*.json | sort)");
}

TEST_EACH_PRESET(is_shown_with_every_parameter) {
    must(
        "phism presets %s > text; phism presets %s --json |\n"
        "jq -r '.parameters | if all(has(\"value\") and .unit and .meaning and (.min or .choices)) "
        "then keys[] else error(\"a field is missing\") end' > keys\n"
        "sort keys | comm -23 - <(cut -d' ' -f1 text | sort) | diff - /dev/null",
        PRESET, PRESET);
}

TEST(sound_is_the_score_of_one_gesture) {
    must("phism sound marimba F#3 0.5 hardness=0.9 -o a.wav\n"
         "phism render -e '0 marimba strike F#3 0.5 hardness=0.9' -o b.wav; cmp a.wav b.wav\n"
         "phism sound whistle hold=0.1 -o a.wav; echo '0 whistle breath hold=0.1' | phism render - "
         "-o - > b.wav; cmp a.wav b.wav");
}

TEST(on_a_terminal_the_file_is_named_after_the_input) {
    must("mkdir d; echo '0 maraca shake' > d/piece.score\n"
         "script -qec 'phism render d/piece.score && phism sound cabasa --format flac' /dev/null\n"
         "test -s piece.wav; test -s cabasa.flac");
}

TEST(colour_is_for_terminals_that_want_it) {
    const char *command = "TERM=xterm NO_COLOR=%s script -qec 'phism sound nothing' /dev/null";
    ck_assert(strchr(shell(command, "").out, '\033'));
    ck_assert(!strchr(shell(command, "1").out, '\033'));
}

/* The reader holds the render up for over a second. */
TEST(long_work_shows_progress_on_a_terminal_only) {
    write_file("slow", "phism render -e 'voice v maraca flow=0.5' --duration 60 $1 | { sleep 1.5; "
                       "cat > /dev/null; }");
    ASSERT_HAS(must("script -qec 'sh slow' /dev/null"), "% ");
    ck_assert_str_eq(must("script -qec 'sh slow --quiet' /dev/null & sh slow 2>&1; wait"), "");
}

static const char *const slips[][2] = {
    {"render maraca", "use `phism sound maraca`"},
    {"sound a.score", "use `phism render`"},
    {"sound maraca a.wav", "put -o before it"},
    {"batch maraca -d out --name {name}.m4a", "cannot write the format"},
    {"batch maraca -d out --manifest a.tsv", "JSON or CSV"},
    {"batch marimba -d out --sweep hardness=0,5,0,9", "with a decimal point"},
    {"check mine.json", "mine.json:1:24: error: unknown key `objcts`"},
};

TEST_EACH(a_newcomers_slip_gets_its_remedy, COUNT_OF(slips)) {
    write_file("mine.json", "{\"extends\": \"maraca\", \"objcts\": 3}");
    Run run = shell("phism %s", slips[i][0]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, slips[i][1]);
}

TEST(check_passes_the_preset_files) {
    must("phism check --strict \"$ROOT\"/presets/*/*.json");
}

TEST(the_limit_on_files_is_named) {
    ASSERT_HAS(shell("phism plot {1..13}.wav").err,
               "13 files are more than the limit of 12 for plot");
    ASSERT_HAS(shell("phism fit {1..999}.wav").err, "999 files are more than the limit of ");
}
