/* The scan kernels: a parallel prefix scan of the linear recurrence
 *
 *     y[n] = a y[n-1] + x[n]
 *
 * over a transposed chunk, in which lane j and row k hold frame n = 16 j + k.
 *
 * 1. Every lane runs down its rows from rest:  u[j][k] = a u[j][k-1] + x[16 j + k].
 * 2. The lanes' ends are scanned by doubling:  s[j] = a^16 s[j-1] + u[j-1][15], from s[0] = y[-1].
 * 3. Each row takes its share of that:         y[16 j + k] = u[j][k] + a^(k+1) s[j].
 *
 * Here `a` is real, for envelopes. resonance_kernels.h has a pair of complex poles in its place,
 * and varying_kernels.h one that changes with n. They are a part of kernels.c, and of no other
 * file. */
#ifndef PHISM_DSP_SCAN_KERNELS_H
#define PHISM_DSP_SCAN_KERNELS_H

#include "dsp/resonator.h"
#include "dsp/vector/vector.h"

#define EACH_ROW(k) UNROLLED for (size_t k = 0; (k) < TILE; (k)++)

/* A step that waits on its own results is taken for every chunk of a group before the next, so that
 * the processor has the neighbours' to do meanwhile. */
#define EACH_CHUNK(n) for (size_t n = 0; (n) * CHUNK < frames; (n)++)

INLINED const Transposed *chunk_or_silence(const Transposed *group, size_t n) {
    return group ? group + n : &transposed_silence;
}

INLINED Tile row_of(const Transposed *matrix, size_t k) {
    return tile_load(matrix->cells + k * TILE);
}

INLINED void set_row(Transposed *matrix, size_t k, Tile row) {
    tile_store(matrix->cells + k * TILE, row);
}

/* What each lane has before its first frame, given what each has at its last. */
INLINED Tile handed_on(Tile ends, float first) {
    return tile_add(tile_delayed_1(ends), (Tile){{{first}}});
}

/* A decay of what is fed to a chunk, before its state is known. The rows go in four groups, which
 * need not wait for each other, and the lanes by doubling. */
typedef struct {
    Tile rows[TILE]; /* from the start of their group */
    Tile through[3]; /* from the start of the lane to the end of each group */
    Tile handed;     /* from the lanes before */
} Decay;

/* The input less its value `delay` frames before, which is 1 or 2; or as it is, for 0. */
INLINED Tile row_through_zeros(const Transposed *in, const float *history, size_t delay, size_t k) {
    if (delay == 0)
        return row_of(in, k);
    Tile earlier = k >= delay ? row_of(in, k - delay)
                              : handed_on(row_of(in, TILE + k - delay), history[2 + k - delay]);
    return tile_minus(row_of(in, k), earlier);
}

INLINED void begin_decay(Decay *restrict decay, const Transposed *restrict in, const float *history,
                         size_t delay, const ScanPole *restrict pole) {
    Tile row, through;
    float fade = pole->fine[0], group_fade = pole->fine[3];
    EACH_ROW(k) {
        Tile fed = row_through_zeros(in, history, delay, k);
        decay->rows[k] = row = k % 4 > 0 ? tile_add_scaled(fed, row, fade) : fed;
        if (k % 4 == 3)
            through = k < 4 ? row : tile_add_scaled(row, through, group_fade);
        if (k % 4 == 3 && k < TILE - 1)
            decay->through[k / 4] = through;
    }
    Tile sum = tile_delayed_1(through);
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
INLINED Lead lead_of(const Decay *decay, const ScanPole *pole, float state, bool is_fed) {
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

/* The state after `frames` of one chunk. */
INLINED float decayed_state(const Decay *decay, const Lead *lead, size_t frames, bool is_fed) {
    if (frames == CHUNK)
        return decayed_row(decay, lead, TILE - 1, is_fed).parts[PARTS - 1][LANES - 1];
    Transposed spare;
    EACH_ROW(k) set_row(&spare, k, decayed_row(decay, lead, k, is_fed));
    return spare.cells[cell_of(frames - 1)];
}

INLINED float weigh(Transposed *out, const Transposed *in, const Transposed *more,
                    const ScanPole *restrict pole, float state, size_t frames, bool is_fed) {
    Decay decay;
    if (is_fed)
        begin_decay(&decay, in, nullptr, 0, pole);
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

static inline float scan_weigh(Transposed *out, const Transposed *in, const Transposed *more,
                               const ScanPole *pole, float state, size_t frames) {
    return in ? weigh(out, in, more, pole, state, frames, true)
              : weigh(out, in, more, pole, state, frames, false);
}

INLINED float burst(Transposed *restrict out, const Decay *restrict decays,
                    const Bursts *restrict bursts, float state, size_t frames, bool is_fed) {
    enum { ROWS_ABREAST = 8 };
    const size_t count = ROWS_ABREAST;
    float scale = bursts->noise.scale * 0x1p-31F;
    EACH_CHUNK(n) {
        uint64_t counter = bursts->noise.counter + n * CHUNK;
        Key key = key_for(bursts->noise.key, counter >> 32);
        Lead lead = lead_of(decays + n, bursts->fade, state, is_fed);
        state = decayed_state(decays + n, &lead, frames_of_chunk(n, frames), is_fed);
        state = state < bursts->faintest ? 0 : state;
        EACH_PART(p) {
            Bits counters = count_from(p * LANES) * TILE + (uint32_t)(counter + key);
            UNROLLED
            for (size_t first = 0; first < TILE; first += count) {
                Bits bits[ROWS_ABREAST];
                EACH_ABREAST(i) bits[i] = counters + (uint32_t)(first + i);
                mix_bits(bits, count, (Bits){} + (uint32_t)(key >> 32));
                EACH_ABREAST(i) {
                    store(out[n].cells + (first + i) * TILE + p * LANES,
                          floats_of((Integers)bits[i]) * scale *
                              decayed_row(decays + n, &lead, first + i, is_fed).parts[p]);
                }
            }
        }
    }
    return state;
}

static inline float scan_bursts(Transposed *out, const Transposed *in, const Bursts *bursts,
                                float state, size_t frames) {
    Decay decays[GROUP_CHUNKS];
    if (!in)
        return burst(out, decays, bursts, state, frames, false);
    EACH_CHUNK(n) begin_decay(decays + n, in + n, nullptr, 0, bursts->fade);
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
static inline void scan_swell(Transposed *out, float phase, float step, float height, size_t first,
                              size_t length) {
    Vector rows[2 * PARTS], lanes[2 * PARTS]; /* the sines, and then the cosines */
    EACH_PART(p) {
        Vector a = (floats_of(ages_of(p * LANES, first)) * step + phase) * 0.5F;
        Vector b = ramp_from(p * LANES) * (step * 0.5F);
        lanes[p] = quarter_of_cosine(a - 0.25F);
        lanes[PARTS + p] = quarter_of_cosine(a);
        rows[p] = quarter_of_cosine(b - 0.25F);
        rows[PARTS + p] = quarter_of_cosine(b);
    }
    sin_quarters(rows, COUNT_OF(rows));
    sin_quarters(lanes, COUNT_OF(lanes));
    float by_row[2][TILE];
    memcpy(by_row, rows, sizeof by_row);
    for (size_t k = 0; k < TILE; k++)
        EACH_PART(p) {
            float *to = out->cells + k * TILE + p * LANES;
            Vector both = lanes[p] * by_row[1][k] + lanes[PARTS + p] * by_row[0][k];
            if (length == CHUNK)
                store(to, load(to) + both * both * height);
            else
                add_within(to, both * both * height, ages_of(p * LANES, first) + (int32_t)k,
                           length);
        }
}

static inline void scan_line(Transposed *out, float value, float step, size_t first,
                             size_t length) {
    for (size_t part = 0; part < TILE; part += LANES) {
        Integers age = ages_of(part, first);
        for (size_t k = 0; k < TILE; k++, age += 1)
            add_within(out->cells + k * TILE + part, floats_of(age) * step + value, age, length);
    }
}

static inline size_t scan_marks(Marks *marks, const Transposed *in) {
    Bits counts = {};
    for (size_t part = 0; part < TILE; part += LANES) {
        Bits bits = {};
        EACH_ROW(k) {
            Bits is_marked = (Bits)(load(in->cells + k * TILE + part) > 0);
            bits |= is_marked & (1U << k);
            counts -= is_marked;
        }
        memcpy(marks->lanes + part, &bits, sizeof bits);
    }
    return (size_t)tile_sum((Tile){{floats_of((Integers)counts)}});
}

/* Turns each square of four by four, and then the square of those. Shuffles within four lanes are
 * the cheap ones. */
INLINED void store_turned(float *out, Vector square[LANES]) {
    UNROLLED
    for (size_t i = 0; i < LANES; i += 4)
        turn_within_quads(square + i);
    UNROLLED
    for (size_t j = 0; j < 4; j++) {
        Vector quads[LANES / 4];
        UNROLLED
        for (size_t i = 0; i < LANES; i += 4)
            quads[i / 4] = square[i + j];
        turn_quads(quads);
        UNROLLED
        for (size_t i = 0; i < LANES; i += 4)
            store(out + (i + j) * TILE, quads[i / 4]);
    }
}

/* Turns the chunk whose row k is that expression, a square at a time. */
#define STORE_UNFOLDED(out, k, row)                                                                \
    EACH_PART(across) EACH_PART(down) {                                                            \
        Vector square[LANES];                                                                      \
        UNROLLED                                                                                   \
        for (size_t k = down * LANES; (k) < (down + 1) * LANES; (k)++)                             \
            square[(k) % LANES] = (row).parts[across];                                             \
        store_turned((out) + (across * TILE + down) * LANES, square);                              \
    }

INLINED void remember_end(Zeros *zeros, const Transposed *in, size_t frames) {
    zeros->history[0] = frames > 1 ? in->cells[cell_of(frames - 2)] : zeros->history[1];
    zeros->history[1] = in->cells[cell_of(frames - 1)];
}

INLINED void unfold_plainly(float *restrict out, const Transposed *restrict in,
                            Zeros *restrict zeros, size_t frames, size_t delay) {
    EACH_CHUNK(n) {
        STORE_UNFOLDED(out + n * CHUNK, k, row_through_zeros(in + n, zeros->history, delay, k))
        remember_end(zeros, in + n, frames_of_chunk(n, frames));
    }
}

INLINED void unfold_softly(float *restrict out, const Transposed *restrict in,
                           Zeros *restrict zeros, size_t frames) {
    Decay decays[GROUP_CHUNKS];
    EACH_CHUNK(n) {
        begin_decay(decays + n, in + n, zeros->history, 2, &zeros->pole);
        remember_end(zeros, in + n, frames_of_chunk(n, frames));
    }
    EACH_CHUNK(n) {
        Lead lead = lead_of(decays + n, &zeros->pole, zeros->last, true);
        STORE_UNFOLDED(out + n * CHUNK, k, decayed_row(decays + n, &lead, k, true))
        zeros->last =
            flushed(n + 1 < chunks_in(frames) ? decayed_state(decays + n, &lead, CHUNK, true)
                                              : out[frames - 1]);
    }
}

static inline void scan_untranspose(float *restrict out, const Transposed *restrict in,
                                    Zeros *restrict zeros, size_t frames) {
    if (zeros->delay == 0)
        unfold_plainly(out, in, zeros, frames, 0);
    else if (zeros->delay == 1)
        unfold_plainly(out, in, zeros, frames, 1);
    else if (zeros->pole.fine[0] == 0)
        unfold_plainly(out, in, zeros, frames, 2);
    else
        unfold_softly(out, in, zeros, frames);
}

#endif
