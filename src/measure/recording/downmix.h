/* Mixing a recording to mono without letting its channels cancel, as they do when a microphone or a
 * lead is wired the other way round. */
#ifndef PHISM_MEASURE_RECORDING_DOWNMIX_H
#define PHISM_MEASURE_RECORDING_DOWNMIX_H

#include "audio/reader.h"

typedef struct {
    size_t channels;
    bool is_inverted[MOST_CHANNELS];
} Downmix;

/* The sum of each pair of channels' products. The owner frees `sums`. */
typedef struct {
    size_t channels;
    double *sums;
} Covariance;

/* False when memory runs out. */
bool covariance_start(Covariance *covariance, size_t channels);

/* Each call takes its own means off, so that an offset, even one that drifts, does not count. */
void covariance_add(Covariance *covariance, const float *const *channels, size_t frames);

/* Inverts the channels that oppose the loudest. */
Downmix downmix_for(const Covariance *covariance);

/* The mean of the channels. */
void downmix_apply(const Downmix *downmix, const float *interleaved, size_t frames, float *mono);

#endif
