/* What holds for every keyboard, and the modes of the modal presets. */
#include "support/measure.h"

static const char *const keyboards[] = {
    "marimba",          "xylophone",         "vibraphone",
    "glockenspiel",     "ideal-bar",         "glass",
    "tubular-bell",     "marimba-bar",       "xylophone-bar",
    "vibraphone-bar",   "glockenspiel-bar",  "marimba-studio",
    "xylophone-studio", "vibraphone-studio", "glockenspiel-studio"};

static double hz_of(int note) {
    return 440 * exp2((note - 69) / 12.0);
}

TEST_EACH(is_in_tune_from_c2_to_c8, COUNT_OF(keyboards)) {
    const int rates[] = {44100, 48000, 96000};
    for (size_t r = 0; r < COUNT_OF(rates); r++)
        for (int note = 36; note <= 108; note += r == 0 ? 3 : 12) {
            double hz = hz_of(note), seconds = fmax(0.1, 50 / hz);
            Sound sound = play("rate %d\nduration %g\n0 %s strike note=%d jitter=0", rates[r],
                               seconds + 0.1, keyboards[i], note);
            ASSERT_NEAR(cents(hz, frequency_near(part_of(sound, 0.05, 0.05 + seconds), hz, 0.03)),
                        0, 1);
            sound_release(sound);
        }
}

TEST_EACH(plays_all_128_midi_notes, COUNT_OF(keyboards)) {
    for (int note = 0; note < 128; note++)
        ASSERT_BETWEEN(
            decibels(peak_of(play("duration 0.15\n0 %s strike note=%d", keyboards[i], note))), -40,
            -0.1);
}

/* Each mode is measured by itself, since some lie too close to others. */
TEST_EACH_PRESET(each_mode_decays_in_its_stated_time) {
    const char *rows = must("jq -cr 'select(.model == \"modal\") | del(.keyboard, .noise_bands, "
                            ".bend) | .modes[] as $m | .modes = [$m | del(.attack, .level)] | "
                            "\"\\($m.frequency // 0) \\($m.ratio // 0) \\($m.decay) \\(tojson)\"' "
                            "\"$ROOT\"/presets/*/%s.json",
                            PRESET);
    for (; *rows; rows = strchr(rows, '\n') + 1) {
        char *rest = nullptr;
        double hz = strtod(rows, &rest), ratio = strtod(rest, &rest), decay = strtod(rest, &rest),
               span = fmin(decay / 2, 1);
        write_file("one.json", format("%.*s", (int)strcspn(rest, "\n"), rest));
        hz += ratio * timeline_of("0 one.json strike")->tracks.items[0].values[PARAM_FREQUENCY];
        if (hz > 23000)
            continue;
        Sound sound = play("duration %g\n0 one.json strike jitter=0 position=0.13", span + 0.1);
        ASSERT_NEAR(decay_at(part_of(sound, 0.005, 0.005 + span), hz) / decay, 1, 0.05);
    }
}

static const struct {
    const char *name;
    double ratios[4];
} ratio_tables[] = {
    {"marimba", {4, 10}},
    {"vibraphone", {4, 10}},
    {"xylophone", {3, 6}},
    {"glockenspiel", {2.72, 5.3, 8.6, 12.7}},
    {"ideal-bar", {2.757, 5.404, 8.933}},
    {"marimba-bar", {1056.0 / 264, 2480.0 / 264}},
};

TEST_EACH(middle_c_has_the_papers_ratios, COUNT_OF(ratio_tables)) {
    Sound sound = part_of(
        play("0 %s strike C4 jitter=0 hardness=1 position=0.17", ratio_tables[i].name), 0.06, 0.3);
    for (size_t m = 0; m < 4 && ratio_tables[i].ratios[m] > 0; m++) {
        double hz = ratio_tables[i].ratios[m] * hz_of(60);
        ASSERT_NEAR(frequency_near(sound, hz, 0.04) / hz, 1, 0.001);
    }
}

TEST(the_ideal_bar_has_a_free_bars_nodes) {
    const double second_hz = 440 * 2.757;
    double at_end =
        amplitude_at(part_of(play("0 ideal-bar strike position=0"), 0.01, 0.3), second_hz);
    Sound centre = part_of(play("0 ideal-bar strike position=0.5"), 0.01, 0.3);
    ck_assert(decibels(amplitude_at(centre, second_hz) / at_end) < -60);
    ck_assert(decibels(amplitude_at(centre, second_hz) / amplitude_at(centre, 440)) < -60);
    /* The first mode's nodes are at 0.224 and 0.776, and its centre moves 0.608 as far as its ends.
     */
    double first_at_end =
        amplitude_at(part_of(play("0 ideal-bar strike position=1"), 0.01, 0.3), 440);
    ASSERT_NEAR(amplitude_at(centre, 440) / first_at_end, 0.608, 0.01);
    ASSERT_NEAR(amplitude_at(part_of(play("0 ideal-bar strike position=0.224"), 0.01, 0.3), 440) /
                    first_at_end,
                0, 0.01);
}

TEST_EACH(the_motor_dips_every_bar_together, 2) {
    const char *score =
        "duration 2\nvoice v %s tremolo=%g tremolo_rate=4\n0 v strike A4\n0.31 v strike E5";
    Sound still = play(score, i ? "vibraphone" : "vibraphone-bar", 0.0),
          turning = play(score, i ? "vibraphone" : "vibraphone-bar", 0.8);
    double error = 0;
    for (size_t n = 0; n < 90000; n++)
        error =
            fmax(error, fabs(turning.left[n] -
                             still.left[n] * (0.6 + 0.4 * cos(2 * M_PI * 4 * (double)n / 48000))));
    ASSERT_NEAR(error, 0, 1e-4);
}
