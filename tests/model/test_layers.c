/* A layered voice sounds as its layers would, played as voices of their own. */
#include "support/layers.h"
#include "support/measure.h"

/* Sums may differ in their last bits, and a file ends at -90 dBFS. */
static void assert_same(Sound made, Sound expected) {
    ck_assert_uint_eq(made.channels, expected.channels);
    ck_assert(peak_of(expected) > 0.003);
    ASSERT_NEAR(peak_of(mixed(made, expected, -1, 0)), 0, 4e-5);
    ASSERT_NEAR(peak_of(mixed(right_of(made), right_of(expected), -1, 0)), 0, 4e-5);
}

TEST_EACH(it_is_the_sum_of_its_parts_with_delays_to_the_frame, 2) {
    int rate = i ? 44100 : 48000;
    write_layers("l.json",
                 "{'preset': 'claves'}, {'preset': 'marimba', 'gain': -6, 'delay': 0.01}");
    const char *score = "rate %d\n0 %s strike jitter=0";
    assert_same(play(score, rate, "l.json"),
                mixed(play(score, rate, "claves"), play(score, rate, "marimba"), pow(10, -6.0 / 20),
                      (size_t)rate / 100));
}

TEST_EACH_PRESET(one_layer_has_the_very_samples_of_its_preset) {
    must("mkdir own");
    const char *path = format("own/%s.json", PRESET);
    write_layers(path, format("{'preset': '%s'}", PRESET));
    ck_assert(same_samples(play_gesture(path, "", 48000, 3), play_gesture(PRESET, "", 48000, 3)));
}

#define CLAVES "{'preset': 'claves', 'jitter': 0"
#define MARIMBA "{'preset': 'marimba', 'jitter': 0"
#define PARTS "voice c claves jitter=0\nvoice m marimba jitter=0\n"

/* The voice `v` plays the layers. A first layer draws the numbers of a voice of that name. */
static const struct {
    const char *layers, *score, *parts;
} cases[] = {
    /* pitches */
    {CLAVES "}, " MARIMBA ", 'transpose': 12}", "\n0 v strike C4\n0.1 v strike G4\n0.2 v damp C4",
     PARTS "0 c strike C4\n0.1 c strike G4\n0.2 c damp C4\n"
           "0 m strike C5\n0.1 m strike G5\n0.2 m damp C5"},
    {"{'preset': 'a440.json'}, " CLAVES "}", "pitch=A4\n0 v strike",
     PARTS "0 a440.json strike\n0 c strike A4"},
    {CLAVES ", 'follows_pitch': 'no'}, " MARIMBA "}", "\n0 v strike C4\n10ms v damp C4",
     PARTS "0 c strike\n0 m strike C4\n10ms c damp\n10ms m damp"},
    {"{'preset': 'maraca'}, " MARIMBA "}", "transpose=-5\n0 v strike C4",
     PARTS "voice v maraca transpose=-5\n0 v strike\n0 m strike G3"},
    {"{'preset': 'whistle', 'follows_pitch': 'yes'}, " MARIMBA "}", "\n0 v breath A5 hold=0.1",
     PARTS "voice v whistle\n0 v breath A5 hold=0.1\n0 m strike A5"},
    /* actions that a layer lacks */
    {"{'preset': 'guiro'}, " MARIMBA "}", "\n0 v scrape 0.7 over=0.2 speed=80",
     PARTS "voice v guiro\n0 v scrape 0.7 over=0.2 speed=80\n0 m strike 0.7"},
    {"{'preset': 'whistle'}, " MARIMBA "}", "\n0 v strike",
     PARTS "voice v whistle\n0 v breath hold=0.5\n0 m strike"},
    {"{'preset': 'maraca'}, {'preset': 'whistle', 'gain': -120}", "\n0 v breath hold=0.2",
     "voice v maraca\n0 v shake"},
    /* values that keep their distance */
    {CLAVES ", 'decay': 0.2, 'noise_decay': 0.1}, " MARIMBA ", 'decay': 1, 'noise_decay': 0.4}",
     "decay=0.5\n0 v strike",
     PARTS "0 c strike decay=0.1 noise_decay=0.05\n0 m strike decay=0.5 noise_decay=0.2"},
    {"{'model': 'layers', 'layers': [{'preset': 'ride', 'decay': 4, 'noise_decay': 6}]}",
     "\n0 v strike decay=1\n1 v strike decay=2 noise_decay=0.1",
     "voice v ride\n0 v strike decay=1 noise_decay=1.5\n1 v strike decay=2 noise_decay=0.1"},
    {"{'preset': 'ride'}", "noise_decay=0.3 decay=0.2\n0 v strike decay=1",
     "voice v ride\n0 v strike decay=1 noise_decay=0.3"},
    {CLAVES ", 'brightness': 0.8}, " MARIMBA ", 'brightness': 0.4}",
     "\n0 v strike brightness=0.6\n0.1 v strike brightness=0.9",
     PARTS "0 c strike brightness=0.6\n0 m strike brightness=0.3\n"
           "0.1 c strike brightness=0.9\n0.1 m strike brightness=0.7"},
    {"{'preset': 'claves', 'jitter': 0.2}, {'preset': 'marimba', 'jitter': 1}",
     "jitter=0\n0 v strike", PARTS "0 c strike\n0 m strike"},
    {CLAVES ", 'pan': -0.5}, " MARIMBA ", 'pan': 1}", "\n0 v strike\n0.1 v strike pan=-0.5",
     PARTS "0 c strike pan=-0.5\n0 m strike pan=1\n0.1 c strike pan=-0.75\n0.1 m strike pan=0"},
    /* ramps, flow and stereo */
    {MARIMBA ", 'gain': -3, 'delay': 0.05}, " CLAVES "}",
     "\n0 v strike\n0.02 v set gain=-20 over=0.1 hold=0.1",
     PARTS "0.05 m strike gain=-3\n0 m set gain=-3\n0.07 m set gain=-23 over=0.1 hold=0.1\n"
           "0 c strike\n0.02 c set gain=-20 over=0.1 hold=0.1"},
    {"{'preset': 'rain'}, " MARIMBA "}", "\n0 v set flow=0.5 over=0.1 hold=0.2\n0 v strike 0 C4",
     "voice v rain\n0 v set flow=0.5 over=0.1 hold=0.2\n0 v strike 0"},
    {"{'preset': 'cabasa', 'flow': 0.4}, " MARIMBA "}", "\n0.3 v damp",
     "voice v cabasa flow=0.4\n0.3 v damp"},
    /* bodies, and layers of layers */
    {MARIMBA ", 'body': 'room', 'delay': 0.1}, " CLAVES "}", "\n0 v strike",
     "voice m marimba jitter=0 body=room\n0.1 m strike\n0 claves strike jitter=0"},
    {MARIMBA ", 'delay': 0.6}", "body=tube\n0 v strike",
     "voice m marimba jitter=0 body=tube\n0.6 m strike"},
    {"{'model': 'layers', 'gain': -2, 'delay': 0.01, 'layers': [" MARIMBA
     ", 'gain': -3, 'delay': 0.02}]}, " CLAVES "}",
     "gain=-1\n0 v strike D4", PARTS "0.03 m strike D4 gain=-6\n0 c strike D4 gain=-1"},
    /* one player for all */
    {"{'preset': 'marimba', 'mallets': 2, 'skill': 0.3}", "\n0 v strike C3..C6 repeat=8 every=0.05",
     "voice v marimba mallets=2 skill=0.3\n0 v strike C3..C6 repeat=8 every=0.05"},
};

TEST_EACH(a_score_reaches_each_layer, COUNT_OF(cases)) {
    write_json("a440.json", "{'extends': 'marimba', 'frequency': 440, 'jitter': 0}");
    write_layers("l.json", cases[i].layers);
    const char *score = format("voice v l.json %s", cases[i].score);
    assert_same(play("%s", score), play("%s", cases[i].parts));
    write_file("l.score", score);
    assert_same(play("%s", must("phism score --expand --to text l.score")),
                play("%s", cases[i].parts));
}

TEST(with_no_pitched_layer_a_pitch_moves_them_all) {
    write_layers(
        "a.json",
        "{'preset': 'maraca', 'frequency': 2000}, {'preset': 'cabasa', 'frequency': 3000}");
    write_layers(
        "b.json",
        "{'preset': 'maraca', 'frequency': 1000}, {'preset': 'cabasa', 'frequency': 1500}");
    assert_same(play("voice v a.json\n0 v shake 1000Hz"), play("voice v b.json\n0 v shake"));
}

/* Unrelated noises add their energies: three have 3 times that of one, and with a twin, 5 times. */
TEST(no_two_layers_draw_the_same_noise) {
    write_layers("two.json", "{'preset': 'cabasa'}, {'preset': 'cabasa'}");
    write_layers("three.json", "{'preset': 'two.json'}, {'preset': 'cabasa'}");
    const char *score = "duration 5\nvoice v %s flow=0.3";
    ASSERT_NEAR(energy_of(play(score, "three.json")) / energy_of(play(score, "cabasa")), 3, 0.2);
}

TEST(a_sound_that_never_stops_is_an_error) {
    write_layers("l.json", MARIMBA "}, {'preset': 'whistle'}, {'preset': 'cabasa'}");
    ASSERT_HAS(messages_of("0 l.json breath"), "this breath never stops");
    ASSERT_HAS(messages_of("0 l.json set flow=1"), "this flow never stops");
}

TEST(what_no_layer_takes_is_an_error) {
    write_layers("l.json", MARIMBA "}, {'preset': 'maraca-particles'}");
    ASSERT_HAS(messages_of("0 l.json breath"), "use one of: shake, strike, walk, drop");
    ASSERT_HAS(messages_of("0 l.json strike pea=1"), "unknown key `pea`");
    ASSERT_HAS(messages_of("0 l.json strike objects=3"), "give it on the voice line");
    ASSERT_HAS(messages_of("voice v l.json bean_radius=0.5\n0 v shake"), "1:7: error");
    ASSERT_HAS(messages_of("0 l.json strike repeat=6000000 every=1ms"), "limit");
}

static const char busy_layers[] =
    "{'preset': 'snare', 'pan': -0.3}, {'preset': 'tambourine', 'delay': '7ms'},"
    "{'model': 'layers', 'layers': [{'preset': 'tom-fm'}, {'preset': 'marimba-bar', 'delay': "
    "0.3}]}";

TEST(the_samples_depend_on_neither_cpu_nor_block_nor_threads) {
    write_layers("l.json", busy_layers);
    const char *score =
        "voice a l.json gain=-12\nvoice b l.json gain=-12\n"
        "0 a strike repeat=40 every=0.21\n0 b shake repeat=30 every=0.3\n1 a set decay=0.2 over=1";
    Sound plain = play_on(CPU_BASELINE, 100, score);
    ck_assert(same_samples(plain, play_on(CPU_AVX2, 4096, score)));
    ck_assert(same_samples(plain, play_on(CPU_AVX512, 777, score)));
    write_file("l.score", score);
    must("for n in 1 3; do phism render l.score --jobs $n --bits float -o $n.wav; done; cmp 1.wav "
         "3.wav");
}

TEST(moving_its_events_moves_its_sound) {
    write_layers("l.json", busy_layers);
    const char *score = "voice v l.json gain=-12\n%dsmp v strike\n+5000smp v shake";
    Sound early = play(score, 0), late = play(score, 1237);
    ck_assert_uint_eq(late.frames, early.frames + 1237);
    ck_assert(peak_of(mixed(late, early, -1, 1237)) == 0);
}

TEST(the_file_waits_for_a_late_layer) {
    write_layers("l.json", CLAVES "}, " CLAVES ", 'delay': 10}");
    Sound one = play("0 claves strike jitter=0"), both = play("0 l.json strike");
    ck_assert_uint_eq(both.frames, one.frames + 480000);
    assert_same(both, mixed(one, one, 1, 480000));
}

TEST(live_plays_what_its_log_renders) {
    write_layers("l.json", busy_layers);
    must("printf 'voice v l.json gain=-12 pitch=D4\\n0.2 v strike repeat=3 every=0.1\\n0.25 v "
         "shake decay=0.3\\n' |\n"
         "phism live --bits float --record log.score -o live.wav\n"
         "phism render log.score --bits float -o again.wav");
    assert_same(sound_read("live.wav"), sound_read("again.wav"));
}

#define NAMED                                                                                      \
    "{'preset': 'claves', 'name': 'a', 'jitter': 0}, {'preset': 'tom', 'name': 'b', 'jitter': 0, " \
    "'gain': -3}"

/* A layered voice, and the same with voices of their own. */
static const char *const named[][2] = {
    {"voice v l.json b.decay=0.1\n0 v strike", "0 claves strike\n0 tom strike decay=0.1"},
    {"0 l.json strike A.pitch=900", "0 claves strike 900Hz\n0 tom strike"},
    {"0 l.json strike a.hardness=1 hardness=0",
     "0 claves strike hardness=1\n0 tom strike hardness=0"},
    {"voice v l.json gain=-4 b.gain=-9\n0 v strike",
     "0 claves strike gain=-4\n0 tom strike gain=-13"},
    {"voice v l.json b.gain=-9\n0 v set gain=-2\n0.1 v strike a.gain=-1",
     "0.1 claves strike gain=-3\n0.1 tom strike gain=-11"},
    {"0 l.json strike b.pan=1", "0 claves strike\n0 tom strike pan=1"},
    {"0 outer.json strike b.decay=0.1 kit.transpose=2",
     "0 claves strike transpose=2\n0 tom strike decay=0.1 transpose=2"},
};

TEST_EACH(a_named_key_reaches_its_layer_alone, COUNT_OF(named)) {
    write_layers("l.json", NAMED);
    write_layers("outer.json", "{'preset': 'l.json', 'name': 'kit'}");
    assert_same(
        play("%s", named[i][0]),
        play("voice claves claves jitter=0\nvoice tom tom jitter=0 gain=-3\n%s", named[i][1]));
}

TEST(a_named_flow_starts_and_must_stop) {
    ASSERT_HAS(messages_of("0 ambience-stream set bed.flow=1"),
               "1:1: error: this flow never stops");
    ASSERT_HAS(messages_of("voice v ambience-stream bed.flow=1"), "this flow never stops");
    const char *score = "voice v ambience-stream bubbles.flow=1\n0.3 v set flow=0";
    assert_same(play("%s", score),
                play("voice v ambience-stream flow=1 bed.gain=-120\n0.3 v set flow=0"));
    write_file("s.score", score);
    must("phism render s.score -o a.wav; phism score s.score --expand | phism render - -o b.wav\n"
         "cmp a.wav b.wav");
}

TEST(a_plain_key_leaves_layers_that_mean_something_else) {
    const char *score = "duration 0.5\nvoice v ambience-stream flow=1 %s %s";
    assert_same(play(score, "rise=0.3", ""), play(score, "bubbles.rise=0.3", ""));
    ck_assert(!same_samples(play(score, "rise=0.3", ""), play(score, "", "")));
    ck_assert(!same_samples(play(score, "bed.rise=0.3", ""), play(score, "", "")));
}

TEST(layers_of_every_model_keep_every_key) {
    write_layers("l.json",
                 "{'preset': 'kit-snare'}, {'preset': 'maraca'}, {'preset': 'marimba-bar'}, "
                 "{'preset': 'whistle'}, {'preset': 'tom-fm'}, {'preset': 'foley-drip'}, "
                 "{'preset': 'crickets'}, {'preset': 'maraca-particles'}");
    ck_assert_str_eq(
        must("keys() { phism presets $1 --json | jq -r '.parameters | keys[]'; }\n"
             "for p in $(jq -r '.layers[].preset' l.json); do keys $p; done | sort -u |\n"
             "  grep -vxFf <(keys l.json)"),
        "pitched\n");
    ck_assert(!same_samples(play("duration 0.2\nvoice v l.json gravity=1\n0 v shake"),
                            play("duration 0.2\nvoice v l.json\n0 v shake")));
}

TEST(a_bar_among_things_bounces_with_them) {
    write_layers("l.json", "{'preset': 'cowbell'}, {'preset': 'object-wood', 'restitution': 0.3}");
    const char *labels = "phism render -e 'voice v %s' -e '0 v drop' -o a.wav --labels - | cut -f1";
    ck_assert_str_eq(must(labels, "l.json"), must(labels, "object-wood restitution=0.3"));
}

TEST(set_reaches_a_voice_by_name_or_else_the_layers) {
    write_layers("l.json", NAMED);
    must("same() { phism render -e \"voice a l.json $2\" -e \"voice c l.json $3\" -e '0 a strike' "
         "\\\n"
         "  -e '0.1 c strike' -o want.wav\n"
         "  phism render -e 'voice a l.json' -e 'voice c l.json' -e '0 a strike' -e '0.1 c strike' "
         "\\\n"
         "  $1 -o got.wav; cmp want.wav got.wav; }\n"
         "same '--set a.gain=-6' gain=-6 ''\n"
         "same '--set b.gain=-6' b.gain=-6 b.gain=-6\n"
         "same '--set c.a.gain=-6' '' a.gain=-6\n"
         "same '--set gain=-1 --set c.gain=-6' gain=-1 gain=-6");
    ASSERT_HAS(shell("phism render -e '0 l.json strike' --set z.gain=1 -o a.wav").err,
               "write the name of a voice, or of a layer");
    write_layers("bad.json", "{'preset': 'claves', 'name': 'a.b'}");
    ASSERT_HAS(messages_of("0 bad.json strike"), "a layer's name starts with a letter");
}

TEST(a_bar_among_things_meets_their_ground_only_when_they_move) {
    write_layers("l.json", "{'preset': 'claves'}, {'preset': 'object-wood', 'gain': -120}");
    assert_same(play("voice v l.json on=carpet\n0 v strike"), play("voice v claves\n0 v strike"));
    assert_same(play("voice v l.json on=carpet restitution=0.7 irregularity=0\n0 v drop"),
                play("voice v claves on=carpet restitution=0.7 irregularity=0\n0 v drop"));
}

TEST(a_walk_takes_its_pace_beside_a_flock_and_labels_follow_the_thing) {
    write_layers(
        "l.json",
        "{'preset': 'claves', 'jitter': 0}, {'preset': 'step-wood'}, {'preset': 'applause'}");
    const char *labels =
        "phism render -e 'voice v %s' -e '0 v walk pace=6 over=1' -q -o a.wav --labels - | cut -f1";
    ck_assert_str_eq(must(labels, "l.json"), must(labels, "step-wood"));
}
