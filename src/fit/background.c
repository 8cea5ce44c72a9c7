/* Spectral subtraction (Boll 1979), with the background measured band by band. */
#include "fit/background.h"

#include "model/dense/bands.h"

#include <kiss_fftr.h>

enum { HOP = 1024, SIZE = 2 * HOP, BINS = HOP + 1 };

/* The hops of a sound are judged in blocks. */
enum { FEWEST_BLOCKS = 6, MOST_BLOCKS = 20, FEWEST_BLOCK_HOPS = 2, FEWEST_LEAD_HOPS = 2 };

/* A band has a background if this share of its blocks, the faintest, are level. */
static const double level_share = 0.4, least_fall_db = 2;

/* As shares of the loudest hop's power. Over the first the sound itself is steady, and under the
 * second nobody would hear the background. */
static const double loudest_share = 0.015, faintest_share = 1e-7;

typedef float Spectrum[BINS];

/* Hop h is the window that is centred on frame h * HOP. */
typedef struct {
    Wave wave;
    size_t hops;
    Spectrum *powers;
    kiss_fftr_cfg forward, inverse;
    float window[SIZE], frame[SIZE];
    kiss_fft_cpx bins[BINS];
    Spectrum background, sums[MOST_BLOCKS];
} Gate;

static void transform(Gate *gate, size_t hop) {
    for (size_t i = 0, n = hop * HOP - HOP; i < SIZE; i++, n++)
        gate->frame[i] = n < gate->wave.frames ? gate->wave.samples[n] * gate->window[i] : 0;
    kiss_fftr(gate->forward, gate->frame, gate->bins);
}

static size_t first_bin(size_t band) {
    return band == 0 ? 0
           : band == DENSE_BANDS
               ? BINS
               : (size_t)(band_place_hz((double)band) * SIZE / ANALYSIS_RATE + 0.5);
}

static double sum_of(const float *powers, size_t first, size_t end) {
    double sum = 0;
    for (size_t k = first; k < end; k++)
        sum += powers[k];
    return sum;
}

static void take_mean(const Gate *gate, size_t first, size_t count, Spectrum mean) {
    memset(mean, 0, sizeof(Spectrum));
    for (size_t hop = first; hop < first + count; hop++)
        for (size_t k = 0; k < BINS; k++)
            mean[k] += gate->powers[hop][k] / (float)count;
}

/* The ratio that chance seldom puts between a mean of so many noisy powers and their usual one. */
static double chance_ratio(size_t count) {
    return 1 + 4 / sqrt((double)count);
}

/* True when the levels, in the order of time, fall along a line further than chance takes them. */
static bool falls(const double *levels_db, size_t count) {
    double middle = (double)(count - 1) / 2, mean = 0, slope = 0, spread = 0, misses = 0;
    for (size_t i = 0; i < count; i++) {
        mean += levels_db[i] / (double)count;
        spread += ((double)i - middle) * ((double)i - middle);
    }
    for (size_t i = 0; i < count; i++)
        slope += ((double)i - middle) * levels_db[i] / spread;
    for (size_t i = 0; i < count; i++) {
        double miss = levels_db[i] - mean - slope * ((double)i - middle);
        misses += miss * miss / (double)(count - 2);
    }
    return -slope * (double)count > least_fall_db && slope * slope * spread > 4 * misses;
}

/* A ring goes on falling, where a background stays level. The faintest block may be a fade. */
static void find_level(Gate *gate, size_t band, size_t blocks, size_t block_hops) {
    size_t first = first_bin(band), end = first_bin(band + 1), count = 0;
    double powers[MOST_BLOCKS];
    for (size_t i = 0; i < blocks; i++)
        powers[i] = sum_of(gate->sums[i], first, end);
    double most = quantile(powers, blocks, level_share), least = powers[blocks / 2 > FEWEST_BLOCKS];
    double chance = chance_ratio((end - first) * block_hops);
    if (most >= least * fmax(chance, 1.25))
        return;
    Spectrum mean = {};
    double levels_db[MOST_BLOCKS];
    for (size_t i = 0; i < blocks; i++) {
        double power = sum_of(gate->sums[i], first, end);
        bool counts = power >= least && power <= most * sqrt(chance);
        for (size_t k = first; counts && k < end; k++)
            mean[k] += gate->sums[i][k];
        if (counts)
            levels_db[count++] = db_of_amplitude(power) / 2;
    }
    if (count < 3 || falls(levels_db, count))
        return;
    for (size_t k = first; k < end; k++)
        gate->background[k] = mean[k] / (float)count;
}

/* Where a band rings to the end, what came before the first hit stands in. That may be the tail of
 * another sound, so it counts only if the band never falls far under it. */
static void find_background(Gate *gate, size_t onset) {
    size_t whole = gate->wave.frames / HOP - 1, lead = onset / HOP;
    size_t blocks = smaller(whole / FEWEST_BLOCK_HOPS, MOST_BLOCKS), block_hops = whole / blocks;
    for (size_t i = 0; i < blocks; i++)
        take_mean(gate, 1 + whole - (blocks - i) * block_hops, block_hops, gate->sums[i]);
    Spectrum before = {};
    if (lead > FEWEST_LEAD_HOPS)
        take_mean(gate, 1, lead - 1, before);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        size_t first = first_bin(b), end = first_bin(b + 1);
        double least = INFINITY;
        for (size_t i = 0; i < blocks; i++)
            least = fmin(least, sum_of(gate->sums[i], first, end));
        if (sum_of(before, first, end) < least * chance_ratio((end - first) * block_hops))
            memcpy(gate->background + first, before + first, (end - first) * sizeof *before);
        find_level(gate, b, blocks, block_hops);
    }
}

static bool stands_over_background(const Gate *gate) {
    double loudest = 0, background = sum_of(gate->background, 0, BINS);
    for (size_t hop = 0; hop < gate->hops; hop++)
        loudest = fmax(loudest, sum_of(gate->powers[hop], 0, BINS));
    return background < loudest_share * loudest && background > faintest_share * loudest;
}

/* Each bin is judged with its neighbours in time and frequency, or chance would leave chirps.
 * Returns the share of the background's power that is left. */
static double subtract(Gate *gate, size_t hop) {
    Spectrum near;
    size_t earliest = hop - (hop > 0), hops = smaller(hop + 2, gate->hops) - earliest;
    take_mean(gate, earliest, hops, near);
    double left = 0;
    for (size_t k = 0; k < BINS; k++) {
        size_t reach = smaller(1 + k / 24, 10), first = k - smaller(k, reach);
        size_t end = smaller(k + reach + 1, BINS);
        double ratio = sum_of(gate->background, first, end) / (sum_of(near, first, end) + 1e-30);
        double taken = ratio * chance_ratio((end - first) * hops);
        float gain = (float)sqrt(fmax(1 - fmax(ratio, taken * taken), 0));
        gate->bins[k] = (kiss_fft_cpx){gate->bins[k].r * gain, gate->bins[k].i * gain};
        left += bin_power(gate->bins[k]);
    }
    return left / sum_of(gate->background, 0, BINS);
}

/* In place, since a window's first half is read by no later one. Returns the frames that hold more
 * than what chance leaves of the background. */
static size_t clean(Gate *gate) {
    float overlap[HOP] = {};
    size_t frames = 0;
    for (size_t hop = 0; hop < gate->hops; hop++) {
        transform(gate, hop);
        frames = subtract(gate, hop) > 0.25 ? (hop + 2) * HOP : frames;
        kiss_fftri(gate->inverse, gate->bins, gate->frame);
        for (size_t i = 0, n = hop * HOP - HOP; i < HOP; i++, n++) {
            if (n < gate->wave.frames)
                gate->wave.samples[n] = overlap[i] + gate->frame[i] * gate->window[i] / SIZE;
            overlap[i] = gate->frame[HOP + i] * gate->window[HOP + i] / SIZE;
        }
    }
    return frames;
}

bool background_remove(Wave *wave, size_t onset) {
    if (wave->frames / HOP <= (size_t)FEWEST_BLOCKS * FEWEST_BLOCK_HOPS)
        return true;
    Gate *gate = calloc(1, sizeof *gate);
    if (!gate)
        return false;
    gate->wave = *wave;
    gate->hops = wave->frames / HOP + 2;
    gate->powers = calloc(gate->hops, sizeof *gate->powers);
    gate->forward = kiss_fftr_alloc(SIZE, 0, nullptr, nullptr);
    gate->inverse = kiss_fftr_alloc(SIZE, 1, nullptr, nullptr);
    bool ok = gate->powers && gate->forward && gate->inverse;
    for (size_t i = 0; i < SIZE; i++)
        gate->window[i] = (float)maths_sin_turns(((double)i + 0.5) / (2 * SIZE));
    for (size_t hop = 0; ok && hop < gate->hops; hop++) {
        transform(gate, hop);
        for (size_t k = 0; k < BINS; k++)
            gate->powers[hop][k] = (float)bin_power(gate->bins[k]);
    }
    if (ok)
        find_background(gate, onset);
    if (ok && stands_over_background(gate)) {
        size_t frames = clean(gate);
        *wave = wave_part(*wave, 0, frames > onset ? frames : SIZE_MAX);
    }
    free(gate->powers);
    kiss_fftr_free(gate->forward);
    kiss_fftr_free(gate->inverse);
    free(gate);
    return ok;
}
