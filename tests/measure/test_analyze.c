/* `phism analyze`, on sounds whose modes are known, and the pictures. */
#include "dsp/random.h"
#include "support/measure.h"

typedef struct {
    double hz, db, decay;
} Known;

enum { KNOWN = 5 };

/* The noise is 40 dB under the peak. */
static void write_modes(const Known *modes, int rate, double lead_seconds, Key key) {
    Sound sound = sound_new((size_t)((2 + lead_seconds) * rate), rate);
    size_t lead = (size_t)(lead_seconds * rate);
    for (size_t m = 0; m < KNOWN; m++)
        for (size_t n = 0; lead + n < sound.frames; n++) {
            double t = (double)n / rate, phase = key % 2 ? random_unit(key, m) : 0;
            sound.left[lead + n] += (float)(pow(10, modes[m].db / 20 - 3 * t / modes[m].decay) *
                                            sin(2 * M_PI * (modes[m].hz * t + phase)));
        }
    double noise = sqrt(3) * peak_of(sound) / 100;
    for (size_t n = 0; n < sound.frames; n++)
        sound.left[n] += (float)(noise * random_signed(key_for(key, 9), n));
    sound_write(sound, "modes.wav");
}

TEST_EACH(known_modes_are_found_and_two_that_are_1_percent_apart_are_told_apart, 24) {
    static const int rates[] = {8000, 44100, 48000, 192000};
    Known modes[KNOWN] = {{220}, {1000}, {1010}, {2070}, {3300}};
    for (size_t m = 0; m < KNOWN; m++) {
        modes[m].db = -14 - 10 * random_unit(key_for((Key)i, 1), m);
        modes[m].decay = 0.25 * pow(12, random_unit(key_for((Key)i, 2), m));
    }
    write_modes(modes, rates[i / 2 % 4], i % 3 * 0.2, (Key)i);
    char *found = (char *)must("phism analyze modes.wav --json | jq '.onsets[], (.modes[] | "
                               "select(.level_db > -40) | .frequency, .level_db, .decay)'");
    ASSERT_NEAR(strtod(found, &found), i % 3 * 0.2, 0.001);
    for (size_t m = 0; m < KNOWN; m++) {
        ASSERT_NEAR(strtod(found, &found) / modes[m].hz, 1, 0.001);
        ASSERT_NEAR(strtod(found, &found), modes[m].db, 1);
        ASSERT_NEAR(strtod(found, &found) / modes[m].decay, 1, 0.1);
    }
    ck_assert_str_eq(found, "\n");
}

TEST(the_levels_are_those_of_a_sine_and_noise_has_no_modes) {
    must(
        "sox -n -r 48000 -c 2 a.wav synth 2 sine 997 vol 0.1; phism analyze a.wav --json > a.json\n"
        "jq -e 'def near(a; b; c): (a - b | fabs) < c; near(.peak_db; -20; 0.02) and near(.rms_db; "
        "-23.01; 0.02)"
        " and near(.loudness_lufs; -20; 0.1) and near(.centroid; 997; 2) and near(.pitch; 997; "
        "0.1)' a.json\n"
        "sox -R -n -r 48000 b.wav synth 1 whitenoise vol 0.2 fade l 0 1 1; phism analyze b.wav | "
        "grep 'no modes'");
}

TEST_EACH(each_hit_has_its_onset, 3) {
    static const char *const presets[] = {"woodblock", "maraca", "xylophone"};
    ck_assert_str_eq(
        must("phism render -e '0.1 %s strike 0.4..1 repeat=5 every=0.3' | phism analyze - --json | "
             "jq -c '[.onsets[] * 100 | round]'",
             presets[i]),
        "[10,40,70,100,130]\n");
}

TEST(the_residual_has_lost_the_modes_and_kept_the_noise) {
    static const Known modes[KNOWN] = {
        {220, -14, 2}, {700, -14, 1}, {1500, -16, 1}, {2070, -20, 2}, {3300, -20, 1}};
    write_modes(modes, 44100, 0, 0);
    must("phism analyze modes.wav --residual rest.wav");
    Sound whole = sound_read("modes.wav"), rest = sound_read("rest.wav");
    ck_assert(rest.rate == 44100 && rest.frames == whole.frames);
    ASSERT_NEAR(decibels(rms_of(part_of(rest, 0.1, 0.5)) / (peak_of(whole) / 100)), 0, 1);
}

/* The brightest row of one column of a picture. */
static int brightest_row(const char *picture, int column, int top) {
    return (int)strtol(must("ffmpeg -v error -i %s -vf crop=1:288:%d:%d -pix_fmt gray -f rawvideo "
                            "- | od -An -v -tu1 -w1 | "
                            "awk '$1 > most { most = $1; row = NR } END { print row }'",
                            picture, column, top),
                       nullptr, 10);
}

/* The spectrogram is 290 rows from 40 Hz to half the highest rate, and a panel is 480 high. */
TEST(a_plot_puts_tones_at_their_pitches_on_one_scale) {
    must("sox -n -r 48000 a.wav synth 2 sine 1000 vol 0.3; sox -n -r 16000 b.wav synth 1 sine 4000 "
         "vol 0.3\n"
         "phism plot a.wav b.wav -o a.png; phism plot a.wav b.wav | cmp - a.png");
    ASSERT_NEAR(brightest_row("a.png", 300, 141), 290 * log(24) / log(600), 3);
    ASSERT_NEAR(brightest_row("a.png", 300, 621), 290 * log(6) / log(600), 3);
    ck_assert_int_eq(brightest_row("a.png", 900, 621), 1);
}

TEST(scores_presets_differences_and_simulations_are_plotted) {
    const char *size = "ffprobe -v error -show_entries stream=codec_name,height -of csv=p=0 a.png";
    ck_assert_str_eq(must("echo '{\"extends\": \"claves\"}' > p.json; echo '0 cabasa shake' | "
                          "phism plot - maraca p.json -o a.png; %s",
                          size),
                     "png,1440\n");
    ck_assert_str_eq(must("phism compare \"$ROOT\"/golden/{maraca,cabasa}.json --plot a.png -q || "
                          "test $? = 1; %s",
                          size),
                     "png,1080\n");
    ck_assert_str_eq(must("phism simulate --shakes 2 --plot a.png -q > /dev/null; %s", size),
                     "png,780\n");
    ASSERT_HAS(shell("phism plot maraca -o a.jpg").err, "PNG");
    ASSERT_HAS(shell("phism plot marraca -o a.png").err, "did you mean `maraca`?");
}

/* The presets' own first modes, which the pitch falls to from an octave or more above. */
static const struct {
    const char *words;
    double hz, decay;
} falling[] = {{"kick", 52, 0.42}, {"tom bend=12 bend_decay=0.2", 99.93, 0.91}};

TEST_EACH(a_drum_whose_pitch_falls_has_the_modes_that_it_settles_on, COUNT_OF(falling)) {
    char *rest;
    double hz = strtod(must("phism sound %s | phism analyze - --json | jq '.modes[0] | .frequency, "
                            ".decay'",
                            falling[i].words),
                       &rest);
    ASSERT_NEAR(hz, falling[i].hz, 0.02 * falling[i].hz);
    ASSERT_NEAR(strtod(rest, nullptr), falling[i].decay, 0.1 * falling[i].decay);
}
