/* The kernels for envelopes on sheets. They are a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_SHEET_KERNELS_H
#define PHISM_DSP_SHEET_KERNELS_H

#include "dsp/resonator.h"
#include "dsp/vector.h"

#define EACH_ROW(k) UNROLLED for (size_t k = 0; (k) < TILE; (k)++)

/* A step that waits on its own results is taken for every sheet of a pile before the next, so that
 * the processor has the neighbours' to do meanwhile. */
#define EACH_SHEET(n) for (size_t n = 0; (n)*CHUNK < frames; (n)++)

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

/* A decay of what is fed to a sheet, before its state is known. The rows go in four groups, which
 * need not wait for each other, and the lanes by doubling. */
typedef struct {
    Tile rows[TILE]; /* from the start of their group */
    Tile through[4]; /* from the start of the lane to the end of each group */
    Tile handed;     /* from the lanes before */
} Decay;

/* It starts from the input, in `rows`. */
INLINED void begin_decay(Decay *decay, const SheetPole *pole) {
    Tile *rows = decay->rows, *through = decay->through;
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
    decay->handed = sum;
}

/* What each group of rows starts from, once the state is known. */
typedef struct {
    Tile befores[4];
    Four fades;
} Lead;

/* Silence gives the same bits with `is_fed` as without, when `decay` is not read. */
INLINED Lead lead_of(const Decay *decay, const SheetPole *pole, float state, bool is_fed) {
    Lead lead = {{tile_scaled(tile_load(pole->coarse), state)}, four_load(pole->fine)};
    lead.befores[0] = is_fed ? tile_add(lead.befores[0], decay->handed) : lead.befores[0];
    UNROLLED
    for (size_t group = 1; group < 4; group++) {
        Tile before = tile_scaled(lead.befores[0], pole->fine[4 * group - 1]);
        lead.befores[group] = is_fed ? tile_add(before, decay->through[group - 1]) : before;
    }
    return lead;
}

INLINED Tile decayed_row(const Decay *decay, const Lead *lead, size_t k, bool is_fed) {
    Tile left = tile_scaled(lead->befores[k / 4], lead->fades[k % 4]);
    return is_fed ? tile_add(decay->rows[k], left) : left;
}

/* The state after `frames` of one sheet. */
INLINED float decayed_state(const Decay *decay, const Lead *lead, size_t frames, bool is_fed) {
    if (frames == CHUNK)
        return decayed_row(decay, lead, TILE - 1, is_fed).parts[PARTS - 1][LANES - 1];
    Sheet spare;
    EACH_ROW(k) set_row(&spare, k, decayed_row(decay, lead, k, is_fed));
    return spare.cells[cell_of(frames - 1)];
}

INLINED void begin_decay_of(Decay *decay, const Sheet *in, const SheetPole *pole) {
    EACH_ROW(k) decay->rows[k] = row_of(in, k);
    begin_decay(decay, pole);
}

INLINED float weigh(Sheet *restrict out, const Sheet *in, const Sheet *more,
                    const SheetPole *restrict pole, float state, size_t frames, bool is_fed) {
    Decay decay;
    if (is_fed)
        begin_decay_of(&decay, in, pole);
    Lead lead = lead_of(&decay, pole, state, is_fed);
    state = decayed_state(&decay, &lead, frames, is_fed);
    if (more) {
        EACH_ROW(k) {
            Tile weight = tile_add(decayed_row(&decay, &lead, k, is_fed), row_of(more, k));
            set_row(out, k, tile_times(row_of(out, k), weight));
        }
    } else {
        EACH_ROW(k)
        set_row(out, k, tile_times(row_of(out, k), decayed_row(&decay, &lead, k, is_fed)));
    }
    return state;
}

static inline float sheet_weigh(Sheet *out, const Sheet *in, const Sheet *more,
                                const SheetPole *pole, float state, size_t frames) {
    return in ? weigh(out, in, more, pole, state, frames, true)
              : weigh(out, in, more, pole, state, frames, false);
}

INLINED float burst(Sheet *restrict out, const Decay *restrict decays,
                    const Bursts *restrict bursts, float state, size_t frames, bool is_fed) {
    float scale = bursts->noise.scale * 0x1p-31F;
    EACH_SHEET(n) {
        uint64_t counter = bursts->noise.counter + n * CHUNK;
        Key key = key_for(bursts->noise.key, counter >> 32);
        Lead lead = lead_of(decays + n, bursts->fade, state, is_fed);
        state = decayed_state(decays + n, &lead, frames_of_chunk(n, frames), is_fed);
        state = state < bursts->faintest ? 0 : state;
        EACH_PART(p) {
            Bits counters = count_from(p * LANES) * TILE + (uint32_t)counter;
            EACH_ROW(k) {
                store(out[n].cells + k * TILE + p * LANES,
                      floats_of((Integers)hashed(key, counters + (uint32_t)k)) * scale *
                          decayed_row(decays + n, &lead, k, is_fed).parts[p]);
            }
        }
    }
    return state;
}

static inline float sheet_bursts(Sheet *out, const Sheet *in, const Bursts *bursts, float state,
                                 size_t frames) {
    Decay decays[PILE];
    if (!in)
        return burst(out, decays, bursts, state, frames, false);
    EACH_SHEET(n) begin_decay_of(decays + n, in + n, bursts->fade);
    return burst(out, decays, bursts, state, frames, true);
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

INLINED void pass_zeros(Tile rows[TILE], const Sheet *restrict in, Zeros *restrict zeros,
                        size_t frames) {
    if (zeros->delay == 2)
        subtract_earlier(rows, in, zeros->history, 2);
    else if (zeros->delay == 1)
        subtract_earlier(rows, in, zeros->history, 1);
    else
        EACH_ROW(k) rows[k] = row_of(in, k);
    zeros->history[0] = frames > 1 ? in->cells[cell_of(frames - 2)] : zeros->history[1];
    zeros->history[1] = in->cells[cell_of(frames - 1)];
}

static inline void sheet_unfold(float *restrict out, const Sheet *restrict in,
                                Zeros *restrict zeros, size_t frames) {
    Tile rows[TILE];
    if (zeros->pole.fine[0] == 0) {
        EACH_SHEET(n) {
            pass_zeros(rows, in + n, zeros, frames_of_chunk(n, frames));
            store_unfolded(out + n * CHUNK, rows);
        }
        zeros->last = flushed(out[frames - 1]);
        return;
    }
    Decay decays[PILE];
    EACH_SHEET(n) {
        Decay decay;
        pass_zeros(decay.rows, in + n, zeros, frames_of_chunk(n, frames));
        begin_decay(&decay, &zeros->pole);
        EACH_ROW(k) decays[n].rows[k] = decay.rows[k];
        UNROLLED
        for (size_t group = 0; group < 3; group++)
            decays[n].through[group] = decay.through[group];
        decays[n].handed = decay.handed;
    }
    EACH_SHEET(n) {
        Lead lead = lead_of(decays + n, &zeros->pole, zeros->last, true);
        zeros->last = flushed(decayed_state(decays + n, &lead, frames_of_chunk(n, frames), true));
        EACH_ROW(k) rows[k] = decayed_row(decays + n, &lead, k, true);
        store_unfolded(out + n * CHUNK, rows);
    }
}

#endif
