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
    OCTET = 8,
    HOLD_FRAMES = 4, /* for which a band's noise keeps its amplitude */
};

/* Nothing rings at more turns a frame than this. */
#define HIGHEST_TURNS 0.49F

/* Eight ringing modes, each heard as the real part of its state. */
typedef struct {
    float re[OCTET], im[OCTET];
    float turns[OCTET], losses[OCTET]; /* a frame; the losses are in nepers */
    float damping;                     /* scales the losses */
    float power;                       /* the sum of the states' squared magnitudes, after a call */
} ModeOctet;

/* The x[n] of each mode is its gain times the signal's frame before. */
typedef struct {
    const float *signal, *gains;
} ModeForce;

static inline size_t octets_of(size_t count) {
    return (count + OCTET - 1) / OCTET;
}

typedef struct {
    float stiffness[DENSE_BANDS], retention[DENSE_BANDS]; /* k and r^2 */
    float y[DENSE_BANDS], d[DENSE_BANDS];
} BandSection;

/* Each band is a uniform noise of its own through two sections in cascade. A section passes on its
 * d. The noise's peak is the root of smooth^2 + rough^2 grain. At each hold the first two move by
 * their slopes, and the last by its factor. */
typedef struct {
    BandSection sections[2];
    float smooth[DENSE_BANDS], smooth_slopes[DENSE_BANDS];
    float rough[DENSE_BANDS], rough_slopes[DENSE_BANDS];
    float grain[DENSE_BANDS];
    uint32_t draws[DENSE_BANDS];
    float amplitudes[DENSE_BANDS]; /* of the last hold */
    size_t held_frames;            /* that are left of it */
    float grain_factor;
} NoiseBands;

static inline size_t holds_begun(const NoiseBands *bands, size_t frames) {
    return (frames + HOLD_FRAMES - 1 - bands->held_frames) / HOLD_FRAMES;
}

#define NARROW_GRAIN_BANDS 3.0F

/* It adds its power to each band's `grain`, and its click times `rough` to each band's input, by
 * weights on their power that have a mean of 1 over all places. A broad grain's are a triangle wave
 * across the bands, squared. A narrow one's are one triangle that reaches NARROW_GRAIN_BANDS.
 * Neighbouring bands are in opposite phase where they cross, so the click's signs alternate. */
typedef struct {
    size_t hold;        /* among those that begin in the call */
    float place;        /* from 0 to 1: the wave's phase, or where the one triangle is */
    float turns_a_band; /* of the wave; 0 for a narrow grain */
    float power, click;
} BandGrain;

/* See dsp/subbands.h. */
typedef struct SubbandBank SubbandBank;
typedef struct ModeGroup ModeGroup;
typedef struct ModeStir ModeStir;

typedef struct {
    /* Adds the modes to exactly `frames`, up to a chunk, with their turns times `pitch`. A mode
     * past HIGHEST_TURNS dies at once. */
    void (*ring_octets)(float *out, ModeOctet *const *octets, size_t count, float pitch,
                        size_t frames);

    /* The same under forces, whose gains are in the order of the octets. */
    void (*drive_octets)(float *out, ModeOctet *const *octets, size_t count, float pitch,
                         const ModeForce *forces, size_t force_count, size_t frames);

    /* Sets the slopes so that after `frames` each band has its power times its `gains` squared,
     * with a share of `depths` in `rough`. It starts a new hold, and new noises from the key. */
    void (*aim_bands)(NoiseBands *bands, const float *powers, const float *gains,
                      const float *depths, Key key, size_t frames);

    /* Adds the bands to exactly `frames`, up to a chunk. The grains are in the order of time. */
    void (*noise_bands)(float *out, NoiseBands *bands, const BandGrain *grains, size_t grain_count,
                        size_t frames);

    /* Sets a subband's tone and its modes' poles for their turns times `pitch`, and gives each
     * phasor the size that it should have. */
    void (*tune_subband)(SubbandBank *bank, size_t number, float pitch);

    /* Returns the mean square that the group then has at a gain of 1, were all of it heard. */
    float (*stir_modes)(SubbandBank *bank, const ModeGroup *group, const ModeStir *stir);

    /* Makes the next block. The key draws the wander. False if no mode added to it. */
    bool (*ring_subbands)(SubbandBank *bank, Key key);

    /* For each band, the root of its power, or 0 if that is not over `floor`. */
    void (*amplitudes_of_powers)(float *out, const float *powers, float floor);

    /* 10^(level / 10), or 0 under -300 dB. */
    void (*powers_of_db)(float *out, const float *levels_db, size_t count);
} DenseKernels;

/* They work on eight lanes at most, so AVX-512 has no table of its own. */
extern const DenseKernels dense_baseline, dense_avx2;

#endif
