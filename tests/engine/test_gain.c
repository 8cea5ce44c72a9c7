/* A gain may lengthen a tail, and changes nothing else. */
#include "support/measure.h"

static const char *const takes[][2] = {
    {"step-gravel", "walk"},
    {"object-wood", "drop height=2 on=metal"},
    {"object-glass", "break\n1.2 v roll"},
    {"kit-snare", "strike 0.3 repeat=4 every=1.7"},
    {"maraca", "shake repeat=3 every=0.62"},
    {"water-drops", "play"},
    {"woodblock jitter=0", "strike repeat=4 every=0.24"},
    {"whistle", "breath hold=0.1 repeat=2 every=0.2"},
    {"ambience-stream", "set flow=0.3 hold=1"},
    {"crickets", "set flow=0.3 hold=1"},
    {"prop-bucket", "drop\n1.1 v roll over=0.4\n1.9 v strike\n2.3 v break"},
    {"prop-mug", "strike repeat=3 every=0.13\n0.6 v bow over=0.3\n1.05 v bow over=0.2"},
    {"tom-fm", "strike repeat=2 every=1"},
    {"kit-crash", "strike\n0.2 v set transpose=2 over=1\n0.5 v strike 0.5"},
    {"maraca", "strike\n0.1 v strike pan=0.5\n0.2 v strike"},
    {"hand-maraca", "shake\n0.1 v strike pan=0.5\n0.2 v set pan=-1 over=0.1\n0.4 v shake"},
};

/* The level is low, so that no gain clips and much of the sound is near where its parts retire. */
TEST_SAMPLED(a_gain_scales_the_take, COUNT_OF(takes)) {
    static const int gains_db[] = {6, 24, 36};
    const char *score = "voice v %s level=-55 gain=%d\n0 v %s";
    Sound plain = play(score, takes[i][0], 0, takes[i][1]);
    for (size_t g = 0; g < COUNT_OF(gains_db); g++) {
        Sound lifted = play(score, takes[i][0], gains_db[g], takes[i][1]);
        ck_assert_uint_ge(lifted.frames, plain.frames);
        double gain = pow(10, gains_db[g] / 20.0), most = 0;
        for (size_t n = 0; n < plain.frames; n++)
            most = fmax(most, fabs(lifted.left[n] / gain - plain.left[n]));
        /* Only parts that would have retired at -120 dBFS ring on. */
        ck_assert_msg(most < 1e-5, "%s at %d dB: %g", takes[i][0], gains_db[g], most);
    }
}

static const char *const ringing[] = {"marimba", "kit-tom", "maraca", "tom-fm"};

TEST_EACH(a_great_gain_still_ends_in_silence, COUNT_OF(ringing)) {
    Sound sound = play("voice v %s gain=55\n0 v strike 0.001", ringing[i]);
    double end = seconds_of(sound);
    ck_assert_double_lt(decibels(peak_of(part_of(sound, end - 0.005, end))), -80);
}

TEST(tails_that_a_gain_keeps_do_not_crowd_out_a_long_note) {
    const char *score =
        "rate 16000\nvoice v glockenspiel level=-55 gain=%d\n0 v strike 700Hz decay=30\n"
        "0.01 v strike 800Hz..3000Hz decay=0.2 repeat=900 every=1.5ms";
    ck_assert_double_gt(seconds_of(play(score, 20)), seconds_of(play(score, 0)));
}
