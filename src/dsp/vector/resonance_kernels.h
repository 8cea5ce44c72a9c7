/* The kernel for steady resonances on transposed chunks. It is a part of kernels.c, and of no other
 * file. */
#ifndef PHISM_DSP_RESONANCE_KERNELS_H
#define PHISM_DSP_RESONANCE_KERNELS_H

#include "dsp/vector/scan_kernels.h"

/* A complex number for each lane. */
typedef struct {
    Tile re, im;
} Pairs;

#define PAIRS_DELAYED(z, lanes)                                                                    \
    ((Pairs){tile_delayed_##lanes((z).re), tile_delayed_##lanes((z).im)})

INLINED Pairs pairs_add(Pairs a, Pairs b) {
    return (Pairs){tile_add(a.re, b.re), tile_add(a.im, b.im)};
}

INLINED Pairs pairs_times(Pairs a, Pairs b) {
    return (Pairs){tile_minus(tile_times(a.re, b.re), tile_times(a.im, b.im)),
                   tile_add(tile_times(a.re, b.im), tile_times(a.im, b.re))};
}

INLINED Pairs pairs_turned(Pairs z, float re, float im) {
    return (Pairs){tile_minus(tile_scaled(z.re, re), tile_scaled(z.im, im)),
                   tile_add(tile_scaled(z.re, im), tile_scaled(z.im, re))};
}

/* A steady resonance's two poles alone give w, from which both its sound and its state follow:
 * the state is now w[k] + before w[k-1]. */
typedef struct {
    float now_re, now_im, before_re, before_im;
} Closing;

INLINED Closing closing_of(const Resonance *resonance) {
    float c = resonance->ring.fine_re[0], s = resonance->ring.fine_im[0];
    float re = resonance->gain_re, im = resonance->gain_im;
    return (Closing){re, im, -(re * c + im * s), re * s - im * c};
}

enum { CHUNKS_ABREAST = LANES / 4 };

#define HAND_ON(lanes)                                                                             \
    EACH_ABREAST(n)                                                                                \
    z[n] = pairs_add(z[n], pairs_turned(PAIRS_DELAYED(z[n], lanes), ring->coarse_re[lanes],        \
                                        ring->coarse_im[lanes]));

/* Finds w with each lane starting from rest, and then by doubling the state that each lane gets
 * from those before it. `count` chunks go side by side. */
INLINED void begin_resonating(Transposed *restrict w, Pairs *restrict handed,
                              const Transposed *restrict in, const Ring *restrict ring,
                              Closing closing, size_t count) {
    float c = ring->fine_re[0], s = ring->fine_im[0];
    Tile last[CHUNKS_ABREAST][2];
    Pairs z[CHUNKS_ABREAST];
    EACH_ROW(k) EACH_ABREAST(n) {
        Tile row = row_of(in + n, k);
        row = k > 1 ? tile_add_scaled(row, last[n][k % 2], -(c * c + s * s)) : row;
        row = k > 0 ? tile_add_scaled(row, last[n][1 - k % 2], c + c) : row;
        set_row(w + n, k, last[n][k % 2] = row);
    }
    EACH_ABREAST(n) {
        Tile before = last[n][0], now = last[n][1];
        Pairs ends = {tile_add_scaled(tile_scaled(before, closing.before_re), now, closing.now_re),
                      tile_add_scaled(tile_scaled(before, closing.before_im), now, closing.now_im)};
        z[n] = PAIRS_DELAYED(ends, 1);
    }
    HAND_ON(1)
    HAND_ON(2)
    HAND_ON(4)
    HAND_ON(8)
    EACH_ABREAST(n) handed[n] = z[n];
}

/* Moves the state past `frames` of one chunk. */
INLINED void move_ring(Ring *restrict ring, const Transposed *w, const Pairs *handed,
                       Closing closing, size_t frames, bool is_fed) {
    size_t lane = (frames - 1) / TILE, k = (frames - 1) % TILE;
    float re = ring->coarse_re[lane] * ring->re - ring->coarse_im[lane] * ring->im;
    float im = ring->coarse_re[lane] * ring->im + ring->coarse_im[lane] * ring->re;
    re = is_fed ? re + handed->re.parts[lane / LANES][lane % LANES] : re;
    im = is_fed ? im + handed->im.parts[lane / LANES][lane % LANES] : im;
    float now = is_fed ? w->cells[k * TILE + lane] : 0;
    float before = is_fed && k > 0 ? w->cells[(k - 1) * TILE + lane] : 0;
    ring->re = (re * ring->fine_re[k] - im * ring->fine_im[k]) +
               (before * closing.before_re + now * closing.now_re);
    ring->im = (re * ring->fine_im[k] + im * ring->fine_re[k]) +
               (before * closing.before_im + now * closing.now_im);
    ring_settle(ring, NEGLIGIBLE);
}

/* Silence gives the same bits with `is_fed` as without. */
INLINED void resonate_steadily(Transposed *out, const Transposed *sum, const Transposed *in,
                               Resonance *restrict resonance, size_t frames, bool is_fed) {
    Ring *ring = &resonance->ring;
    Closing closing = closing_of(resonance);
    Transposed w[GROUP_CHUNKS];
    Pairs handed[GROUP_CHUNKS];
    if (is_fed) {
        size_t n = 0;
        for (; n + CHUNKS_ABREAST <= chunks_in(frames); n += CHUNKS_ABREAST)
            begin_resonating(w + n, handed + n, in + n, ring, closing, CHUNKS_ABREAST);
        for (; CHUNKS_ABREAST > 1 && n < chunks_in(frames); n++)
            begin_resonating(w + n, handed + n, in + n, ring, closing, 1);
    }
    EACH_CHUNK(n) {
        Pairs start = pairs_turned((Pairs){tile_load(ring->coarse_re), tile_load(ring->coarse_im)},
                                   ring->re, ring->im);
        start = is_fed ? pairs_add(start, handed[n]) : start;
        move_ring(ring, w + n, handed + n, closing, frames_of_chunk(n, frames), is_fed);
        const Transposed *others = chunk_or_silence(sum, n);
        EACH_ROW(k) {
            Tile row = row_of(others, k);
            if (is_fed && k > 0)
                row = tile_add_scaled(row, row_of(w + n, k - 1), closing.before_re);
            if (is_fed)
                row = tile_add_scaled(row, row_of(w + n, k), closing.now_re);
            set_row(out + n, k,
                    tile_add(row, pairs_turned(start, ring->fine_re[k], ring->fine_im[k]).re));
        }
    }
}

static inline void scan_resonate(Transposed *out, const Transposed *sum, const Transposed *in,
                                 Resonance *resonance, size_t frames) {
    if (in)
        resonate_steadily(out, sum, in, resonance, frames, true);
    else
        resonate_steadily(out, sum, nullptr, resonance, frames, false);
}

#endif
