#include "model/bubbles/bank.h"

#include "dsp/phasor.h"

#include <stdlib.h>

enum { TILES_A_CALL = 12 };

typedef struct BubbleTile {
    ModeTile modes;
    float rises[TILE];
} BubbleTile;

void bubble_bank_free(BubbleBank *bank) {
    free(bank->tiles.items);
}

/* It starts as a cosine, which has no DC, sampled at the middle of each frame. */
bool bubble_bank_add(BubbleBank *bank, Bubble bubble, float *out, size_t frames) {
    if (bubble.turns >= HIGHEST_TURNS)
        return true;
    if (bank->count == bank->tiles.count * TILE &&
        !ARRAY_PUSH(bank->tiles, (BubbleTile){.modes.damping = 1}))
        return false;
    double turns = fmin(bubble.turns + bubble.rise * (double)frames / 2, HIGHEST_TURNS);
    Phasor half = phasor_polar(maths_exp(-bubble.loss / 2), turns / 2);
    Phasor pole = phasor_times(half, half), state = phasor_scaled(half, bubble.amplitude);
    for (size_t n = 0; n < frames; n++, state = phasor_times(state, pole))
        out[n] += (float)state.re;
    BubbleTile *tile = &bank->tiles.items[bank->count / TILE];
    size_t lane = bank->count++ % TILE;
    tile->modes.re[lane] = (float)state.re;
    tile->modes.im[lane] = (float)state.im;
    tile->modes.turns[lane] = (float)(bubble.turns + bubble.rise * (double)frames);
    tile->modes.losses[lane] = (float)bubble.loss;
    tile->rises[lane] = (float)bubble.rise;
    return true;
}

/* The last bubble takes its lane. */
static void retire(BubbleBank *bank, BubbleTile *tile, size_t lane) {
    bank->count--;
    BubbleTile *last = &bank->tiles.items[bank->count / TILE];
    size_t from = bank->count % TILE;
    tile->modes.re[lane] = last->modes.re[from];
    tile->modes.im[lane] = last->modes.im[from];
    tile->modes.turns[lane] = last->modes.turns[from];
    tile->modes.losses[lane] = last->modes.losses[from];
    tile->rises[lane] = last->rises[from];
    last->modes.re[from] = last->modes.im[from] = last->rises[from] = 0;
}

static void climb(BubbleTile *tile, float frames) {
    for (size_t lane = 0; lane < TILE; lane++)
        tile->modes.turns[lane] += tile->rises[lane] * frames;
}

void bubble_bank_ring(BubbleBank *bank, const Kernels *kernels, float *out, size_t frames,
                      float floor) {
    for (size_t i = bank->count; i-- > 0;) {
        BubbleTile *tile = &bank->tiles.items[i / TILE];
        float re = tile->modes.re[i % TILE], im = tile->modes.im[i % TILE];
        if (re * re + im * im <= floor * floor)
            retire(bank, tile, i % TILE);
    }
    size_t used = whole_tiles(bank->count) / TILE;
    for (size_t first = 0; first < used; first += TILES_A_CALL) {
        BubbleTile *tiles = bank->tiles.items + first;
        ModeTile *modes[TILES_A_CALL];
        size_t count = smaller(used - first, TILES_A_CALL);
        for (size_t t = 0; t < count; t++) {
            climb(&tiles[t], (float)frames / 2);
            modes[t] = &tiles[t].modes;
        }
        kernels->dense->ring_tiles(out, modes, count, 1, 0, frames);
        for (size_t t = 0; t < count; t++)
            climb(&tiles[t], (float)frames / 2);
    }
}
