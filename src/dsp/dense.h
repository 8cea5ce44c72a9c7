/* The states of the kernels that work across many modes or bands, one in each lane.
 *
 * Both use one form of the two-pole resonator, which keeps a float's precision at low frequencies
 * because it holds the difference d of the output y. For the poles r exp(+-iw):
 *
 *     d[n] = r^2 d[n-1] - k y[n-1] + x[n],   y[n] = y[n-1] + d[n],   k = 1 - 2 r cos w + r^2 */
#ifndef PHISM_DSP_DENSE_H
#define PHISM_DSP_DENSE_H

#include "dsp/random.h"
#include "dsp/signal.h"

enum {
    DENSE_BANDS = 32,
    MOST_STEP_FRAMES = 64, /* that one call may take */
};

/* Nothing rings at more turns a frame than this. */
#define HIGHEST_TURNS 0.49F

/* Sixteen ringing modes, each heard as the real part of its state. */
typedef struct {
    float re[TILE], im[TILE];
    float turns[TILE], losses[TILE]; /* a frame; the losses are in nepers */
    float damping;                   /* scales the losses */
    float growth;                    /* nepers a frame, for them all */
    float wander;                    /* the most that chance adds to the turns */
    uint32_t number;                 /* tells its draws from another tile's */
    float power;                     /* the sum of the states' squared magnitudes, after a call */
} ModeTile;

typedef struct {
    float stiffness[DENSE_BANDS], retention[DENSE_BANDS]; /* k and r^2 */
    float y[DENSE_BANDS], d[DENSE_BANDS];
} BandSection;

/* Each band is two noises of its own, uniform from -1 to 1, through two sections in cascade. A
 * section passes on its d. One noise has the amplitude `smooth`, and the other `rough` times
 * `grain`. The first two move by their slopes each frame, and the last by its factor. */
typedef struct {
    BandSection sections[2];
    float smooth[DENSE_BANDS], smooth_slopes[DENSE_BANDS];
    float rough[DENSE_BANDS], rough_slopes[DENSE_BANDS];
    float grain[DENSE_BANDS], grain_factor;
    Key key;
    uint64_t counter;
} NoiseBands;

typedef struct {
    /* Adds the tiles' modes to exactly `frames`, up to a step, with their turns times `pitch`. The
     * key draws their wander. A mode past HIGHEST_TURNS dies at once. */
    void (*ring_tiles)(float *out, ModeTile *const *tiles, size_t count, float pitch, Key key,
                       size_t frames);

    /* Adds the bands to exactly `frames`, up to a step. */
    void (*noise_bands)(float *out, NoiseBands *bands, size_t frames);

    /* 10^(level / 10), or 0 under -300 dB. */
    void (*powers_of_db)(float *out, const float *levels_db, size_t count);
} DenseKernels;

/* They work on eight lanes at most, so AVX-512 has no table of its own. */
extern const DenseKernels dense_baseline, dense_avx2;

#endif
