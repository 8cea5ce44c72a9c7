/* Loopback FM against the figures and equations of Hsu and Smyth. */
#include "model/loopback/excitation.h"
#include "support/measure.h"

#include <complex.h>

static const char *const forms[] = {"recursive", "closed", "bandlimited"};

static Sound tone(int rate, double seconds, const char *settings) {
    return part_of(
        play("rate %d\nduration %g\nvoice v tone-fm level=0 gain=-20 decay=120 %s\n0 v strike",
             rate, seconds + 0.01, settings),
        0, seconds);
}

/* What `tone` scales the oscillator by at frame n. */
static double envelope(size_t n, int rate) {
    return 0.1 * pow(10, -3 * (double)n / (120.0 * rate));
}

TEST_EACH(figure_5_has_harmonics_4_db_apart, COUNT_OF(forms)) {
    Sound whole = play("0 tone-fm strike 300Hz feedback=0.9 form=%s", forms[i]),
          sound = part_of(whole, 0.2, 0.7);
    double hz = frequency_near(sound, 300, 0.2);
    ASSERT_NEAR(cents(300, hz), 0, 2);
    for (int k = 1; k < 6; k++)
        ASSERT_NEAR(decibels(amplitude_at(sound, k * hz) / amplitude_at(sound, (k + 1) * hz)), 4.06,
                    0.1);
    ASSERT_NEAR(mean_of(whole) / rms_of(whole), 0, 0.001);
    ASSERT_NEAR(mean_of(sound) / rms_of(sound), 0, 0.01);
}

static double off_harmonic_db(Sound sound, double hz) {
    Spectrum spectrum = spectrum_of(sound);
    double harmonic = 0, total = energy_between(spectrum, 0, sound.rate);
    for (int k = 1; k * hz < sound.rate / 2.0; k++)
        harmonic += energy_between(spectrum, k * hz * 0.97, k * hz * 1.03);
    return decibels(1 - harmonic / total) / 2;
}

TEST(the_forms_agree_at_low_carriers_and_part_at_high_ones) {
    for (int carrier = 500; carrier <= 8000; carrier *= 16) {
        const char *settings = "tuning=carriers feedback=0.9 frequency=%d form=%s";
        Sound recursive = tone(44100, 1, format(settings, carrier, "recursive")),
              closed = tone(44100, 1, format(settings, carrier, "closed"));
        double hz = carrier * sqrt(1 - 0.81), apart = 0;
        for (int band = -8; band <= 12; band++) {
            double a = third_octave_db(spectrum_of(recursive), band),
                   b = third_octave_db(spectrum_of(closed), band);
            apart = fmax(a, b) > -55 ? fmax(apart, fabs(a - b)) : apart;
        }
        ASSERT_NEAR(cents(hz, frequency_near(closed, hz, 0.02)), 0, 0.1);
        ck_assert_msg(carrier == 500 ? apart < 0.5 : apart > 6, "%g dB apart at %d Hz", apart,
                      carrier);
    }
}

TEST(the_recursive_form_is_equation_2) {
    Sound sound = tone(44100, 0.05, "form=recursive tuning=carriers feedback=0.5 frequency=1000");
    double complex z = 1;
    double error = 0, b0 = (sqrt(0.75) - 1) / 0.5;
    for (size_t n = 0; n < sound.frames; n++) {
        error = fmax(error, fabs(sound.left[n] / envelope(n, 44100) - (creal(z) - b0)));
        z *= cexp(I * 2 * M_PI * 1000 / 44100 * (1 + 0.5 * creal(z)));
    }
    ASSERT_NEAR(error, 0, 0.05); /* the mean's follower takes 2% of a cycle */
}

TEST_EACH(with_no_feedback_it_is_equation_1, COUNT_OF(forms)) {
    write_file("p.json", "{\"model\": \"loopback\", \"modes\": [{\"ratio\": 1, \"decay\": 1}, "
                         "{\"ratio\": 2.7, \"level\": -6, \"decay\": 0.2}]}");
    Sound sound = play("0 p.json strike 0.5 form=%s", forms[i]);
    double error = 0;
    for (size_t n = 0; n < 4800; n++) {
        double t = (double)n / 48000;
        double wanted = pow(10, -3 * t) * cos(2 * M_PI * 440 * t) +
                        pow(10, -0.3 - 15 * t) * cos(2 * M_PI * 1188 * t);
        error = fmax(error, fabs(sound.left[n] / 0.05 - wanted));
    }
    ASSERT_NEAR(error, 0, i == 0 ? 0.06 : 2e-4);
}

TEST_EACH(glides_follow_equation_7, COUNT_OF(forms)) {
    for (int is_linear = 0; is_linear < 2; is_linear++) {
        Sound sound =
            tone(48000, 4.5,
                 format("form=%s feedback=0.9 feedback_end=0.3 glide_time=4 frequency=500 glide=%s",
                        forms[i], is_linear ? "linear" : "exponential"));
        for (int step = 1; step <= 9; step++) {
            double t = step * 0.47, share = fmin(t / 4, 1),
                   b = is_linear ? 0.9 - 0.6 * share : 0.9 * pow(1.0 / 3, share);
            double hz = 500 * sqrt(1 - b * b) / sqrt(1 - 0.09);
            ASSERT_NEAR(cents(hz, frequency_near(part_of(sound, t - 0.025, t + 0.025), hz, 0.05)),
                        0, 2);
        }
    }
}

/* Equations 15 and 16 in seconds, for a carrier of 1 radian a second. */
static double phase_of(bool is_linear, double t) {
    double b = is_linear ? 0.2 + 0.7 * t : 0.95 * pow(0.1, t), root = sqrt(1 - b * b);
    return is_linear ? (b * root + asin(b)) / (2 * 0.7) : (root - atanh(root)) / log(0.1);
}

TEST_EACH(the_phase_is_that_of_equations_15_and_16, 2) {
    Sound sound = tone(48000, 1,
                       i ? "form=closed tuning=carriers frequency=700 timbre=-0.3 glide_time=1 "
                           "glide=linear feedback=0.2 feedback_end=0.9"
                         : "form=closed tuning=carriers frequency=700 timbre=-0.3 glide_time=1 "
                           "glide=exponential feedback=0.95 feedback_end=0.095");
    double error = 0;
    for (size_t n = 0; n < sound.frames; n++) {
        double complex turn =
            cexp(I * 2 * M_PI * 700 * (phase_of(i, (double)n / 48000) - phase_of(i, 0)));
        error = fmax(error, fabs(sound.left[n] / envelope(n, 48000) -
                                 (creal((turn - 0.3) / (1 - 0.3 * turn)) + 0.3)));
    }
    ASSERT_NEAR(error, 0, 0.003);
}

static const char *const extremes[] = {
    "glide=exponential feedback=1 feedback_end=0 glide_time=30",
    "glide=linear feedback=0.5 feedback_end=0.5",
    "glide=exponential feedback=0 feedback_end=0",
    "glide=linear feedback=-1 feedback_end=1",
    "feedback=1 frequency=8",
    "feedback=-1 frequency=3900",
    "timbre=0.99 excitation=noise burst_low=9000 burst_high=9000 burst=1ms",
    "glide=exponential feedback=-0.5 feedback_end=0.9 excitation=raised-cosine contact=50ms "
    "clock=8001"};

TEST_EACH(extremes_stay_finite_and_in_bounds, COUNT_OF(extremes)) {
    for (size_t f = 0; f < COUNT_OF(forms); f++) {
        Sound sound = tone(8000, i == 0 ? 31 : 2, format("form=%s %s", forms[f], extremes[i]));
        ASSERT_BETWEEN(peak_of(sound), 1e-5, 0.99);
        ASSERT_NEAR(mean_of(part_of(sound, 1, 99)), 0, 0.002);
    }
}

TEST(the_bandlimited_form_has_no_aliases) {
    Sound clean = tone(48000, 0.5, "frequency=4111 feedback=0.9"),
          raw = tone(48000, 0.5, "frequency=4111 feedback=0.9 form=closed");
    for (int k = 1; k <= 40; k++) {
        double hz = fabs(remainder(4111.0 * k, 48000)),
               db = decibels(amplitude_at(clean, hz) / amplitude_at(clean, 4111));
        if (k <= 5)
            ASSERT_NEAR(db, -4.056 * (k - 1), 0.02);
        else
            ASSERT_BETWEEN(db, -INFINITY, -100);
    }
    ASSERT_NEAR(decibels(amplitude_at(raw, 48000 - 6 * 4111) / amplitude_at(raw, 4111)), -4.056 * 5,
                0.02);
    ck_assert(off_harmonic_db(raw, 4111) > -25);
}

/* The third and fourth harmonics pass half the rate. A click would show far from every harmonic. */
TEST(a_harmonic_leaves_without_a_click) {
    Sound sound =
        tone(48000, 2,
             "frequency=9000 timbre=-0.7 glide=linear feedback=0.85 feedback_end=0 glide_time=2");
    for (int step = 2; step < 390; step++)
        ASSERT_BETWEEN(
            decibels(amplitude_at(part_of(sound, step * 0.005, step * 0.005 + 0.01), 2000) / 0.1),
            -INFINITY, -85);
}

static double stick_db(const Stick *stick, int rate, double hz) {
    float *weights = scratch(stick_frames(stick, rate) * sizeof *weights);
    ck_assert(stick_weights(stick, rate, 1, weights));
    double complex sum = 0;
    for (size_t n = 0; n < stick_frames(stick, rate); n++)
        sum += weights[n] * cexp(-2 * I * M_PI * hz * (double)n / rate);
    return decibels(cabs(sum) / (2 * M_PI * hz));
}

TEST(the_sticks_position_is_a_raised_cosine_or_a_butterworth_band) {
    Stick cosine = {EXCITE_RAISED_COSINE, 0.002};
    for (int rate = 22050; rate < 1e5; rate *= 2) {
        ASSERT_NEAR(stick_db(&cosine, rate, 10), 0, 0.05);
        ASSERT_NEAR(stick_db(&cosine, rate, 500), -6.02, 0.05);
        ck_assert(stick_db(&cosine, rate, 1000) < -50);
    }
    const double hz[] = {30, 120, 700, 4000}, wanted[] = {-12.5, -3, 0, -3};
    for (size_t k = 0; k < COUNT_OF(hz); k++) {
        double power = 0;
        for (Key key = 0; key < 400; key++)
            power +=
                pow(10, stick_db(&(Stick){EXCITE_NOISE, 0.1, 120, 4000, key}, 44100, hz[k]) / 10) /
                400;
        ASSERT_NEAR(decibels(power) / 2, wanted[k], 0.7);
    }
}

TEST(a_longer_contact_is_duller_at_the_same_level) {
    Sound sharp = tone(48000, 0.3, "excitation=raised-cosine contact=0.18ms"),
          heavy = tone(48000, 0.3, "excitation=raised-cosine contact=3ms");
    ck_assert(centroid_between(spectrum_of(sharp), 0, 24000) >
              2 * centroid_between(spectrum_of(heavy), 0, 24000));
    ASSERT_NEAR(decibels(rms_of(sharp) / rms_of(tone(48000, 0.3, ""))), 0, 0.5);
    ASSERT_NEAR(decibels(rms_of(heavy) / rms_of(sharp)), 0, 0.5);
}

TEST(strikes_add_up_and_a_roll_stays_bounded) {
    const char *voice = "duration 1\nvoice v tone-fm glide=linear\n";
    Sound apart = mixed(play("%s0 v strike", voice), play("%s0.3 v strike 0.5", voice), 1, 0);
    ASSERT_NEAR(peak_of(mixed(play("%s0 v strike\n0.3 v strike 0.5", voice), apart, -1, 0)), 0,
                1e-4);
    ASSERT_BETWEEN(peak_of(play("0 tone-fm strike 0.2 roll=100 over=5")), 0.05, 0.5);
}
