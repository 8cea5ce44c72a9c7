/* Finding a preset: by words, by family, and by what has overtaken it. */
#include "support/test.h"

#define NAMES "names() { phism presets \"$@\" | cut -d' ' -f1; }\n"

TEST(presets_are_found_by_family) {
    must(NAMES
         "names --family kit | diff - <(names | grep ^kit-)\n"
         "names -f places | sort | diff - <(basename -s .json \"$ROOT\"/presets/places/* | sort)\n"
         "test \"$(names -f ambience -s rain)\" = ambience-rain");
    ASSERT_HAS(shell("phism presets --family drum").err, "did you mean `drums`?");
    ck_assert_int_eq(shell("phism presets --search water drop").status, 2);
}

/* The first is a pattern for the best match, and the last is a preset that must not be listed. */
static const struct {
    const char *query, *best, *among, *absent;
} searches[] = {
    {"FALLS drip", "foley-drip", "water-drops", "foley-pour"},
    {"impact", "(object|prop)-.*", "prop-crate", "step-wood"},
    {"hits", "(object|prop)-.*", "kit-snare", "ambience-wind"},
    {"thud", "(object|prop|foley)-.*", "kit-kick", "triangle"},
    {"rubble", ".*(debris|rocks)", "prop-brick", "step-gravel"},
    {"footsteps", "step-.*", "footstep-snow", "prop-plank"},
    {"footsteps on wood", "step-wood", "step-wood", "step-metal"},
    {"click", ".*(switch|castanets|stick)", "hand-claves", "kit-gong"},
    {"ui", ".*(switch|claves|woodblock)", "hand-woodblock", "guiro"},
    {"ui", ".*(switch|claves|woodblock)", "kit-side-stick", "acoustic-snare"},
    {"clock tick", ".*(claves|woodblock|castanets|stick)", "hand-claves", "acoustic-snare"},
    {"lock", "foley-door", "foley-door", "glockenspiel"},
    {"lock", "foley-door", "foley-door", "woodblock"},
    {"gunshot", "kit-rimshot", "prop-sheet", "acoustic-snare"},
    {"gun reload", "foley-.*", "ratchet", "kit-rimshot"},
    {"arrow hit", "prop-plank", "foley-whoosh", "prop-mug"},
    {"page turn", "foley-paper", "foley-whoosh", "prop-mug"},
    {"cloth", "foley-.*", "foley-whoosh", "prop-mug"},
    {"typewriter", "foley-switch", "ratchet", "foley-keys"},
    {"heartbeat", "acoustic-.*", "acoustic-kick", "kit-gong"},
    {"ice", "ice-cubes", "step-snow", "foley-dice"},
    {"bell", ".*-bell", "cowbell", "kit-kick"},
    {"tamb", ".*-tambourine", "tambourine", "timbale"},
    {"hi-hat", ".*-hihat.*", "hihat-open", "kit-ride"},
    {"steelpan", "steel-pan", "steel-pan", "prop-pot"},
    {"heavy metal impact", "prop-.*", "prop-anvil", "prop-boulder"},
    {"sliding boxes", "(object|prop)-.*", "prop-crate", "prop-mug"},
    {"dropped coins", ".*coin.*", "prop-coin", "foley-dice"},
    {"tub", "prop-tub", "prop-tub", "prop-pipe"},
    {"campfire", "ambience-fire", "campfire", "birds"},
};

TEST_EACH(a_search_puts_the_best_first, COUNT_OF(searches)) {
    const char *found = must(NAMES "names -s '%s' | tee found", searches[i].query);
    ck_assert_msg(
        shell("head -1 found | grep -qxE '%s' && grep -qx %s found && ! grep -qx %s found",
              searches[i].best, searches[i].among, searches[i].absent)
                .status == 0,
        "`%s` finds %s", searches[i].query, found);
}

TEST(an_overtaken_preset_comes_after_its_prefer_even_for_its_own_name) {
    must(
        NAMES
        "phism presets --json | jq -r '.[] | select(.prefer) | \"\\(.name) \\(.prefer)\"' > pairs\n"
        "grep -qx 'footstep-gravel step-gravel' pairs\n"
        "while read -r old new; do\n"
        "test \"$(names -s $old | grep -x -e $old -e $new | xargs)\" = \"$new $old\" || "
        "{ echo $old >&2; exit 1; }; done < pairs");
    ASSERT_HAS(must("phism presets | grep '^campfire '"), "(prefer ambience-fire)");
    ASSERT_HAS(must("phism presets campfire"), "prefer:  ambience-fire");
}

TEST(a_users_preset_is_found_by_what_its_file_says) {
    write_file("hatch.json", "{\"extends\": \"claves\", \"description\": \"A trap door\", "
                             "\"strokes\": {\"bolted\": {\"decay\": 0.01}}}");
    write_file("ingot.json", "{\"model\": \"solid\", \"tags\": [\"brass\"]}");
    write_file("ping.json", "{\"extends\": \"claves\", \"prefer\": \"pong\"}");
    write_file("pong.json", "{\"extends\": \"claves\", \"prefer\": \"ping\"}");
    ck_assert_str_eq(must(NAMES "export PHISM_PRESET_PATH=.; names -s 'trap slamming bolt'\n"
                                "names -s 'ingots clang' -s 'metal impact'; names -s pong | sort\n"
                                "phism presets hatch --json | jq .prefer"),
                     "hatch\ningot\nping\npong\nnull\n");
}

static const struct {
    const char *words, *message;
} misses[] = {
    {"-s zzz", "no preset matches `zzz`; try a thing"},
    {"-s '?!'", "no preset matches `?!`"},
    {"-s kalimab", "did you mean `kalimba`?"},
    {"-s 'anvil zzz'", "no preset matches `zzz`; the nearest are prop-anvil"},
    {"-s 'anvil gravel'", "no preset matches all of those words; the nearest are "},
    {"-s footstpes", "did you mean `footstep"},
    {"-s 'heavy impcat'", "did you mean `impact`?"},
    {"-s kalimba -f steps", "with those other options; the nearest are kalimba"},
    {"-s kalimba --free", "--free leaves out 1 match that asks for credit"},
};

TEST_EACH(a_search_that_finds_nothing_says_why, COUNT_OF(misses)) {
    Run run = shell("phism presets %s", misses[i].words);
    ck_assert_int_eq(run.status, 0);
    ck_assert_str_eq(run.out, "");
    ASSERT_HAS(run.err, misses[i].message);
}

TEST(a_stand_in_is_called_one) {
    ASSERT_HAS(shell("phism presets -s gunshot").err, "no preset is made for `gunshot`");
    ck_assert_str_eq(shell("phism presets -s 'plank hit'").err, "");
}

TEST(free_advises_no_preset_that_asks_for_credit) {
    must("phism presets --free | sed -n 's/.*(prefer \\(.*\\))$/\\1/p' > advised\n"
         "grep -qx acoustic-snare advised; phism presets | grep '^kick .*prefer kit-kick'");
    ck_assert_str_eq(must("phism presets --json | jq -r '.[] | select(.licence).name' | grep -xf "
                          "advised || true"),
                     "");
}
