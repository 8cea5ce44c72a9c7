/* What `phism fit` makes by default, from takes whose answers are known. */
#include "support/measure.h"

static double fitted(const char *query) {
    return strtod(must("jq '%s' fit.json", query), nullptr);
}

static double figure(const char *text, const char *name) {
    ASSERT_HAS(text, name);
    return strtod(strstr(text, name) + strlen(name), nullptr);
}

/* Returns the account that it prints. */
static const char *fit(const char *words) {
    const char *account = must("phism fit %s -o fit.json", words);
    ASSERT_HAS(account, ": dense, ");
    ASSERT_BETWEEN(strtod(must("wc -c < fit.json"), nullptr) /
                       fitted("[.notes[].strengths[]] | length"),
                   0, 64 * 1024);
    return account;
}

static double energy_db(Sound sound) {
    return decibels(energy_of(sound)) / 2;
}

/* Adds a sinusoid that starts `bend` octaves sharp, and loses that with a time constant of 40 ms.
 */
static void add_partial(Sound sound, double hz, double amplitude, double decay, double bend) {
    double turns = 0;
    for (size_t n = 0; n < sound.frames; n++) {
        double t = (double)n / sound.rate;
        sound.left[n] += (float)(amplitude * pow(1000, -t / decay) * sin(2 * M_PI * turns));
        turns += hz * exp2(bend * exp(-t / 0.04)) / sound.rate;
    }
}

static void add_noise(Sound sound, double amplitude, double decay) {
    for (size_t n = 0; n < sound.frames; n++)
        sound.left[n] +=
            (float)(amplitude * pow(1000, -(double)n / sound.rate / decay) * random_signed(5, n));
}

static Sound bell(double hz) {
    Sound take = sound_new(19200, 48000);
    add_partial(take, hz, 0.4, 0.4, 0);
    add_partial(take, 2.7 * hz, 0.2, 0.2, 0);
    add_noise(take, 0.05, 0.05);
    return take;
}

TEST(a_bell_gives_back_its_partials_on_any_processor) {
    sound_write(bell(600), "a.wav");
    ASSERT_BETWEEN(figure(fit("a.wav"), "shape "), 0, 1.5);
    must("PHISM_CPU=baseline phism fit a.wav | cmp - fit.json");
    Sound made = play("0 fit.json strike jitter=0");
    ASSERT_BETWEEN(decibels(peak_of(made)), -18, -3);
    made = part_of(made, 0.03, 0.15);
    Sound real = part_of(bell(600), 0.03, 0.15);
    ASSERT_NEAR(frequency_near(made, 600, 0.1), 600, 0.3);
    ASSERT_NEAR(frequency_near(made, 1620, 0.1), 1620, 0.5);
    ASSERT_NEAR(decay_at(made, 600), 0.4, 0.02);
    ASSERT_NEAR(decay_at(made, 1620), 0.2, 0.01);
    ASSERT_NEAR(decibels(amplitude_at(made, 1620) / amplitude_at(made, 600)),
                decibels(amplitude_at(real, 1620) / amplitude_at(real, 600)), 0.5);
}

TEST(a_drum_gives_back_its_glide) {
    Sound take = sound_new(24000, 48000);
    add_partial(take, 200, 0.4, 0.5, 0.2);
    add_partial(take, 319, 0.2, 0.3, 0.2);
    sound_write(take, "a.wav");
    fit("a.wav");
    Sound made = play("0 fit.json strike jitter=0");
    for (int step = 0; step < 4; step++) {
        double from = 0.06 * step, to = from + 0.06;
        ASSERT_NEAR(cents(frequency_near(part_of(take, from, to), 210, 0.15),
                          frequency_near(part_of(made, from, to), 210, 0.15)),
                    0, 10);
    }
}

TEST(each_band_of_a_noise_keeps_its_own_decay) {
    must("sox -R -n -r 48000 low.wav synth 0.6 whitenoise sinc -t 200 500-1500 fade l 0 0.6 0.6\n"
         "sox -R -n -r 48000 high.wav synth 0.2 whitenoise sinc 6000-12000 fade l 0 0.2 0.2\n"
         "sox -m low.wav high.wav a.wav");
    fit("a.wav");
    Sound real = sound_read("a.wav"), made = play("0 fit.json strike jitter=0");
    double gain_db = energy_db(made) - energy_db(real);
    const double cells[][4] = {{0, 0.04, 6000, 12000},
                               {0.04, 0.08, 6000, 12000},
                               {0, 0.1, 500, 1500},
                               {0.1, 0.25, 500, 1500}};
    for (size_t c = 0; c < COUNT_OF(cells); c++) {
        const double *at = cells[c];
        ASSERT_NEAR(
            decibels(energy_between(spectrum_of(part_of(made, at[0], at[1])), at[2], at[3]) /
                     energy_between(spectrum_of(part_of(real, at[0], at[1])), at[2], at[3])) /
                2,
            gain_db, 2.5);
    }
}

TEST(a_steady_noise_gives_a_steady_preset) {
    must("sox -R -n -r 48000 a.wav synth 1.6 whitenoise vol 0.3 lowpass 3000");
    ASSERT_BETWEEN(figure(fit("a.wav"), "shape "), 0, 2.9);
    Sound made = play_gesture("fit.json", "", 48000, 0);
    ASSERT_NEAR(energy_db(part_of(made, 7, 9)), energy_db(part_of(made, 0, 2)), 1);
    ASSERT_NEAR(cents(centroid_between(spectrum_of(sound_read("a.wav")), 0, 20000),
                      centroid_between(spectrum_of(part_of(made, 0, 2)), 0, 20000)),
                0, 150);
}

static const struct {
    const char *making, *all_warnings;
} awkward[] = {
    {"sox -R -n -r 48000 a.wav synth 0.005 whitenoise vol 0.5 pad 0.05 0.1", ""},
    {"sox -R -n -r 48000 a.wav synth 0.3 whitenoise vol 0.5", ""},
    {"phism sound woodblock --normalize -1dB --gain 20 -qo a.wav",
     "phism: warning: a.wav is clipped, so the preset may be too bright\n"},
    {"phism sound snare --rate 8000 -qo a.wav", ""},
};

TEST_SAMPLED(an_awkward_take_gives_a_usable_preset, COUNT_OF(awkward)) {
    Run run = shell("%s; phism fit a.wav -o fit.json", awkward[i].making);
    ck_assert_msg(run.status == 0, "%s", run.err);
    ASSERT_HAS(run.out, "a.wav: dense, 1 take");
    ck_assert_str_eq(run.err, awkward[i].all_warnings);
    Sound made = play_gesture("fit.json", "", 48000, 0);
    ASSERT_BETWEEN(decibels(peak_of(made)), -18, -3);
    ASSERT_BETWEEN(seconds_of(made), 0.004, 10 * seconds_of(sound_read("a.wav")));
}

static double shape_from(const char *recording, const char *words) {
    return figure(
        must("phism sound %s -o made.wav; phism compare --likeness %s made.wav", words, recording),
        "shape");
}

/* The noise grows faster than the tone, as a snare's wires do. */
static void write_stroke(const char *path, double amount) {
    Sound take = sound_new(14400, 48000);
    add_partial(take, 300, 0.4 * amount, 0.3, 0);
    add_noise(take, 0.5 * amount * amount, 0.25);
    sound_write(take, path);
}

TEST_SAMPLED(a_strength_that_is_left_out_is_closer_than_a_change_of_gain, 2) {
    const char *type = i ? "flac" : "wav";
    if (i == 0) {
        write_stroke("soft.wav", 0.2);
        write_stroke("medium.wav", 0.45);
        write_stroke("hard.wav", 1);
    } else {
        must("for s in soft medium hard; do ln -s '%s'_$s.flac $s.flac; done",
             format("%s/muldjord", need_shared("takes/hihat_closed")));
    }
    fit(format("soft.%s hard.%s --amount 0.2 --amount 1", type, type));
    ASSERT_NEAR(fitted(".notes[0].strengths | length"), 2, 0);
    const char *medium = format("medium.%s", type);
    ASSERT_BETWEEN(shape_from(medium, "fit.json 0.45") / shape_from(medium, "fit.json 1 gain=-7"),
                   0, i ? 1 : 0.6);
}

TEST(unlike_takes_of_a_bell_give_more_jitter_than_like_ones) {
    sound_write(bell(600), "1.wav");
    must("cp 1.wav 2.wav; sox 1.wav 3.wav equalizer 1620 1q -8");
    fit("1.wav 2.wav");
    double alike = fitted(".jitter");
    fit("1.wav 3.wav");
    ASSERT_BETWEEN(fitted(".jitter") / alike, 2, 10);
}

/* The second take is the first, 6 dB brighter above 3 kHz. */
TEST(each_hit_of_a_shaken_sound_draws_one_of_its_takes) {
    must("sox -R -n -r 48000 1.wav synth 0.2 whitenoise vol 0.2 fade l 0 0.2 0.2\n"
         "sox 1.wav 2.wav treble 6 3000");
    fit("1.wav 2.wav");
    ASSERT_NEAR(fitted(".notes[0].strengths | length"), 2, 0);
    double least_db = INFINITY, most_db = -INFINITY;
    for (int seed = 0; seed < 12; seed++) {
        Spectrum spectrum = spectrum_of(play("seed %d\n0 fit.json strike jitter=0.01", seed));
        double db =
            decibels(energy_between(spectrum, 8000, 16000) / energy_between(spectrum, 100, 1500)) /
            2;
        least_db = fmin(least_db, db);
        most_db = fmax(most_db, db);
    }
    ASSERT_BETWEEN(most_db - least_db, 4.5, 9.5);
}

TEST(files_of_different_notes_make_a_keyboard) {
    sound_write(bell(440), "a.wav");
    sound_write(bell(880), "b.wav");
    fit("b.wav a.wav");
    ASSERT_NEAR(fitted(".notes | length"), 2, 0);
    Sound chord = part_of(play("0 fit.json strike 500Hz\n0 fit.json strike 750Hz"), 0.02, 0.2);
    for (int hz = 500; hz <= 750; hz += 250) {
        ASSERT_NEAR(frequency_near(chord, hz, 0.1), hz, 1);
        ASSERT_NEAR(frequency_near(chord, 2.7 * hz, 0.1), 2.7 * hz, 2);
    }
}

static const struct {
    const char *preset, *events;
} older[] = {
    {"claves", "0 v strike C5 hardness=0.9"},
    {"maraca", "0 v shake objects=8\n0.2 v strike\n0.4 v scrape speed=30 speed_end=60"},
};

TEST_SAMPLED(it_takes_the_keys_and_actions_of_the_older_model, COUNT_OF(older)) {
    must("phism sound %s -o a.wav", older[i].preset);
    fit("a.wav");
    /* `decay` is the noise's too. */
    ck_assert_str_eq(must("names() { phism presets $1 --json | jq -r '.parameters | keys[]'; }\n"
                          "names %s | grep -v noise_decay > old; names fit.json > new; test -s "
                          "old; grep -vxFf new old || true",
                          older[i].preset),
                     "");
    ASSERT_BETWEEN(peak_of(play("voice v fit.json\n%s", older[i].events)), 0.02, 1);
}

static const struct {
    const char *words, *message;
} misuses[] = {
    {"a.wav a.wav --amount 1", "once for each file"},
    {"a.wav --amount 2", "out of range"},
    {"a.wav --open 1 --model modal", "are for the model `dense`"},
};

TEST_EACH(a_misused_option_is_refused, COUNT_OF(misuses)) {
    sound_write(bell(600), "a.wav");
    Run run = shell("phism fit %s -o fit.json", misuses[i].words);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, misuses[i].message);
}
