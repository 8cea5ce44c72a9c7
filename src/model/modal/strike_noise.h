/* The noisy part of a strike: bands of noise, each with its own decay. */
#ifndef PHISM_MODEL_MODAL_STRIKE_NOISE_H
#define PHISM_MODEL_MODAL_STRIKE_NOISE_H

#include "dsp/band.h"
#include "model/model.h"
#include "model/parts/mallet.h"

enum { MOST_NOISE_BANDS = 24 };

extern const Schema noise_band_schema;

typedef struct {
    Key key;
    uint64_t age;
    float levels[MOST_NOISE_BANDS];
} Burst;

typedef struct {
    const Kernels *kernels;
    List rows;
    double decay_seconds;
    struct StrikeNoiseBand *bands;
    ARRAY(Burst) bursts;
    bool is_sounding;
} StrikeNoise;

/* The decay of the band that lasts longest; the least that a band may have, when there is none. */
double noise_bands_decay(List rows);

/* False when memory runs out; strike_noise_free is safe even then. */
bool strike_noise_start(StrikeNoise *strike_noise, const Setup *setup, List rows);
/* Of all its bands together, at the start of a full strike. */
double strike_noise_rms(const StrikeNoise *strike_noise, const Mallet *mallet);

void strike_noise_free(StrikeNoise *strike_noise);

/* Gives the longest band this decay, and keeps the others in proportion. It must come before the
 * first strike. What is sounding follows it too. */
void strike_noise_tune(StrikeNoise *strike_noise, double decay_seconds, double rate);

/* With a key, the new noise joins what is left of the old. With none, every strike has the same
 * noise, and strikes add up exactly. */
bool strike_noise_excite(StrikeNoise *strike_noise, const Mallet *mallet, double amount,
                         const Key *key, float usual_floor);

/* Adds to exactly `frames` of `out`. */
void strike_noise_render(StrikeNoise *strike_noise, float *out, size_t frames, float floor);

#endif
