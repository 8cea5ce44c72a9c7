#include "fit/dense/peaks.h"

#include "model/dense/bands.h"

#include <kiss_fftr.h>

enum { STEADY_SIZE = 8192, MOST_IN_A_BAND = 96, GAIN_HOP = 1024 };

static const double longest_seconds = 3.5, closest_modes_hz = 7, purest_share = 0.08;

/* The gain that lifts a hit's tail stops rising at this share of the loudest power. */
static const double faintest_lifted = 2e-4;

/* In a steady sound's mean spectrum, chance stays under this ratio to the band's mean. */
static const double least_steady_prominence = 1.5;

bool peak_spectrum_start(PeakSpectrum *spectrum, size_t frames, bool is_steady) {
    frames = smaller(frames, (size_t)(longest_seconds * ANALYSIS_RATE));
    spectrum->size =
        is_steady ? STEADY_SIZE : (size_t)kiss_fftr_next_fast_size_real(2 * (int)frames);
    spectrum->powers = calloc(spectrum->size / 2 + 1, sizeof *spectrum->powers);
    return spectrum->powers;
}

static size_t first_bin(const PeakSpectrum *spectrum, size_t band) {
    return (size_t)(band_place_hz((double)band) * (double)spectrum->size / ANALYSIS_RATE) + 1;
}

/* Makes a copy with half of its decay undone, and faded at both ends. */
static Wave levelled(Wave wave) {
    Wave power = wave_power(wave, GAIN_HOP), out = wave_new(wave.frames, wave.rate);
    double loudest = power.samples ? wave_peak(power) + 1e-30 : 0, held = 0;
    for (size_t i = power.frames; power.samples && i-- > 0;) {
        held = fmax(held, power.samples[i] / loudest);
        power.samples[i] =
            (float)(sqrt(sqrt(held + faintest_lifted)) * (1 + faintest_lifted / 8 / (held + 1e-9)));
    }
    for (size_t n = 0; power.samples && power.frames > 0 && out.samples && n < wave.frames; n++) {
        size_t i = smaller(n / GAIN_HOP, power.frames - 1);
        double level = lerp(power.samples[i], power.samples[smaller(i + 1, power.frames - 1)],
                            (double)(n % GAIN_HOP) / GAIN_HOP);
        double fade = fmin(fmin((double)n / (0.004 * wave.rate), 1),
                           3 * (double)(wave.frames - n) / (double)wave.frames);
        out.samples[n] = (float)(wave.samples[n] * fade * fade * (3 - 2 * fade) / level);
    }
    if (!power.samples) {
        free(out.samples);
        out.samples = nullptr;
    }
    free(power.samples);
    return out;
}

static bool add_transform(double *powers, Wave wave, size_t size, bool has_hann_window) {
    kiss_fft_cpx *bins = wave.samples ? wave_transform(wave, size, has_hann_window) : nullptr;
    for (size_t k = 0; bins && k <= size / 2; k++)
        powers[k] += bin_power(bins[k]);
    free(bins);
    return bins;
}

bool peak_spectrum_add(PeakSpectrum *spectrum, Wave wave, bool is_steady) {
    size_t size = spectrum->size;
    double *powers = calloc(size / 2 + 1, sizeof *powers);
    bool ok = powers;
    for (size_t n = 0; ok && is_steady && n < wave.frames; n += size / 2)
        ok = add_transform(powers, wave_part(wave, n, size), size, true);
    if (ok && !is_steady) {
        Wave level = levelled(wave_part(wave, 0, size / 2));
        ok = add_transform(powers, level, size, false);
        free(level.samples);
    }
    for (size_t b = 0; ok && b < DENSE_BANDS; b++) {
        size_t first = first_bin(spectrum, b), end = first_bin(spectrum, b + 1);
        double sum = 1e-30;
        for (size_t k = first; k < end; k++)
            sum += powers[k];
        for (size_t k = first; k < end; k++)
            spectrum->powers[k] += powers[k] / sum;
    }
    free(powers);
    return ok;
}

typedef struct {
    double hz, power;
} Peak;

static int by_power(const void *left, const void *right) {
    const Peak *a = left, *b = right;
    return a->power != b->power ? (a->power < b->power) - (a->power > b->power)
                                : (a->hz > b->hz) - (a->hz < b->hz);
}

static int by_frequency(const void *left, const void *right) {
    double a = ((const Peak *)left)->hz, b = ((const Peak *)right)->hz;
    return (a > b) - (a < b);
}

/* A peak has the power from the valley before it to the one after. Returns the count. */
static size_t find_peaks(const PeakSpectrum *spectrum, size_t band, double least_ratio,
                         Peak *peaks) {
    const double *powers = spectrum->powers;
    size_t first = first_bin(spectrum, band), end = first_bin(spectrum, band + 1), count = 0;
    double mean = 0;
    for (size_t k = first; k < end; k++)
        mean += powers[k] / (double)(end - first);
    for (size_t k = first + 1; k + 1 < end; k++) {
        if (powers[k] <= powers[k - 1] || powers[k] < powers[k + 1] ||
            powers[k] < least_ratio * mean)
            continue;
        double power = powers[k];
        for (size_t low = k - 1; low > first && powers[low - 1] < powers[low]; low--)
            power += powers[low];
        for (size_t high = k + 1; high + 1 < end && powers[high + 1] < powers[high]; high++)
            power += powers[high];
        double before = sqrt(powers[k - 1]), top = sqrt(powers[k]), after = sqrt(powers[k + 1]);
        double bin = (double)k + (after - before) / (2 * (2 * top - before - after));
        peaks[count++] = (Peak){bin * ANALYSIS_RATE / (double)spectrum->size, power};
    }
    return count;
}

/* The squared sum of the powers over the sum of their squares is the number of peaks that matter.
 * In noise that is about half of them. */
static bool is_pure(const Peak *peaks, size_t count) {
    double sum = 0, squares = 0;
    for (size_t p = 0; p < count; p++) {
        sum += peaks[p].power;
        squares += peaks[p].power * peaks[p].power;
    }
    return sum * sum < purest_share * (double)count * squares;
}

bool peaks_choose(const PeakSpectrum *spectrum, bool is_steady, FittedNote *note) {
    Peak *peaks = calloc(spectrum->size / 4 + 1, sizeof *peaks);
    note->mode_count = 0;
    for (size_t b = 0; peaks && b < DENSE_BANDS; b++) {
        size_t count = find_peaks(spectrum, b, is_steady ? least_steady_prominence : 0, peaks);
        double width_hz = band_place_hz((double)b + 1) - band_place_hz((double)b);
        size_t room = smaller(whole_tiles((size_t)(width_hz / closest_modes_hz)), MOST_IN_A_BAND);
        note->is_pure[b] = !is_steady && is_pure(peaks, count);
        qsort(peaks, count, sizeof *peaks, by_power);
        count = smaller(count, smaller(room, MOST_FITTED_MODES - note->mode_count));
        while (count > 0 && peaks[count - 1].power < 1e-3 * peaks[0].power)
            count--;
        double loudest = peaks[0].power;
        qsort(peaks, count, sizeof *peaks, by_frequency);
        for (size_t p = 0; p < count; p++) {
            note->mode_frequencies_hz[note->mode_count] = peaks[p].hz;
            note->mode_levels_db[note->mode_count++] =
                db_of_amplitude(peaks[p].power / loudest) / 2;
        }
    }
    free(peaks);
    return peaks;
}
