/* The kernels for resonances that move. They are a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_VARYING_KERNELS_H
#define PHISM_DSP_VARYING_KERNELS_H

#include "dsp/vector/resonance_kernels.h"

static inline void draw_turns(VaryingFilter *varying, Key key, uint64_t counter, uint32_t stride,
                              size_t count) {
    Resonance *resonance = varying->resonance;
    float draws[LANES], centre = resonance->turns;
    key = key_for(key, counter >> 32);
    for (size_t n = 0; n < whole_tiles(count + 1); n += LANES) {
        Bits run = count_from(n);
        Vector draw =
            floats_of((Integers)hashed(key, (run - 1) * stride + (uint32_t)counter)) * 0x1p-31F;
        draw = choose(run == 0, (Vector){0} + resonance->draw, draw);
        Vector offset = draw * resonance->reach, up = centre + offset;
        store(varying->turns + n, choose(up < 0.5F, up, centre - offset));
        if (n <= count)
            store(draws, draw);
    }
    resonance->draw = draws[count % LANES];
}

/* Which of a varying filter's poles each frame has, counted from the first of its part of the
 * chunk. */
typedef struct {
    Integers runs[PARTS][TILE];
    size_t firsts[PARTS + 1];
    bool is_dense; /* the poles of a part do not fit in a vector */
} RunMatrix;

static inline void count_runs(RunMatrix *matrix, const Marks *marks, size_t first) {
    matrix->firsts[0] = first;
    matrix->is_dense = !CAN_PICK;
    for (size_t p = 0; p < PARTS; p++) {
        Integers bits;
        memcpy(&bits, marks->lanes + p * LANES, sizeof bits);
        Integers counts = bits - (bits >> 1 & 0x5555);
        counts = (counts & 0x3333) + (counts >> 2 & 0x3333);
        counts = (counts + (counts >> 4)) & 0x0F0F;
        counts = (counts + (counts >> 8)) & 0x1F;
        Tile sums = tile_running_sums((Tile){{floats_of(counts)}});
        Integers run = __builtin_convertvector(sums.parts[0], Integers);
        matrix->firsts[p + 1] = matrix->firsts[p] + (size_t)run[LANES - 1];
        matrix->is_dense |= run[LANES - 1] >= LANES;
        run -= counts;
        EACH_ROW(k) matrix->runs[p][k] = run += bits >> k & 1;
    }
}

/* An angle as a whole number wraps round by itself, and its sums are exact. Its lowest bits count
 * the poles that are silent. */
enum { SILENT_POLES = 2 * TILE - 1 };

enum { COSINES, SINES, ANGLES, POLE_TABLES };

/* Some varying filters side by side, so that none waits for its own feedback. */
typedef struct {
    ALIGNED float poles[POLE_TABLES][FILTERS_ABREAST][MOST_RUNS];
    Pairs turns[FILTERS_ABREAST], states[FILTERS_ABREAST];
    const float *in[FILTERS_ABREAST], *kicks;
    const RunMatrix *matrix;
} Team;

/* Constants at each call. A kicked varying filter is alone. */
typedef struct {
    size_t count;
    bool is_fed, is_dense, is_kicked;
} Form;

#define EACH_FILTER(m) UNROLLED for (size_t m = 0; (m) < form.count; (m)++)

/* The sine is taken from the nearer of 0 and half a turn, to keep low pitches precise. */
INLINED void list_poles(Team *team, const VaryingFilter *filters, size_t first, size_t last,
                        Form form) {
    for (size_t n = first / LANES * LANES; n <= last; n += LANES)
        EACH_FILTER(m) {
            Vector turns = load(filters[m].turns + n), zero = {0};
            Integers sounds = turns < 0.5F;
            turns = choose(sounds, turns, zero);
            Vector radius = choose(sounds, zero + filters[m].resonance->radius, zero);
            store(team->poles[COSINES][m] + n, radius * sin_quarter(0.25F - turns));
            store(team->poles[SINES][m] + n,
                  radius * sin_quarter(choose(turns < 0.25F, turns, 0.5F - turns)));
            Integers angle = __builtin_convertvector(turns * 0x1p32F, Integers) & ~SILENT_POLES;
            store(team->poles[ANGLES][m] + n, (Vector)(angle + 1 + sounds));
        }
}

/* One of a varying filter's tables, from the first pole of a part of the chunk. */
typedef struct {
    const float *values;
    Vector head; /* read once, since it may straddle two cache lines */
} PoleTable;

INLINED PoleTable table_from(const float *values, Form form) {
    return (PoleTable){values, form.is_dense ? (Vector){0} : load(values)};
}

INLINED Vector pole_at(const PoleTable *table, Integers run, Form form) {
    return form.is_dense ? gathered(table->values, run) : picked(table->head, run);
}

INLINED void open_tables(PoleTable tables[POLE_TABLES][FILTERS_ABREAST], const Team *team,
                         size_t part, Form form) {
    size_t first = team->matrix->firsts[part];
    EACH_FILTER(m) {
        UNROLLED
        for (size_t t = 0; t < POLE_TABLES; t++)
            tables[t][m] = table_from(team->poles[t][m] + first, form);
    }
}

/* The first time down the rows finds how far each lane's poles turn a state, and what its own
 * input leaves at its end, with a gain of 1. */
INLINED void find_ends(Team *restrict team, const VaryingFilter *filters, Form form) {
    float kick_re = 0, kick_im = 0; /* i / gain */
    if (form.is_kicked) {
        float re = filters->resonance->gain_re, im = filters->resonance->gain_im;
        kick_re = im / (re * re + im * im);
        kick_im = re / (re * re + im * im);
    }
    for (size_t p = 0; p < PARTS; p++) {
        PoleTable tables[POLE_TABLES][FILTERS_ABREAST];
        open_tables(tables, team, p, form);
        Vector re[FILTERS_ABREAST], im[FILTERS_ABREAST], zero = {0};
        Bits angles[FILTERS_ABREAST];
        EACH_FILTER(m) {
            re[m] = im[m] = zero;
            angles[m] = (Bits)zero;
        }
        for (size_t k = 0; k < TILE; k++) {
            Integers run = team->matrix->runs[p][k];
            EACH_FILTER(m) {
                angles[m] += (Bits)pole_at(&tables[ANGLES][m], run, form);
                if (!form.is_fed)
                    continue;
                if (form.is_kicked) {
                    re[m] += load(team->kicks + k * TILE + p * LANES) * kick_re;
                    im[m] += load(team->kicks + k * TILE + p * LANES) * kick_im;
                }
                Vector c = pole_at(&tables[COSINES][m], run, form);
                Vector s = pole_at(&tables[SINES][m], run, form);
                Vector next = c * re[m] + (load(team->in[m] + k * TILE + p * LANES) - s * im[m]);
                im[m] = s * re[m] + c * im[m];
                re[m] = next;
            }
        }
        EACH_FILTER(m) {
            Integers sounds = (angles[m] & SILENT_POLES) == 0;
            Vector across = magnitude(floats_of((Integers)angles[m])) * 0x1p-32F;
            Vector up = magnitude(floats_of((Integers)(angles[m] - (1U << 30)))) * 0x1p-32F;
            team->turns[m].re.parts[p] = choose(sounds, sin_quarter(0.25F - across), zero);
            team->turns[m].im.parts[p] = choose(sounds, sin_quarter(0.25F - up), zero);
            team->states[m].re.parts[p] = re[m];
            team->states[m].im.parts[p] = im[m];
        }
    }
}

INLINED Pairs carried(Pairs z, Pairs earlier, Pairs turn, float fade) {
    return pairs_add(
        z, pairs_times(earlier, (Pairs){tile_scaled(turn.re, fade), tile_scaled(turn.im, fade)}));
}

#define CARRY(lanes, step)                                                                         \
    EACH_FILTER(m) {                                                                               \
        z[m] = carried(z[m], PAIRS_DELAYED(z[m], lanes), turns[m],                                 \
                       filters[m].resonance->fades[step]);                                         \
        turns[m] = pairs_times(turns[m], PAIRS_DELAYED(turns[m], lanes));                          \
    }

/* From those, the state that each lane starts with, by doubling. */
INLINED void find_starts(Team *restrict team, const VaryingFilter *filters, Form form) {
    Pairs z[FILTERS_ABREAST], turns[FILTERS_ABREAST];
    EACH_FILTER(m) {
        const Resonance *resonance = filters[m].resonance;
        Pairs ends = form.is_fed
                         ? pairs_turned(team->states[m], resonance->gain_re, resonance->gain_im)
                         : team->states[m];
        z[m] =
            (Pairs){handed_on(ends.re, resonance->ring.re), handed_on(ends.im, resonance->ring.im)};
        turns[m] = PAIRS_DELAYED(team->turns[m], 1);
    }
    CARRY(1, 0)
    CARRY(2, 1)
    CARRY(4, 2)
    CARRY(8, 3)
    EACH_FILTER(m) team->states[m] = z[m];
}

/* The second time down the rows gives the sound. It leaves the states of row `last`. */
INLINED void sound_team(Transposed *out, const Transposed *sum, Team *restrict team,
                        const VaryingFilter *filters, size_t last, Form form) {
    float gains[FILTERS_ABREAST][2]; /* which the stores cannot touch */
    EACH_FILTER(m) {
        gains[m][0] = filters[m].resonance->gain_re;
        gains[m][1] = filters[m].resonance->gain_im;
    }
    for (size_t p = 0; p < PARTS; p++) {
        PoleTable tables[POLE_TABLES][FILTERS_ABREAST];
        open_tables(tables, team, p, form);
        Vector re[FILTERS_ABREAST], im[FILTERS_ABREAST];
        EACH_FILTER(m) {
            re[m] = team->states[m].re.parts[p];
            im[m] = team->states[m].im.parts[p];
        }
        for (size_t k = 0, at = p * LANES; k < TILE; k++, at += TILE) {
            Integers run = team->matrix->runs[p][k];
            Vector heard = load(sum->cells + at);
            EACH_FILTER(m) {
                Vector c = pole_at(&tables[COSINES][m], run, form);
                Vector s = pole_at(&tables[SINES][m], run, form);
                if (form.is_kicked)
                    im[m] += load(team->kicks + at);
                Vector x = load(team->in[m] + at), next = c * re[m], other = s * re[m];
                re[m] = next - (form.is_fed ? s * im[m] - x * gains[m][0] : s * im[m]);
                im[m] = other + (form.is_fed ? c * im[m] + x * gains[m][1] : c * im[m]);
                heard += re[m];
            }
            store(out->cells + at, heard);
            if (k != last)
                continue;
            EACH_FILTER(m) {
                team->states[m].re.parts[p] = re[m];
                team->states[m].im.parts[p] = im[m];
            }
        }
    }
}

/* Some chunks of a group, which are all dense or all not. */
typedef struct {
    Transposed *out;
    const Transposed *sum;
    const RunMatrix *chunks;
    size_t first, end, frames; /* the frames are those of the whole group */
} Stretch;

INLINED void move_team(const Stretch *stretch, const VaryingFilter *filters, Form form) {
    Team team;
    list_poles(&team, filters, stretch->chunks[stretch->first].firsts[0],
               stretch->chunks[stretch->end - 1].firsts[PARTS], form);
    for (size_t n = stretch->first; n < stretch->end; n++) {
        size_t frames = frames_of_chunk(n, stretch->frames);
        size_t lane = (frames - 1) / TILE, last = (frames - 1) % TILE;
        const Transposed *sum = chunk_or_silence(stretch->sum, n);
        bool is_fed = form.is_kicked;
        team.matrix = stretch->chunks + n;
        team.kicks = form.is_kicked ? filters->kicks[n].cells : NULL;
        EACH_FILTER(m) {
            is_fed |= filters[m].in != NULL;
            team.in[m] = chunk_or_silence(filters[m].in, n)->cells;
        }
        Form fed = {form.count, true, form.is_dense, form.is_kicked};
        if (is_fed) {
            find_ends(&team, filters, fed);
            find_starts(&team, filters, fed);
            sound_team(stretch->out + n, sum, &team, filters, last, fed);
        } else {
            find_ends(&team, filters, form);
            find_starts(&team, filters, form);
            sound_team(stretch->out + n, sum, &team, filters, last, form);
        }
        EACH_FILTER(m) {
            Ring *ring = &filters[m].resonance->ring;
            ring->re = team.states[m].re.parts[lane / LANES][lane % LANES];
            ring->im = team.states[m].im.parts[lane / LANES][lane % LANES];
            ring_settle(ring, NEGLIGIBLE);
        }
    }
}

/* Each form is a function of its own, or every call would set up the constants of all. */
#define DEFINE_TEAM(name, ...)                                                                     \
    __attribute__((noinline)) static void name(const Stretch *stretch,                             \
                                               const VaryingFilter *filters) {                     \
        move_team(stretch, filters, (Form){__VA_ARGS__});                                          \
    }

DEFINE_TEAM(move_dense_kicked, 1, .is_dense = true, .is_kicked = true)
DEFINE_TEAM(move_kicked, 1, .is_kicked = true)
DEFINE_TEAM(move_dense, 1, .is_dense = true)
DEFINE_TEAM(move_one, 1)
DEFINE_TEAM(move_two, 2)
DEFINE_TEAM(move_three, 3)
DEFINE_TEAM(move_five, 5)

/* Every form gives the same bits. Narrow vectors have too few registers for a large team. */
INLINED void move_teams(Stretch stretch, const VaryingFilter *filters, size_t count) {
    bool is_dense = !CAN_PICK || stretch.chunks[stretch.first].is_dense;
    for (size_t size; count > 0; count -= size, filters += size, stretch.sum = stretch.out) {
        size_t most = is_dense ? 1 : count == 5 && LANES < 16 ? 3 : count;
        for (size = 0; size < most && !filters[size].kicks;)
            size++;
        size = size == 0 ? 1 : size == 4 ? 2 : size;
        if (filters->kicks)
            (is_dense ? move_dense_kicked : move_kicked)(&stretch, filters);
        else if (size == 1)
            (is_dense ? move_dense : move_one)(&stretch, filters);
        else if (size == 5 && LANES == 16)
            move_five(&stretch, filters);
        else
            (size == 2 ? move_two : move_three)(&stretch, filters);
    }
}

static inline void scan_retune(Transposed *out, const Transposed *sum, const VaryingFilter *filters,
                               size_t count, const Marks *marks, size_t frames) {
    RunMatrix chunks[GROUP_CHUNKS];
    EACH_CHUNK(n) count_runs(chunks + n, marks + n, n > 0 ? chunks[n - 1].firsts[PARTS] : 0);
    for (size_t first = 0, end = 0; first < chunks_in(frames); first = end) {
        while (end < chunks_in(frames) && chunks[end].is_dense == chunks[first].is_dense)
            end++;
        move_teams((Stretch){out, sum, chunks, first, end, frames}, filters, count);
    }
}

#endif
