/* The kernels for the states of dsp/dense.h. They run along time one frame at a time, with a mode
 * or a band in each lane, and sum the lanes last. */
#ifndef PHISM_DSP_DENSE_KERNELS_H
#define PHISM_DSP_DENSE_KERNELS_H

#include "dsp/vector/octet.h"

/* Three tiles keep the processor busy while each waits for its last frame. */
enum { MODE_TILES_ABREAST = 3 };

/* What one vector of modes needs for a run of frames. Here d is the step to the next frame. */
typedef struct {
    Vector y, d, stiffness, retention;
    Vector real_step, imaginary_step; /* the pole, less 1 */
} ModeRun;

INLINED ModeRun mode_run_start(const ModeTile *tile, size_t lane, float pitch, Key key) {
    Vector chance =
        floats_of((Integers)hashed(key, count_from((size_t)tile->number * TILE + lane)));
    Vector turns = (load(tile->turns + lane) + chance * (tile->wander * 0x1p-31F)) * pitch;
    Vector nepers = at_least(tile->growth - load(tile->losses + lane) * tile->damping, -2);
    nepers = choose(turns > HIGHEST_TURNS, (Vector){0} - 0.1F, nepers);
    Vector half = at_most(at_least(turns, 1e-6F), HIGHEST_TURNS) * 0.5F;
    Vector sine = sin_quarter(half), cosine = sin_quarter(0.25F - half);
    /* exp(x) - 1, as a Pade approximant */
    Vector excess = nepers / ((nepers * (1.0F / 12) - 0.5F) * nepers + 1);
    Vector radius = excess + 1, chord = (radius + radius) * sine;
    ModeRun run = {.y = load(tile->re + lane),
                   .stiffness = excess * excess + (chord + chord) * sine,
                   .retention = (excess + 2) * excess + 1,
                   .real_step = excess - chord * sine,
                   .imaginary_step = chord * cosine};
    run.d = run.y * run.real_step - load(tile->im + lane) * run.imaginary_step;
    return run;
}

INLINED void mode_runs_finish(ModeTile *tile, const ModeRun runs[PARTS]) {
    Tile powers;
    EACH_PART(p) {
        Vector re = runs[p].y, im = (re * runs[p].real_step - runs[p].d) / runs[p].imaginary_step;
        Integers is_heard = magnitude(re) + magnitude(im) > 1e-12F;
        re = choose(is_heard, re, (Vector){0});
        im = choose(is_heard, im, (Vector){0});
        store(tile->re + p * LANES, re);
        store(tile->im + p * LANES, im);
        powers.parts[p] = re * re + im * im;
    }
    tile->power = tile_sum(powers);
}

INLINED void ring_abreast(Tile *sums, ModeTile *const *tiles, size_t count, float pitch, Key key,
                          size_t frames) {
    ModeRun runs[MODE_TILES_ABREAST][PARTS];
    EACH_ABREAST(t) EACH_PART(p) runs[t][p] = mode_run_start(tiles[t], p * LANES, pitch, key);
    for (size_t n = 0; n < frames; n++) {
        EACH_PART(p) {
            Vector sum = sums[n].parts[p];
            EACH_ABREAST(t) {
                ModeRun *run = &runs[t][p];
                sum += run->y;
                run->y += run->d;
                run->d = run->retention * run->d - run->stiffness * run->y;
            }
            sums[n].parts[p] = sum;
        }
    }
    EACH_ABREAST(t) mode_runs_finish(tiles[t], runs[t]);
}

static void ring_tiles(float *out, ModeTile *const *tiles, size_t count, float pitch, Key key,
                       size_t frames) {
    Tile sums[MOST_STEP_FRAMES];
    memset(sums, 0, frames * sizeof *sums);
    size_t done = 0;
    for (; done + MODE_TILES_ABREAST <= count; done += MODE_TILES_ABREAST)
        ring_abreast(sums, tiles + done, MODE_TILES_ABREAST, pitch, key, frames);
    if (count - done == 2)
        ring_abreast(sums, tiles + done, 2, pitch, key, frames);
    else if (count - done == 1)
        ring_abreast(sums, tiles + done, 1, pitch, key, frames);
    for (size_t n = 0; n < frames; n++)
        out[n] += tile_sum(sums[n]);
}

static void add(float *out, const float *sound, size_t frames) {
    size_t n = 0;
    for (; n + LANES <= frames; n += LANES)
        store(out + n, load(out + n) + load(sound + n));
    for (; n < frames; n++)
        out[n] += sound[n];
}

/* 2^x is 2 to the nearest whole number, made from its bits, times a Taylor series for the rest. */
static void powers_of_db(float *out, const float *levels_db, size_t count) {
    for (size_t n = 0; n < count; n += LANES) {
        Vector x = at_most(load(levels_db + n) * 0.332192809F, 100);
        Integers is_heard = x > -100;
        x = choose(is_heard, x, (Vector){0});
        Vector whole = nearest(x), rest = (x - whole) * 0.693147181F;
        Vector sum = (rest * (1.0F / 120) + 1.0F / 24) * rest + 1.0F / 6;
        sum = ((sum * rest + 0.5F) * rest + 1) * rest + 1;
        Vector scale = (Vector)((__builtin_convertvector(whole, Integers) + 127) << 23);
        store(out + n, choose(is_heard, sum * scale, (Vector){0}));
    }
}

#endif
