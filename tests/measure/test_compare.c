/* `phism compare` passes what it should, and can fail. */
#include "measure/compare.h"
#include "support/measure.h"

static void assert_caught(const char *preset, const char *file) {
    Run run = shell("phism compare \"$ROOT/golden/%s.json\" %s", preset, file);
    ck_assert_msg(run.status == 1, "%s passes for %s: %s%s", file, preset, run.out, run.err);
}

TEST_COSTLY(faults_are_caught, builtin_preset_count) {
    const Instrument *instrument =
        timeline_of(format("duration 1\nvoice v %s", PRESET))->tracks.items[0].instrument;
    bool is_pitched = instrument->is_pitched || model_takes(instrument->model, ACTION_BREATH);
    must("phism sound %s gain=3 -q -o louder.wav; phism sound %s transpose=%g -o sharp.wav", PRESET,
         PRESET, is_pitched ? 0.2 : 12 * log2(1.1));
    assert_caught(PRESET, "louder.wav");
    assert_caught(PRESET, "sharp.wav");

    Sound sound = play_gesture(PRESET, "", 48000, 0);
    sound.left[sound.frames / 3] += 0.1F;
    sound_write(sound, "click.wav");
    assert_caught(PRESET, "click.wav");

    /* Falling a further 60 dB in its own decay time halves that time, whatever the model. */
    sound = play_gesture(PRESET, "", 48000, 0);
    Envelope envelope = {};
    envelope_add(&envelope, sound, 0);
    double factor = pow(10, -3 / (envelope_decay(envelope, -5, -30) * 48000));
    for (size_t n = 0; n < sound.frames; n++) {
        float left = sound.left[n], right = sound.right[n], gain = (float)pow(factor, (double)n);
        sound.left[n] = left * gain;
        sound.right[n] = right * gain;
    }
    sound_write(sound, "short.wav");
    assert_caught(PRESET, "short.wav");
}

TEST(no_preset_passes_for_another) {
    Fingerprint *goldens = scratch(builtin_preset_count * sizeof *goldens);
    Report report = {};
    for (size_t a = 0; a < builtin_preset_count; a++) {
        ck_assert(fingerprint_load(
            &goldens[a], format("%s/golden/%s.json", getenv("ROOT"), builtin_presets[a].name),
            &report));
        for (size_t b = 0; b < a; b++) {
            StringBuilder account = {};
            ck_assert_msg(fingerprint_compare(&goldens[a], &goldens[b], DEFAULT_TOLERANCE_DB,
                                              nullptr, &account) == MATCH_DIFFERENT,
                          "%s passes for %s", builtin_presets[a].name, builtin_presets[b].name);
            builder_free(&account);
        }
    }
}

TEST_COSTLY(the_same_sound_as_16_bit_flac_passes, builtin_preset_count) {
    for (int dithers = 0; dithers < 2; dithers++) {
        must("phism sound %s --bits 16 %s -o a.flac", PRESET, dithers ? "--dither" : "");
        ASSERT_HAS(must("phism compare \"$ROOT/golden/%s.json\" a.flac", PRESET),
                   "within tolerance");
    }
}

TEST(it_names_the_band_and_the_time) {
    Sound sound = play("0 marimba strike");
    sound_write(sound, "a.wav");
    for (size_t n = 0; n < 2400; n++)
        sound.left[46800 + n] +=
            (float)(0.01 * sin(2 * M_PI * (double)n / 12) * pow(sin(M_PI * (double)n / 2400), 2));
    sound_write(sound, "b.wav");
    Run run = shell("phism compare a.wav b.wav");
    ck_assert_int_eq(run.status, 1);
    ASSERT_HAS(run.out, "4000 Hz band at 1.00 s: +");
}

TEST(a_fingerprint_holds_a_sines_figures) {
    must("sox -n -r 44100 -b 24 a.wav synth 2 sine 1234.5 vol 0.5; phism fingerprint a.wav -o "
         "a.json\n"
         "jq -e 'def near(x; d): . - x | fabs < d; .frames == 88200 and (.peak_db | near(-6.02; "
         "0.02))"
         " and (.rms_db | near(-9.03; 0.02)) and (.lines[0].frequency | near(1234.5; 0.1))"
         " and .bands_hz[14] == 1260 and (.spans[20].levels_db[14] | near(-9.03; 0.1))' a.json");
    ASSERT_HAS(must("phism compare --exact a.json <(cat a.wav)"), "exact");
    ASSERT_HAS(must("iconv -t UTF-16 a.json > wide.json; phism compare wide.json a.wav"), "exact");
    ASSERT_HAS(must("phism fingerprint - < a.wav | phism compare - a.wav"), "exact");
}

TEST(swapped_channels_and_a_small_gain_are_told_apart) {
    must("phism sound maraca pan=-0.5 -o a.wav; phism sound maraca pan=0.5 -o b.wav\n"
         "phism sound maraca pan=-0.5 gain=0.3 -o c.wav; phism compare a.wav c.wav");
    ck_assert_int_eq(shell("phism compare a.wav b.wav").status, 1);
    ck_assert_int_eq(shell("phism compare --exact a.wav c.wav").status, 1);
    ck_assert_int_eq(shell("phism compare --tolerance 0.2 a.wav c.wav").status, 1);
}

TEST(a_long_sound_has_a_bounded_fingerprint) {
    must("phism render --rate 8000 -e '0 marimba strike repeat=120 every=2' -o a.wav\n"
         "phism fingerprint a.wav -o a.json; phism compare --exact a.json a.wav\n"
         "jq -e '.step_seconds == 0.1 and (.spans | length) <= 4096' a.json");
}

TEST(what_is_no_sound_is_bad_input) {
    must("phism sound maraca -o a.wav; echo hello > text; echo '{\"version\": 9}' > new.json; : > "
         "empty\n"
         "phism fingerprint a.wav | head -c 900 > cut.json || true");
    const char *files[] = {"text", "new.json", "cut.json", "empty", "gone.wav", "."};
    for (size_t f = 0; f < COUNT_OF(files); f++) {
        Run run = shell("phism compare a.wav %s", files[f]);
        ck_assert_int_eq(run.status, 2);
        ASSERT_HAS(run.err, files[f]);
    }
}

#define GROOVE                                                                                     \
    "-e '0 kit-kick strike repeat=4 every=0.5' -e '0 ride strike 0.5 repeat=8 every=0.25' "

static const struct {
    const char *first, *second, *cause;
} causes[] = {
    {"-e '0.1 kit-snare strike'", "-e '0.108 kit-snare strike'", "is 8.00 ms later (384 frames)"},
    {"-e '0.1 marimba strike C2 pan=0.3' --duration 2",
     "-e '4799smp marimba strike C2 pan=0.3' --duration 2 --gain -3 --bits 16",
     "is 0.02 ms earlier (1 frame) and 3.00 dB quieter"},
    {"-e '0 maraca shake'", "-e '0 maraca shake' --gain 0.5", "is 0.50 dB louder"},
    {GROOVE "-e '0.5 kit-snare strike'", GROOVE "-e '0.508 kit-snare strike'",
     "has a part, from 0.500 s, that is 8.00 ms later (384 frames)"},
    {GROOVE "-e '0.5 claves strike repeat=2 every=1'",
     GROOVE "-e '0.48 claves strike repeat=2 every=1'",
     "has a part, from 0.480 s, that is 20.00 ms earlier (960 frames)"},
    {"-e '0 maraca shake'", "-e '0 maraca shake' --seed 1", nullptr},
    {"-e '0 marimba strike 440Hz'", "-e '0 marimba strike 445Hz'", nullptr},
    {"-e '0 claves strike pan=0.2'", "-e '0 claves strike pan=0.6'", nullptr},
    {"-e '0 claves strike'", "-e '0 claves strike repeat=2 every=1'", nullptr},
};

TEST_EACH(a_shift_or_a_gain_is_named_first_and_nothing_else_is_taken_for_one, COUNT_OF(causes)) {
    must("phism render %s -o a.wav; phism render %s -o b.wav", causes[i].first, causes[i].second);
    const char *line = shell("cat b.wav | phism compare a.wav - | sed -n 1p").out;
    if (causes[i].cause)
        ASSERT_HAS(line, format("; the second %s\n", causes[i].cause));
    else
        ck_assert_str_eq(line, "different: the second against the first\n");
}

TEST(the_stretches_that_differ_are_named_with_the_louder_sound) {
    must("r() { phism render --duration 2 -e '0 claves strike repeat=2 every=1.5' \"$@\"; }\n"
         "r -o none.wav; r -e '0.53 snare strike' -o a.wav; r -e '0.538 snare strike' -o late.wav\n"
         "phism fingerprint a.wav -o a.json");
    must("{ phism compare a.wav none.wav || true; } | grep '^  from' > lines; test $(wc -l < "
         "lines) = 1\n"
         "grep -E '^  from 0.(45|50) to [01]\\... s: the first is louder, by' lines");
    must("{ phism compare a.json late.wav || true; } | grep -E '^  from 0.(45|50) to .* the first "
         "is louder'");
}

TEST(a_fingerprint_shows_a_gain_and_a_shift_too) {
    must("phism render -e '0.1 kit-snare strike' | phism fingerprint - -o a.json");
    static const char compare[] =
        "phism render -e '%s kit-snare strike' %s | phism compare a.json -";
    ASSERT_HAS(shell("%s", format(compare, "0.1", "--gain -6")).out, "second is 6.00 dB quieter\n");
    ASSERT_HAS(shell("%s", format(compare, "0.108", "")).out, "second is 8.00 ms later");
    ASSERT_HAS(shell("%s", format(compare, "0.1", "--seed 1")).out, "against the first\n");
}
