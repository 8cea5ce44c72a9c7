/* A sound's power in the dense model's bands, moment by moment. The bands have no delay, and their
 * powers add up flat. What they spread to before the sound's start is folded back after it. */
#ifndef PHISM_FIT_DENSE_FILTER_BANK_H
#define PHISM_FIT_DENSE_FILTER_BANK_H

#include "fit/dense/dense.h"

enum { BANK_HOP = 32, BANK_SIZES = 4 };

#define HOP_SECONDS ((double)BANK_HOP / ANALYSIS_RATE)

typedef float BandRow[DENSE_BANDS];

/* Valid for freeing when zeroed. */
typedef struct {
    size_t frames, hops; /* of the sounds that it takes */
    BandRow *powers;     /* the last sound's mean squares, for each hop */
    size_t size;
    struct kiss_fftr_state *forward;
    kiss_fft_cfg inverses[BANK_SIZES]; /* of one, two, four and eight points a hop */
    float *padded, *rises;             /* for each bin, its weight in the band above its edge */
    size_t first_bins[DENSE_BANDS + 1], last_bins[DENSE_BANDS + 1]; /* of each edge's slope */
    kiss_fft_cpx *bins, *band, *signal;
} FilterBank;

/* False when memory runs out. Free it even then. */
bool filter_bank_start(FilterBank *bank, size_t frames);
void filter_bank_free(FilterBank *bank);

/* The wave is at ANALYSIS_RATE, and is cut or padded to the bank's frames. */
void filter_bank_run(FilterBank *bank, Wave wave);

/* The mean powers from one time to another. */
void filter_bank_mean(const FilterBank *bank, double from, double to, double powers[DENSE_BANDS]);

/* Sets the powers at the contours' times, with weights that fall to 0 at each one's neighbours. */
void filter_bank_contours(const FilterBank *bank, Contours *contours);

#endif
