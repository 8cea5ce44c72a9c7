/* Making strokes louder or softer: `accent`, --set amount, and the flow of a gesture. */
#include "support/measure.h"

#define BAR "voice v vibraphone jitter=0 noise=0\nduration 1\n"

TEST(an_accent_leaves_the_ring_of_an_earlier_stroke_alone) {
    Sound both = play(BAR "0 v strike C4 0.3\n0.5 v strike C4 0.3 accent=6");
    Sound first = play(BAR "0 v strike C4 0.3"), second = play(BAR "0.5 v strike C4 0.3");
    Sound rest = mixed(mixed(both, first, -1, 0), second, -pow(10, 6 / 20.0), 0);
    ASSERT_NEAR(peak_of(rest) / peak_of(first), 0, 1e-4);
}

TEST(an_accent_is_played_written_and_refused_where_it_has_no_stroke) {
    ASSERT_NEAR(decibels(peak_of(play("0 maraca play accent=-6")) / peak_of(play("0 maraca play"))),
                -6, 0.01);
    ASSERT_HAS(must("echo 0 maraca shake accent=-3 | phism score --expand"), " accent=-3");
    ASSERT_HAS(messages_of("0 whistle breath hold=1 accent=3"), "`breath` takes no `accent`");
}

TEST(an_accent_adds_no_second_flow) {
    const char *score = "duration 4\nvoice v maraca flow=0.3\n0.1 v strike accent=%d";
    ASSERT_NEAR(
        decibels(rms_of(part_of(play(score, 6), 2, 4)) / rms_of(part_of(play(score, 0), 2, 4))), 0,
        1);
}

TEST(set_amount_scales_every_gesture_of_a_score_by_one_draw_a_take) {
    write_file("a.score", "voice v claves jitter=0 noise=0\n0 v strike 0.8\n1 v strike 0.8");
    must("phism render a.score --set amount=0.5 --bits float -o a.wav\n"
         "phism batch a.score --set amount=0.1..1 -n 2 -q --bits float -d takes\n"
         "set takes/*; mv $1 1.wav; mv $2 2.wav");
    ck_assert(
        same_samples(sound_read("a.wav"),
                     play("voice v claves jitter=0 noise=0\n0 v strike 0.4\n1 v strike 0.4")));
    Sound one = sound_read("1.wav");
    ASSERT_NEAR(peak_of(part_of(one, 0, 1)) / peak_of(part_of(one, 1, 2)), 1, 1e-4);
    ck_assert(peak_of(one) != peak_of(sound_read("2.wav")));
}

TEST(a_flow_in_a_sounds_words_is_where_its_gesture_goes) {
    ck_assert(same_samples(play_gesture("rain", "flow=0.5 over=1 hold=0.1", 48000, 0),
                           play("0 rain set flow=0.5 over=1 hold=0.1")));
    write_file("a.json", "{\"extends\": \"maraca\", \"gesture\": [\"shake\", \"set pan=1\"]}");
    ASSERT_HAS(shell("phism sound a.json pan=0 over=1 -o a.wav").err, "<command line>:1:7: error");
}
