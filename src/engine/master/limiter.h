/* A look-ahead limiter, with one gain for both channels. Where no peak is near, the gain is exactly
 * 1. */
#ifndef PHISM_ENGINE_MASTER_LIMITER_H
#define PHISM_ENGINE_MASTER_LIMITER_H

#include "dsp/kernels.h"

typedef struct {
    double db;
    bool is_true_peak;
} Ceiling;

typedef struct Limiter Limiter;

/* nullptr when memory runs out. */
Limiter *limiter_create(const Kernels *kernels, size_t channels, int rate, Ceiling ceiling);
void limiter_destroy(Limiter *limiter);

/* How many frames late the sound comes out. */
size_t limiter_delay(const Limiter *limiter);

/* Works in place. The result does not depend on how the frames are divided among the calls. */
void limiter_run(Limiter *limiter, float *const channels[2], size_t frames);

#endif
