/* The sizes that sound is worked on in. */
#ifndef PHISM_DSP_SIGNAL_H
#define PHISM_DSP_SIGNAL_H

#include <stddef.h>

enum {
    TILE = 16,
    CHUNK = 256, /* the most frames that a model renders in one call */
    SIGNAL_FRAMES = CHUNK + TILE,
};

/* A chunk of one signal, with room for a tile that starts at its last frame. */
typedef float Signal[SIGNAL_FRAMES];
#define ALIGNED _Alignas(64)

static inline size_t whole_tiles(size_t frames) {
    return (frames + TILE - 1) / TILE * TILE;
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
