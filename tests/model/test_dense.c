/* The dense model, on presets small enough that their sound follows from the maths. */
#include "support/measure.h"

enum { BANDS = 32, ALL_BANDS = -1, NO_BAND = BANDS };

/* Equal steps of ERB number, from 30 Hz to 20 kHz. */
static double edge_hz(double band) {
    return 258.8 * pow(20228.8 / 258.8, band / BANDS) - 228.8;
}

static const char *row(int band, double value, double others) {
    const char *text = "";
    for (int b = 0; b < BANDS; b++)
        text =
            format("%s%s%g", text, b ? "," : "", b == band || band == ALL_BANDS ? value : others);
    return text;
}

/* The members of a strength whose band starts at `db` and falls 60 dB in `decay`. */
static const char *falling(int band, double db, double decay) {
    return format("\"decay\": %g, \"times\": [0, %g], \"envelopes\": [%s, %s]", decay, decay,
                  row(band, db, -200), row(band, db - 60, -200));
}

static const char *partial(double hz, double db, double decay, double turns) {
    return format("\"partial_frequencies\": [%g], \"partial_levels\": [%g], \"partial_decays\": "
                  "[%g], \"partial_phases\": [%g]",
                  hz, db, decay, turns);
}

/* `note` is empty, or ends in a comma. */
static void write_preset(const char *note, const char *strength) {
    write_file("p.json", format("{\"model\": \"dense\", \"level\": 0, \"jitter\": 0, \"notes\": "
                                "[{\"pitch\": 1000, %s \"strengths\": [{%s}]}]}",
                                note, strength));
}

static void write_partial(double hz, double turns, const char *more) {
    write_preset("", format("%s, %s%s", falling(NO_BAND, 0, 1), partial(hz, -12, 1, turns), more));
}

/* A click, a partial, modes, and noise with grain. */
static void write_everything(void) {
    write_preset(format("\"grain\": [%s], \"tone\": [%s], \"mode_frequencies\": [700, 2100, 2200, "
                        "5000], \"mode_levels\": [0, 0, -3, 0],",
                        row(ALL_BANDS, 0.5, 0), row(ALL_BANDS, 0.8, 0)),
                 format("%s, %s, \"click_levels\": [%s]", falling(ALL_BANDS, -42, 0.4),
                        partial(1500, -26, 0.4, 0), row(ALL_BANDS, -45, 0)));
}

static double energy_db(Sound sound) {
    return decibels(energy_of(sound)) / 2;
}

/* Of a sound that starts with this RMS and falls evenly. */
static double falling_energy_db(double db, double decay) {
    return db + 10 * log10(decay / (6 * M_LN10));
}

static double decay_of(Sound sound) {
    Envelope envelope = {};
    envelope_add(&envelope, sound, 0);
    return envelope_decay(envelope, -5, -35);
}

static const struct {
    int band, rate;
} noises[] = {{12, 48000}, {18, 8000}, {20, 384000}, {30, 44100}};

TEST_EACH(a_band_has_its_power_its_place_and_its_decay_at_any_rate, COUNT_OF(noises)) {
    int band = noises[i].band;
    write_preset("", falling(band, -20, 5));
    Sound sound = play("rate %d\nduration 4\n0 p.json strike", noises[i].rate);
    Spectrum spectrum = spectrum_of(sound);
    double inside = energy_between(spectrum, edge_hz(band), edge_hz(band + 1));
    ASSERT_NEAR(energy_db(sound), falling_energy_db(-20, 5), 0.9);
    ASSERT_BETWEEN(inside / energy_of(sound), 0.68, 0.88); /* a Butterworth's is 0.78 */
    ASSERT_NEAR(decay_of(sound), 5, 0.3);
}

static const int rates[] = {8000, 48000, 384000};

TEST_EACH(a_partial_is_its_damped_cosine_at_any_rate, COUNT_OF(rates)) {
    write_partial(440, 0.3, "");
    Sound sound = play("rate %d\n0 p.json strike", rates[i]),
          wanted = sound_new(sound.frames, rates[i]);
    for (size_t n = 0; n < wanted.frames; n++) {
        double t = (double)n / rates[i];
        wanted.left[n] = (float)(pow(10, -0.6 - 3 * t) * cos(2 * M_PI * (440 * t + 0.3)));
    }
    ASSERT_NEAR(peak_of(part_of(mixed(sound, wanted, -1, 0), 0.01, 9)), 0, 2e-4);
    ASSERT_NEAR(seconds_of(sound), (90 - 12) / 60.0, 0.01);
}

TEST(a_partial_waits_for_its_delay) {
    write_partial(3000, 0, ", \"partial_delay\": 0.02");
    Sound sound = play("0 p.json strike");
    ASSERT_NEAR(peak_of(part_of(sound, 0, 0.02)), 0, 1e-7);
    ASSERT_NEAR(decibels(sound.left[960]), -12, 0.5);
}

TEST(what_is_past_half_the_rate_is_left_out) {
    write_preset(format("\"tone\": [%s], \"mode_frequencies\": [7000], \"mode_levels\": [0],",
                        row(ALL_BANDS, 0.5, 0)),
                 format("%s, %s", falling(24, -20, 1), partial(5000, -12, 1, 0)));
    ASSERT_NEAR(peak_of(play("rate 8000\nduration 0.2\n0 p.json strike")), 0, 1e-6);
}

TEST(a_bend_starts_sharp_with_the_square_of_the_amount_and_falls_away) {
    write_partial(1000, 0, ", \"bend\": 2");
    for (int halves = 1; halves <= 2; halves++) {
        Sound sound = play("0 p.json strike %g bend_decay=1", halves / 2.0);
        for (int tenths = 1; tenths <= 8; tenths *= 2) {
            double t = tenths / 10.0;
            ASSERT_NEAR(
                cents(1000, frequency_near(part_of(sound, t - 0.015, t + 0.015), 1000, 0.1)),
                200 * pow(halves / 2.0, 2) * pow(1000, -t), 1);
        }
    }
}

TEST(modes_share_their_part_of_a_bands_power) {
    write_preset(format("\"settle\": 0, \"tone\": [%s], \"mode_frequencies\": [3800, 4200], "
                        "\"mode_levels\": [0, -6],",
                        row(20, 0.64, 0)),
                 falling(20, -20, 2));
    Sound modes = play("0 p.json strike noise=0");
    Spectrum spectrum = spectrum_of(modes);
    ASSERT_NEAR(energy_db(modes), falling_energy_db(-20, 2) + decibels(0.8), 0.2);
    ASSERT_NEAR(energy_db(play("0 p.json strike")), falling_energy_db(-20, 2), 0.6);
    ASSERT_NEAR(energy_between(spectrum, 4100, 4300) / energy_between(spectrum, 3700, 3900), 0.251,
                0.01);
    ASSERT_NEAR(frequency_near(part_of(modes, 0.1, 0.6), 3800, 0.01), 3800, 0.05);
    ASSERT_NEAR(decay_at(part_of(modes, 0.1, 0.6), 3800), 2, 0.02);
}

/* They are all in band 27, where they fill one subband to its ends and start another. */
static const double spaced_modes_hz[] = {10050, 10300, 10795, 11300};

static void write_spaced_modes(const char *more) {
    write_preset(format("\"settle\": 0, \"tone\": [%s], \"mode_frequencies\": [10050, 10300, "
                        "10795, 11300], \"mode_levels\": [0, 0, 0, 0], %s",
                        row(27, 1, 0), more),
                 falling(27, -20, 30));
}

static const struct {
    int rate, semitones;
} spacings[] = {{48000, 0}, {44100, 7}, {8000, -24}, {11025, -19}, {384000, 12}};

TEST_EACH(modes_are_pure_tones_of_their_level_at_any_rate_and_pitch, COUNT_OF(spacings)) {
    write_spaced_modes("");
    Sound sound = part_of(play("rate %d\nduration 0.6\n0 p.json strike decay=30 decay_slope=0 "
                               "transpose=%d",
                               spacings[i].rate, spacings[i].semitones),
                          0.1, 0.6);
    double ratio = exp2(spacings[i].semitones / 12.0),
           wanted_db = -20 - 2 * 0.35 + decibels(0.5) / 2;
    double tick_hz = spacings[i].rate / (8 * fmin(round(spacings[i].rate / 12000.0), 8));
    for (size_t m = 0; m < COUNT_OF(spaced_modes_hz); m++) {
        double hz = spaced_modes_hz[m] * ratio;
        ASSERT_NEAR(decibels(amplitude_at(sound, hz)), wanted_db, 0.05);
        for (int image = -2; image <= 2; image++)
            if (image != 0)
                ASSERT_BETWEEN(decibels(amplitude_at(sound, hz + image * tick_hz) + 1e-12), -300,
                               wanted_db - 60);
    }
}

/* On the way they are shared out among new subbands several times. */
TEST_EACH(modes_keep_their_levels_through_a_glide_of_an_octave, 2) {
    write_spaced_modes("");
    double to = i ? 1 : 0.5;
    Sound sound = play("duration 1.6\nvoice v p.json decay_slope=0 transpose=%d\n0 v strike\n"
                       "0.1 v set transpose=%d over=1",
                       i ? -12 : 0, i ? 0 : -12);
    for (size_t m = 0; m < COUNT_OF(spaced_modes_hz); m++)
        ASSERT_NEAR(decibels(amplitude_at(part_of(sound, 1.2, 1.6), spaced_modes_hz[m] * to)),
                    -20 - 2 * 1.4 + decibels(0.5) / 2, 0.05);
}

/* Half of the energy of a Lorentzian line lies within its width. */
TEST_EACH(a_mode_is_as_wide_as_it_is_told_to_be, 2) {
    double width_hz = i ? 40 : 10;
    write_spaced_modes(format("\"mode_widths\": [%s],", row(27, width_hz, 0)));
    Spectrum spectrum = spectrum_of(play("duration 10\n0 p.json strike"));
    double inside = 0;
    for (size_t m = 0; m < COUNT_OF(spaced_modes_hz); m++)
        inside += energy_between(spectrum, spaced_modes_hz[m] - width_hz / 2,
                                 spaced_modes_hz[m] + width_hz / 2);
    ASSERT_NEAR(inside / energy_between(spectrum, 0, 24000), 0.5, 0.08);
}

/* A notch's power falls as (1 - phase)^6, so its first quarter has 1 - 0.75^7 of the energy. */
TEST(modes_keep_time_with_a_scrapes_notches) {
    write_spaced_modes("");
    Sound sound = play("0 p.json scrape over=1 speed=25 noise=0");
    for (int notch = 1; notch < 24; notch++) {
        Sound own = part_of(sound, notch * 0.04 - 0.001, notch * 0.04 + 0.039);
        ASSERT_NEAR(energy_of(part_of(own, 0, 0.011)) / energy_of(own), 1 - pow(0.75, 7), 0.05);
    }
}

TEST(an_amount_between_two_strengths_is_between_them_in_decibels) {
    write_preset("", format("\"amount\": 0.25, %s}, {%s", falling(ALL_BANDS, -70, 1),
                            falling(ALL_BANDS, -40, 1)));
    const double wanted_db[] = {-40, -55, -70, -76};
    for (int halvings = 0; halvings < 4; halvings++)
        ASSERT_NEAR(energy_db(play("0 p.json strike %g", exp2(-halvings))),
                    falling_energy_db(wanted_db[halvings], 1) + 10 * log10(BANDS), 0.6);
}

TEST(a_pitch_plays_the_nearest_note) {
    const char *silent = falling(NO_BAND, 0, 1);
    write_file("p.json", format("{\"model\": \"dense\", \"pitched\": \"yes\", \"notes\": ["
                                "{\"pitch\": 200, \"strengths\": [{%s, %s}]},"
                                "{\"pitch\": 800, \"strengths\": [{%s, %s}]}]}",
                                silent, partial(600, -12, 1, 0), silent, partial(1600, -12, 1, 0)));
    ASSERT_NEAR(centroid_between(spectrum_of(play("0 p.json strike 390Hz")), 1, 2e3), 3 * 390, 9);
    ASSERT_NEAR(centroid_between(spectrum_of(play("0 p.json strike 410Hz")), 1, 2e3), 2 * 410, 9);
}

/* Each is a whole number of the partial's periods after the last, where amplitudes would add. With
 * no jitter at all, each would start the same noise again. */
TEST_EACH(hits_add_in_power, 3) {
    if (i < 2)
        write_partial(1000, 0.25 * i, "");
    else
        write_preset("", falling(28, -20, 1));
    double one_db =
        i < 2 ? energy_db(play("0 p.json strike 0.2")) : falling_energy_db(-20, 1) + decibels(0.2);
    const char *hit = format("0 p.json strike 0.2 jitter=%g", i < 2 ? 0 : 1e-6);
    for (int hits = 4; hits <= 64; hits *= 4)
        ASSERT_NEAR(energy_db(play("%s repeat=%d every=10ms", hit, hits)) - one_db,
                    10 * log10(hits), 0.6);
}

TEST(softening_dulls_a_soft_hit_and_leaves_the_hardest) {
    write_everything();
    ck_assert(same_samples(play("0 p.json strike softening=2"), play("0 p.json strike")));
    Sound soft = play("0 p.json strike 0.5 softening=2");
    Sound tilted = play("0 p.json strike 0.5 hardness=%g", 0.5 - 2 * 1.3 / 10);
    ASSERT_NEAR(peak_of(mixed(soft, tilted, -1, 0)) / peak_of(soft), 0, 1e-3);
}

TEST(decay_shortens_all_that_rings) {
    write_everything();
    Sound whole = play("0 p.json strike"), half = play("0 p.json strike decay=0.2");
    ASSERT_NEAR(seconds_of(half) / seconds_of(whole), 0.5, 0.05);
    ASSERT_NEAR(decay_of(half), 0.2, 0.02);
    Sound tones = part_of(play("0 p.json strike decay=0.2 noise=0"), 0.06, 0.16);
    ASSERT_NEAR(decay_at(tones, 1500), 0.2, 0.01);
    ASSERT_NEAR(decay_at(tones, 5000), 0.2, 0.01);
}

TEST(no_decay_is_stretched_past_the_limit) {
    write_preset("", format("%s, %s", falling(NO_BAND, 0, 0.1), partial(440, -12, 1, 0)));
    ASSERT_NEAR(decay_at(play("rate 8000\nduration 2\n0 p.json strike decay=120"), 440), 120, 2);
}

/* With %1$s for the start. */
static const char phrase[] = "%1$s v strike bounce=1 rebound=0.5\n+0.1 v shake 0.5\n"
                             "+0.1 v scrape over=0.1\n+0.1 v set flow=0.5 transpose=2 hold=0.1\n";

static const char *phrase_with(const char *header, const char *keys, const char *start) {
    return format("%s\nvoice v p.json swell=3 bend=1 %s\n%s", header, keys, format(phrase, start));
}

TEST(with_no_jitter_the_seed_changes_nothing) {
    write_everything();
    ck_assert(same_samples(play("%s", phrase_with("seed 1", "", "0")),
                           play("%s", phrase_with("seed 2", "", "0"))));
    ck_assert(!same_samples(play("%s", phrase_with("seed 1", "jitter=0.1", "0")),
                            play("%s", phrase_with("seed 2", "jitter=0.1", "0"))));
}

TEST(a_phrase_starts_at_its_very_frame_and_moves_as_a_whole) {
    write_everything();
    Sound early = play("%s", phrase_with("", "jitter=0.3", "0"));
    Sound late = play("%s", phrase_with("", "jitter=0.3", "10007smp"));
    ASSERT_NEAR(peak_of(part_of(late, 0, 10007.0 / 48000)), 0, 0);
    ck_assert(early.left[0] != 0);
    ck_assert(same_samples(part_of(late, 10007.0 / 48000, 9), early));
    ASSERT_BETWEEN(decibels(fabsf(early.left[early.frames - 1])), -90, -80);
}

TEST(nothing_before_an_event_changes_and_no_other_voice) {
    write_everything();
    const char *score = phrase_with("duration 1.5", "jitter=0.3", "0");
    const char *actions[] = {"damp", "set transpose=3 open=0.5", "strike 0.3"};
    Sound plain = play("%s", score);
    for (size_t frame = 1; frame < 20000; frame = frame * 5 + 4)
        for (size_t a = 0; a < COUNT_OF(actions); a++) {
            Sound changed = play("%s%zusmp v %s", score, frame, actions[a]);
            ck_assert(memcmp(plain.left, changed.left, frame * sizeof(float)) == 0);
            ck_assert(!same_samples(plain, changed));
        }
    const char *other = "voice w p.json jitter=0.3\n13ms w strike";
    ck_assert(same_samples(play("%s%s", score, other),
                           mixed(plain, play("duration 1.5\n%s", other), 1, 0)));
}

TEST_EACH(the_bytes_depend_on_neither_the_cpu_nor_the_block, CPU_LEVEL_COUNT) {
    need_cpu((CpuLevel)i);
    write_everything();
    const char *score = phrase_with("", "jitter=0.3 click=0.3 spread=0.1", "0");
    Sound usual = play("%s", score);
    for (size_t block = 1; block < 1000; block = 8 * block - 1)
        ck_assert(same_samples(play_on((CpuLevel)i, block, score), usual));
}

TEST(a_partial_and_the_lowest_band_leave_no_offset) {
    write_preset("", format("%s, %s", falling(0, -20, 0.3), partial(1000, -12, 0.3, 0.25)));
    Sound sound = play("0 p.json strike");
    ASSERT_NEAR(mean_of(sound) / rms_of(sound), 0, 0.0003);
}

/* The variance of the power in windows of 2 ms, over its mean squared. */
static double unevenness(Sound sound) {
    double sum = 0, squares = 0;
    int count = (int)(seconds_of(sound) / 0.002);
    for (int w = 0; w < count; w++) {
        double energy = energy_of(part_of(sound, 0.002 * w, 0.002 * (w + 1)));
        sum += energy;
        squares += energy * energy;
    }
    return squares * count / (sum * sum) - 1;
}

TEST(a_flow_is_steady_and_fewer_objects_make_it_grainier_but_no_louder) {
    write_preset(format("\"grain\": [%s],", row(ALL_BANDS, 1, 0)), falling(ALL_BANDS, -45, 1));
    Sound many = play("duration 3\nvoice v p.json flow=1 objects=128");
    Sound few = play("duration 3\nvoice v p.json flow=1 objects=16");
    ASSERT_NEAR(energy_db(part_of(many, 0, 1)), energy_db(part_of(many, 2, 3)), 0.6);
    ASSERT_NEAR(energy_db(few), energy_db(many), 0.8);
    ASSERT_BETWEEN(unevenness(few) / unevenness(many), 3, 8);
}

TEST(a_scrape_has_a_pulse_for_each_notch) {
    write_everything();
    Envelope folded = {};
    envelope_add(&folded, play("duration 1\n0 p.json scrape over=1 speed=20"), 2400);
    double early = 0, late = 0;
    for (size_t step = 0; step < 50; step++) {
        early += folded.energy[step];
        late += folded.energy[150 + step];
    }
    ASSERT_BETWEEN(early / late, 2, INFINITY);
}

static double centroid_of(Sound sound) {
    return centroid_between(spectrum_of(sound), 0, 24000);
}

/* The keys of `modal` and `shaker`. Each is given on top of `base`, and moves the centroid `way`,
 * if that is not 0. */
static const struct {
    const char *key, *base;
    int way;
} keys[] = {
    {"hardness=0.8", "", 1},
    {"hardness=0.2", "", -1},
    {"brightness=0.8", "", 1},
    {"contact=2ms", "", -1},
    {"frequency=700", "", -1},
    {"rise=-10", "", -1},
    {"zeros=none", "", -1},
    {"zeros=both", "", -1},
    {"noise=0.2", "", -1},
    {"residual=tap.wav", "", -1},
    {"direct=2", "residual=tap.wav"},
    {"position=0.1", ""},
    {"decay_slope=2", "transpose=7"},
    {"bounce=1", ""},
    {"bend=2", ""},
    {"bend_decay=1", "bend=2"},
    {"objects=2", ""},
    {"collision_decay=0.1", ""},
    {"spread=0.3", ""},
    {"click=1", ""},
    {"excite=one", ""},
    {"rebound=1", ""},
    {"rebound_time=0.05", "rebound=1"},
};

TEST_EACH(a_key_of_the_older_models_has_its_effect, COUNT_OF(keys)) {
    write_everything();
    must("sox -n -r 48000 tap.wav synth 0.004 sine 500");
    const char *score = "duration 0.3\nvoice v p.json %s %s\n0 v strike";
    Sound plain = play(score, keys[i].base, ""), changed = play(score, keys[i].base, keys[i].key);
    ASSERT_BETWEEN(energy_db(mixed(plain, changed, -1, 0)) - energy_db(plain), -26, 26);
    if (keys[i].way != 0)
        ASSERT_BETWEEN(keys[i].way * cents(centroid_of(plain), centroid_of(changed)), 100, 6000);
}

#define NOTE ".notes[0]"
#define STRENGTH NOTE ".strengths[0]"

static const struct {
    const char *edit, *message;
} refusals[] = {
    {NOTE ".mode_frequencies = [range(1; 4098)]", "limit of 4096"},
    {NOTE ".tone += [0]", "limit of 32"},
    {NOTE ".strengths |= [.[0] + {amount: (range(1; 18) / 20)}]", "16"},
    {STRENGTH ".partial_frequencies = [range(1; 130)]", "limit of 128"},
    {STRENGTH ".times = [range(193) / 10]", "limit of 192"},
    {STRENGTH ".times = [0, 0]", "rise from 0"},
    {STRENGTH ".envelopes |= .[1:]", "each of the 32 bands at each of the `times`"},
    {STRENGTH ".click_levels = [0]", "`click_levels` needs"},
    {STRENGTH ".partial_phases = []", "of one length"},
    {NOTE ".grain = [0]", "each need a value"},
    {NOTE ".mode_levels = [0]", "of one length"},
    {NOTE ".mode_frequencies |= reverse", "from low to high"},
    {NOTE ".strengths |= . + [.[0] + {amount: 0.5}]", "must rise"},
    {".notes += [.notes[0] + {pitch: 500}]", "`notes` must go from low to high"},
    {". + {pitched: \"yes\", flow: 1}", "has no flow"},
};

TEST_EACH(a_preset_past_a_limit_or_out_of_order_is_refused, COUNT_OF(refusals)) {
    write_everything();
    Run run = shell("jq '%s' p.json > bad.json; phism sound bad.json -o out.wav", refusals[i].edit);
    ck_assert_int_eq(run.status, 2);
    ASSERT_HAS(run.err, refusals[i].message);
}

/* The snare has a faint, long partial at about 192 Hz, which is a multiple of each of these. */
static const int roll_rates[] = {24, 32, 48};

TEST_EACH(a_roll_in_step_with_a_partial_leaves_no_tone, COUNT_OF(roll_rates)) {
    const char *score = "duration 4\n0 kit-snare strike 0.3 roll=%d over=2";
    double in_step = rms_of(part_of(play(score, roll_rates[i]), 2.5, 4));
    double out_of_step = rms_of(part_of(play(score, roll_rates[i] - 1), 2.5, 4));
    ASSERT_NEAR(decibels(in_step / out_of_step), 0, 4);
}
