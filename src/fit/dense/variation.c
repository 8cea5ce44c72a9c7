#include "fit/dense/variation.h"

#include "fit/dense/filter_bank.h"
#include "measure/band_grid.h"
#include "model/dense/bands.h"

static const double compared_seconds = 1.6, most_shift_db = 4;

/* A take that was cut short by the next lacks its tail, so each halving of its length counts
 * against it. */
static const double shortness_db = 1;

typedef struct {
    Grid shape;
    double levels_db[DENSE_BANDS], total_db;
} Summary;

static void summarize(Wave take, const Extent *extent, FilterBank *bank, Summary *summary) {
    grid_measure(&summary->shape, extent, take);
    grid_normalize(&summary->shape);
    filter_bank_run(bank, take);
    double *levels = summary->levels_db, total = 1e-30;
    filter_bank_mean(bank, 0, compared_seconds, levels);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        total += levels[b];
    bands_blur(levels, 2);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        levels[b] = db_of_amplitude(levels[b] / total + 1e-12) / 2;
    summary->total_db = db_of_amplitude(total) / 2;
}

static size_t most_typical(const Wave *takes, const Summary *summaries, size_t count) {
    size_t typical = 0;
    double least = INFINITY;
    for (size_t t = 0; t < count; t++) {
        double sum = -shortness_db * maths_log2((double)takes[t].frames);
        for (size_t other = 0; other < count; other++)
            sum += grid_distance(&summaries[other].shape, &summaries[t].shape) / (double)count;
        typical = sum < least ? t : typical;
        least = fmin(least, sum);
    }
    return typical;
}

static void compare(const Summary *summaries, size_t count, Variation *variation) {
    const Summary *typical = &summaries[variation->typical];
    double mean_db[DENSE_BANDS] = {}, shifts_db[DENSE_BANDS], total_db = 0;
    for (size_t t = 0; t < count; t++) {
        total_db += summaries[t].total_db / (double)count;
        for (size_t b = 0; b < DENSE_BANDS; b++)
            mean_db[b] += summaries[t].levels_db[b] / (double)count;
    }
    for (size_t b = 0; b < DENSE_BANDS; b++)
        shifts_db[b] = clamp(mean_db[b] - typical->levels_db[b], -most_shift_db, most_shift_db);
    bands_blur(shifts_db, 3);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        variation->gains[b] = amplitude_of_db(2 * (shifts_db[b] + total_db - typical->total_db));
    variation->energy *= amplitude_of_db(2 * (total_db - typical->total_db));
}

bool variation_measure(const Wave *takes, size_t count, Variation *variation) {
    *variation = (Variation){.energy = wave_energy(takes[0]), .distance_db = NAN};
    for (size_t b = 0; b < DENSE_BANDS; b++)
        variation->gains[b] = 1;
    if (count == 1)
        return true;
    double lengths[MOST_TAKES];
    for (size_t t = 0; t < count; t++)
        lengths[t] = wave_seconds(takes[t]);
    double seconds = fmin(quantile(lengths, count, 0.25), compared_seconds);
    Extent extent = extent_of(seconds, ANALYSIS_RATE / 2.0);
    Summary *summaries = calloc(count, sizeof *summaries);
    FilterBank bank;
    bool ok = filter_bank_start(&bank, wave_frames_of(takes[0], seconds)) && summaries;
    for (size_t t = 0; ok && t < count; t++)
        summarize(takes[t], &extent, &bank, &summaries[t]);
    if (ok) {
        variation->typical = most_typical(takes, summaries, count);
        variation->energy = wave_energy(takes[variation->typical]);
        compare(summaries, count, variation);
        for (size_t t = 0; t < count; t++)
            variation->distances_db[t] =
                grid_distance(&summaries[variation->typical].shape, &summaries[t].shape);
        double sorted[MOST_TAKES];
        memcpy(sorted, variation->distances_db, sizeof sorted);
        quantile(sorted, count, 0);
        variation->distance_db = sorted[(count + 1) / 2];
    }
    filter_bank_free(&bank);
    free(summaries);
    return ok;
}
