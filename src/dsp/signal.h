/* The sizes that sound is worked on in. */
#ifndef PHISM_DSP_SIGNAL_H
#define PHISM_DSP_SIGNAL_H

#include "base/array.h"

#include <stddef.h>

enum {
    TILE = 16,
    CHUNK = 256,      /* the frames that a model renders as one piece */
    GROUP_CHUNKS = 8, /* the most chunks that it may be asked for at once */
    GROUP_FRAMES = GROUP_CHUNKS * CHUNK,
    MOST_LANES = 4, /* signals that go side by side through a mixer */
    SIGNAL_FRAMES = CHUNK + TILE,
};

/* A chunk of one signal, with room for a tile that starts at its last frame. */
typedef float Signal[SIGNAL_FRAMES];
#define ALIGNED alignas(64)

static inline size_t whole_tiles(size_t frames) {
    return (frames + TILE - 1) / TILE * TILE;
}

static inline size_t chunks_in(size_t frames) {
    return (frames + CHUNK - 1) / CHUNK;
}

/* How many of `frames` lie in the chunk of that number. */
static inline size_t frames_of_chunk(size_t number, size_t frames) {
    return smaller(frames - number * CHUNK, CHUNK);
}

/* Zeroes `frames` and a tile more. (Compilers expand a memset of a known size into slower code.) */
void signal_clear(float *signal, size_t frames);

/* A resonator with no input, unrolled over a chunk. */
typedef struct {
    float fine_re[TILE], fine_im[TILE];                     /* pole^(k+1) */
    float coarse_re[CHUNK / TILE], coarse_im[CHUNK / TILE]; /* pole^(k TILE) */
    float re, im;
} Ring;

#endif
