/* The noise in the bands, and its grain: shot noise that multiplies its power. Each grain reaches
 * many bands at once, or it would be heard as hiss (McDermott and Simoncelli 2011). */
#ifndef PHISM_MODEL_DENSE_NOISE_H
#define PHISM_MODEL_DENSE_NOISE_H

#include "model/dense/params.h"

typedef struct {
    NoiseBands bands;
    const Record *note;
    const Kernels *kernels;
    double rate, pitch;
    bool is_side;              /* it has the same grains as the usual sound, of another noise */
    float gains[DENSE_BANDS];  /* from bands_tune */
    float depths[DENSE_BANDS]; /* the share of the power that is in grains */
    double grains_a_hold, grain_size, smallest_chance;
    double flow_share; /* of the grains that a flow of 1 has */
    double click, excite;
    double along; /* how far a scrape has got, from 0 to 1; negative when there is none */
    Key key;
    uint64_t grains, aims;
    double wait_holds; /* for the next grain */
} DenseNoise;

void dense_noise_start(DenseNoise *noise, const Record *note, const Setup *setup);

/* `pitch` is a ratio to the note's. */
void dense_noise_tune(DenseNoise *noise, const double *values);
void dense_noise_transpose(DenseNoise *noise, double pitch);

/* Starts the noise and the grains afresh from this key. */
void dense_noise_rekey(DenseNoise *noise, Key key);

/* A gesture's own collision: no band's grain stays under its mean. */
void dense_noise_collide(DenseNoise *noise);

/* Heads for these mean squares, to reach them in `frames`. */
void dense_noise_aim(DenseNoise *noise, const float powers[DENSE_BANDS], size_t frames);

/* Adds these mean squares at once. */
void dense_noise_jump(DenseNoise *noise, const float powers[DENSE_BANDS]);

/* Adds an impulse with these energies: mean squares times seconds. */
void dense_noise_click(DenseNoise *noise, const double energies[DENSE_BANDS]);

/* Adds to exactly `frames`, up to a chunk. */
void dense_noise_render(DenseNoise *noise, float *out, size_t frames);

/* Whether anything that its filters hold could reach this amplitude. */
bool dense_noise_rings(const DenseNoise *noise, float floor);

#endif
