/* The `play` action on a voice. */
#include "support/measure.h"

TEST_EACH_PRESET(play_is_the_presets_own_gesture) {
    Sound own = play_first_second(PRESET, 16000, 0);
    write_file("a", format("rate 16000\nduration 0.3\n0 %s play", PRESET));
    Sound played = sound_read(must("phism render a -q --bits float -o a.wav; printf a.wav"));
    ck_assert(memcmp(own.left, played.left, smaller(own.frames, 4000) * sizeof(float)) == 0);
}

static const char *const plays[][2] = {
    {"marimba", "F#3 0.4 hardness=0.9"}, {"marimba", "C4,E4 strum=20ms"},
    {"marimba", "roll=12 over=0.2"},     {"chewing", "0.5 decay=0.05"},
    {"whistle", "hold=0.1 pea=0.2"},     {"guiro", "speed=50 over=0.2"},
    {"rain", "gain=-6 hold=0.1"},
};

TEST_EACH(play_takes_the_keys_of_phism_sound, COUNT_OF(plays)) {
    write_file("a", format("0 %s play %s", plays[i][0], plays[i][1]));
    must("phism sound %s %s --bits float -o a.wav\n"
         "for route in cat 'phism score --expand' 'phism score --to json' 'phism score --to csv'; "
         "do\n"
         "  $route < a | phism render - --bits float -o b.wav; cmp a.wav b.wav\n"
         "done",
         plays[i][0], plays[i][1]);
}

TEST(a_play_is_moved_repeated_and_scaled_as_a_whole) {
    write_file("two.json",
               "{\"extends\": \"maraca\", \"gesture\": [\"strike 0.5\", \"+0.1 shake\"]}");
    ck_assert_str_eq(
        must("printf 'voice v two.json\\n1 v play 0.5 repeat=2 every=1\\n+0.5 v damp' | "
             "phism score --expand | grep '^[0-9]' | paste -sd,"),
        "1 v strike 0.25,1.1 v shake 0.5,1.5 v damp,2 v strike 0.25,2.1 v shake 0.5\n");
}

TEST(the_keys_of_a_flow_hold_until_its_next_play) {
    write_file("f.json", "{\"extends\": \"rain\", \"gesture\": \"set flow=1 over=0.1 hold=1\"}");
    ck_assert_str_eq(must("printf 'voice v f.json gain=-2\\n0 v play 0.5 gain=-9\\n5 v play' | "
                          "phism score --expand | grep '^[0-9]' | paste -sd,"),
                     "0 v set gain=-9,0 v set flow=0.5 over=0.1 hold=1,5 v set gain=-2,"
                     "5 v set flow=1 over=0.1 hold=1\n");
}

TEST(live_plays_a_gesture_and_a_voice_may_be_called_play) {
    ASSERT_HAS(must("printf 'voice play claves\\nplay play 0.5\\nplay play 0.25\\n' | "
                    "phism live --duration 0.05 --record log -o a.wav; cat log"),
               " play strike 0.25");
}

TEST(a_key_that_the_gesture_cannot_use_is_refused) {
    ASSERT_HAS(messages_of("0 claves play hold=1"),
               "1:20: error: `claves` is played with `strike`");
    ASSERT_HAS(messages_of("0 claves play over=1"), "no use for `over`");
    ASSERT_HAS(messages_of("0 claves play roll=9"), "a roll needs its length");
    ASSERT_HAS(messages_of("0 claves play body=tube"), "give it on the voice line");
    write_file("p.json", "{\"extends\": \"maraca\", \"gesture\": \"play\"}");
    ASSERT_HAS(messages_of("voice v p.json\n0 v play"), "a gesture cannot play itself");
}

static const char *const flows[] = {"ambience-rain", "rain", "applause", "./steps.json"};

TEST_EACH(the_amount_of_sound_scales_a_flow_as_that_of_play_does, COUNT_OF(flows)) {
    write_file("steps.json", "{\"extends\": \"maraca\", \"gesture\": [\"shake 0.8\", \"0.2 set "
                             "flow=0.6 over=0.1 hold=0.2\"]}");
    const char *name = i == 3 ? "steps" : flows[i];
    must("phism sound %s 0.5 --rate 16000 --strict -o a.wav; phism sound %s --rate 16000 -o "
         "whole.wav\n"
         "phism render -e 'voice %s %s' -e '0 %s play 0.5' --rate 16000 -o b.wav; cmp a.wav b.wav\n"
         "! cmp -s a.wav whole.wav",
         flows[i], flows[i], name, flows[i], name);
}

TEST(the_amount_of_sound_scales_a_flow_that_the_arguments_give) {
    must("for length in '' '--duration 0.5'; do\n"
         "  phism sound rain flow=0.5 0.5 --rate 16000 $length -o a.wav\n"
         "  phism sound rain flow=0.25 --rate 16000 $length -o b.wav; cmp a.wav b.wav; done");
}

static const char *const misfits[] = {"object-wood pace=3.5", "object-glass height=1",
                                      "step-wood pieces=3"};

TEST_EACH(strict_sound_refuses_a_key_of_another_action, COUNT_OF(misfits)) {
    Run run = shell("phism sound %s --strict -o a.wav", misfits[i]);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, "has no use for");
    run = shell("phism sound %s -o a.wav", misfits[i]);
    ck_assert_int_eq(run.status, 0);
    ASSERT_HAS(run.err, "has no effect");
}
