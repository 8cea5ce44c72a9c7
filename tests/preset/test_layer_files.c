/* Reading and showing layered presets. */
#include "support/layers.h"
#include "support/measure.h"

static const struct {
    const char *layers, *message;
} bad_layers[] = {
    {"", "p.json:1:31: error: layers is empty"},
    {"'claves'", "p.json:1:32: error: a layer must be an object"},
    {"{'gain': 1}", "p.json:1:32: error: a layer needs a `preset`, or a `model`"},
    {"{'preset': 'clavs'}", "p.json:1:44: error: unknown preset `clavs`; did you mean `claves`?"},
    {"{'preset': 'claves', 'dealy': 1}", "did you mean `delay`?"},
    {"{'preset': 'claves', 'delay': -1}",
     "p.json:1:62: error: delay -1 s is out of range; use 0 to 10 s"},
    {"{'preset': 'claves', 'objects': 1}", "unknown key `objects`"},
    {"{'preset': 'claves', 'preset': 'tom'}", "duplicate key"},
    {"{'preset': 'claves', 'layers': []}", "the modal model has no layers"},
    {"{'model': 'layers'}", "`layers` is missing"},
    {"{'preset': 'p.json'}", "p.json:1:44: error: `p.json` comes round to including itself"},
    {"{'preset': 'p'}", "p.json:1:44: error: `p` comes round to including itself"},
    {"{'model': 'layers', 'layers': [{'preset': './child.json'}]}",
     "child.json:1:14: error: `p.json` comes round to including itself"},
};

TEST_EACH(a_bad_layer_is_refused_with_its_place, COUNT_OF(bad_layers)) {
    write_layers("p.json", bad_layers[i].layers);
    write_json("child.json", "{'extends': 'p.json'}");
    Run run = shell("PHISM_PRESET_PATH=. phism sound p.json -o out.wav");
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, bad_layers[i].message);
}

TEST(layers_go_16_deep_in_files_or_written_out) {
    const char *written = "{'preset': 'claves'}";
    write_json("0.json", "{'extends': 'claves'}");
    for (int depth = 1; depth <= 17; depth++) {
        write_layers(format("%d.json", depth), format("{'preset': '%d.json'}", depth - 1));
        write_layers(format("w%d.json", depth), written);
        written = format("{'model': 'layers', 'layers': [%s]}", written);
    }
    Sound alone = play("voice v claves\n0 v strike");
    ck_assert(same_samples(play("voice v 16.json\n0 v strike"), alone));
    ck_assert(same_samples(play("voice v w16.json\n0 v strike"), alone));
    ASSERT_HAS(messages_of("0 17.json strike"), "limit of 16");
    ASSERT_HAS(messages_of("0 w17.json strike"), "limit of 16");
    ASSERT_HAS(messages_of("0 16.json strike\n0 17.json strike"), "limit of 16");
}

/* File n has two of file n - 1, by unlike paths, and so 2^(n + 1) - 2 layers in all. */
TEST(the_limit_of_layers_counts_the_whole_tree) {
    write_json("0.json", "{'extends': 'claves', 'gain': -40}");
    for (int n = 1; n <= 16; n++)
        write_layers(format("%d.json", n),
                     format("{'preset': '%d.json'}, {'preset': './%d.json'}", n - 1, n - 1));
    write_layers("64.json", "{'preset': '5.json'}, {'preset': 'tom'}");
    write_layers("65.json", "{'preset': '5.json'}, {'preset': 'tom'}, {'preset': 'tom'}");
    ck_assert_str_eq(messages_of("0 64.json strike"), "");
    ASSERT_HAS(messages_of("0 65.json strike"),
               "1:73: error: this goes past the limit of 64 layers");
    ASSERT_HAS(messages_of("0 16.json strike"), "limit of 64 layers");
}

TEST(a_layer_of_every_model_still_has_the_common_keys) {
    must("phism presets --json | jq '{model: \"layers\", gain: -20, layers: (unique_by(.model) | "
         "map({preset: .name}))}' > all.json\n"
         "phism sound all.json decay=0.2 brightness=0.5 jitter=0 flow=0.1 --duration 0.2 -o "
         "all.wav");
}

TEST(paths_are_from_the_file_and_a_file_may_include_the_preset_that_it_hides) {
    must("mkdir -p kit/parts");
    write_json("kit/parts/low.json", "{'extends': 'tom', 'transpose': -12}");
    write_layers("kit/claves.json",
                 "{'preset': 'parts/low.json'}, {'preset': 'claves', 'gain': -120}");
    must("PHISM_PRESET_PATH=kit phism sound claves --bits float -o made.wav");
    ASSERT_NEAR(peak_of(mixed(sound_read("made.wav"),
                              play("voice claves tom\n0 claves strike transpose=-12"), -1, 0)),
                0, 1e-5);
}

TEST(a_layered_preset_has_values_of_its_own_and_can_be_extended) {
    write_json(
        "a.json",
        "{'model': 'layers', 'gain': -6, 'position': 0.2, 'layers': [{'preset': 'marimba'}]}");
    write_json("b.json", "{'extends': 'a.json', 'hardness': 1}");
    write_json("c.json", "{'extends': 'b.json', 'layers': [{'preset': 'maraca'}]}");
    ck_assert(same_samples(play("voice v b.json\n0 v strike"),
                           play("voice v marimba gain=-6 position=0.2 hardness=1\n0 v strike")));
    must("mkdir own; phism sound c.json -o c.wav; echo '{\"extends\": \"maraca\"}' > own/c.json\n"
         "phism sound own/c.json gain=-6 -o d.wav; cmp c.wav d.wav");
}

TEST(the_listing_shows_the_layers) {
    write_layers("p.json", "{'preset': 'claves', 'decay': 0.1}, {'model': 'layers', 'delay': 0.01, "
                           "'layers': [{'preset': 'marimba', 'decay': 2}]}");
    ASSERT_HAS(must("phism presets p.json"), "  1.  claves (modal)  decay 0.1 s\n"
                                             "  2.  written out (layers)  delay 0.01 s\n"
                                             "     1.  marimba (modal)  decay 2 s\n");
    ck_assert_str_eq(must("phism presets p.json --json | jq -c '[.model, .parameters.decay.value, "
                          ".layers[0].preset, .layers[1].delay, .layers[1].layers[0].decay]'"),
                     "[\"layers\",2,\"claves\",0.01,2]\n");
}

TEST(a_batch_notices_a_changed_layer_and_never_writes_over_one) {
    write_json("part.json", "{'extends': 'claves'}");
    write_layers("p.json", "{'preset': 'part.json'}");
    must("phism batch p.json -d out --manifest m.json; phism batch p.json -d out --manifest m.json "
         "--check");
    write_json("part.json", "{'extends': 'tom'}");
    ck_assert_int_eq(shell("phism batch p.json -d out --manifest m.json --check").status, 1);
    ck_assert_int_eq(shell("phism sound p.json --format wav -o part.json").status, 2);
}

TEST(the_manuals_example_plays) {
    must("sed -n '/^{\"model\": \"layers\"/,/^.Ed/p' \"$ROOT/man/phism-preset.5\" | grep -v '^.Ed' "
         "> drum.json\n"
         "phism sound drum.json --strict -o drum.wav");
    ASSERT_BETWEEN(decibels(peak_of(sound_read("drum.wav"))), -18, -1);
}
