/* A change of rate by a fixed ratio. It gives the samples of libsamplerate's SRC_SINC_FASTEST, and
 * reads as far ahead. That library works out its weights again for every sample; here they are
 * kept, and shared by all the sounds of one ratio. */
#ifndef PHISM_DSP_RESAMPLER_H
#define PHISM_DSP_RESAMPLER_H

#include "dsp/signal.h"

/* The filter for one ratio. Its resamplers write to it, so they must be on one thread. */
typedef struct Sinc Sinc;

/* The ratio is the output's rate over the input's. nullptr when memory runs out. */
Sinc *sinc_create(double ratio);
void sinc_destroy(Sinc *sinc);

/* Writes the next tile of the input. */
typedef void ResamplerFeed(void *context, Signal out);

typedef struct Resampler Resampler;

/* The sinc must outlive it. nullptr when memory runs out. */
Resampler *resampler_create(Sinc *sinc, ResamplerFeed *feed, void *context);
void resampler_destroy(Resampler *resampler);

/* Writes exactly `frames`. */
void resampler_read(Resampler *resampler, float *out, size_t frames);

#endif
