#include "model/dense/colour.h"

#include "dsp/phasor.h"
#include "model/dense/bands.h"

/* In dB an octave: for the whole range of a key, an octave of contact, and one of amount. */
static const double hardness_tilt = 10, brightness_tilt = 12, contact_tilt = 2, amount_tilt = 1.3;

/* The most that a jitter of 1 moves the level, each few bands, and the tilt. */
static const double jitter_db = 3, jitter_band_db = 3, jitter_tilt = 1.2;

/* The same for a scatter of 1. */
static const double scatter_band_db = 12.5, scatter_tilt = 2;

static const double most_lift_db = 24, longest_residual_seconds = 0.05;

enum { KEY_LEVEL, KEY_TILT, KEY_BANDS };

/* Its power at a frequency, over its mean power at all of them. */
static double residual_power(const Clip *residual, double frequency_hz) {
    size_t frames = smaller(residual->frames, (size_t)(longest_residual_seconds * residual->rate));
    Phasor turn = phasor_polar(1, frequency_hz / residual->rate), sum = {};
    for (size_t n = 0; n < frames; n++)
        sum = phasor_plus(phasor_times(sum, turn), (Phasor){residual->mono[n], 0});
    return frequency_hz < residual->rate / 2 ? phasor_power(sum) / (residual->energy + 1e-30) : 0;
}

void band_table_start(BandTable *band_table, const Record *note, const Clip *residual,
                      double ratio) {
    band_table->pitch_hz = note->values[NOTE_FREQUENCY];
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        band_table->centres_hz[b] = band_place_hz((double)b + 0.5);
        band_table->residual_db[b] =
            residual ? residual_power(residual, band_table->centres_hz[b] * ratio) : 1;
    }
    bands_blur(band_table->residual_db, 2);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        band_table->residual_db[b] = db_of_amplitude(band_table->residual_db[b] + 1e-6) / 2;
}

/* The frequency that half of the energy lies under. */
static double median_hz(const BandTable *band_table, const double energies[DENSE_BANDS],
                        double total) {
    size_t b = 0;
    double sum = energies[0];
    while (sum < total / 2 && b + 1 < DENSE_BANDS)
        sum += energies[++b];
    return band_table->centres_hz[b];
}

static double tilt_of(const Balance *balance, const double *values) {
    return balance->tilt_db + hardness_tilt * (values[STRUCK_HARDNESS] - OWN_HARDNESS) +
           brightness_tilt * (values[DENSE_BRIGHTNESS] - OWN_BRIGHTNESS) +
           contact_tilt * maths_log2(OWN_CONTACT_SECONDS / values[STRUCK_CONTACT]) +
           amount_tilt * fmax(balance->extrapolated_octaves, -4);
}

/* A shaker's zero at 0 Hz taken away, or one added at 24 kHz. */
static double zeros_db(double zeros, double hz, double median) {
    return zeros == DENSE_ZEROS_NONE   ? db_of_amplitude(1 + median / hz)
           : zeros == DENSE_ZEROS_BOTH ? db_of_amplitude(maths_cos_turns(hz / 96000))
                                       : 0;
}

void colour_bands(const BandTable *band_table, const Balance *balance, const double *values,
                  double jitter, Key key, double gains_db[DENSE_BANDS]) {
    double total = 1e-30, coloured = 1e-30, blurred[DENSE_BANDS], chance[DENSE_BANDS];
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        total += blurred[b] = balance->energies[b];
        chance[b] = random_signed(key_for(key, KEY_BANDS), b);
    }
    bands_blur(chance, 2);
    double median = median_hz(band_table, balance->energies, total);
    bands_blur(blurred,
               1 + band_place_of(median * (1 + values[DENSE_SPREAD])) - band_place_of(median));
    double scatter = dense_scatter(values, jitter);
    double tilt = tilt_of(balance, values) +
                  (jitter * jitter_tilt + scatter * scatter_tilt) * random_signed(key, KEY_TILT);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double hz = band_table->centres_hz[b], over = 2 * hz / median;
        double db = tilt * maths_log2((1 + over * over) / 5) / 2 + band_table->residual_db[b] +
                    zeros_db(values[DENSE_ZEROS], hz, median) +
                    db_of_amplitude((blurred[b] + 1e-30) / (balance->energies[b] + 1e-30)) / 2;
        gains_db[b] = fmin(db + balance->soft_db[b], most_lift_db) +
                      (jitter * jitter_band_db + scatter * scatter_band_db) * chance[b];
        coloured += balance->energies[b] * amplitude_of_db(2 * gains_db[b]);
    }
    double level_db =
        db_of_amplitude(total / coloured) / 2 + jitter * jitter_db * random_signed(key, KEY_LEVEL);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        gains_db[b] += level_db + balance->trims_db[b];
}

double colour_at(const double gains_db[DENSE_BANDS], double frequency_hz) {
    double place = clamp(band_place_of(frequency_hz) - 0.5, 0, DENSE_BANDS - 1);
    size_t below = smaller((size_t)place, DENSE_BANDS - 2);
    return lerp(gains_db[below], gains_db[below + 1], place - (double)below);
}

/* A plate's mode has about the root of its ratio in half waves. A stick is no point, so no mode
 * is silenced or more than doubled. */
double position_gain(double position, double ratio) {
    if (position == OWN_POSITION)
        return 1;
    double turns = sqrt(fmax(ratio, 1)) / 2;
    return fmin((0.2 + fabs(maths_sin_turns(turns * position))) /
                    (0.2 + fabs(maths_sin_turns(turns * OWN_POSITION))),
                2);
}
