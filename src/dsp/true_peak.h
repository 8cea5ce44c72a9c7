/* The peaks between samples, found by oversampling as in ITU-R BS.1770, annex 2. Unlike
 * libebur128's, they come frame by frame, as a limiter needs them, and are the same on every
 * machine. Before its first frame, a sound is taken to be its own mirror image, as ffmpeg's meter
 * takes it. */
#ifndef PHISM_DSP_TRUE_PEAK_H
#define PHISM_DSP_TRUE_PEAK_H

#include "dsp/kernels.h"

enum { TRUE_PEAK_BLOCK = 512, TRUE_PEAK_DELAY = 16 };

typedef struct TruePeak TruePeak;

/* The factor that brings the rate to 192 kHz or more, up to 8. */
size_t true_peak_factor(int rate);

/* A factor of 1 gives the samples' own peaks. nullptr when memory runs out. */
TruePeak *true_peak_create(const Kernels *kernels, size_t channels, size_t factor);
void true_peak_destroy(TruePeak *meter);

/* Takes up to TRUE_PEAK_BLOCK frames. `peaks[n]` is the largest magnitude from frame
 * n - TRUE_PEAK_DELAY up to the next. One that is under `floor` may come out smaller. */
void true_peak_follow(TruePeak *meter, const float *const *channels, size_t frames, float floor,
                      float *peaks);

/* For the peak of a whole sound. */
void true_peak_add(TruePeak *meter, const float *const *channels, size_t frames);
void true_peak_add_interleaved(TruePeak *meter, const float *samples, size_t frames);
double true_peak_finish(TruePeak *meter);

#endif
