/* A crowd's noise grains, rendered sixteen at a time with one in each lane. */
#ifndef PHISM_MODEL_PARTS_GRAIN_LANES_H
#define PHISM_MODEL_PARTS_GRAIN_LANES_H

#include "dsp/resonator.h"

/* A grain ends this far under its own start, if not sooner. */
#define GRAIN_ENDING_SHARE 3e-5F

/* Whether it is still heard, given a bound on what is left of it and its gain on each side. */
static inline bool grain_lasts(float left, float gain, float other_gain, float floor) {
    return left >= GRAIN_ENDING_SHARE && left * (gain + other_gain) >= floor;
}

/* Noise of power 1 that decays, through filters from `resonator_band_pass` with any gains. */
typedef struct {
    size_t delay; /* in frames, from the start of the next render */
    Key key;
    double decay_factor;
    float gains[2];
    size_t count;
    Resonator resonators[BANK_WIDTH];
} NoiseGrain;

/* Valid when zeroed. */
typedef struct {
    ARRAY(struct WaitingGrain) waiting; /* in the order of their launch */
    ARRAY(struct GrainTile) tiles;
    size_t sounding;
} GrainLanes;

void grain_lanes_free(GrainLanes *lanes);

/* False for a narrow resonance next to half the rate, which a lane's filter cannot hold. */
bool grain_lanes_can_take(const NoiseGrain *grain);

/* False when memory runs out. */
bool grain_lanes_add(GrainLanes *lanes, const NoiseGrain *grain);

/* Adds up to a chunk to one Signal for each of `channels`, and returns how many grains are left. */
size_t grain_lanes_render(GrainLanes *lanes, const Kernels *kernels, float *out, size_t channels,
                          size_t frames, float floor);

#endif
