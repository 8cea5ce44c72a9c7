/* The kernels for the states of dsp/dense.h. They run along time one frame at a time, with a mode
 * or a band in each lane, and sum the lanes last. */
#ifndef PHISM_DSP_DENSE_KERNELS_H
#define PHISM_DSP_DENSE_KERNELS_H

#include "dsp/vector/vector.h"

/* Three tiles keep the processor busy while each waits for its last frame. */
enum { MODE_TILES_ABREAST = 3 };

/* What one vector of modes needs for a run of frames. Here d is the step to the next frame. */
typedef struct {
    Vector y, d, stiffness, retention;
    Vector real_step, imaginary_step; /* the pole, less 1 */
} ModeRun;

static inline Vector at_least(Vector v, float least) {
    return choose(v < least, (Vector){0} + least, v);
}

static inline Vector at_most(Vector v, float most) {
    return choose(v > most, (Vector){0} + most, v);
}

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

/* Adds one vector of bands to its part of the sums. A draw's two halves are the two noises. */
INLINED void noise_lanes(Tile *sums, NoiseBands *bands, size_t first, size_t frames) {
    Key key = key_for(bands->key, bands->counter >> 27);
    Bits counters = count_from((uint32_t)(bands->counter * DENSE_BANDS) + first);
    Vector smooth = load(bands->smooth + first), rough = load(bands->rough + first);
    Vector grain = load(bands->grain + first), y[2], d[2];
    for (size_t s = 0; s < 2; s++) {
        y[s] = load(bands->sections[s].y + first);
        d[s] = load(bands->sections[s].d + first);
    }
    for (size_t n = 0; n < frames; n++, counters += DENSE_BANDS) {
        Bits draw = hashed(key, counters);
        smooth += load(bands->smooth_slopes + first);
        rough += load(bands->rough_slopes + first);
        Vector x = (floats_of((Integers)draw) * smooth +
                    floats_of((Integers)(draw << 16)) * (rough * grain)) *
                   0x1p-31F;
        grain *= bands->grain_factor;
        UNROLLED
        for (size_t s = 0; s < 2; s++) {
            const BandSection *section = &bands->sections[s];
            x = d[s] = (load(section->retention + first) * d[s] + x) -
                       load(section->stiffness + first) * y[s];
            y[s] += x;
        }
        sums[n].parts[first % TILE / LANES] += x;
    }
    store(bands->smooth + first, smooth);
    store(bands->rough + first, rough);
    store(bands->grain + first, choose(grain > 1e-8F, grain, (Vector){0}));
    for (size_t s = 0; s < 2; s++) {
        Integers is_heard = magnitude(y[s]) + magnitude(d[s]) > 1e-18F;
        store(bands->sections[s].y + first, choose(is_heard, y[s], (Vector){0}));
        store(bands->sections[s].d + first, choose(is_heard, d[s], (Vector){0}));
    }
}

static void noise_bands(float *out, NoiseBands *bands, size_t frames) {
    Tile sums[MOST_STEP_FRAMES];
    memset(sums, 0, frames * sizeof *sums);
    for (size_t first = 0; first < DENSE_BANDS; first += LANES)
        noise_lanes(sums, bands, first, frames);
    bands->counter += frames;
    for (size_t n = 0; n < frames; n++)
        out[n] += tile_sum(sums[n]);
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
