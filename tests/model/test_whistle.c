/* The whistle against Cook's figures for real ones. */
#include "support/measure.h"

static Sound blow(const char *settings, double pressure, int rate) {
    return part_of(play("rate %d\nvoice v whistle frequency=2000 %s\n0 v breath %g hold=3", rate,
                        settings, pressure),
                   0.5, 2.5);
}

TEST(without_the_pea_the_harmonics_and_noise_are_the_papers) {
    Sound sound = blow("pea=0", 1, 48000);
    double first = amplitude_at(sound, 2000);
    ASSERT_NEAR(cents(2000, frequency_near(sound, 2000, 0.02)), 0, 0.1);
    ASSERT_NEAR(decibels(amplitude_at(sound, 4000) / first), -10, 0.2);
    ASSERT_NEAR(decibels(amplitude_at(sound, 6000) / first), -25, 0.2);
    Sound noise = mixed(sound, blow("pea=0 noise=0", 1, 48000), -1, 0);
    ASSERT_NEAR(decibels(rms_of(noise) / (first / sqrt(2))), -20, 0.3);
}

/* The pea goes round slowly here, so that each instant can be measured. */
TEST(at_the_fipple_the_pitch_falls_and_level_and_noise_rise) {
    const char *score = "voice v whistle frequency=2000 trill=5 %s\n0 v breath hold=40";
    Sound tone = play(score, "noise=0"), noise = mixed(play(score, ""), tone, -1, 0);
    double least = 1, most = 0, near_hz = 0, far_hz = 0, near_noise = 0, far_noise = 0;
    int near_count = 0, far_count = 0;
    for (int pass = 0; pass < 2; pass++)
        for (int step = 200; step < 8000; step++) {
            double from = step * 0.005, level = rms_of(part_of(tone, from, from + 0.005));
            double noise_energy = energy_of(part_of(noise, from, from + 0.005));
            least = fmin(least, level);
            most = fmax(most, level);
            if (pass == 1 && level > 0.985 * most && near_count++ < 20)
                near_hz += frequency_near(part_of(tone, from, from + 0.005), 1900, 0.1) / 20;
            if (pass == 1 && level < 1.015 * least && far_count++ < 20)
                far_hz += frequency_near(part_of(tone, from, from + 0.005), 1900, 0.1) / 20;
            near_noise += pass == 1 && level > 0.985 * most ? noise_energy : 0;
            far_noise += pass == 1 && level < 1.015 * least ? noise_energy : 0;
        }
    ASSERT_NEAR(decibels(most / least), 6, 0.3);
    ASSERT_NEAR(far_hz, 2000, 4);
    ASSERT_NEAR(near_hz, 1860, 4);
    ASSERT_NEAR(decibels(near_noise / near_count / (far_noise / far_count)) / 2, 2, 0.4);
}

static double trill_of(Sound sound) {
    Sound power = sound_new(sound.frames, sound.rate);
    double mean = rms_of(sound) * rms_of(sound);
    for (size_t n = 0; n < sound.frames; n++)
        power.left[n] = (float)(sound.left[n] * sound.left[n] - mean);
    return frequency_near(power, 45, 0.85);
}

TEST(the_trill_quickens_with_breath_and_ignores_the_rate) {
    double soft = trill_of(blow("", 0.25, 22050)), medium = trill_of(blow("", 0.5, 22050));
    double full = trill_of(blow("", 1, 22050));
    ck_assert(medium > 1.2 * soft && full > 1.2 * medium);
    ASSERT_BETWEEN(medium, 32, 65); /* the trills of real whistles */
    ASSERT_NEAR(full, 45, 2);
    ASSERT_NEAR(trill_of(blow("", 1, 96000)), full, 0.5);
}

TEST(the_trill_is_not_periodic) {
    Sound one = play("seed 1\n0 whistle breath hold=2 noise=0");
    Sound other = play("seed 2\n0 whistle breath hold=2 noise=0");
    ASSERT_BETWEEN(rms_of(mixed(one, other, -1, 0)) / rms_of(one), 0.5, 2);
}

TEST(a_breath_ramps_holds_and_ramps_back) {
    Sound sound = play("voice v whistle pea=0 noise=0\n0 v breath 0.8 over=0.4 hold=0.3");
    double top = rms_of(part_of(sound, 0.45, 0.65));
    ASSERT_NEAR(rms_of(part_of(sound, 0.09, 0.11)) / top, 0.25, 0.01);
    ASSERT_NEAR(rms_of(part_of(sound, 0.89, 0.91)) / top, 0.5, 0.01);
    ASSERT_NEAR(seconds_of(sound), 1.1, 0.001);
}

TEST(harmonics_above_half_the_rate_are_left_out) {
    Sound sound =
        part_of(play("rate 8000\n0 whistle breath 2500Hz hold=1 pea=0 noise=0"), 0.1, 0.9);
    ASSERT_BETWEEN(decibels(amplitude_at(sound, 3000) / amplitude_at(sound, 2500)), -INFINITY, -90);
    ASSERT_BETWEEN(decibels(amplitude_at(sound, 500) / amplitude_at(sound, 2500)), -INFINITY, -90);
}
