/* Power spectra of a stream, from windows that overlap by half. The first is centred on the first
 * sample, and the windows' powers add up to 1 everywhere, so a brief event counts in full wherever
 * it falls. */
#ifndef PHISM_MEASURE_STFT_H
#define PHISM_MEASURE_STFT_H

#include <stddef.h>

typedef struct Stft Stft;

/* nullptr when memory runs out. */
Stft *stft_create(size_t hop);
void stft_destroy(Stft *stft);

size_t stft_bins(const Stft *stft);

/* The frequency of bin 1, as a share of the rate. */
double stft_bin_width(const Stft *stft);

/* Takes the next `count` samples, `stride` apart. That is a whole hop until the stream ends, and
 * after that silence is filled in. Returns the spectrum centred on the first of them, whose bins
 * add up to the mean square. */
const float *stft_next(Stft *stft, const float *samples, size_t stride, size_t count);

#endif
