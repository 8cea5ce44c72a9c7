/* Distance, place, Doppler, filters, sends and stereo, against the maths. */
#include "support/measure.h"

static const int rates[] = {8000, 22050, 48000, 192000};

static void write_impulse(int rate) {
    Sound impulse = sound_new(1, rate);
    impulse.left[0] = 0.5F;
    sound_write(impulse, "impulse.wav");
}

static void write_tone(double hz, double seconds) {
    Sound tone = sound_new((size_t)(seconds * 48000), 48000);
    for (size_t n = 0; n < tone.frames; n++)
        tone.left[n] = (float)(0.2 * sin(2 * M_PI * hz * (double)n / 48000));
    sound_write(tone, "tone.wav");
}

/* Of the keys' response to an impulse, in dB. */
static double gain_at(int rate, const char *keys, double hz) {
    Sound sound = play("rate %d\nduration 0.5\nvoice v impulse.wav %s\n0 v play", rate, keys);
    double re = 0, im = 0;
    for (size_t n = 0; n < sound.frames; n++) {
        re += sound.left[n] * cos(2 * M_PI * hz * (double)n / rate);
        im += sound.left[n] * sin(2 * M_PI * hz * (double)n / rate);
    }
    sound_release(sound);
    return decibels(2 * hypot(re, im));
}

TEST(each_doubling_of_distance_takes_6_db_down_to_a_quarter_of_a_metre) {
    write_impulse(48000);
    for (int doublings = -1; doublings < 6; doublings++)
        ASSERT_NEAR(gain_at(48000, format("gain=-20 distance=%g", ldexp(1, doublings)), 100),
                    -20 - 6.02 * doublings, 0.05);
    ASSERT_NEAR(gain_at(48000, "gain=-20 distance=0", 100), -20 + 12.04, 0.05);
    ASSERT_NEAR(gain_at(48000, "y=4 z=12", 100), -decibels(hypot(4, 12)), 0.05);
    ck_assert(same_samples(play("0 kit-snare strike distance=1"), play("0 kit-snare strike")));
}

/* ISO 9613-1, at 20 degrees and 50% humidity. */
TEST_EACH(the_air_follows_the_standard_at_any_rate, COUNT_OF(rates)) {
    static const double db_a_kilometre[] = {4.7, 9.9, 30, 105};
    write_impulse(rates[i]);
    for (int k = 0; k < 4 && 1000 << k < rates[i] / 2; k++)
        ASSERT_NEAR(gain_at(rates[i], "gain=40 distance=100", 1000 << k), -db_a_kilometre[k] / 10,
                    0.6);
    ASSERT_NEAR(gain_at(rates[i], "gain=60 distance=1000", 2000), -9.9, 0.5);
}

TEST_EACH(a_filter_is_3_db_down_at_its_frequency_at_any_rate, COUNT_OF(rates)) {
    write_impulse(rates[i]);
    ASSERT_NEAR(gain_at(rates[i], "lowpass=3500", 3500), -3.01, 0.02);
    ASSERT_NEAR(gain_at(rates[i], "highpass=3500", 3500), -3.01, 0.02);
    ASSERT_NEAR(gain_at(rates[i], "highpass=40", 40), -3.01, 0.02);
    ASSERT_NEAR(gain_at(rates[i], "highpass=800 lowpass=3000", 100), -36.1, 0.7);
    ASSERT_NEAR(gain_at(rates[i], "lowpass=50", 400), -36.1, 0.2);
}

TEST(a_place_is_a_distance_and_a_pan) {
    Sound placed = play("0 claves strike x=3 z=4"),
          plain = play("0 claves strike distance=5 pan=0.6");
    ck_assert(placed.channels == 2 && same_samples(placed, plain));
    ck_assert(play("0 claves strike y=3 z=4").channels == 1);
    ck_assert(same_samples(play("voice v claves x=3 z=4 distance=50\n0 v strike"),
                           play("voice v claves x=3 z=4\n0 v strike")));
    ASSERT_HAS(messages_of("voice v claves x=3 z=4 distance=50\n0 v strike"),
               "`distance` has no effect");
}

static const struct {
    const char *voice;
    double hz;
} sources[] = {{"tone.wav", 1000},
               {"vibraphone pitch=1000 jitter=0", 1000},
               {"prop-chime pitch=1000 jitter=0", 1000}};

TEST_EACH(doppler_is_that_of_the_speed, COUNT_OF(sources)) {
    write_tone(1000, 3);
    const char *score =
        "channels 1\nduration 2\nvoice v %s z=40 %s\n0 v strike\n0 v set z=-40 over=2";
    Sound still = play("duration 2\nvoice v %s\n0 v strike", sources[i].voice);
    double hz = frequency_near(part_of(still, 0.1, 0.7), sources[i].hz, 0.02);
    Sound pass = play(score, sources[i].voice, "gain=-6");
    ASSERT_NEAR(frequency_near(part_of(pass, 0.1, 0.7), hz * 1.13, 0.05) / hz, 343.0 / (343 - 40),
                0.001);
    ASSERT_NEAR(frequency_near(part_of(pass, 1.2, 1.9), hz * 0.9, 0.05) / hz, 343.0 / (343 + 40),
                0.001);
    Sound without = play(score, sources[i].voice, "gain=-6 doppler=0");
    ASSERT_NEAR(frequency_near(part_of(without, 0.1, 0.7), hz, 0.2) / hz, 1, 0.001);
}

TEST(a_ramp_of_distance_has_doppler_and_a_jump_has_none) {
    write_tone(1000, 3);
    Sound away =
        play("voice v tone.wav\n0 v play\n0 v set distance=21 over=1\n1.5 v set distance=2");
    ASSERT_NEAR(frequency_near(part_of(away, 0.2, 0.9), 950, 0.1), 1000 * 343.0 / 363, 1);
    ASSERT_NEAR(frequency_near(part_of(away, 1.2, 1.8), 1000, 0.1), 1000, 1);
}

static const char *const changes[] = {
    "set x=30 over=0.4",         "set x=20 z=50",
    "set x=0.2 z=0.3",           "set lowpass=100 over=0.1 curve=exp",
    "set lowpass=100",           "set highpass=3000 over=0.05 hold=0.1",
    "set highpass=3000 hold=0.2"};

/* A step would reach 4 kHz about 50 dB under a tone of 200 Hz, and so would steps of the controls.
 */
TEST_EACH(a_change_has_no_click_and_no_zipper_noise, COUNT_OF(changes)) {
    write_tone(200, 2);
    Sound sound = play("channels 1\nvoice v tone.wav x=%d z=2\n0 v play\n0.5012 v %s",
                       i == 0 ? -30 : -1, changes[i]);
    Sound middle = part_of(sound, 0.2, 1.5);
    for (size_t n = 0; n < middle.frames; n++)
        middle.left[n] *= (float)pow(sin(M_PI * (double)n / (double)middle.frames), 2);
    Spectrum spectrum = spectrum_of(middle);
    ASSERT_BETWEEN(
        10 * log10(energy_between(spectrum, 1200, 24000) / energy_between(spectrum, 0, 1200)), -200,
        -55);
    ASSERT_BETWEEN(
        10 * log10(energy_between(spectrum, 4000, 24000) / energy_between(spectrum, 0, 1200)), -200,
        -70);
}

TEST(a_filter_that_is_turned_off_leaves_the_sound_as_it_was) {
    Sound plain = play("0 gong strike"),
          back = play("0 gong strike\n0.1 gong set highpass=900 lowpass=2000 over=0.1 hold=0.1");
    ck_assert(same_samples(part_of(plain, 0, 0.1), part_of(back, 0, 0.1)));
    ck_assert(!same_samples(part_of(plain, 0.2, 0.3), part_of(back, 0.2, 0.3)));
    ASSERT_BETWEEN(peak_of(mixed(part_of(plain, 0.6, 2), part_of(back, 0.6, 2), -1, 0)), 0, 1e-5);
}

TEST(through_the_listener_stays_finite_and_faster_than_sound_is_an_error) {
    Sound through = play("voice v prop-bell x=-5 z=0 gain=-15\n0 v strike\n0 v set x=5 over=0.04");
    ASSERT_BETWEEN(peak_of(through), 0.01, 1);
    ASSERT_HAS(messages_of("0 gong strike\n1 gong set x=300 z=301 over=1"),
               "2:1: error: `gong` would move at 424 m/s");
    ASSERT_HAS(messages_of("0 gong strike x=-400\n1 gong set x=0 over=1"), "400 m/s");
    ASSERT_HAS(messages_of("0 gong strike\n1 gong set distance=500 over=3 curve=exp"),
               "would move");
    ck_assert_str_eq(messages_of("voice g gong doppler=0\n0 g strike\n1 g set x=900 over=1"), "");
    ASSERT_HAS(
        shell("printf 'gong set x=900 over=1\\n' | phism live --duration 0.1 >/dev/null").err,
        "900 m/s");
}

TEST(a_gestures_place_holds_for_its_pitch_alone) {
    Sound both = play("0 vibraphone strike C4 x=-1 z=0\n0.1 vibraphone strike G4 x=1 z=0");
    Sound left = part_of(both, 0.2, 1), right = part_of(right_of(both), 0.2, 1);
    ASSERT_BETWEEN(amplitude_at(right, 261.63) / amplitude_at(left, 261.63), 0, 1e-3);
    ASSERT_BETWEEN(amplitude_at(left, 392) / amplitude_at(right, 392), 0, 1e-3);
}

static const char *const roomy[] = {"claves", "claves body=tube", "foley-coins"};

TEST_EACH(the_room_follows_the_send_and_not_the_distance, COUNT_OF(roomy)) {
    const char *score = "channels 2\nroom hall mix=%g\nvoice v %s gain=-12 %s\n0 v play";
    double wet = energy_of(play(score, 1.0, roomy[i], ""));
    ASSERT_NEAR(energy_of(play(score, 1.0, roomy[i], "distance=30")) / wet, 1, 0.001);
    ASSERT_NEAR(energy_of(play(score, 1.0, roomy[i], "send=-10")) / wet, 0.1, 0.001);
    Sound dry = play(score, 0.0, roomy[i], "distance=3"),
          unsent = play(score, 0.5, roomy[i], "distance=3 send=-120");
    ASSERT_BETWEEN(peak_of(mixed(part_of(dry, 0, 0.05), part_of(unsent, 0, 0.05), -2, 0)), 0, 1e-6);
    ASSERT_BETWEEN(seconds_of(unsent), 0, seconds_of(dry));
}

static double correlation_of(Sound sound) {
    double product = 0;
    for (size_t n = 0; n < sound.frames; n++)
        product += (double)sound.left[n] * sound.right[n] / sound.rate;
    return product / sqrt(energy_of(sound) * energy_of(right_of(sound)));
}

static const char *const wide[] = {"kit-crash strike", "step-gravel walk over=1",
                                   "prop-sheet strike", "prop-pane break", "object-glass break"};

TEST_EACH(stereo_is_two_sounds_whose_mean_is_the_mono_one, COUNT_OF(wide)) {
    Sound point = play("0 %s pan=0 gain=-6", wide[i]),
          sound = play("0 %s stereo=1 gain=-6", wide[i]);
    ASSERT_BETWEEN(correlation_of(sound), -0.1, 0.5);
    ASSERT_BETWEEN(correlation_of(play("0 %s stereo=0.3 gain=-6", wide[i])), 0.8, 0.97);
    ASSERT_NEAR(10 * log10(energy_of(sound) / energy_of(right_of(sound))), 0, 3);
    Sound sum = mixed(part_of(sound, 0, 0.3), part_of(right_of(sound), 0, 0.3), 1, 0);
    ASSERT_BETWEEN(peak_of(mixed(sum, part_of(point, 0, 0.3), -2, 0)), 0, 1e-6);
}

TEST(stereo_can_open_while_a_sound_rings) {
    Sound sound = play("0 kit-crash strike\n0.3 kit-crash set stereo=1 over=0.1");
    ck_assert(
        same_samples(part_of(sound, 0, 0.3), part_of(play("0 kit-crash strike pan=0"), 0, 0.3)));
    ASSERT_BETWEEN(correlation_of(part_of(sound, 0.5, 1.5)), 0, 0.5);
    ASSERT_HAS(messages_of("0 maraca shake stereo=1"), "`stereo` has no effect");
}

static const char *const scene =
    "duration 1.2\nvoice a prop-pipe stereo=1 x=-9 highpass=200\n"
    "voice b kit-snare distance=4 stereo=0.5\n"
    "%dsmp a drop\n+0 a set x=9 over=0.7\n+0.1 b strike\n+0 b set lowpass=400 over=0.3";

TEST(the_samples_do_not_depend_on_the_block_or_the_start) {
    Sound sound = play_on(CPU_BASELINE, 0, format(scene, 0)), late = play(scene, 12000);
    ck_assert(same_samples(sound, play_on(CPU_BASELINE, 77, format(scene, 0))));
    ck_assert(same_samples(part_of(sound, 0, 0.75), part_of(late, 0.25, 1)));
}

TEST(a_distance_stands_for_z_until_that_is_given) {
    write_tone(200, 2);
    Sound far = play("channels 1\nvoice v tone.wav distance=50\n0 v play\n0.2 v set x=1 "
                     "over=0.2\n0.5 v set z=25 over=0.4");
    ASSERT_NEAR(amplitude_at(part_of(far, 0.25, 0.45), 200), 0.2 / 50, 1e-5);
    ASSERT_NEAR(peak_of(part_of(far, 0.5, 0.52)), 0.2 / 49.4, 1e-4);
    ASSERT_NEAR(peak_of(part_of(far, 0.95, 0.98)), 0.2 / 25, 1e-4);
}

TEST(a_later_doppler_or_a_far_layer_can_be_too_fast) {
    ASSERT_HAS(
        messages_of("voice g gong doppler=0\n0 g strike\n0 g set x=5000 over=2\n1 g set doppler=1"),
        "4:1: error");
    write_file("p.json",
               "{\"model\": \"layers\", \"layers\": [{\"name\": \"far\", \"preset\": \"gong\"}]}");
    ASSERT_HAS(messages_of("0 p.json strike\n0 p.json set far.distance=5000 over=1"), "4999 m/s");
}

TEST(outdoors_a_sound_can_leave_for_good) {
    const char *score = "room outdoors size=20 mix=1\n0 kit-snare strike distance=%d lowpass=500";
    double near = energy_of(play(score, 1));
    ASSERT_NEAR(energy_of(play(score, 20)) / near, 1, 0.02);
    ASSERT_NEAR(energy_of(play(score, 80)) / near, 1 / 16.0, 0.003);
}

TEST(a_stereo_file_keeps_both_its_channels_at_one_side) {
    must("sox -r 48000 -c 1 -n left.wav synth 0.2 sine 500 gain -12 remix 1 0");
    Sound sound = play("voice v left.wav pan=1\n0 v play");
    ASSERT_BETWEEN(peak_of(sound), 0, 1e-6);
    ASSERT_NEAR(amplitude_at(right_of(sound), 500), 0.2512 / sqrt(2), 0.001);
}

TEST(stereo_widens_a_bar_and_does_not_pan_it) {
    Sound sound = play("0 marimba strike C5 stereo=1");
    ASSERT_BETWEEN(correlation_of(sound), 0, 0.5);
    ASSERT_NEAR(10 * log10(energy_of(sound) / energy_of(right_of(sound))), 0, 0.5);
}

TEST(a_live_record_with_places_gives_the_same_samples) {
    must("printf 'voice b prop-bell x=-3\\n0.02 b strike\\n+0.05 b set stereo=1 x=3 lowpass=900 "
         "over=0.2\\n' |\n"
         "phism live --duration 0.3 --bits float --format raw --record r.score > live.raw\n"
         "phism render r.score --bits float --format raw -o - | cmp - live.raw");
}
