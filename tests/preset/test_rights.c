/* Licences, and the credits of what was heard. */
#include "support/test.h"

#define RIGHTS "python3 -B \"$ROOT/tests/tools/rights.py\" \"$ROOT\" "

TEST(each_preset_has_the_licences_of_its_recipe_and_its_layers) {
    ck_assert_str_eq(must("phism presets --json | tee all | " RIGHTS), "");
    ASSERT_HAS(must("jq 'map(.licence = null)' all | " RIGHTS),
               "kit-kick should have ['CC-BY-4.0']");
    must("phism presets --free | cut -d' ' -f1 | diff - <(jq -r '.[] | select(.licence == "
         "null).name' all)\n"
         "jq -e '[.credits | to_entries[] | select(.value | test(\"CC BY\")).key] - (.rights | "
         "keys) == []' "
         "\"$ROOT/presets/recipes.json\"");
}

TEST(the_licences_are_those_of_the_recordings_tables) {
    ck_assert_str_eq(must("phism presets --json | " RIGHTS "'%s/..'", need_shared("takes")), "");
}

TEST(the_readme_has_each_preset_that_asks_for_credit) {
    must("sed -n '/^## Rights/,/^## U/p' \"$ROOT/README.md\" > table\n"
         "for name in $(phism presets --json | jq -r '.[] | select(.licence).name'); do\n"
         "grep -qE \"\\`$name\\`|\\`${name%%%%-*}-[^|]*\\`-${name#*-}\\`\" table || "
         "{ echo $name >&2; exit 1; }; done");
}

static const struct {
    const char *preset, *licence;
} heirs[] = {
    {"\"extends\": \"maraca\"", "null"},
    {"\"extends\": \"maraca\", \"licence\": \"CC0-1.0\"", "null"},
    {"\"extends\": \"kit-kick\", \"licence\": null", "CC-BY-4.0"},
    {"\"extends\": \"kalimba\", \"licence\": \"MIT OR Zlib\"",
     "LicenseRef-CC-BY AND (MIT OR Zlib)"},
    {"\"extends\": \"kit-tom\", \"licence\": \"MIT AND CC-BY-4.0\"", "CC-BY-4.0 AND MIT"},
    {"\"model\": \"layers\", \"layers\": [{\"preset\": \"kit-kick\"}, {\"preset\": \"kit-tom\"}, "
     "{\"model\": \"layers\", \"layers\": [{\"preset\": \"kit-hihat\"}]}]",
     "CC-BY-4.0 AND CC-BY-SA-4.0"},
    {"\"model\": \"layers\", \"layers\": [{\"preset\": \"claves\", \"licence\": \"MIT\"}]", "MIT"},
};

TEST_EACH(layers_and_extends_inherit_a_licence, COUNT_OF(heirs)) {
    write_file("mine.json", format("{%s}", heirs[i].preset));
    write_file("next.json", "{\"extends\": \"mine\"}");
    const char *licence = heirs[i].licence;
    ck_assert_str_eq(must("export PHISM_PRESET_PATH=.; phism presets mine --json | jq -r .licence\n"
                          "phism presets --json | jq -r '.[] | select(.name == \"next\").licence'\n"
                          "phism presets --free | awk '/^next / { n++ } END { print n + 0 }'"),
                     format("%s\n%s\n%d\n", licence, licence, strcmp(licence, "null") == 0));
}

TEST(a_licence_that_is_no_spdx_name_is_refused) {
    write_file("a.json", "{\"extends\": \"maraca\",\n\"licence\": \"CC BY 4.0\"}");
    write_file("b.json", "{\"extends\": \"maraca\",\n\"credit\": \"Me\"}");
    ASSERT_HAS(shell("phism presets a.json").err, "a.json:2:12: error: `licence` must be an SPDX");
    ASSERT_HAS(shell("phism presets b.json").err, "b.json:2:11: error: a `credit` is given only");
}

TEST(a_licence_is_credited_to_its_own_source_and_not_to_an_inherited_one) {
    write_file("a.json", "{\"extends\": \"claves\", \"licence\": \"MIT\", \"source\": \"Mine\"}");
    write_file("b.json", "{\"extends\": \"claves\", \"licence\": \"MIT\"}");
    ASSERT_HAS(must("phism sound a.json -o a.wav --credits -"), "\nMine\n  Licence: MIT\n");
    ASSERT_HAS(must("phism sound b.json -o a.wav --credits -"), "\n(no name is given)\n");
}

TEST(credits_have_just_the_presets_that_were_heard) {
    write_file("mine.json", "{\"extends\": \"kit-tom\"}");
    write_file("a.score", "duration 0.3\nvoice idle kit-hihat\nvoice wet rain flow=0.5\n"
                          "voice own mine.json\n0 own strike\n0 kit-kick strike\n0 maraca shake\n"
                          "0 kit-gong strike 0\n0 kit-side-stick damp\n1 object-wood strike\n");
    ck_assert_str_eq(
        must("phism render a.score -qo a.wav --credits c.txt; tail -n +3 c.txt"),
        "\nMuldjordKit, by Lars Muldjord (FreePats version). Drum samples provided by "
        "DrumGizmo.org.\n"
        "  Licence: CC-BY-4.0, https://creativecommons.org/licenses/by/4.0/\n"
        "  Presets: kit-kick, mine (through kit-tom)\n"
        "\nalex36917 (Freesound 524605), edited by Porrumentzio\n"
        "  Licence: LicenseRef-CC-BY (Creative Commons Attribution; no version is stated)\n"
        "  Presets: rain\n");
    ASSERT_HAS(must("phism sound claves -o a.wav --credits -"), "No preset that was heard asks");
}

TEST(every_command_that_renders_writes_the_same_credits) {
    must("phism sound kit-side-stick -o a.wav --credits sound.txt; grep -q by-sa/3.0/ sound.txt\n"
         "echo 'kit-side-stick strike' | phism live --duration 0.3 -o a.wav --credits live.txt\n"
         "phism batch claves kit-side-stick -n 2 -d d --credits d/c.txt --manifest m.json\n"
         "cmp sound.txt live.txt; cmp sound.txt d/c.txt; test $(grep -c credits m.json) = 0\n"
         "echo >> d/c.txt");
    Run run = shell("phism batch claves kit-side-stick -n 2 -d d --credits d/c.txt --check");
    ck_assert_int_eq(run.status, 1);
    ASSERT_HAS(run.out, "d/c.txt: differs");
}

static const char *const clashes[] = {
    "render a.txt -o b.wav --credits a.txt",
    "render a.txt -o b.wav --credits b.wav",
    "render a.txt --credits -",
    "render a.txt -o b.wav --credits b.txt --labels b.txt",
    "live a.txt -o b.wav --credits a.txt",
    "live a.txt -o b.wav --credits b.txt --record b.txt",
    "batch a.txt -d . --credits a.txt",
    "batch a.txt -d . --credits b.txt --page b.txt",
};

TEST_EACH(credits_replace_no_input_and_no_other_output, COUNT_OF(clashes)) {
    write_file("a.txt", "0 claves strike\n");
    ck_assert_int_eq(shell("phism %s", clashes[i]).status, 2);
    ck_assert_str_eq(must("ls; cat a.txt"), "a.txt\n0 claves strike\n");
}
