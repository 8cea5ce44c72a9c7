#include "model/input/mode_gains.h"

/* Thirds of an octave, from the lowest frequency. */
enum { BANDS = 33 };
static const double lowest_hz = 16;

/* A strike's spectrum is a mallet's as much as the thing's, and a sound may have all its power
 * where that has little. So of the dB by which a band is under the strongest, this share is made
 * up, to at most this ratio of powers. */
static const double evened_share = 0.75, most_lift = 1000;

/* What rings for longer than this counts as if it did not, since few sounds last to fill it. */
static const double longest_seconds = 8;

/* The share of its power in each Hz, for a mean of speech, drums and other music. */
static double usual_density(double hz) {
    double low = hz / 50, high = hz / 2500;
    return 0.37 * low * low / (1 + low * low) / (hz + 120) / (1 + high * high);
}

/* The integral of the square of its response. */
static double energy_of(const ListedMode *mode) {
    return mode->amplitude * mode->amplitude * fmin(mode->decay_seconds, longest_seconds) /
           (4 * NEPERS_OF_60_DB);
}

static double band_of(const ListedMode *mode) {
    return clamp(3 * maths_log2(mode->frequency_hz / lowest_hz), 0, BANDS - 2);
}

void level_modes(ListedMode *modes, size_t count) {
    double gains[BANDS] = {}, strongest = 1e-60, power = 1e-60;
    for (const ListedMode *mode = modes; mode < modes + count; mode++) {
        double band = band_of(mode), gain = energy_of(mode) / mode->frequency_hz;
        for (int b = (int)fmax(band - 2, 0); b < BANDS && b < band + 2; b++)
            strongest = fmax(strongest, gains[b] += gain * fmax(1 - fabs(b - band) / 2, 0));
    }
    for (size_t b = 0; b < BANDS; b++)
        gains[b] = sqrt(fmin(maths_pow(strongest / (gains[b] + 1e-60), evened_share), most_lift));
    for (ListedMode *mode = modes; mode < modes + count; mode++) {
        double band = band_of(mode);
        size_t b = (size_t)band;
        mode->amplitude *= lerp(gains[b], gains[b + 1], band - (double)b);
        power += energy_of(mode) * usual_density(mode->frequency_hz) / 2;
    }
    for (ListedMode *mode = modes; mode < modes + count; mode++)
        mode->amplitude /= sqrt(power);
}
