#include "measure/likeness/ripple.h"

#include "dsp/phasor.h"

#include <kiss_fftr.h>

enum { REACH = 7, TREND_CELLS = 2 * REACH + 1, APART = 3, FEWEST_PAIRS = 40 };

/* Loops over this many cells become vector instructions, which do the same arithmetic. */
enum { ABREAST = 8 };

static const float heard_db = -35, floor_power = 1e-6F;

typedef enum { ALONG_FREQUENCY, ALONG_TIME } Axis;

/* A row for each window of sound and a column for each bin, inside a margin of REACH cells. */
typedef struct {
    size_t window, rows, columns, stride;
    float *levels, *ripples;
    float *heard; /* 1 or 0 */
} Spectrogram;

static size_t cell_at(const Spectrogram *gram, size_t row, size_t column) {
    return (REACH + row) * gram->stride + REACH + column;
}

static size_t first_bin_of(size_t octave, size_t window) {
    return (((size_t)RIPPLE_LOWEST_HZ << octave) * window + ANALYSIS_RATE - 1) / ANALYSIS_RATE;
}

/* To 0.0001 dB: the exponent, and the series of atanh for a mantissa from 0.707 to 1.414. */
static inline float quick_db(float power) {
    const uint32_t bits_of_root_half = 0x3F3504F3U, bits_of_one = 0x3F800000U;
    uint32_t bits;
    memcpy(&bits, &power, sizeof bits);
    bits += bits_of_one - bits_of_root_half;
    float octaves = (float)((int32_t)(bits >> 23) - 127), mantissa;
    bits = (bits & 0x7FFFFFU) + bits_of_root_half;
    memcpy(&mantissa, &bits, sizeof mantissa);
    float x = (mantissa - 1) / (mantissa + 1), square = x * x;
    return 3.01029996F * octaves + 8.68588964F * x * (1 + square * (1.0F / 3 + square * 0.2F));
}

/* Fills the levels with powers, from Hann windows that overlap by half, and returns the greatest of
 * any bin; or a negative number when memory runs out. The sound is scaled to a peak of 1, to keep
 * the powers within a float's range. */
static float take_powers(const Spectrogram *gram, Wave wave, double peak) {
    size_t window = gram->window, hop = window / 2;
    kiss_fftr_cfg plan = kiss_fftr_alloc((int)window, 0, nullptr, nullptr);
    float *hann = calloc(2 * window, sizeof *hann), strongest = -1;
    kiss_fft_cpx *bins = calloc(hop + 1, sizeof *bins);
    bool ok = plan && hann && bins;
    Phasor turn = phasor_polar(1, 1 / (double)window), angle = {1, 0};
    for (size_t n = 0; ok && n < window; n++, angle = phasor_times(angle, turn))
        hann[n] = (float)((0.5 - 0.5 * angle.re) / fmax(peak, 1e-30));
    for (size_t row = 0; ok && row < gram->rows; row++) {
        size_t lead = row == 0 ? hop : 0;
        Wave part = wave_part(wave, row * hop + lead - hop, window - lead);
        float *frame = memset(hann + window, 0, window * sizeof *frame);
        for (size_t n = 0; n < part.frames; n++)
            frame[lead + n] = part.samples[n] * hann[lead + n];
        kiss_fftr(plan, frame, bins);
        float *powers = gram->levels + cell_at(gram, row, 0);
        for (size_t k = 0; k <= hop; k++) {
            float power = bins[k].r * bins[k].r + bins[k].i * bins[k].i;
            strongest = power > strongest ? power : strongest;
            if (k < gram->columns)
                powers[k] = power;
        }
    }
    kiss_fftr_free(plan);
    free(hann);
    free(bins);
    return strongest;
}

/* Turns the powers to dB against the strongest, and repeats the edges into the margin. */
static void take_levels(const Spectrogram *gram, float strongest) {
    float scale = strongest > 1e-30F ? 1 / strongest : 0;
    for (size_t row = 0; row < gram->rows; row++) {
        float *levels = gram->levels + cell_at(gram, row, 0);
        for (float *cells = levels; cells < levels + gram->columns; cells += ABREAST)
            for (size_t i = 0; i < ABREAST; i++)
                cells[i] = quick_db(cells[i] * scale + floor_power);
        for (size_t i = 1; i <= REACH; i++)
            *(levels - i) = levels[0];
    }
    float *first = gram->levels + REACH * gram->stride;
    float *last = first + (gram->rows - 1) * gram->stride;
    for (size_t i = 1; i <= REACH; i++) {
        memcpy(first - i * gram->stride, first, gram->stride * sizeof *first);
        memcpy(last + i * gram->stride, last, gram->stride * sizeof *last);
    }
}

/* For ABREAST cells, whose neighbours along the axis are `step` apart. */
static void remove_trend(const Spectrogram *gram, size_t cell, size_t step) {
    float sums[ABREAST] = {}, highest[ABREAST], ripples[ABREAST], heard[ABREAST];
    memcpy(highest, gram->levels + cell, sizeof highest);
    for (size_t k = 0; k < TREND_CELLS; k++) {
        const float *levels = gram->levels + cell - REACH * step + k * step;
        for (size_t i = 0; i < ABREAST; i++) {
            sums[i] += levels[i];
            highest[i] = levels[i] > highest[i] ? levels[i] : highest[i];
        }
    }
    for (size_t i = 0; i < ABREAST; i++) {
        ripples[i] = gram->levels[cell + i] - sums[i] / TREND_CELLS;
        heard[i] = highest[i] > heard_db ? 1 : 0;
    }
    memcpy(gram->ripples + cell, ripples, sizeof ripples);
    memcpy(gram->heard + cell, heard, sizeof heard);
}

static double amount_in(const Spectrogram *gram, size_t octave, Axis axis) {
    size_t apart = APART * (axis == ALONG_TIME ? 1 : gram->stride);
    size_t unpaired_rows = axis == ALONG_TIME ? 0 : APART;
    size_t low = first_bin_of(octave, gram->window), high = first_bin_of(octave + 1, gram->window);
    double sum = 0, pairs = 0;
    for (size_t row = 0; row + unpaired_rows < gram->rows; row++)
        for (size_t cell = cell_at(gram, row, low); cell < cell_at(gram, row, high); cell++) {
            sum += gram->heard[cell] * gram->ripples[cell] * gram->ripples[cell + apart];
            pairs += gram->heard[cell];
        }
    return pairs >= FEWEST_PAIRS ? sqrt(fmax(sum / pairs, 0) + 1) - 1 : NAN;
}

static bool measure_window(Wave wave, double peak, size_t window, Axis axis, double *amounts) {
    /* The last octave ends at two thirds of the bins, so those above it are all the margin that
     * the top needs. */
    size_t used = first_bin_of(RIPPLE_OCTAVES, window) + APART;
    Spectrogram gram = {
        .window = window, .rows = wave.frames / (window / 2) + 2, .columns = used + REACH};
    gram.stride = REACH + gram.columns + ABREAST;
    size_t cells = (REACH + gram.rows + REACH) * gram.stride;
    gram.levels = calloc(cells, 3 * sizeof(float));
    if (!gram.levels)
        return false;
    float strongest = take_powers(&gram, wave, peak);
    if (strongest >= 0) {
        gram.ripples = gram.levels + cells;
        gram.heard = gram.ripples + cells;
        take_levels(&gram, strongest);
        for (size_t row = 0; row < gram.rows; row++)
            for (size_t column = 0; column < used; column += ABREAST)
                remove_trend(&gram, cell_at(&gram, row, column),
                             axis == ALONG_TIME ? gram.stride : 1);
        for (size_t octave = 0; octave < RIPPLE_OCTAVES; octave++)
            amounts[octave] = amount_in(&gram, octave, axis);
    }
    free(gram.levels);
    return strongest >= 0;
}

static bool measure(Wave wave, size_t shortest_window, Axis axis, Ripple *ripple) {
    double peak = wave_peak(wave);
    for (size_t i = 0; i < RIPPLE_WINDOWS; i++)
        if (!measure_window(wave, peak, shortest_window << 2 * i, axis, ripple->amounts[i]))
            return false;
    return true;
}

bool ripple_ring(Wave wave, Ripple *ring) {
    return measure(wave, 512, ALONG_FREQUENCY, ring);
}

bool ripple_grain(Wave wave, Ripple *grain) {
    return measure(wave, 64, ALONG_TIME, grain);
}

double ripple_distance(const Ripple *a, const Ripple *b) {
    double sum = 0, count = 0;
    for (size_t i = 0; i < RIPPLE_WINDOWS; i++)
        for (size_t octave = 0; octave < RIPPLE_OCTAVES; octave++) {
            double gap = fabs(a->amounts[i][octave] - b->amounts[i][octave]);
            sum += isnan(gap) ? 0 : gap;
            count += !isnan(gap);
        }
    return count > 0 ? sum / count : NAN;
}
