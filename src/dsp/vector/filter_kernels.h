/* The kernels for recursive filters. They are a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_FILTER_KERNELS_H
#define PHISM_DSP_FILTER_KERNELS_H

#include "dsp/vector/bank_kernels.h"

/* Doubling is a long chain of steps, so this many tiles take each step together. */
enum { TILES_ABREAST = LANES / 4, FRAMES_ABREAST = TILES_ABREAST * TILE };

/* A tile's own part of the response comes by doubling: each step adds what lies 1, 2, 4 and then 8
 * frames earlier. Only the state passes from one tile to the next. */
INLINED float one_pole_tiles(float *restrict out, const float *restrict in,
                             const float *restrict powers, float state, size_t count) {
    Tile sums[TILES_ABREAST];
    EACH_ABREAST(t) sums[t] = tile_load(in + t * TILE);
    EACH_ABREAST(t) sums[t] = tile_add_scaled(sums[t], tile_delayed_1(sums[t]), powers[1]);
    EACH_ABREAST(t) sums[t] = tile_add_scaled(sums[t], tile_delayed_2(sums[t]), powers[2]);
    EACH_ABREAST(t) sums[t] = tile_add_scaled(sums[t], tile_delayed_4(sums[t]), powers[4]);
    EACH_ABREAST(t) sums[t] = tile_add_scaled(sums[t], tile_delayed_8(sums[t]), powers[8]);
    EACH_ABREAST(t) {
        tile_store(out + t * TILE, tile_add_scaled(sums[t], tile_load(powers + 1), state));
        state = sums[t].parts[PARTS - 1][LANES - 1] + powers[TILE] * state;
    }
    return state;
}

static inline float one_pole(float *restrict out, const float *restrict in,
                             const OnePole *restrict pole, float state, size_t frames) {
    const float *powers = pole->powers;
    size_t n = 0;
    for (; !in && n < frames; n += TILE) {
        UNROLLED
        for (size_t part = 0; part < TILE; part += LANES)
            store(out + n + part, load(powers + 1 + part) * state);
        state *= powers[TILE];
    }
    for (; n + FRAMES_ABREAST <= whole_tiles(frames); n += FRAMES_ABREAST)
        state = one_pole_tiles(out + n, in + n, powers, state, TILES_ABREAST);
    for (; n < frames; n += TILE)
        state = one_pole_tiles(out + n, in + n, powers, state, 1);
    return out[frames - 1];
}

/* One resonator doubles too. Its two poles alone give w, from which both the sound and the state
 * follow. `frames` is short of a tile only when `count` is 1. */
INLINED Four resonate_one(float *restrict out, const float *restrict in,
                          const BankTiles *restrict tiles, Four state, size_t count,
                          size_t frames) {
    const float *k = tiles->doublings;
    Tile w[TILES_ABREAST];
    EACH_ABREAST(t) w[t] = tile_load(in + t * TILE);
    EACH_ABREAST(t)
    w[t] = tile_add_scaled(tile_add_scaled(w[t], tile_delayed_1(w[t]), k[0]), tile_delayed_2(w[t]),
                           k[1]);
    EACH_ABREAST(t)
    w[t] = tile_add_scaled(tile_add_scaled(w[t], tile_delayed_2(w[t]), k[2]), tile_delayed_4(w[t]),
                           k[3]);
    EACH_ABREAST(t)
    w[t] = tile_add_scaled(tile_add_scaled(w[t], tile_delayed_4(w[t]), k[4]), tile_delayed_8(w[t]),
                           k[5]);
    EACH_ABREAST(t) w[t] = tile_add_scaled(w[t], tile_delayed_8(w[t]), k[6]);
    float c = tiles->turn_re[0][frames - 1], s = tiles->turn_im[0][frames - 1];
    Four now = four_load(tiles->closing[0]), before = four_load(tiles->closing[1]);
    EACH_ABREAST(t) {
        Tile late = tile_delayed_1(w[t]);
        float ends[2][TILE];
        tile_store(ends[0], w[t]);
        tile_store(ends[1], late);
        UNROLLED
        for (size_t p = 0; p < PARTS; p++) {
            size_t at = p * LANES;
            Vector sum =
                (w[t].parts[p] * now[0] + late.parts[p] * before[0]) +
                (load(tiles->turn_re[0] + at) * state[0] - load(tiles->turn_im[0] + at) * state[1]);
            if (at < frames)
                add_some(out + t * TILE + at, sum, frames - at);
        }
        state = (state * c + (now * ends[0][frames - 1] + before * ends[1][frames - 1])) +
                __builtin_shufflevector(state, state, 1, 0, 3, 2) * (Four){-s, s, 0, 0};
    }
    return state;
}

/* The impulse response at each offset that a vector can meet it at; 0 is TILE - 1 frames early. */
typedef struct {
    Vector at[2 * TILE - LANES];
} Columns;

/* Two sums halve the wait on the adder. The terms that a narrow vector leaves out are zero. */
static inline Vector convolve(const float *in, const Columns *columns, size_t part) {
    const Vector *column = columns->at + TILE - 1 + part;
    Vector even = column[0] * in[0], odd = column[-1] * in[1];
    UNROLLED
    for (size_t j = 2; j < part + LANES; j += 2) {
        even += *(column - j) * in[j];
        odd += *(column - j - 1) * in[j + 1];
    }
    return even + odd;
}

INLINED void resonate_tile(float *restrict out, const float *restrict in, float *restrict re,
                           float *restrict im, const BankTiles *restrict tiles,
                           const Columns *columns, size_t count, size_t frames) {
    UNROLLED
    for (size_t part = 0; part < TILE; part += LANES) {
        Vector sum = convolve(in, columns, part);
        for (size_t r = 0; r < count; r++)
            sum += load(tiles->turn_re[r] + part) * re[r] - load(tiles->turn_im[r] + part) * im[r];
        if (part < frames)
            add_some(out + part, sum, frames - part);
    }
    for (size_t r = 0; r < count; r++) {
        float c = tiles->turn_re[r][frames - 1], s = tiles->turn_im[r][frames - 1], old = re[r];
        re[r] = (c * old - s * im[r]) + tile_dot(in, tiles->feed_re[r] + TILE - frames);
        im[r] = (s * old + c * im[r]) + tile_dot(in, tiles->feed_im[r] + TILE - frames);
    }
}

static inline void resonate(float *restrict out, const float *restrict in, Bank *restrict bank,
                            const BankTiles *restrict tiles, size_t frames) {
    size_t n = 0;
    if (bank->count == 1) {
        Four state = {bank->re[0], bank->im[0], 0, 0};
        for (; n + FRAMES_ABREAST <= frames; n += FRAMES_ABREAST)
            state = resonate_one(out + n, in + n, tiles, state, TILES_ABREAST, TILE);
        for (; n < frames; n += TILE)
            state = resonate_one(out + n, in + n, tiles, state, 1,
                                 frames - n < TILE ? frames - n : TILE);
        bank->re[0] = state[0];
        bank->im[0] = state[1];
        return;
    }
    if (frames == CHUNK && LANES > 4) { /* with four lanes it is slower */
        resonate_chunk(out, in, bank, tiles);
        return;
    }
    Columns columns;
    UNROLLED
    for (size_t i = 0; i < 2 * TILE - LANES; i++)
        columns.at[i] = load(tiles->response + 1 + i);
    for (; n + TILE <= frames; n += TILE)
        resonate_tile(out + n, in + n, bank->re, bank->im, tiles, &columns, bank->count, TILE);
    if (n < frames)
        resonate_tile(out + n, in + n, bank->re, bank->im, tiles, &columns, bank->count,
                      frames - n);
}

/* From here on a tile holds a whole bank: each resonator's real part, and then its imaginary one.
 * A step is four frames, so that the state's feedback is waited for a quarter as often. */
enum { STEP = 4 };

typedef struct {
    Tile cosines[STEP + 1], sines[STEP + 1]; /* of pole^k: (re, re) and (-im, im) */
    Tile readers[STEP - 1];                  /* (re, -im) of pole^(k+1) */
    Tile feeds[2 * STEP - 1];                /* three of zeros, then gain pole^k */
    Four response;
} Steps;

INLINED Tile turned(Tile z, Tile cosine, Tile sine) {
    return tile_add(tile_times(z, cosine), tile_times(tile_swapped(z), sine));
}

/* A bank of up to four fills half a tile. What the other half would do is then never used, and the
 * compiler leaves it out. */
INLINED Tile trimmed(Tile tile, bool is_half) {
    EACH_PART(p) tile.parts[p] = is_half && 2 * p >= PARTS ? (Vector){} : tile.parts[p];
    return tile;
}

INLINED Four bank_sums(const Tile tiles[STEP], bool is_half) {
    Tile sums = tile_quad_sums(tiles);
    if (!is_half)
        return tile_folded(sums);
    float lanes[TILE];
    tile_store(lanes, sums);
    return four_load(lanes) + four_load(lanes + 4);
}

/* The sine is taken from the nearer of 0 and half a turn, to keep low pitches precise. */
INLINED void prepare_steps(Steps *steps, const LiveBank *bank, bool is_half) {
    Tile radii = tile_doubled(bank->radii), gains = tile_load(bank->gains);
    Tile pole, turns = tile_doubled(bank->turns), reals = tile_alternating(1, 0);
    EACH_PART(p) {
        Integers sounds = turns.parts[p] < 0.5F;
        Vector zero = {}, angle = choose(sounds, turns.parts[p], zero);
        Vector of_sine = choose(angle < 0.25F, angle, 0.5F - angle);
        pole.parts[p] = choose(sounds, radii.parts[p], zero) *
                        sin_quarter(choose(reals.parts[p] > 0, 0.25F - angle, of_sine));
    }
    Tile powers[STEP + 1] = {tile_alternating(1, 0), pole};
    UNROLLED
    for (size_t k = 0; k <= STEP; k++) {
        if (k > 1)
            powers[k] = turned(powers[k - k / 2], steps->cosines[k / 2], steps->sines[k / 2]);
        steps->cosines[k] = trimmed(tile_evens(powers[k]), is_half);
        steps->sines[k] =
            trimmed(tile_times(tile_odds(powers[k]), tile_alternating(-1, 1)), is_half);
    }
    UNROLLED
    for (size_t k = 0; k + 1 < STEP; k++)
        steps->readers[k] = trimmed(tile_times(powers[k + 1], tile_alternating(1, -1)), is_half);
    Tile heard[STEP];
    UNROLLED
    for (size_t k = 0; k < STEP; k++) {
        steps->feeds[STEP - 1 + k] =
            trimmed(k == 0 ? gains : turned(gains, steps->cosines[k], steps->sines[k]), is_half);
        heard[k] = tile_times(steps->feeds[STEP - 1 + k], reals);
        if (k + 1 < STEP)
            steps->feeds[k] = tile_alternating(0, 0);
    }
    steps->response = bank_sums(heard, is_half);
}

/* Writes four frames, and moves the state on by `taken` of them. */
INLINED Tile take_step(float *restrict out, const float *restrict in, const Steps *restrict steps,
                       Tile state, size_t taken, bool is_half) {
    const Tile *feeds = steps->feeds + STEP - 2 + taken;
    Tile next = tile_times(state, steps->cosines[taken]);
    next =
        tile_add(next, tile_add(tile_add_scaled(tile_scaled(feeds[0], in[0]), feeds[-1], in[1]),
                                tile_add_scaled(tile_scaled(feeds[-2], in[2]), feeds[-3], in[3])));
    next = tile_add(next, tile_times(tile_swapped(state), steps->sines[taken]));
    Tile heard[STEP] = {tile_times(state, steps->readers[0]), tile_times(state, steps->readers[1]),
                        tile_times(state, steps->readers[2]),
                        tile_times(next, tile_alternating(1, 0))};
    Four sum = bank_sums(heard, is_half), zero = {};
    Four h = steps->response;
    sum += (__builtin_shufflevector(h, zero, 0, 1, 2, 4) * in[0] +
            __builtin_shufflevector(h, zero, 4, 0, 1, 4) * in[1]) +
           __builtin_shufflevector(h, zero, 4, 4, 0, 4) * in[2];
    memcpy(out, &sum, sizeof sum);
    return trimmed(next, is_half);
}

INLINED void resonate_steps(float *restrict out, const float *restrict in, LiveBank *restrict bank,
                            size_t frames, bool is_half) {
    Steps steps;
    Tile state = tile_load(bank->states);
    prepare_steps(&steps, bank, is_half);
    size_t n = 0;
    for (; n + STEP < frames; n += STEP)
        state = take_step(out + n, in + n, &steps, state, STEP, is_half);
    tile_store(bank->states, take_step(out + n, in + n, &steps, state, frames - n, is_half));
}

static inline void resonate_across(float *restrict out, const float *restrict in,
                                   LiveBank *restrict bank, size_t frames) {
    if (bank->count > BANK_WIDTH / 2)
        resonate_steps(out, in, bank, frames, false);
    else
#if LANES == 16
        kernels_avx2.resonate_across(out, in, bank, frames);
#else
        resonate_steps(out, in, bank, frames, true);
#endif
}

/* Each tile comes straight from the state at the chunk's start, so none waits for another. */
static inline void ring(float *restrict out, Ring *const *modes, size_t count, size_t frames) {
    enum { GROUP = LANES == 16 ? 16 : 8 }; /* tiles whose sums fit in the registers */
    for (size_t first = 0; first * TILE < frames; first += GROUP)
        for (size_t part = 0; part < TILE; part += LANES) {
            Vector sums[GROUP];
            UNROLLED
            for (size_t t = 0; t < GROUP; t++)
                sums[t] = (Vector){};
            for (size_t m = 0; m < count; m++) {
                const Ring *mode = modes[m];
                Vector c = load(mode->fine_re + part), s = load(mode->fine_im + part);
                Vector re = c * mode->re - s * mode->im, im = s * mode->re + c * mode->im;
                UNROLLED
                for (size_t t = 0; t < GROUP; t++)
                    sums[t] += re * mode->coarse_re[first + t] - im * mode->coarse_im[first + t];
            }
            UNROLLED
            for (size_t t = 0; t < GROUP; t++)
                if ((first + t) * TILE < frames)
                    store(out + (first + t) * TILE + part, sums[t]);
        }
    size_t tile = (frames - 1) / TILE, k = (frames - 1) % TILE;
    for (size_t m = 0; m < count; m++) {
        Ring *mode = modes[m];
        float re = mode->fine_re[k] * mode->re - mode->fine_im[k] * mode->im;
        float im = mode->fine_im[k] * mode->re + mode->fine_re[k] * mode->im;
        mode->re = re * mode->coarse_re[tile] - im * mode->coarse_im[tile];
        mode->im = re * mode->coarse_im[tile] + im * mode->coarse_re[tile];
    }
}

#endif
