/* The onsets of `phism analyze`, and its --score, on sounds whose hits are known. */
#include "dsp/random.h"
#include "support/measure.h"

enum { MOST_STRIKES = 64 };

typedef struct {
    double seconds[MOST_STRIKES], amounts[MOST_STRIKES];
    size_t count;
} Strikes;

static Strikes strikes_of(const char *path) {
    Strikes strikes = {};
    char *text = (char *)must("phism analyze %s --score snare > a.score\n"
                              "awk '$3 == \"strike\" { print $1, $4 }' a.score",
                              path);
    for (; text[0] && text[1] && strikes.count < MOST_STRIKES; strikes.count++) {
        strikes.seconds[strikes.count] = strtod(text, &text);
        strikes.amounts[strikes.count] = strtod(text, &text);
    }
    return strikes;
}

/* A damped sinusoid; or with `hz` at 0, damped white noise. */
static void add(Sound sound, double seconds, double amplitude, double hz, double decay_seconds) {
    size_t first = (size_t)(seconds * sound.rate + 0.5);
    double fall = pow(10, -3 / (decay_seconds * sound.rate));
    for (size_t n = first; n < sound.frames && fabs(amplitude) > 1e-7; n++) {
        sound.left[n] +=
            (float)(amplitude * (hz > 0 ? sin(2 * M_PI * hz * (double)(n - first) / sound.rate)
                                        : random_signed(key_for(first, 1), n)));
        amplitude *= fall;
    }
}

static Strikes assert_grid(Sound sound, size_t count, double first, double step, double slack) {
    sound_write(sound, "a.wav");
    Strikes strikes = strikes_of("a.wav");
    ck_assert_uint_eq(strikes.count, count);
    for (size_t n = 0; n < count; n++)
        ASSERT_NEAR(strikes.seconds[n], first + step * (double)n, slack);
    return strikes;
}

static const int rates[] = {8000, 22050, 44100, 48000, 192000};

/* The loop starts on its first frame, and its hi-hats are 30 dB under its kicks. */
TEST_EACH(soft_hi_hats_are_found_while_a_kick_rings, COUNT_OF(rates)) {
    Sound sound = sound_new((size_t)rates[i] * 3 / 2, rates[i]);
    for (int step = 0; step < 16; step++)
        if (step % 4 == 0)
            add(sound, 0.07 * step, 0.5, 60, 0.6);
        else
            add(sound, 0.07 * step, 0.016, 0, 0.08);
    assert_grid(sound, 16, 0, 0.07, 0.003);
}

/* The low drum has no click, so in the wash its time is known to half a period. */
TEST(drums_are_found_in_the_wash_of_a_cymbal) {
    Sound sound = sound_new((size_t)5 * 48000, 48000);
    add(sound, 0.2, 0.2, 0, 8);
    for (int step = 1; step < 8; step++)
        add(sound, 0.2 + 0.25 * step, 0.3, step % 2 ? 70 : 0, 0.2);
    assert_grid(sound, 8, 0.2, 0.25, 0.5 / 70);
}

static const double accents[] = {0.5, 1, 0.1, 0.25, 0.7, 0.05, 1, 0.35};

static void assert_accents(Strikes strikes, double slack_db) {
    ck_assert_uint_eq(strikes.count, COUNT_OF(accents));
    for (size_t n = 0; n < strikes.count; n++)
        ASSERT_NEAR(decibels(strikes.amounts[n] / accents[n]), 0, slack_db);
}

TEST_EACH(an_amount_is_a_share_of_the_strongest_hit_at_any_level, 2) {
    Sound sound = sound_new((size_t)2 * 48000, 48000);
    for (size_t n = 0; n < COUNT_OF(accents); n++)
        add(sound, 0.1 + 0.2 * (double)n, (i ? 0.005 : 0.5) * accents[n], 0, 0.2);
    assert_accents(assert_grid(sound, COUNT_OF(accents), 0.1, 0.2, 0.001), 1);
}

/* Each stroke meets the ring a quarter of a turn further on, so some of them make it softer. */
TEST(a_bar_that_is_struck_as_it_rings_has_even_amounts) {
    Sound sound = sound_new((size_t)3 * 48000, 48000);
    for (int n = 0; n < 8; n++)
        add(sound, 0.1 + 0.25 * n, 0.2, 441, 4);
    Strikes strikes = assert_grid(sound, 8, 0.1, 0.25, 0.002);
    for (size_t n = 0; n < strikes.count; n++)
        ASSERT_NEAR(decibels(strikes.amounts[n]), 0, 1.5);
}

/* The file ends in the middle of the ring, or the ring is cut off before the file ends. */
TEST_EACH(a_ring_that_beats_and_is_cut_off_is_one_hit, 6) {
    static const double beats_hz[] = {2, 7, 15};
    Sound sound = sound_new((size_t)3 * 48000, 48000);
    add(sound, 0.2, 0.3, 440, 10);
    add(sound, 0.2, 0.3, 440 + beats_hz[i / 2], 10);
    for (size_t n = 2 * 48000 + 7000; i % 2 && n < sound.frames; n++)
        sound.left[n] = 0;
    assert_grid(sound, 1, 0.2, 0, 0.001);
}

TEST_EACH(hiss_or_hum_from_the_first_frame_is_no_hit, 2) {
    Sound sound = sound_new((size_t)10 * 48000, 48000);
    add(sound, 0, 0.02, i ? 100 : 0, 1e9);
    add(sound, 1, 0.5, 0, 0.2);
    assert_grid(sound, 1, 1, 0, 0.001);
}

static const char *const one_stroke[] = {"kit-crash",  "kit-gong", "kit-ride", "tubular-bell",
                                         "vibraphone", "cabasa",   "kick"};

TEST_EACH(one_stroke_of_a_preset_is_one_hit, COUNT_OF(one_stroke)) {
    assert_grid(play("duration 4\n0.2 %s strike", one_stroke[i]), 1, 0.2, 0, 0.01);
}

/* At 0.4 s this preset's treble jumps by 8 dB, just as it would with a faint hi-hat. */
TEST(a_tick_in_a_ring_is_at_most_a_faint_strike) {
    sound_write(play("duration 4\n0.2 timpani strike"), "a.wav");
    Strikes strikes = strikes_of("a.wav");
    ASSERT_BETWEEN((double)strikes.count, 1, 2);
    ASSERT_NEAR(strikes.amounts[0], 1, 0);
    ASSERT_BETWEEN(strikes.amounts[1], 0, 0.1);
}

TEST(a_loop_that_is_played_again_keeps_its_times_and_accents) {
    for (size_t n = 0; n < COUNT_OF(accents); n++)
        must("echo '%g woodblock strike %g' >> loop.score", 0.1 + 0.2 * (double)n, accents[n]);
    must("phism render loop.score | phism analyze - --score claves | phism render --strict - -o "
         "b.wav");
    Strikes strikes = strikes_of("b.wav");
    assert_accents(strikes, 2);
    for (size_t n = 0; n < strikes.count; n++)
        ASSERT_NEAR(strikes.seconds[n], 0.1 + 0.2 * (double)n, 0.002);
    ck_assert_str_eq(must("awk 'NR > 1 { print $1 + 0 }' a.score"),
                     must("phism analyze b.wav --json | jq '.onsets[] + 0'"));
}

TEST(the_preset_may_be_a_file) {
    write_file("my drum.json", "{\"extends\": \"tom\"}");
    ck_assert_str_eq(
        must("phism sound claves | phism analyze - --score 'my drum.json' | tee a.score\n"
             "phism render --strict a.score -o a.wav"),
        "voice hit \"my drum.json\"\n0.0000 hit strike 1\n");
}

static const struct {
    const char *words, *message;
} refusals[] = {
    {"a.wav --score kit-snar", "kit-snare"},
    {"a.wav --score whistle", "`whistle` cannot strike"},
    {"a.wav --score snare --json", "phism score --to json"},
    {"a.wav --score snare --residual b.wav", "one at a time"},
    {"none.wav --score snare", "none.wav"},
    {"noise.wav --score snare", "noise.wav has no hits"},
};

TEST_EACH(what_cannot_be_scored_is_refused, COUNT_OF(refusals)) {
    must("phism sound claves -o a.wav; sox -R -n noise.wav synth 3 whitenoise vol 0.2");
    Run run = shell("phism analyze %s", refusals[i].words);
    ck_assert_int_eq(run.status, 2);
    ck_assert_str_eq(run.out, "");
    ASSERT_HAS(run.err, refusals[i].message);
}

TEST(a_steady_sound_has_the_onset_at_which_it_starts) {
    ck_assert_str_eq(must("sox -R -n a.wav synth 3 whitenoise vol 0.2\n"
                          "phism analyze a.wav --json | jq -c '[.onsets[] * 100 | round]'"),
                     "[0]\n");
}

/* The strokes' attacks come up to 12 ms into their files. */
TEST(a_rock_beat_of_recorded_strokes_has_all_its_hits) {
    const char *folder = need_shared("strokes");
    Sound kick = sound_read(format("%s/virtuosity_kick/kick_v4_rr1.flac", folder)),
          snare = sound_read(format("%s/virtuosity_snare/snare_centre_v4_rr1.flac", folder)),
          hat = sound_read(format("%s/virtuosity_hihat_closed/hihat_closed_v3_rr1.flac", folder));
    Sound sound = sound_new(1, 44100);
    for (size_t step = 0; step < 32; step++) {
        sound = mixed(sound, hat, 0.2, step * 5512);
        if (step % 4 == 0)
            sound = mixed(sound, step % 8 ? snare : kick, 0.5, step * 5512);
    }
    Strikes strikes = assert_grid(sound, 32, 0.01, 5512.0 / 44100, 0.007);
    for (size_t step = 0; step < 32; step++)
        ck_assert_msg((strikes.amounts[step] > 0.3) == (step % 4 == 0), "step %zu", step);
}
