/* The kernels for envelopes on sheets. They are a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_SHEET_KERNELS_H
#define PHISM_DSP_SHEET_KERNELS_H

#include "dsp/vector.h"

#define EACH_ROW(k) UNROLLED for (size_t k = 0; (k) < TILE; (k)++)

INLINED Tile row_of(const Sheet *sheet, size_t k) {
    return tile_load(sheet->cells + k * TILE);
}

INLINED void set_row(Sheet *sheet, size_t k, Tile row) {
    tile_store(sheet->cells + k * TILE, row);
}

/* What each lane has before its first frame, given what each has at its last. */
INLINED Tile handed_on(Tile ends, float first) {
    return tile_add(tile_delayed_1(ends), (Tile){{{first}}});
}

/* The rows go in four groups, which need not wait for each other, and the lanes by doubling.
 * Silence gives the same bits with `is_fed` as without. */
INLINED void decay_rows(Tile rows[TILE], const SheetPole *pole, float state, bool is_fed) {
    Tile through[4], start = tile_scaled(tile_load(pole->coarse), state);
    if (is_fed) {
        EACH_ROW(k) {
            if (k % 4 > 0)
                rows[k] = tile_add_scaled(rows[k], rows[k - 1], pole->fine[0]);
            if (k % 4 == 3)
                through[k / 4] =
                    k < 4 ? rows[k] : tile_add_scaled(rows[k], through[k / 4 - 1], pole->fine[3]);
        }
        Tile sum = tile_delayed_1(through[3]);
        sum = tile_add_scaled(sum, tile_delayed_1(sum), pole->coarse[1]);
        sum = tile_add_scaled(sum, tile_delayed_2(sum), pole->coarse[2]);
        if (pole->coarse[4] != 0) {
            sum = tile_add_scaled(sum, tile_delayed_4(sum), pole->coarse[4]);
            sum = tile_add_scaled(sum, tile_delayed_8(sum), pole->coarse[8]);
        }
        start = tile_add(start, sum);
    }
    Tile before = start;
    EACH_ROW(k) {
        if (k > 0 && k % 4 == 0) {
            before = tile_scaled(start, pole->fine[k - 1]);
            before = is_fed ? tile_add(before, through[k / 4 - 1]) : before;
        }
        Tile left = tile_scaled(before, pole->fine[k % 4]);
        rows[k] = is_fed ? tile_add(rows[k], left) : left;
    }
}

INLINED void decay_sheet(Tile rows[TILE], const Sheet *in, const SheetPole *pole, float state) {
    if (in) {
        EACH_ROW(k) rows[k] = row_of(in, k);
        decay_rows(rows, pole, state, true);
    } else {
        decay_rows(rows, pole, state, false);
    }
}

/* The state after `frames`. `spare` may be written. */
INLINED float last_of(const Tile rows[TILE], Sheet *spare, size_t frames) {
    if (frames == CHUNK)
        return rows[TILE - 1].parts[PARTS - 1][LANES - 1];
    EACH_ROW(k) set_row(spare, k, rows[k]);
    return spare->cells[cell_of(frames - 1)];
}

static inline float sheet_weigh(Sheet *out, const Sheet *in, const Sheet *more,
                                const SheetPole *pole, float state, size_t frames) {
    Tile rows[TILE];
    Sheet spare;
    decay_sheet(rows, in, pole, state);
    if (more) {
        EACH_ROW(k) set_row(out, k, tile_times(row_of(out, k), tile_add(rows[k], row_of(more, k))));
    } else {
        EACH_ROW(k) set_row(out, k, tile_times(row_of(out, k), rows[k]));
    }
    return last_of(rows, &spare, frames);
}

static inline float sheet_bursts(Sheet *out, const Sheet *in, const SheetPole *pole, float state,
                                 const Noise *noise, size_t frames) {
    Tile rows[TILE];
    Key key = key_for(noise->key, noise->counter >> 32);
    uint32_t counter = (uint32_t)noise->counter;
    float scale = noise->scale * 0x1p-31F;
    decay_sheet(rows, in, pole, state);
    state = last_of(rows, out, frames);
    EACH_ROW(k) EACH_PART(p) {
        Bits frame = count_from(p * LANES) * TILE + counter + (uint32_t)k;
        store(out->cells + k * TILE + p * LANES,
              floats_of((Integers)hashed(key, frame)) * scale * rows[k].parts[p]);
    }
    return state;
}

/* Adds to the frames whose `age` is from 0 up to `length`. */
INLINED void add_within(float *to, Vector v, Integers age, size_t length) {
    store(to, load(to) + (Vector)((Integers)v & ((Bits)age < (uint32_t)length)));
}

INLINED Integers ages_of(size_t part, size_t first) {
    return (Integers)(count_from(part) * TILE - (uint32_t)first);
}

/* sin(a + b), with a by the lane and b by the row. */
static inline void sheet_swell(Sheet *out, float phase, float step, float height, size_t first,
                               size_t length) {
    float sines[TILE], cosines[TILE];
    for (size_t part = 0; part < TILE; part += LANES) {
        Vector b = ramp_from(part) * (step * 0.5F);
        store(sines + part, cos_turns(b - 0.25F));
        store(cosines + part, cos_turns(b));
    }
    for (size_t part = 0; part < TILE; part += LANES) {
        Integers age = ages_of(part, first);
        Vector a = (floats_of(age) * step + phase) * 0.5F;
        Vector sine = cos_turns(a - 0.25F), cosine = cos_turns(a);
        for (size_t k = 0; k < TILE; k++, age += 1) {
            Vector both = sine * cosines[k] + cosine * sines[k];
            add_within(out->cells + k * TILE + part, both * both * height, age, length);
        }
    }
}

static inline void sheet_line(Sheet *out, float value, float step, size_t first, size_t length) {
    for (size_t part = 0; part < TILE; part += LANES) {
        Integers age = ages_of(part, first);
        for (size_t k = 0; k < TILE; k++, age += 1)
            add_within(out->cells + k * TILE + part, floats_of(age) * step + value, age, length);
    }
}

static inline size_t sheet_marks(Marks *marks, const Sheet *in) {
    Bits counts = {0};
    for (size_t part = 0; part < TILE; part += LANES) {
        Bits bits = {0};
        EACH_ROW(k) {
            Bits is_marked = (Bits)(load(in->cells + k * TILE + part) > 0);
            bits |= is_marked & (1U << k);
            counts -= is_marked;
        }
        memcpy(marks->lanes + part, &bits, sizeof bits);
    }
    return (size_t)tile_sum((Tile){{floats_of((Integers)counts)}});
}

/* Interleaving the first half of the rows with the second, log2(LANES) times, turns a square. */
INLINED void store_unfolded(float *out, const Tile rows[TILE]) {
    EACH_PART(across) EACH_PART(down) {
        Vector square[LANES], next[LANES];
        UNROLLED
        for (size_t i = 0; i < LANES; i++)
            square[i] = rows[down * LANES + i].parts[across];
        UNROLLED
        for (size_t round = 0; round < LANES_LOG2; round++) {
            UNROLLED
            for (size_t i = 0; i < LANES / 2; i++) {
                next[2 * i] = ZIPPED(square[i], square[i + LANES / 2], 0);
                next[2 * i + 1] = ZIPPED(square[i], square[i + LANES / 2], LANES / 2);
            }
            UNROLLED
            for (size_t i = 0; i < LANES; i++)
                square[i] = next[i];
        }
        UNROLLED
        for (size_t i = 0; i < LANES; i++)
            store(out + (across * LANES + i) * TILE + down * LANES, square[i]);
    }
}

INLINED void subtract_earlier(Tile rows[TILE], const Sheet *in, const float history[2],
                              size_t delay) {
    EACH_ROW(k) {
        Tile earlier = k >= delay ? row_of(in, k - delay)
                                  : handed_on(row_of(in, TILE + k - delay), history[2 + k - delay]);
        rows[k] = tile_minus(row_of(in, k), earlier);
    }
}

static inline void sheet_unfold(float *restrict out, const Sheet *restrict in,
                                Zeros *restrict zeros, size_t frames) {
    Tile rows[TILE];
    if (zeros->delay == 2)
        subtract_earlier(rows, in, zeros->history, 2);
    else if (zeros->delay == 1)
        subtract_earlier(rows, in, zeros->history, 1);
    else
        EACH_ROW(k) rows[k] = row_of(in, k);
    zeros->history[0] = frames > 1 ? in->cells[cell_of(frames - 2)] : zeros->history[1];
    zeros->history[1] = in->cells[cell_of(frames - 1)];
    if (zeros->pole.fine[0] != 0)
        decay_rows(rows, &zeros->pole, zeros->last, true);
    store_unfolded(out, rows);
    zeros->last = out[frames - 1];
}

#endif
