/* Bubbles, against van den Doel's equations, and the ambiences. */
#include "support/measure.h"

#define ONE "voice v foley-drip jitter=0 splash=0 "

static double damping(double radius) {
    return 0.13 / radius + 0.0072 * pow(radius, -1.5);
}

static void write_plain(void) {
    write_file("b.json", "{\"model\": \"bubbles\", \"jitter\": 0}");
}

TEST_EACH(a_bubble_has_the_pitch_decay_and_rise_of_its_radius, 2) {
    static const char *const spelled[] = {"3mm", "0.6cm"};
    double radius = 0.003 * (i + 1), hz = 3 / radius, d = damping(radius);
    write_plain();
    Sound still = part_of(play("0 b.json strike radius=%s rise=0", spelled[i]), 0, 4 / d);
    ASSERT_NEAR(frequency_near(still, hz, 0.2) / hz, 1, 0.002);
    ASSERT_NEAR(decay_at(still, hz) * d, log(1000), 0.1);
    Sound rising = play("0 b.json strike radius=%s", spelled[i]);
    for (int k = 1; k <= 4; k += 3)
        ASSERT_NEAR(frequency_near(part_of(rising, (k - 0.4) / d, (k + 0.4) / d), 1.2 * hz, 0.3) /
                        hz,
                    1 + 0.1 * k, 0.02);
}

TEST(a_strike_between_steps_starts_at_its_frame) {
    Sound first = play(ONE "\n0 v strike"), both = play(ONE "\n0 v strike\n101smp v strike");
    Sound second = mixed(both, first, -1, 0);
    ASSERT_NEAR(peak_of(part_of(second, 0, 100.0 / 48000)), 0, 0);
    ASSERT_NEAR(peak_of(mixed(second, first, -1, 101)) / peak_of(first), 0, 0.01);
}

TEST(brightness_lifts_a_splash) {
    ck_assert(centroid_between(spectrum_of(play("0.1 foley-drip strike brightness=1")), 0, 24000) >
              1.1 * centroid_between(spectrum_of(play("0.1 foley-drip strike")), 0, 24000));
}

TEST_EACH(a_crowd_has_its_level_however_dense, 2) {
    write_plain();
    Sound sound = play("rate 16000\nduration 2\nvoice v b.json flow=1 octaves=2 tilt=-3 density=%d",
                       i ? 100000 : 3000);
    ASSERT_NEAR(decibels(rms_of(part_of(sound, 0.2, 2))), -20, 0.7);
}

TEST(a_vessel_rises_as_it_fills) {
    write_plain();
    Sound sound =
        play("rate 16000\nduration 2\nvoice v b.json flow=1 radius=1cm density=5000 gain=-24 "
             "small_bias=1 tilt=0 vessel=20cm vessel_lift=30 fill_time=2");
    for (int k = 1; k <= 3; k++) {
        double hz = 343 / (4 * 0.2 * (1 - 0.8 * k / 4));
        ASSERT_NEAR(frequency_near(part_of(sound, 0.5 * k - 0.08, 0.5 * k + 0.08), hz, 0.3) / hz, 1,
                    0.08);
    }
}

static double kurtosis_of(Sound sound) {
    double sum = 0, rms = rms_of(sound);
    for (size_t n = 0; n < sound.frames; n++)
        sum += pow(sound.left[n] / rms, 4);
    return sum / (double)sound.frames;
}

/* Shot noise's kurtosis is over a Gaussian's 3 by an amount that goes as one over its rate. */
TEST(drizzle_is_sparser_than_a_downpour) {
    const char *score = "duration 3\nvoice v ambience-rain swell=0 flow=%g";
    ck_assert(kurtosis_of(play(score, 0.2)) - 3 > 4 * (kurtosis_of(play(score, 1.0)) - 3));
}

static const char *const places[] = {"rain", "stream", "fire", "boiling", "wind", "applause"};

TEST_EACH(an_ambience_is_long_and_has_two_sides, COUNT_OF(places)) {
    Sound sound = play_gesture(format("ambience-%s", places[i]), "", 16000, 0);
    ck_assert(sound.channels == 2 && seconds_of(sound) >= 4);
    ck_assert(energy_of(mixed(sound, right_of(sound), -1, 0)) > 0.2 * energy_of(sound));
}
