/* The pages' commands work, and what is generated from the tables is current. */
#include "support/test.h"

/* Other suites take the same code through the sanitizers. */
#ifndef __SANITIZE_ADDRESS__
/* Writes a page's sh blocks to files of their own, numbered from 101. */
static void extract_commands(const char *page) {
    must("awk '/^```sh/ { file = 100 + ++count \".sh\"; next } /^```/ { file = \"\" } "
         "file { print > file }' \"$ROOT/docs/%s.md\"",
         page);
}

TEST(the_cookbooks_commands_work) {
    extract_commands("cookbook");
    must("test -f 114.sh; unset MAKEFLAGS\n"
         "for recipe in *.sh; do mkdir $recipe.d; (cd $recipe.d; bash -eo pipefail ../$recipe); "
         "done");
}

TEST(the_tutorials_commands_work_in_order) {
    extract_commands("tutorial");
    Run run = shell("cat *.sh > all; bash -eo pipefail all");
    ck_assert_msg(run.status == 0, "%s", run.err);
    ASSERT_HAS(run.out, "They differ.");
    ck_assert_str_eq(run.err, must("grep -A2 '^<command line>' \"$ROOT/docs/tutorial.md\""));
    must("test -s peas-4.wav; test $(ls steps | wc -l) = 8");
}

TEST(the_fitting_pages_commands_work) {
    extract_commands("fitting");
    must("bash -eo pipefail 101.sh; test -s rattle.png; test $(ls takes | wc -l) = 20");
}

TEST(the_dense_example_sounds) {
    must("sed -n '/^.Sh DENSE/,/^.Ed/p' \"$ROOT/man/phism-preset.5\" | grep '^[{ ]' > drum.json\n"
         "phism sound drum.json --strict -o drum.wav\n"
         "phism analyze drum.wav --json | jq -e '.peak_db > -18 and .peak_db < -3'");
}

TEST(the_readmes_score_is_the_example_and_its_commands_work) {
    extract_commands("../README");
    must("sed -n '/^room/,/^```/p' \"$ROOT/README.md\" | grep -v '```' | cmp - "
         "\"$ROOT/scores/stage.score\"\n"
         "ln -s \"$ROOT\"/{scores,golden} .; bash -eo pipefail 102.sh; test -s mine.json");
}
#endif

/* A voice or a stroke may have any name, and a comment any word. */
TEST(the_examples_use_no_preset_that_has_been_overtaken) {
    ck_assert_str_eq(
        must("phism presets --json | jq -r '.[] | select(.prefer).name' > old; grep -qx kick old\n"
             "for page in README docs/{tutorial,cookbook}; do\n"
             "sed -n '/^```/,/^```/p' \"$ROOT/$page.md\" > \"${page#*/}.text\"; done\n"
             "cp \"$ROOT/scores/demo.score\" demo.text\n"
             "for command in '' $(phism --help | sed -n '/^Commands/,/^$/s/^  \\([a-z]*\\) "
             ".*/\\1/p'); do\n"
             "phism $command --help | grep '^  .*phism '; done > help.text\n"
             "for file in *.text; do sed 's/\\(^\\| \\)# .*//; s/stroke=[^ ]*//g; s/\\\\n/ /g' "
             "$file | tr -cs -- "
             "'-a-zA-Z0-9./_' '\\n' |\n"
             "grep -xf old | grep -vxf <(awk '$1 == \"voice\" && $2 != $3 { print $2 }' $file) |\n"
             "sed \"s/^/$file: /\" || true; done"),
        "");
}

TEST(what_make_manual_writes_is_current) {
    must("cd \"$ROOT\"; reference < man/phism-preset.5 | diff - man/phism-preset.5\n"
         "catalogue | diff - docs/presets.md; catalogue notice | diff - NOTICE\n"
         "for kind in score preset; do schema $kind | diff - docs/schemas/$kind.schema.json; done");
    must("phism presets | cut -d' ' -f1 | sort |\n"
         "diff - <(sed -n 's/^| `\\([^`]*\\)`.*/\\1/p' \"$ROOT/docs/presets.md\" | sort)");
}

#define VALIDATE "/usr/bin/python3 -B \"$ROOT/tests/tools/validate.py\" \"$ROOT\"/docs/schemas/"

TEST(the_score_schema_passes_the_examples_and_fails_mistakes) {
    must("for score in \"$ROOT\"/scores/*.[cjs]*; do phism score \"$score\" -o "
         "\"${score##*/}.json\"; "
         "done\n"
         "jq .events demo.score.json > events.json; mkdir bad");
    write_file("bad/1", "{\"evnts\": []}");
    write_file("bad/2", "[{\"time\": 0, \"voice\": \"maraca\"}]");
    write_file("bad/3",
               "[{\"time\": 0, \"voice\": \"maraca\", \"action\": \"shake\", \"amount\": 2}]");
    write_file("bad/4", "{\"voices\": {\"a\": {\"preset\": \"maraca\", \"objcts\": 3}}}");
    write_file("bad/5", "{\"voices\": {\"a\": {\"preset\": \"tom-fm\", \"form\": \"open\"}}}");
    write_file("bad/6", "{\"rate\": 100}");
    ck_assert_str_eq(must(VALIDATE "score.schema.json \"$ROOT\"/scores/*.json *.json bad/*"),
                     "bad/1\nbad/2\nbad/3\nbad/4\nbad/5\nbad/6\n");
}

TEST(the_preset_schema_passes_the_presets_and_fails_mistakes) {
    write_file("good", "{\"extends\": \"maraca\", \"decay\": \"300ms\", \"pan\": null}");
    write_file("1", "{\"objects\": 3}");
    write_file("2", "{\"model\": \"whistle\", \"objects\": 3}");
    write_file("3", "{\"extends\": \"maraca\", \"pan\": 2}");
    write_file("4", "{\"model\": \"shaker\", \"resonances\": [{\"bandwidth\": 100}]}");
    write_file(
        "good-layers",
        "{\"model\": \"layers\", \"hardness\": 1, \"layers\": [{\"preset\": \"claves\", \"delay\": "
        "\"2ms\"}, {\"model\": \"layers\", \"layers\": [{\"extends\": \"whistle\"}]}]}");
    write_file("5", "{\"model\": \"layers\", \"layers\": [{\"gain\": -6}]}");
    write_file("6", "{\"model\": \"layers\", \"layers\": [{\"preset\": \"claves\", \"gian\": 1}]}");
    write_file("7", "{\"extends\": \"maraca\", \"delay\": 1}");
    ck_assert_str_eq(must(VALIDATE "preset.schema.json \"$ROOT\"/presets/*/*.json good* [1-7]"),
                     "1\n2\n3\n4\n5\n6\n7\n");
}

TEST(the_schemas_and_the_program_agree) {
    ck_assert_str_eq(
        must("/usr/bin/python3 -B \"$ROOT/tests/tools/agreement.py\" \"$ROOT/docs/schemas\""), "");
}
