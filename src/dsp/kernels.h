/* The vector kernels. Every instruction set does the same arithmetic in the same order, so each
 * table gives the same bits.
 *
 * Unless it says "exactly", a kernel works in whole tiles: its buffers must have room for `frames`
 * rounded up to a tile, and hold finite values there. What lies past `frames` never reaches an
 * earlier sample or a state, so a short call gives the start of what a longer one would. */
#ifndef PHISM_DSP_KERNELS_H
#define PHISM_DSP_KERNELS_H

#include "dsp/dense.h"
#include "dsp/random.h"
#include "dsp/scan.h"

enum { BANK_WIDTH = 8, LOOP_TAPS = 12 };

/* White noise, uniform from -scale to scale. Frame n depends on the key and on counter + n. */
typedef struct {
    Key key;
    uint64_t counter;
    float scale;
} Noise;

/* A noise under an envelope, which ends with the chunk that leaves it below `faintest`. */
typedef struct {
    Noise noise;
    const ScanPole *fade;
    float faintest;
} Bursts;

/* y[n] = factor y[n-1] + x[n], unrolled over a tile. */
typedef struct {
    float powers[TILE + 1]; /* factor^0 to factor^TILE */
} OnePole;

/* Resonators in parallel: s[n] = pole s[n-1] + gain x[n] in complex numbers, heard as the sum of
 * the real parts. In this form a new pole turns the state and leaves its level alone. */
typedef struct {
    size_t count;
    float pole_re[BANK_WIDTH], pole_im[BANK_WIDTH];
    float gain_re[BANK_WIDTH], gain_im[BANK_WIDTH];
    float re[BANK_WIDTH], im[BANK_WIDTH];
} Bank;

/* A bank's poles and gains, unrolled over a tile. */
typedef struct {
    float response[2 * TILE]; /* a tile of zeros, then the summed impulse response */
    /* gain pole^(TILE-1-k), then a tile of zeros */
    float feed_re[BANK_WIDTH][2 * TILE], feed_im[BANK_WIDTH][2 * TILE];
    float turn_re[BANK_WIDTH][TILE], turn_im[BANK_WIDTH][TILE]; /* pole^(k+1) */
    /* For a bank of one: the weights of the doubling steps, and from its last two outputs to the
     * state, as (re, im, 0, 0). */
    float doublings[7], closing[2][4];
} BankTiles;

/* A bank whose poles or gains keep changing. Each complex number is its real part and then its
 * imaginary one. A pole at half a turn or more is left out. */
typedef struct {
    size_t count;
    float states[2 * BANK_WIDTH], gains[2 * BANK_WIDTH];
    float radii[BANK_WIDTH], turns[BANK_WIDTH];
} LiveBank;

/* A state-variable filter in each lane: band = damping band + x - tuning low, and then low += band.
 * It is heard as gain band. For poles at p, the damping is |p|^2 and the tuning |1 - p|^2, which
 * keeps a low pitch precise. */
typedef struct {
    float damping[TILE], tuning[TILE], gain[TILE];
    float low[TILE], band[TILE];
} BandPassLanes;

/* A grain in each lane: noise from -2^31 to 2^31, whose level loses a share before each frame,
 * through filters in parallel. To get what `noise` gives for a key, start the counter and the key
 * as the low and the high half of key_for(key, 0). */
typedef struct {
    uint32_t counters[TILE], keys[TILE];
    float level[TILE], loss[TILE];
    float gains[2][TILE]; /* left and right */
    BandPassLanes filters[BANK_WIDTH];
    size_t count; /* at least 1 */
} NoiseLanes;

/* One frame, with each side as four terms that are still to be added up. */
typedef struct {
    float sides[2][4];
} StereoSums;

/* One tile of a tone. Frame k is at phase + (k + 1)(step + k bend / 2) turns, and has the level
 * level + (k + 1) slope. */
typedef struct {
    float phase, step, bend, level, slope;
} ToneTile;

/* One tile of a loopback oscillator in closed form. Frame k is at phase + k (step + k bend / 2)
 * turns, and has b0 = timbre + k timbre_slope. When `rest` is not 0, it is (-b0)^harmonics: then
 * only that many harmonics are whole, and share + k share_slope of the next is added. */
typedef struct {
    float phase, step, bend, timbre, timbre_slope;
    float harmonics, rest, share, share_slope;
} FmTile;

/* Loopback oscillators in recursive form, side by side. Phases and carriers are in turns. */
typedef struct {
    float phase[TILE], carrier[TILE], fade[TILE];
    float mean[TILE], following[TILE]; /* what is left of the mean, and how fast that is found */
} FmLanes;

typedef struct {
    const DenseKernels *dense;

    /* White noise, uniform from -scale to scale. Each value depends on key and counter + n. */
    void (*noise)(float *out, Key key, uint64_t counter, float scale, size_t frames);

    /* The running sums of up to a chunk of exponential waits with a mean of 1, from the same
     * source. */
    void (*arrivals)(double *out, Key key, uint64_t counter, size_t count);

    /* (in + offset) scale, rounded towards zero. It must fit. */
    void (*whole_parts)(int32_t *out, const double *in, double offset, double scale, size_t count);

    /* Filters `in`, or silence when that is nullptr, and returns the state after `frames`. */
    float (*one_pole)(float *out, const float *in, const OnePole *pole, float state, size_t frames);

    /* Adds a bank's response to exactly `frames` of `out`, working along time. */
    void (*resonate)(float *out, const float *in, Bank *bank, const BankTiles *tiles,
                     size_t frames);

    /* Writes a bank's response, working across the resonators, so that there is little to prepare.
     * It reads and writes up to three frames past the end. */
    void (*resonate_across)(float *out, const float *in, LiveBank *bank, size_t frames);

    /* Adds the grains of all the lanes to exactly `frames`. */
    void (*noise_grains)(StereoSums *sums, NoiseLanes *lanes, size_t frames);

    /* Writes the sum of ringing modes for up to a chunk, and moves their states on. */
    void (*ring)(float *out, Ring *const *modes, size_t count, size_t frames);

    /* Adds height (1 - cos) / 2 to exactly `frames`, at phase + n step turns. */
    void (*raised_cosine)(float *out, float phase, float step, float height, size_t frames);

    /* Adds first + n step to exactly `frames`. */
    void (*line)(float *out, float first, float step, size_t frames);

    /* Writes a sum of cosines at whole multiples of a phase. `offsets`, unless nullptr, are turns
     * to add to that. */
    void (*tone)(float *out, const ToneTile *tiles, const float *offsets, const float *harmonics,
                 size_t harmonic_count, size_t frames);

    /* Adds Re(z0) - b0 of Hsu and Smyth's equation 9, from `level` on, for up to a chunk, and
     * returns the next level. */
    float (*fm_closed)(float *out, const FmTile *tiles, const OnePole *decay, float level,
                       size_t frames);

    /* Adds Re(zc) of their equation 6, without its mean, to exactly `frames`. `feedback` and
     * `timbre` hold B and b0 at the start of each tile, and at the end of the last. */
    void (*fm_recursive)(float *out, FmLanes *lanes, float levels[TILE], const float *feedback,
                         const float *timbre, size_t frames);

    /* sum += a b, for spectra of `count` real parts followed by as many imaginary ones. */
    void (*multiply_spectra)(float *sum, const float *a, const float *b, size_t count);

    /* out[n] *= in[n] */
    void (*multiply)(float *out, const float *in, size_t frames);

    /* out[n] = the sum of weights[k] in[n - k]; `in` has count - 1 values before its start. */
    void (*taps)(float *out, const float *in, const float *weights, size_t count, size_t frames);

    /* line[n] = gain in[n] + the sum of weights[k] line[n - delay - k], for a delay of 1 or more.
     */
    void (*loop)(float *line, const float *in, float gain, const float weights[LOOP_TAPS],
                 size_t delay, size_t frames);

    /* out[n] += in[n] (gain + (n + 1) slope), for exactly `frames`. */
    void (*mix)(float *out, const float *in, float gain, float slope, size_t frames);

    /* The largest magnitude among exactly `count`; not finite if any of them is not. */
    float (*peak)(const float *in, size_t count);

    /* Rounds exactly `count` of in 2^(bits-1) + dither to the nearest, saturates them, and puts
     * them in the top bits of `out`. `dither` may be nullptr. */
    void (*quantize)(int32_t *out, const float *in, const float *dither, int bits, size_t count);

    /* The rest work on whole transposed chunks, and leave the states that they have after `frames`.
     * An `in` or `sum` of nullptr is silence, and `out` may be either. Those that take a group give
     * the bits of a call for each chunk, and end a state that is NEGLIGIBLE after each. */

    /* Filters `in`, multiplies `out` by that and `more` together, and returns the state. */
    float (*scan_weigh)(Transposed *out, const Transposed *in, const Transposed *more,
                        const ScanPole *pole, float state, size_t frames);

    /* Filters a group into the envelope of a noise, and returns the state. */
    float (*scan_bursts)(Transposed *out, const Transposed *in, const Bursts *bursts, float state,
                         size_t frames);

    /* `raised_cosine` and `line`, for `length` frames from `first` on. */
    void (*scan_swell)(Transposed *out, float phase, float step, float height, size_t first,
                       size_t length);
    void (*scan_line)(Transposed *out, float value, float step, size_t first, size_t length);

    /* Marks the frames that are over 0, and returns how many they are. */
    size_t (*scan_marks)(Marks *marks, const Transposed *in);

    /* Writes `sum` and the response to a group of a resonance with its ring's pole. */
    void (*scan_resonate)(Transposed *out, const Transposed *sum, const Transposed *in,
                          Resonance *resonance, size_t frames);

    /* Fills in a varying filter's turns for `count` new draws: `noise` at every `stride`th counter.
     */
    void (*draw_turns)(VaryingFilter *varying, Key key, uint64_t counter, uint32_t stride,
                       size_t count);

    /* Writes `sum` and the responses of up to FILTERS_ABREAST varying filters, for a group with at
     * most CHUNK marks. */
    void (*scan_retune)(Transposed *out, const Transposed *sum, const VaryingFilter *filters,
                        size_t count, const Marks *marks, size_t frames);

    /* Writes a group in the order of time, through the zeros. */
    void (*scan_untranspose)(float *out, const Transposed *in, Zeros *zeros, size_t frames);
} Kernels;

typedef enum { CPU_BASELINE, CPU_AVX2, CPU_AVX512, CPU_LEVEL_COUNT } CpuLevel;

/* The levels' names, ending with nullptr. */
extern const char *const cpu_level_names[];

extern const Kernels kernels_baseline, kernels_avx2, kernels_avx512;

/* The best table that this machine runs, at `cap` or below. */
const Kernels *kernels_select(CpuLevel cap);

#endif
