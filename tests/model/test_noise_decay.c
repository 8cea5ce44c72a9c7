/* The decay of a strike's noise, in both struck models. */
#include "support/measure.h"

/* Two bands, of which the upper falls twice as fast, and a mode too faint to count. */
static void write_modal(void) {
    write_file(
        "modal.json",
        "{\"model\": \"modal\", \"modes\": [{\"ratio\": 1, \"level\": -120, \"decay\": 0.01}],"
        "\"hardness\": 1, \"brightness\": 1, \"noise_bands\": ["
        "{\"frequency\": 1000, \"bandwidth\": 500, \"decay\": 2, \"level\": -120},"
        "{\"frequency\": 5000, \"bandwidth\": 4000, \"decay\": 1}]}");
}

static double decay_of(Sound sound) {
    Envelope envelope = {};
    envelope_add(&envelope, sound, 0);
    return envelope_decay(envelope, -5, -35);
}

static const char *const ways[] = {"noise_decay=0.8\n0 v strike", "\n0 v strike noise_decay=0.8",
                                   "\n0 v strike\n1ms v set noise_decay=0.8"};

TEST_EACH(modal_bands_keep_their_proportion, COUNT_OF(ways)) {
    write_modal();
    ASSERT_NEAR(decay_of(play("0 modal.json strike")), 1, 0.06);
    ASSERT_NEAR(decay_of(play("voice v modal.json %s", ways[i])), 0.4, 0.03);
}

TEST_EACH(a_bars_noise_falls_in_that_time, COUNT_OF(ways)) {
    const char *score = "duration 1.5\nvoice v marimba-bar tube=0 noise=%d %s";
    ASSERT_NEAR(decay_of(mixed(play(score, 1, ways[i]), play(score, 0, ways[i]), -1, 0)), 0.8, 0.1);
}

TEST(decay_leaves_the_noise_alone) {
    write_modal();
    ASSERT_NEAR(decay_of(play("0 modal.json strike decay=1ms")), 1, 0.06);
}

/* A file ends 90 dB down, which takes one and a half times the decay. */
TEST(both_keys_together_shorten_a_cymbal) {
    ck_assert(seconds_of(play("0 ride strike decay=0.1")) > 4);
    ck_assert(seconds_of(play("0 ride strike decay=0.1 noise_decay=0.5")) < 0.75);
}
