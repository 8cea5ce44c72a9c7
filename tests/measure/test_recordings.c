/* Recordings as recorders really leave them, for every command that reads one. */
#include "support/measure.h"

/* Hits at 0.05, 0.3 and 0.55 s, of modes at 700 and 1,890 Hz that fall 60 dB in 0.2 s. The first
 * mode's amplitude is 0.1, so the centroid is (700 + 1890 / 9) / (1 + 1 / 9) Hz. */
static constexpr double hits_centroid_hz = 819;

static void add_hit(Sound sound, double seconds, double gain) {
    size_t first = (size_t)(seconds * sound.rate + 0.5);
    for (size_t n = first; n < smaller(sound.frames, first + (size_t)sound.rate); n++) {
        double t = (double)(n - first) / sound.rate;
        sound.left[n] += (float)(0.1 * gain * pow(10, -3 * t / 0.2) *
                                 (sin(2 * M_PI * 700 * t) + sin(2 * M_PI * 1890 * t) / 3));
    }
}

static Sound hits(int rate, double seconds) {
    Sound sound = sound_new((size_t)(seconds * rate), rate);
    for (int hit = 0; hit < 3; hit++)
        add_hit(sound, 0.05 + 0.25 * hit, 1);
    return sound;
}

static double figure(const char *query) {
    return strtod(must("jq '%s' a.json", query), nullptr);
}

/* Returns what it printed on standard error. */
static const char *assert_hits(const char *path, double level_db) {
    Run run = shell("phism analyze --json '%s' > a.json", path);
    ck_assert_msg(run.status == 0, "%s", run.err);
    ck_assert_str_eq(must("jq -c '[.onsets[] * 200 | round]' a.json"), "[10,60,110]\n");
    ASSERT_NEAR(figure(".pitch"), 700, 0.5);
    ASSERT_NEAR(figure(".modes[] | select(.frequency | . > 699 and . < 701).level_db"), level_db,
                0.3);
    ASSERT_NEAR(figure("[.modes[] | select(.frequency > 1880)][0].frequency"), 1890, 1);
    return run.err;
}

static double shape_between(const char *a, const char *b) {
    return strtod(must("phism compare --likeness '%s' '%s'", a, b) + strlen("shape"), nullptr);
}

/* The offset is steady + slope t + settling exp(-t / seconds) cos(2 pi hz t). */
static const struct {
    int rate;
    double steady, slope, settling, seconds, hz;
} offsets[] = {
    {8000, 0.1, .seconds = 1},     {44100, -0.6, .seconds = 1},  {48000, 0.004, .seconds = 1},
    {48000, 0, 0, 0.3, 0.15},      {96000, 0.05, 0, -0.5, 0.03}, {22050, 0, 0, 0.02, 0.4},
    {44100, 0, 0.2, .seconds = 1}, {16000, 0, 0, 0.4, 0.2, 1.5},
};

TEST_EACH(an_offset_changes_only_the_levels, COUNT_OF(offsets)) {
    Sound sound = hits(offsets[i].rate, 0.85);
    sound_write(sound, "plain.wav");
    for (size_t n = 0; n < sound.frames; n++) {
        double t = (double)n / sound.rate;
        sound.left[n] += (float)(offsets[i].steady + offsets[i].slope * t +
                                 offsets[i].settling * exp(-t / offsets[i].seconds) *
                                     cos(2 * M_PI * offsets[i].hz * t));
    }
    sound_write(sound, "a.wav");
    ck_assert_str_eq(assert_hits("a.wav", -20), "");
    ASSERT_NEAR(figure(".centroid"), hits_centroid_hz, 8);
    ASSERT_NEAR(figure(".peak_db"), decibels(peak_of(sound)), 0.01);
    ASSERT_BETWEEN(shape_between("plain.wav", "a.wav"), 0, 0.2);
}

/* It is far from zero on average, but its first sample is not. */
TEST(a_low_drum_at_the_very_start_is_no_offset) {
    Sound sound = sound_new(48000, 48000);
    for (size_t n = 0; n < sound.frames; n++)
        sound.left[n] = (float)(0.5 * pow(10, -3 * ((double)n / 48000) / 0.3) *
                                sin(2 * M_PI * 40 * (double)n / 48000));
    sound_write(sound, "a.wav");
    must("phism analyze a.wav --json --residual rest.wav > a.json");
    ASSERT_NEAR(sound_read("rest.wav").left[0], 0, 0);
    ASSERT_NEAR(figure(".onsets | length"), 1, 0);
}

static const struct {
    const char *remix;
    double gain; /* the mean of the channels' magnitudes */
    bool is_opposed;
} wirings[] = {
    {"1 1v-1", 1, true},
    {"1v-0.5 1", 0.75, true},
    {"1 1 1v-1 1", 1, true},
    {"1 1v-1 1 1v-1 1 1v-1 1 1v-1 1 1v-1", 1, true},
    {"1 0", 0.5},
    {"$(yes 1 | head -16)", 1},
    {"$(yes 1 | head -128)", 1},
};

TEST_EACH(channels_of_any_number_and_polarity_add_up, COUNT_OF(wirings)) {
    sound_write(hits(8000, 0.85), "plain.wav");
    must("sox -V1 plain.wav a.wav remix -m %s dcshift 0.2", wirings[i].remix);
    const char *warning = assert_hits("a.wav", decibels(0.1 * wirings[i].gain));
    ck_assert_int_eq(strstr(warning, "polarity") != nullptr, wirings[i].is_opposed);
    ck_assert_str_eq(must("jq '(.loudness_lufs == null) == (.channels > 8)' a.json"), "true\n");
    ASSERT_BETWEEN(shape_between("plain.wav", "a.wav"), 0, 0.05);
    must("phism plot a.wav -o a.png; phism fingerprint a.wav | phism compare --exact - a.wav");
}

/* The last hit is the loudest, and lasts for 20 to 120 ms. */
TEST_EACH(the_modes_come_from_a_hit_that_is_whole, 3) {
    Sound sound = hits(16000, 0.57 + 0.05 * i);
    add_hit(sound, 0.55, 1);
    sound_write(sound, "a.wav");
    assert_hits("a.wav", -20);
    ASSERT_BETWEEN(figure(".modes_at"), 0.04, 0.3);
    ASSERT_NEAR(figure(".modes[0].decay"), 0.2, 0.005);
}

TEST(very_quiet_sound_is_measured_and_fitted) {
    Sound loud = hits(8000, 0.85);
    sound_write(loud, "plain.wav");
    sound_write(mixed(sound_new(loud.frames, 8000), loud, 1e-6, 0), "a.wav");
    assert_hits("a.wav", -140);
    ASSERT_BETWEEN(shape_between("plain.wav", "a.wav"), 0, 0.01);
    must("for name in plain a; do phism fit -q $name.wav -o $name.json\n"
         "phism sound $name.json -o $name-fit.wav; done");
    ASSERT_NEAR(shape_between("plain.wav", "a-fit.wav"),
                shape_between("plain.wav", "plain-fit.wav"), 0.5);
    ASSERT_BETWEEN(decibels(peak_of(sound_read("a-fit.wav"))), -18, -3);
    must("sox -R -n -b 16 dither.wav trim 0 1 dither; phism analyze --json dither.wav > a.json");
    ASSERT_NEAR(figure(".rms_db"), decibels(0.5 / 32768), 0.2); /* triangular, and the rounding */
}

/* Hits at each edge of the analysis's windows and margins, and then a faint one that is alone in
 * its window. */
TEST_SAMPLED(a_sound_of_any_length_has_its_levels_and_onsets, 1) {
    static const double times[] = {1, 109.99, 115, 119.995, 200, 219.3};
    Sound sound = sound_new((size_t)245 * 48000, 48000);
    for (size_t t = 0; t < COUNT_OF(times); t++)
        add_hit(sound, times[t], times[t] == 200 ? 4 : 1);
    add_hit(sound, 240, 0.01);
    sound_write(sound, "a.wav");
    must("cat a.wav | phism analyze --json - > a.json");
    ASSERT_NEAR(figure(".seconds"), 245, 0);
    ASSERT_NEAR(figure(".rms_db"), decibels(rms_of(sound)), 0.01);
    ASSERT_NEAR(figure(".centroid"), hits_centroid_hz, 8);
    ck_assert_int_eq((size_t)figure(".onsets | length"), COUNT_OF(times));
    for (size_t t = 0; t < COUNT_OF(times); t++)
        ASSERT_NEAR(figure(format(".onsets[%zu]", t)), times[t], 0.002);
    ASSERT_NEAR(figure(".modes_at"), 200, 0.003);
    ASSERT_NEAR(figure(".pitch"), 700, 0.5);
    ASSERT_HAS(shell("phism analyze a.wav --residual b.wav").err, "limit of 120 s");
}

static const char *const toms[] = {"jitter=0", "bend=0 noise=0", "--seed 2", "jitter=0 bend=2"};

/* The preset's own table, but for its three weakest modes, which its noise may hide. */
TEST_EACH(a_tom_has_its_pitch_and_its_overtones, COUNT_OF(toms)) {
    static const double ratios[] = {1, 1.707, 1.875, 2.115, 2.955, 4.166};
    must("phism sound tom %s | phism analyze --json - > a.json", toms[i]);
    ASSERT_NEAR(figure(".pitch"), 99.93, 0.3);
    for (size_t m = 0; m < COUNT_OF(ratios); m++)
        ASSERT_NEAR(figure(format("[.modes[].frequency / %g - 1 | fabs] | min", 99.93 * ratios[m])),
                    0, 0.005);
    ASSERT_BETWEEN(figure("[.modes[].level_db] | max"), -21, -17);
}

TEST(the_shared_recordings_give_their_right_results) {
    must("cp '%s'/*.wav .", need_shared("cases"));
    for (int settles = 0; settles < 2; settles++) {
        const char *path = settles ? "dc-settling.wav" : "dc-offset.wav";
        assert_hits(path, -18.4);
        ASSERT_NEAR(figure(".centroid"), 844, 1);
        ASSERT_BETWEEN(shape_between("dc-offset-none.wav", path), 0, 0.1);
    }
    ASSERT_HAS(assert_hits("out-of-phase.wav", -8), "polarity");
    ASSERT_HAS(assert_hits("unfinished.wav", -8), "never finished");
    ASSERT_NEAR(figure(".seconds"), 0.85, 0);
    must("phism analyze --json last-hit-cut.wav > a.json");
    ck_assert_str_eq(must("jq -c '[.modes[].frequency | round]' a.json"), "[700,1890]\n");
    must("phism analyze --json quiet-room-tone.wav > a.json");
    ASSERT_NEAR(figure(".rms_db"), -100, 0.2);
    must("phism analyze --json sixteen-channels.wav > a.json");
    ASSERT_NEAR(figure(".peak_db"), -6.7, 0.05);
    ASSERT_NEAR(figure(".pitch"), 700, 0.5);
}

TEST_SAMPLED(the_shared_recordings_are_fitted_as_the_plain_one_is, 2) {
    must("cp '%s'/*.wav .; for name in dc-offset-none %s; do phism fit -q $name.wav -o fit.json\n"
         "phism sound fit.json -o made-$name.wav; done; mv made-dc-offset-none.wav plain.wav\n"
         "mv made-* a.wav",
         need_shared("cases"), i ? "out-of-phase" : "dc-settling");
    ASSERT_BETWEEN(shape_between("plain.wav", "a.wav"), 0, 1);
}

TEST_EACH(an_offset_beside_digital_silence_is_no_hit, 2) {
    sound_write(hits(16000, 0.85), "plain.wav");
    must("sox -D plain.wav -e float a.wav dcshift 0.05 pad %s", i ? "0 0.25" : "0.25 0");
    must("phism analyze --json a.wav > a.json");
    ASSERT_NEAR(figure(".onsets | length"), 3, 0);
    ASSERT_BETWEEN(shape_between("plain.wav", "a.wav"), 0, 0.5);
}

TEST(a_last_hit_that_ends_in_noise_is_whole) {
    Sound sound = sound_new(16000 * 23 / 10, 16000);
    add_hit(sound, 0.1, 1);
    add_hit(sound, 2, 4);
    sound_write(sound, "plain.wav");
    must("sox -R -m -v 1 plain.wav -v 1 '|sox -R -n -r 16000 -p synth 2.3 whitenoise vol 0.02' "
         "a.wav\n"
         "phism analyze --json a.wav > a.json");
    ASSERT_NEAR(figure(".modes_at"), 2, 0.02);
}

static const char *const appended[] = {"printf APETAGEX; yes | head -c 9000",
                                       "yes | head -c 9000; printf APETAGEX; head -c 24 /dev/zero",
                                       "printf '\\0\\0ID3'; yes | head -c 9000",
                                       "head -c 9000 /dev/zero | tr '\\0' '\\377'"};

TEST_EACH(a_tag_after_a_finished_file_is_not_sound, COUNT_OF(appended)) {
    sound_write(hits(16000, 0.85), "a.wav");
    must("set +o pipefail; { %s; } >> a.wav; phism analyze --json a.wav > a.json", appended[i]);
    ASSERT_NEAR(figure(".seconds"), 0.85, 1e-9);
}

TEST(faint_bleed_that_is_inverted_is_left_alone) {
    sound_write(hits(16000, 0.85), "plain.wav");
    ck_assert_str_eq(
        must("sox plain.wav a.wav remix 1 1i-34; phism analyze a.wav 2>&1 > /dev/null"), "");
}
