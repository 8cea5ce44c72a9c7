/* Normalizing, true peaks, the limiter, trimming and noise. */
#include "support/measure.h"

#define GROOVE "phism score \"$ROOT/scores/groove.score\" --until 4 --shift 0.1 | phism render - "

typedef struct {
    double lufs, true_peak_db;
} Meter;

/* The metadata has more digits than the summary. Silence after the sound lets its last frames
 * through the meter. */
static Meter ffmpeg_meter(const char *path) {
    const char *text =
        must("ffmpeg -v error -i %s -af ebur128=peak=true:metadata=1,ametadata=print:file=- -f "
             "null - |\n"
             "awk -F= '/r128.I=/ { lufs = $2 } /true_peaks_ch/ && $2 > peak { peak = $2 } "
             "END { print lufs, peak }'",
             path);
    char *rest;
    double lufs = strtod(text, &rest);
    return (Meter){lufs, decibels(strtod(rest, nullptr))};
}

static double analyzed_true_peak(const char *path) {
    return strtod(must("phism analyze %s --json | jq .true_peak_db", path), nullptr);
}

/* EBU Tech 3341, cases 16 to 19: tones whose samples miss their peaks. */
static const struct {
    double share_of_rate, degrees, amplitude;
} tones[] = {{1.0 / 4, 45, 0.5}, {1.0 / 6, 60, 0.5}, {1.0 / 8, 67.5, 0.5}, {1.0 / 4, 45, 1.41}};

TEST_EACH(the_true_peak_of_a_tone_is_its_amplitude, COUNT_OF(tones)) {
    Sound tone = sound_new(4800, 48000);
    for (size_t n = 0; n < tone.frames; n++)
        tone.left[n] =
            (float)(tones[i].amplitude * fmin(1, (double)smaller(n, tone.frames - n) / 480) *
                    sin(2 * M_PI * (tones[i].share_of_rate * (double)n + tones[i].degrees / 360)));
    sound_write(tone, "a.wav");
    ASSERT_NEAR(analyzed_true_peak("a.wav"), decibels(tones[i].amplitude), 0.05);
}

static const char *const bright[] = {"cabasa",
                                     "gong",
                                     "sticks",
                                     "tambourine pan=0.5",
                                     "sandpaper --rate 44100",
                                     "hihat-open --rate 96000"};

TEST_EACH(ffmpeg_finds_the_true_peak_that_was_asked_for, COUNT_OF(bright)) {
    must("phism sound %s --duration 0.6 --normalize -1dBTP --strict -o a.wav", bright[i]);
    ASSERT_NEAR(ffmpeg_meter("a.wav").true_peak_db, -1, 0.2);
}

TEST(a_loudness_stops_at_the_ceiling_and_says_how_far_short) {
    Run run = shell(GROOVE "--normalize -6LKFS --ceiling -2dBTP -o a.wav");
    Meter meter = ffmpeg_meter("a.wav");
    ck_assert_int_eq(run.status, 0);
    ASSERT_NEAR(meter.true_peak_db, -2, 0.2);
    ASSERT_HAS(run.err, "dB short of -6 LUFS");
    ASSERT_NEAR(strtod(strstr(run.err, "the sound ") + 10, nullptr), -6 - meter.lufs, 0.2);
    ck_assert(!strstr(shell("phism sound claves --normalize -6LUFS -o b.wav").err, "clips"));
    ASSERT_BETWEEN(decibels(peak_of(sound_read("b.wav"))), -0.02, -1e-5);
    ASSERT_HAS(shell("phism sound claves --normalize -6LUFS --gain 1 -o b.wav").err, "clips");
    ck_assert_int_eq(shell("phism sound claves --normalize -6LUFS --strict -o c.wav").status, 2);
}

/* With more gain the maraca still sounds at its next shake, and so draws other noise. */
#define SHAKES "0 hand-maraca shake repeat=6 every=0.5"

TEST(a_gain_that_changes_the_noise_does_not_clip) {
    write_file("a", SHAKES);
    must("for seed in 1 2 3 4 5 6; do render=\"phism render a --seed $seed -o a.wav\"\n"
         "  $render --normalize 0dB --strict; $render --normalize -3LUFS 2>> said; done\n"
         "test $(grep -c 'short of' said) = 6; test $(grep -c clips said) = 0");
}

TEST(a_single_stroke_at_full_scale_does_not_clip) {
    must("phism sound kit-crash --seed 21 --duration 1.2 --normalize 0dB --strict -o a.wav");
}

TEST_EACH(a_shared_gain_that_changes_the_noise_does_not_clip, 3) {
    write_file("a.score", SHAKES);
    must("phism batch a.score -n 4 --seed %d --together --normalize 0dB --strict -d d", i + 5);
}

TEST(a_gain_that_keeps_a_loudness_from_clipping_is_not_stopped) {
    must("phism sound claves --normalize -6LUFS --gain -24 --strict -o a.wav\n"
         "phism sound claves --normalize -30LUFS -o b.wav");
    ASSERT_NEAR(decibels(peak_of(sound_read("a.wav")) / peak_of(sound_read("b.wav"))), 0, 0.05);
}

static const struct {
    const char *command;
    double lufs;
} loud[] = {
    {GROOVE, -16}, {GROOVE "--rate 44100", -12}, {"phism sound cabasa repeat=8 every=0.25", -15}};

TEST_EACH(the_limiter_reaches_a_loudness_under_its_ceiling, COUNT_OF(loud)) {
    must("%s --normalize %gLUFS --limit --ceiling -1dBTP --strict -o a.wav", loud[i].command,
         loud[i].lufs);
    Meter meter = ffmpeg_meter("a.wav");
    ASSERT_NEAR(meter.lufs, loud[i].lufs, 0.2);
    ASSERT_BETWEEN(meter.true_peak_db, -1.2, -0.99);
}

TEST(a_sound_under_the_ceiling_comes_through_the_limiter_unchanged) {
    must("for words in '' '--normalize -30LUFS' '--normalize -1dBTP' '--loop' '--duration 3smp'; "
         "do\n"
         "  sound=\"phism sound tambourine pan=0.2 --duration 0.7 --bits float $words\"\n"
         "  cmp <($sound) <($sound --limit --ceiling -1dBTP); done");
}

TEST(the_limiter_adds_no_delay_and_lets_go) {
    write_file("a", "0.1 claves strike 0.05\n1 claves strike\n2 claves strike 0.05");
    must("phism render a --bits float -o plain.wav; phism render a --bits float --limit --ceiling "
         "-20 -o a.wav");
    Sound plain = sound_read("plain.wav"), limited = sound_read("a.wav");
    ck_assert_uint_eq(limited.frames, plain.frames);
    ASSERT_BETWEEN(decibels(peak_of(plain)), -17, 0);
    ASSERT_BETWEEN(decibels(peak_of(limited)), -20.1, -20);
    ck_assert(same_samples(part_of(limited, 0, 0.99), part_of(plain, 0, 0.99)));
    ck_assert(same_samples(part_of(limited, 2, 9), part_of(plain, 2, 9)));
    for (size_t n = 0; n < plain.frames; n++)
        ck_assert(plain.left[n] == 0 ? limited.left[n] == 0 : limited.left[n] / plain.left[n] > 0);
}

TEST(the_limiters_gain_does_not_jump_at_a_loops_seam) {
    const char *loop = "phism render -e '0.48 gong strike' --loop --duration 0.5 --bits float";
    must("%s --gain -20 -o plain.wav; %s --gain -20 --limit --ceiling -45 -o a.wav", loop, loop);
    Sound plain = sound_read("plain.wav"), limited = sound_read("a.wav");
    size_t last = plain.frames - 1;
    ck_assert_uint_eq(limited.frames, 24000);
    ASSERT_BETWEEN(limited.left[0] / plain.left[0], 0.01, 0.7);
    ASSERT_NEAR(limited.left[0] / plain.left[0], limited.left[last] / plain.left[last], 0.005);
}

/* One mode that falls 60 dB in 1.5 s has fallen 40 dB after 1 s. */
TEST(trimming_ends_with_a_fade_where_the_sound_has_fallen_for_good) {
    write_file("tone.json",
               "{\"model\": \"modal\", \"frequency\": 1000, \"decay\": 1.5, \"jitter\": "
               "0, \"modes\": [{\"ratio\": 1, \"decay\": 1.5}]}");
    write_file("a", "voice v ./tone.json\n0 v strike\n3 v strike 0.9\n");
    must("phism sound ./tone.json --trim 40 --bits float -o one.wav\n"
         "phism render a --bits float -o whole.wav\n"
         "phism render a --trim 40 --duration 9 --bits float | cat > two.wav");
    Sound one = sound_read("one.wav"), two = sound_read("two.wav");
    ASSERT_NEAR(seconds_of(one), 1.01, 0.005);
    ASSERT_BETWEEN(seconds_of(two), 3.9, 4.01);
    ASSERT_BETWEEN(peak_of(part_of(one, seconds_of(one) - 0.0005, 9)) / peak_of(one), 0, 1e-4);
    ck_assert(same_samples(part_of(two, 0, 3.8), part_of(sound_read("whole.wav"), 0, 3.8)));
}

static Sound noise_of(const char *words, const char *noise, double snr_db) {
    must("phism sound %s --bits float -o clean.wav\n"
         "phism sound %s --bits float --noise %s --snr %g --strict -o a.wav",
         words, words, noise, snr_db);
    Sound clean = sound_read("clean.wav"), noisy = sound_read("a.wav");
    ck_assert_uint_eq(noisy.frames, clean.frames);
    Sound left = mixed(noisy, clean, -1, 0), right = mixed(right_of(noisy), right_of(clean), -1, 0);
    ASSERT_NEAR(decibels((energy_of(clean) + energy_of(right_of(clean))) /
                         (energy_of(left) + energy_of(right))) /
                    2,
                snr_db, 0.01);
    ASSERT_NEAR(mean_of(left) / rms_of(left), 0, 1e-3);
    return left;
}

TEST_EACH(white_and_pink_noise_have_their_level_and_slope, 2) {
    Spectrum spectrum = spectrum_of(
        noise_of("marimba pan=0.5 --duration 6 --gain -6", i ? "pink" : "white", i ? 3 : 30));
    for (int hz = 250; hz <= 8000; hz *= 2)
        ASSERT_NEAR(decibels(energy_between(spectrum, hz, 2 * hz) /
                             energy_between(spectrum, hz / 2.0, hz)) /
                        2,
                    i ? 0 : 3.01, 0.8);
}

TEST(a_noise_file_goes_round_at_its_own_pitch) {
    must("sox -n -r 22050 hum.wav synth 0.2 sine 500 vol 0.3 dcshift 0.1");
    Sound noise = noise_of("conga --trim 50", "hum.wav", 10);
    ASSERT_NEAR(amplitude_at(noise, 500) / rms_of(noise), sqrt(2), 0.01);
    ASSERT_HAS(shell("phism sound tom --noise hum.wav -o hum.wav").err, "is also an input");
}

TEST(noise_is_drawn_from_the_seed_and_comes_before_normalizing) {
    const char *gong = "phism sound gong --duration 1 --snr -20 --normalize -3dB";
    must("%s -o a.wav; %s -j 1 | cmp - a.wav; %s --seed 1 -o b.wav", gong, gong, gong);
    Sound a = sound_read("a.wav");
    ASSERT_NEAR(decibels(peak_of(a)), -3, 0.02);
    ASSERT_NEAR(rms_of(mixed(a, sound_read("b.wav"), -1, 0)) / rms_of(a), sqrt(2), 0.2);
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"sound tom --ceiling -1 --strict", "does nothing without"},
    {"sound tom --limit --ceiling -16LUFS", "--ceiling"},
    {"sound tom --trim -40", "--trim"},
    {"sound tom --trim 40 --loop --duration 1", "no end to trim"},
    {"sound tom --noise pinc", "did you mean `pink`?"},
    {"render -e 'duration 1' --snr 3 --strict", "silent"},
    {"live --limit", "need the whole sound"},
};

TEST_EACH(options_that_cannot_work_are_refused, COUNT_OF(refusals)) {
    Run run = shell("phism %s -o a.wav < /dev/null", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
    must("test ! -e a.wav");
}

TEST(a_shortened_option_keeps_its_meaning) {
    must("cmp <(phism sound tom --no -3 --l --c 2 --du 1 --q) "
         "<(phism sound tom --normalize -3 --loop --channels 2 --duration 1)");
    ck_assert_int_eq(shell("phism sound tom --r 8000").status, 2);
}

#ifndef __SANITIZE_ADDRESS__
/* As floats, the sound would take 38 MB. */
TEST(memory_does_not_grow_with_the_length) {
    must("ulimit -d 16384; phism render -e '0 claves strike repeat=200 every=1' -j 1 --trim 60 "
         "--gain 20 --limit --snr 40 --stems d --labels a.csv -o /dev/null");
}
#endif
