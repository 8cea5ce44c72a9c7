/* Mono sound in memory, and the plain things that analysis does to it. */
#ifndef PHISM_MEASURE_WAVE_H
#define PHISM_MEASURE_WAVE_H

#include "base/array.h"
#include "base/maths.h"

#include <kiss_fft.h>
#include <stdint.h>

/* Modes are found, and presets fitted, at this rate. */
enum { ANALYSIS_RATE = 48000 };

/* A function that makes one says so; its samples are nullptr when memory runs out, and the caller
 * frees them. */
typedef struct {
    float *samples;
    size_t frames;
    double rate;
} Wave;

/* Makes silence. */
Wave wave_new(size_t frames, double rate);

/* Makes a copy, at any rate. */
Wave wave_resampled(Wave wave, double rate);

/* Makes what linear prediction leaves of it: steady tones and resonances go, and clicks stay. */
Wave wave_whitened(Wave wave);

/* The same, with the prediction that suits another wave. */
Wave wave_whitened_as(Wave wave, Wave model);

/* Makes its mean square in steps of `hop` frames. */
Wave wave_power(Wave wave, size_t hop);

/* Makes the power of the whitened wave. */
Wave wave_whitened_power(Wave wave, size_t hop);

/* Shares the samples, and is cut to those that there are. */
Wave wave_part(Wave wave, size_t first, size_t frames);

static inline size_t wave_frames_of(Wave wave, double seconds) {
    return (size_t)(seconds * wave.rate + 0.5);
}

static inline double wave_seconds(Wave wave) {
    return (double)wave.frames / wave.rate;
}

double wave_peak(Wave wave);
double wave_mean(Wave wave);
double wave_energy(Wave wave); /* the sum of the squares */

/* The first frame that reaches this magnitude, or the length. */
size_t wave_first_reaching(Wave wave, double magnitude);

/* Second-order Butterworth, in place. */
void wave_high_pass(Wave wave, double corner_hz);

/* The magnitude of its Fourier transform at one frequency. */
double wave_magnitude_at(Wave wave, double frequency_hz);

/* The largest size up to `frames`, which is 2 or more, that transforms quickly. */
size_t fast_size_within(size_t frames);

/* Makes the size / 2 + 1 bins of the transform of its start, padded with silence if need be. */
kiss_fft_cpx *wave_transform(Wave wave, size_t size, bool has_hann_window);

static inline double bin_power(kiss_fft_cpx bin) {
    return (double)bin.r * bin.r + (double)bin.i * bin.i;
}

/* Sorts the values, and returns the one that this share of them lies under. */
double quantile(double *values, size_t count, double share);

#endif
