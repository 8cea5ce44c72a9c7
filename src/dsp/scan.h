/* What the scan kernels work on: a chunk, transposed as a 16 by 16 matrix. Each lane holds a tile
 * of frames, and a row is one frame of every tile. A filter then runs down the rows, all lanes at
 * once, and each lane may have its own poles. What a lane hands on to the next is added afterwards.
 */
#ifndef PHISM_DSP_SCAN_H
#define PHISM_DSP_SCAN_H

#include "dsp/signal.h"

#include <stdint.h>

static_assert(CHUNK == TILE * TILE, "a transposed chunk is square");

typedef struct {
    ALIGNED float cells[CHUNK];
} Transposed;

extern const Transposed transposed_silence;

static inline size_t cell_of(size_t frame) {
    uint8_t n = (uint8_t)frame;
    return (uint8_t)(n << 4 | n >> 4);
}

static inline void transposed_clear(Transposed *matrix) {
    signal_clear(matrix->cells, CHUNK - TILE);
}

/* Some of a chunk's frames: bit k of lane j is frame TILE j + k. */
typedef struct {
    uint32_t lanes[TILE];
} Marks;

/* Lists them in order, and returns how many there are. */
size_t marks_list(const Marks *marks, uint16_t frames[CHUNK]);

/* y[n] = factor y[n-1] + x[n], unrolled over a chunk. */
typedef struct {
    float fine[TILE], coarse[TILE]; /* factor^(k+1) and factor^(k TILE) */
} ScanPole;

/* 1 - z^-delay, for a delay of 1 or 2, or nothing for 0. A delay of 2 is followed by the pole. */
typedef struct {
    size_t delay;
    float history[2];
    ScanPole pole;
    float last;
} Zeros;

/* s[n] = pole s[n-1] + gain x[n] in complex numbers, heard as the real part. */
typedef struct {
    Ring ring; /* its state, and its pole while that stays where it is */
    float gain_re, gain_im;
    float turns, reach, draw; /* where the pole is: see drawn_turns */
    float radius, fades[4];   /* and its powers TILE, 2 TILE, 4 TILE and 8 TILE */
} Resonance;

/* A draw is from -1 to 1. One that would pass half the rate goes down instead. */
static inline float drawn_turns(const Resonance *resonance) {
    float offset = resonance->reach * resonance->draw, up = resonance->turns + offset;
    return up < 0.5F ? up : resonance->turns - offset;
}

enum { FILTERS_ABREAST = 5, MOST_RUNS = CHUNK + 2 * TILE };

/* A resonance whose pole moves at each mark. At half a turn or more it falls silent. */
typedef struct {
    Resonance *resonance;
    const Transposed *in;    /* nullptr for silence */
    const Transposed *kicks; /* added to the imaginary part before each frame, or nullptr */
    ALIGNED float
        turns[MOST_RUNS]; /* before the first mark, and from each; finite to a tile's end */
} VaryingFilter;

#endif
