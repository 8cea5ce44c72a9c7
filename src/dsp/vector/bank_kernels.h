/* A bank of several resonators, for a whole chunk. It is `resonate_tile` with the chunk turned on
 * its side: the same sums in the same order, but none across lanes and none of zeros. This is a
 * part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_BANK_KERNELS_H
#define PHISM_DSP_BANK_KERNELS_H

#include "dsp/vector/scan_kernels.h"

/* A number for each tile and each of four resonators. */
typedef struct {
    ALIGNED float cells[4][TILE];
} Quartet;

/* From a row for each resonator to four lanes for each tile, at `of_tile`; or back. */
INLINED void turn_quartet(Quartet *quartet) {
    EACH_PART(p) {
        Vector v[4];
        UNROLLED
        for (size_t i = 0; i < 4; i++)
            v[i] = load(quartet->cells[i] + p * LANES);
        turn_within_quads(v);
        UNROLLED
        for (size_t i = 0; i < 4; i++)
            store(quartet->cells[i] + p * LANES, v[i]);
    }
}

INLINED float *of_tile(Quartet *quartet, size_t tile) {
    return quartet->cells[tile % 4] + tile / 4 * 4;
}

/* `tile_dot` of each lane. */
INLINED Tile dot_of_lanes(const Transposed *matrix, const float *weights) {
    Tile sums[4];
    UNROLLED
    for (size_t k = 0; k < 4; k++) {
        Tile pairs[2];
        UNROLLED
        for (size_t i = 0; i < 2; i++) {
            size_t j = k + 4 * i;
            pairs[i] = tile_add_scaled(tile_scaled(row_of(matrix, j), weights[j]),
                                       row_of(matrix, j + 8), weights[j + 8]);
        }
        sums[k] = tile_add(pairs[0], pairs[1]);
    }
    return tile_add(tile_add(sums[0], sums[2]), tile_add(sums[1], sums[3]));
}

/* The states of four resonators from `first` on, at the start of each tile. */
INLINED void list_states(Quartet *restrict res, Quartet *restrict ims,
                         const Transposed *restrict in, Bank *restrict bank,
                         const BankTiles *restrict tiles, size_t first) {
    Four c = {}, s = {}, re = four_load(bank->re + first), im = four_load(bank->im + first);
    UNROLLED
    for (size_t i = 0; i < 4; i++) {
        size_t r = first + i;
        bool is_used = r < bank->count;
        tile_store(res->cells[i], is_used ? dot_of_lanes(in, tiles->feed_re[r]) : (Tile){});
        tile_store(ims->cells[i], is_used ? dot_of_lanes(in, tiles->feed_im[r]) : (Tile){});
        c[i] = is_used ? tiles->turn_re[r][TILE - 1] : 0;
        s[i] = is_used ? tiles->turn_im[r][TILE - 1] : 0;
    }
    turn_quartet(res);
    turn_quartet(ims);
    EACH_ROW(t) {
        Four next_re = (c * re - s * im) + four_load(of_tile(res, t));
        Four next_im = (s * re + c * im) + four_load(of_tile(ims, t));
        memcpy(of_tile(res, t), &re, sizeof re);
        memcpy(of_tile(ims, t), &im, sizeof im);
        re = next_re;
        im = next_im;
    }
    memcpy(bank->re + first, &re, sizeof re);
    memcpy(bank->im + first, &im, sizeof im);
}

/* Each lane starts from rest. */
INLINED void convolve_lanes(Transposed *restrict out, const Transposed *restrict in,
                            const float *restrict response) {
    for (size_t at = 0; at < TILE; at += LANES)
        EACH_ROW(k) {
            Vector sums[2];
            UNROLLED
            for (size_t j = 0; j <= k; j++) {
                Vector term = load(in->cells + j * TILE + at) * response[k - j];
                sums[j % 2] = j < 2 ? term : sums[j % 2] + term;
            }
            store(out->cells + k * TILE + at, k > 0 ? sums[0] + sums[1] : sums[0]);
        }
}

/* Adds what the states at the start of each lane ring on with. */
INLINED void add_ringing(Transposed *restrict sum, const Quartet *res, const Quartet *ims,
                         const BankTiles *restrict tiles, size_t count) {
    EACH_PART(down) EACH_PART(across) {
        float *square = sum->cells + (down * TILE + across) * LANES;
        Vector rows[LANES];
        UNROLLED
        for (size_t i = 0; i < LANES; i++)
            rows[i] = load(square + i * TILE);
        for (size_t r = 0; r < count; r++) {
            Vector re = load(res[r / 4].cells[r % 4] + across * LANES);
            Vector im = load(ims[r / 4].cells[r % 4] + across * LANES);
            UNROLLED
            for (size_t i = 0; i < LANES; i++)
                rows[i] += re * tiles->turn_re[r][down * LANES + i] -
                           im * tiles->turn_im[r][down * LANES + i];
        }
        UNROLLED
        for (size_t i = 0; i < LANES; i++)
            store(square + i * TILE, rows[i]);
    }
}

static inline void resonate_chunk(float *restrict out, const float *restrict in,
                                  Bank *restrict bank, const BankTiles *restrict tiles) {
    Transposed fed, sum;
    Quartet res[BANK_WIDTH / 4], ims[BANK_WIDTH / 4];
    STORE_UNFOLDED(fed.cells, k, tile_load(in + k * TILE))
    for (size_t r = 0; r < bank->count; r += 4)
        list_states(&res[r / 4], &ims[r / 4], &fed, bank, tiles, r);
    convolve_lanes(&sum, &fed, tiles->response + TILE);
    for (size_t r = 0; r < bank->count; r += 4) {
        turn_quartet(&res[r / 4]);
        turn_quartet(&ims[r / 4]);
    }
    add_ringing(&sum, res, ims, tiles, bank->count);
    STORE_UNFOLDED(fed.cells, k, row_of(&sum, k))
    EACH_ROW(k) tile_store(out + k * TILE, tile_add(tile_load(out + k * TILE), row_of(&fed, k)));
}

#endif
