/* The fitted kit, hand percussion and tuned instruments, as a player meets them. */
#include "model/dense/params.h"
#include "support/measure.h"

static bool is_instrument(const char *name) {
    return strncmp(name, "kit-", 4) == 0 || strncmp(name, "hand-", 5) == 0 ||
           strcmp(name, "timpani") == 0 || strcmp(name, "steel-pan") == 0 ||
           strcmp(name, "kalimba") == 0;
}

/* nullptr past the last. */
static const char *instrument_at(size_t index) {
    for (size_t p = 0; p < builtin_preset_count; p++)
        if (is_instrument(builtin_presets[p].name) && index-- == 0)
            return builtin_presets[p].name;
    return nullptr;
}

static size_t instrument_count(void) {
    size_t count = 0;
    while (instrument_at(count))
        count++;
    return count;
}

#define TEST_EACH_INSTRUMENT(name) TEST_SAMPLED(name, instrument_count())
#define INSTRUMENT instrument_at((size_t)i)

#define ASSERT_PLAYS(value, least, most)                                                           \
    do {                                                                                           \
        double got_ = (value);                                                                     \
        ck_assert_msg(got_ >= (least) && got_ <= (most), "%s: %s is %.4g, not from %g to %g",      \
                      INSTRUMENT, #value, got_, (double)(least), (double)(most));                  \
    } while (0)

static double energy_db(Sound sound) {
    return decibels(energy_of(sound)) / 2;
}

/* The centroid of the amplitude. That of the energy would not hear the stick over a drum's
 * fundamental. */
static double brightness_hz(Sound sound) {
    Spectrum spectrum = spectrum_of(sound);
    for (size_t k = 0; k < spectrum.bins; k++)
        spectrum.energy[k] = sqrt(spectrum.energy[k]);
    return centroid_between(spectrum, 0, sound.rate / 2.0);
}

static Sound hit(const char *name, int seed, const char *words) {
    return play("duration 0.25\nseed %d\n0 %s strike %s", seed, name, words);
}

TEST_EACH_INSTRUMENT(a_harder_hit_is_louder_and_brighter) {
    enum { SEEDS = 2 };
    const char *amounts[] = {"0.2", "0.5", "1"};
    double db[3] = {}, pitch[3] = {};
    for (size_t a = 0; a < 3; a++)
        for (int seed = 0; seed < SEEDS; seed++) {
            Sound sound = hit(INSTRUMENT, seed, amounts[a]);
            db[a] += energy_db(sound) / SEEDS;
            pitch[a] += cents(1, brightness_hz(sound)) / SEEDS;
        }
    ASSERT_PLAYS(db[1] - db[0], 4, 16);
    ASSERT_PLAYS(db[2] - db[1], 3, 14);
    ASSERT_PLAYS(pitch[1] - pitch[0], 1, 2400);
    ASSERT_PLAYS(pitch[2] - pitch[1], 1, 2400);
}

TEST_EACH_INSTRUMENT(no_two_hits_are_the_same_and_none_is_an_outlier) {
    enum { HITS = 8 };
    Sound hits[HITS];
    double pitches[HITS], mean_db = 0, mean_pitch = 0;
    for (int h = 0; h < HITS; h++) {
        hits[h] = hit(INSTRUMENT, h, "0.7");
        mean_db += energy_db(hits[h]) / HITS;
        pitches[h] = cents(1, brightness_hz(hits[h]));
        mean_pitch += pitches[h] / HITS;
    }
    for (int h = 0; h < HITS; h++) {
        Sound difference = mixed(hits[h], hits[(h + 1) % HITS], -1, 0);
        ASSERT_PLAYS(energy_db(difference) - mean_db, -40, 9);
        ASSERT_PLAYS(energy_db(hits[h]) - mean_db, -4.5, 4.5); /* four real claps span 4 dB */
        ASSERT_PLAYS(pitches[h] - mean_pitch, -400, 400);
    }
}

/* A comb would move the whole, or some octaves. A click would fill those that a hit leaves empty.
 */
TEST_EACH_INSTRUMENT(a_roll_has_the_energy_of_its_hits_in_every_octave) {
    enum { HITS = 16 };
    /* A short sound is cheap, and may draw on several takes. */
    int seeds = seconds_of(play("0 %s strike 0.4", INSTRUMENT)) < 1 ? 16 : 3;
    Spectrum one = {};
    for (int seed = 0; seed < seeds; seed++)
        spectrum_add(&one, play("duration 1\nseed %d\n0 %s strike 0.4", seed, INSTRUMENT));
    Spectrum roll =
        spectrum_of(play("duration 1.5\n0 %s strike 0.4 repeat=%d every=62ms", INSTRUMENT, HITS));
    double whole = energy_between(one, 0, 24000), share = (double)HITS / seeds;
    ASSERT_PLAYS(decibels(energy_between(roll, 0, 24000) / whole / share) / 2, -2, 2);
    for (int hz = 80; hz < 16000; hz *= 2) {
        double floor = 1e-5 * whole * share;
        ASSERT_PLAYS(decibels((energy_between(roll, hz, 2 * hz) + floor) /
                              (energy_between(one, hz, 2 * hz) * share + floor)) /
                         2,
                     -4, 4);
    }
}

TEST(a_fast_ride_builds_up_and_is_no_echo_of_itself) {
    Sound ride = play("duration 3\n0 kit-ride strike 0.6 repeat=24 every=6000smp");
    Sound late = part_of(ride, 2, 2.75), later = part_of(ride, 2.125, 2.875);
    ASSERT_BETWEEN(decibels(rms_of(late) / rms_of(part_of(ride, 0, 0.125))), 2, 12);
    ASSERT_NEAR(energy_of(mixed(late, later, -1, 0)) / energy_of(mixed(late, later, 1, 0)), 1, 0.4);
}

TEST_EACH_INSTRUMENT(damping_chokes_it_without_a_click) {
    Sound free = play("duration 0.5\n0 %s strike", INSTRUMENT);
    Sound damped = play("duration 0.5\n0 %1$s strike\n0.05 %1$s damp", INSTRUMENT);
    ASSERT_PLAYS(peak_of(part_of(damped, 0.3, 0.5)) / peak_of(free), 0, 1e-3);
    ASSERT_PLAYS(peak_of(part_of(mixed(free, damped, -1, 0), 0, 0.0501)) / peak_of(free), 0, 0.02);
}

/* The mean of the frequency's logarithm, by energy. */
static double mean_pitch_hz(Sound sound) {
    Spectrum spectrum = spectrum_of(sound);
    double sum = 0, energy = 0;
    for (size_t k = 1; k < spectrum.bins; k++) {
        sum += spectrum.energy[k] * log2((double)k);
        energy += spectrum.energy[k];
    }
    return spectrum.bin_hz * exp2(sum / energy);
}

enum { BANDS_AN_OCTAVE = 48, PITCH_BANDS = 12 * BANDS_AN_OCTAVE };

/* The amplitudes of bands of equal interval, from 10 Hz up. */
static const double *log_spectrum(Sound sound) {
    Spectrum spectrum = spectrum_of(sound);
    double *amplitudes = scratch(PITCH_BANDS * sizeof *amplitudes);
    for (int band = 0; band < PITCH_BANDS; band++)
        amplitudes[band] = sqrt(energy_between(spectrum, 10 * exp2((double)band / BANDS_AN_OCTAVE),
                                               10 * exp2((band + 1.0) / BANDS_AN_OCTAVE)));
    return amplitudes;
}

/* The shift, of up to three octaves, at which the cross-correlation of their spectra peaks. */
static double semitones_between(Sound first, Sound second) {
    const double *from = log_spectrum(first), *to = log_spectrum(second);
    double best = 0, semitones = 0;
    for (int shift = -3 * BANDS_AN_OCTAVE; shift <= 3 * BANDS_AN_OCTAVE; shift++) {
        double sum = 0;
        for (int band = 0; band < PITCH_BANDS; band++)
            if (band + shift >= 0 && band + shift < PITCH_BANDS)
                sum += from[band] * to[band + shift];
        if (sum > best) {
            best = sum;
            semitones = 12.0 * shift / BANDS_AN_OCTAVE;
        }
    }
    return semitones;
}

/* One burst of noise may be some decibels off its mean. */
static double mean_energy_db(const char *preset, int semitones) {
    enum { SEEDS = 4 };
    double sum_db = 0;
    for (int seed = 0; seed < SEEDS; seed++)
        sum_db += energy_db(
            play("rate 96000\nduration 0.2\nseed %d\n0 %s strike decay_slope=0 transpose=%d", seed,
                 preset, semitones));
    return sum_db / SEEDS;
}

TEST_EACH_INSTRUMENT(an_octave_of_transpose_moves_all_of_it) {
    const char *score = "rate 96000\nduration 0.2\n0 %s strike jitter=0 decay_slope=0 transpose=%d";
    Sound own = play(score, INSTRUMENT, 0);
    double own_hz = mean_pitch_hz(own), own_db = mean_energy_db(INSTRUMENT, 0);
    /* With several notes, it plays another, whose partials have their own balance. */
    const Instrument *instrument =
        timeline_of(format(score, INSTRUMENT, 0))->tracks.items->instrument;
    bool has_notes = instrument->record.lists[DENSE_NOTES].count > 1;
    for (int semitones = -12; semitones <= 12; semitones += 24) {
        Sound moved = play(score, INSTRUMENT, semitones);
        ASSERT_PLAYS(semitones_between(own, moved) - semitones, -1, 1);
        if (!has_notes)
            ASSERT_PLAYS(cents(own_hz, mean_pitch_hz(moved)) / semitones, 70, 130);
        ASSERT_PLAYS(mean_energy_db(INSTRUMENT, semitones) - own_db, -3, 3);
    }
}

static double hihat_decay(double open) {
    Envelope envelope = {};
    envelope_add(&envelope, play("0 kit-hihat strike jitter=0 open=%g", open), 0);
    return envelope_decay(envelope, -5, -25);
}

TEST(a_hihat_rings_longer_with_each_opening) {
    double last = hihat_decay(0);
    for (int quarters = 1; quarters <= 4; quarters++) {
        double decay = hihat_decay(quarters / 4.0);
        ASSERT_BETWEEN(decay / last, 1.15, 2.5);
        last = decay;
    }
}

TEST(closing_the_hihat_chokes_it) {
    const char *ringing = "duration 1\nvoice h kit-hihat open=1\n0 h strike\n";
    Sound open = play("%s", ringing), shut = play("%s0.2 h set open=0", ringing);
    Sound opened_again = play("%s0.2 h set open=0\n0.5 h set open=1", ringing);
    ASSERT_BETWEEN(peak_of(part_of(shut, 0.2, 0.22)) / peak_of(part_of(open, 0.2, 0.22)), 0.3, 1.2);
    ASSERT_BETWEEN(rms_of(part_of(shut, 0.5, 0.7)) / rms_of(part_of(open, 0.5, 0.7)), 0, 0.05);
    ASSERT_BETWEEN(rms_of(part_of(opened_again, 0.5, 1)) / rms_of(part_of(open, 0.5, 1)), 0, 0.05);
}

static const struct {
    const char *name;
    int lowest, highest;
} ranges[] = {{"timpani", 38, 57}, {"steel-pan", 60, 88}, {"kalimba", 60, 88}};

TEST_EACH(a_tuned_one_is_in_tune_over_its_range, COUNT_OF(ranges)) {
    for (int note = ranges[i].lowest; note <= ranges[i].highest; note++) {
        double hz = 440 * exp2((note - 69) / 12.0);
        Sound sound = play("rate 16000\nduration 1\nseed %d\n0 %s strike note=%d %g", note,
                           ranges[i].name, note, note % 2 ? 0.5 : 1);
        double off = cents(hz, frequency_near(part_of(sound, 0.1, 1), hz, 0.06));
        ck_assert_msg(fabs(off) <= 10, "%s is %.1f cents off at note %d", ranges[i].name, off,
                      note);
    }
}

TEST_SAMPLED(a_loud_groove_needs_no_gain, 2) {
    Sound groove = play("tempo 120\nduration 4.5\nseed %d\n"
                        "0 kit-kick strike pattern=X..X..X.X.X..... every=0.25b repeat=2\n"
                        "1b kit-snare strike repeat=4 every=2b\n"
                        "0 kit-hihat strike pattern=Xx every=0.5b repeat=4\n"
                        "4b kit-ride strike pattern=Xx every=0.5b repeat=4\n"
                        "0 kit-crash strike repeat=3 every=4b\n"
                        "0 hand-conga strike 0.8 pattern=..Xx every=0.5b repeat=4\n"
                        "1b hand-tambourine strike 0.8 repeat=4 every=2b\n"
                        "7b kit-tom strike repeat=4 every=0.25b\n"
                        "8b kit-kick strike",
                        i);
    ASSERT_BETWEEN(decibels(peak_of(groove)), -9, -0.1);
}
