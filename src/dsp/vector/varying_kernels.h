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
        draw = choose(run == 0, (Vector){} + resonance->draw, draw);
        Vector offset = draw * resonance->reach, up = centre + offset;
        store(varying->turns + n, choose(up < 0.5F, up, centre - offset));
        if (n <= count)
            store(draws, draw);
    }
    resonance->draw = draws[count % LANES];
}

/* Which of a varying filter's poles each lane has, in one part of a chunk. Most rows have no mark,
 * and so the poles of the row before. A band is a row that has one, or the first, with the rows
 * that follow it unchanged. */
typedef struct {
    Integers marks, runs; /* the runs are before the first row, and counted from `first` */
    size_t first, last;
    uint32_t band_starts; /* a bit for each row */
} Runs;

INLINED void count_runs(Runs *runs, const uint32_t *marks, size_t first) {
    Integers bits;
    memcpy(&bits, marks, sizeof bits);
    Integers counts = bits - (bits >> 1 & 0x5555);
    counts = (counts & 0x3333) + (counts >> 2 & 0x3333);
    counts = (counts + (counts >> 4)) & 0x0F0F;
    counts = (counts + (counts >> 8)) & 0x1F;
    Tile sums = tile_running_sums((Tile){{floats_of(counts)}});
    Integers ends = __builtin_convertvector(sums.parts[0], Integers);
    uint32_t band_starts = 1;
    for (size_t i = 0; i < LANES; i++)
        band_starts |= marks[i];
    *runs = (Runs){bits, ends - counts, first, first + (size_t)ends[LANES - 1], band_starts};
}

/* An angle as a whole number wraps round by itself, and its sums are exact. Its lowest bits count
 * the poles that are silent. */
enum { SILENT_POLES = 2 * TILE - 1 };

enum { COSINES, SINES, ANGLES, POLE_TABLES };

/* The poles of a team in one band. */
typedef struct {
    Vector re[FILTERS_ABREAST], im[FILTERS_ABREAST];
} BandPoles;

/* Some varying filters side by side, so that none waits for its own feedback. */
typedef struct {
    ALIGNED float poles[POLE_TABLES][FILTERS_ABREAST][MOST_RUNS];
    BandPoles bands[PARTS][TILE];
    Pairs turns[FILTERS_ABREAST], states[FILTERS_ABREAST];
    Vector gains[FILTERS_ABREAST][2];
    const float *in[FILTERS_ABREAST], *kicks;
    const Runs *runs;
} Team;

/* Constants at each call. A kicked varying filter is alone. */
typedef struct {
    size_t count;
    bool is_fed, is_kicked;
} Form;

/* A small team also takes two parts of the chunk side by side. */
enum { MOST_PARTS_ABREAST = PARTS > 1 ? 2 : 1 };

INLINED size_t parts_abreast(Form form) {
    return form.count <= 3 ? MOST_PARTS_ABREAST : 1;
}

#define EACH_PART_ABREAST(q) UNROLLED for (size_t q = 0; (q) < parts_abreast(form); (q)++)
#define EACH_FILTER(m) UNROLLED for (size_t m = 0; (m) < form.count; (m)++)

/* The sine is taken from the nearer of 0 and half a turn, to keep low pitches precise. */
INLINED void list_poles(Team *team, const VaryingFilter *filters, size_t last, Form form) {
    for (size_t n = 0; n <= last; n += LANES)
        EACH_FILTER(m) {
            Vector turns = load(filters[m].turns + n), zero = {};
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

INLINED Vector pole_at(const float *table, Integers run, bool is_dense) {
    return is_dense ? gathered(table, run) : picked(load(table), run);
}

/* Looks up the poles of each band of a part, and adds up their angles down the rows. In a dense
 * part there are more poles than a vector holds. */
INLINED void find_bands(Team *restrict team, Bits *restrict angles, size_t part, bool is_dense,
                        Form form) {
    const Runs *runs = &team->runs[part];
    BandPoles *band = team->bands[part];
    Integers run = runs->runs;
    EACH_FILTER(m) angles[m] = (Bits){};
    for (uint32_t ends = runs->band_starts - 1 + (1U << TILE), k = 0; ends; ends &= ends - 1) {
        uint32_t end = (uint32_t)__builtin_ctz(ends);
        run += runs->marks >> k & 1;
        EACH_FILTER(m) {
            band->re[m] = pole_at(team->poles[COSINES][m] + runs->first, run, is_dense);
            band->im[m] = pole_at(team->poles[SINES][m] + runs->first, run, is_dense);
            angles[m] +=
                (Bits)pole_at(team->poles[ANGLES][m] + runs->first, run, is_dense) * (end - k);
        }
        band++;
        k = end;
    }
}

/* How far each lane's poles turn a state. */
INLINED void find_turns(Team *restrict team, Form form) {
    Bits angles[PARTS][FILTERS_ABREAST];
    for (size_t p = 0; p < PARTS; p++) {
        if (CAN_PICK && team->runs[p].last - team->runs[p].first < LANES)
            find_bands(team, angles[p], p, false, form);
        else
            find_bands(team, angles[p], p, true, form);
    }
    for (size_t m = 0; m < form.count; m++) {
        Vector sines[2 * PARTS];
        EACH_PART(p) {
            Vector across = magnitude(floats_of((Integers)angles[p][m])) * 0x1p-32F;
            Vector up = magnitude(floats_of((Integers)(angles[p][m] - (1U << 30)))) * 0x1p-32F;
            sines[p] = 0.25F - across;
            sines[PARTS + p] = 0.25F - up;
        }
        sin_quarters(sines, COUNT_OF(sines));
        EACH_PART(p) {
            Integers sounds = (angles[p][m] & SILENT_POLES) == 0;
            team->turns[m].re.parts[p] = (Vector)(sounds & (Integers)sines[p]);
            team->turns[m].im.parts[p] = (Vector)(sounds & (Integers)sines[PARTS + p]);
        }
    }
}

/* From the band of row k to that of the next row. */
INLINED const BandPoles *next_band(const BandPoles *band, const Runs *runs, size_t k) {
    return band + (runs->band_starts >> 1 >> k & 1);
}

/* Of the parts that go side by side from part `p` on. */
INLINED void keep_states(Team *team, size_t p, Vector re[][FILTERS_ABREAST],
                         Vector im[][FILTERS_ABREAST], Form form) {
    EACH_PART_ABREAST(q) EACH_FILTER(m) {
        team->states[m].re.parts[p + q] = re[q][m];
        team->states[m].im.parts[p + q] = im[q][m];
    }
}

/* The first time down the rows finds what each lane's own input leaves at its end, with a gain of
 * 1. Without kicks, the first row leaves just its input. */
INLINED void find_ends(Team *restrict team, const VaryingFilter *filters, Form form) {
    float kick_re = 0, kick_im = 0; /* i / gain */
    if (form.is_kicked) {
        float re = filters->resonance->gain_re, im = filters->resonance->gain_im;
        kick_re = im / (re * re + im * im);
        kick_im = re / (re * re + im * im);
    }
    for (size_t p = 0; p < PARTS; p += parts_abreast(form)) {
        Vector re[MOST_PARTS_ABREAST][FILTERS_ABREAST], im[MOST_PARTS_ABREAST][FILTERS_ABREAST];
        const BandPoles *bands[MOST_PARTS_ABREAST];
        EACH_PART_ABREAST(q) {
            bands[q] = team->bands[p + q];
            EACH_FILTER(m) {
                re[q][m] = form.is_kicked ? (Vector){} : load(team->in[m] + (p + q) * LANES);
                im[q][m] = (Vector){};
            }
            bands[q] = form.is_kicked ? bands[q] : next_band(bands[q], &team->runs[p + q], 0);
        }
        for (size_t k = form.is_kicked ? 0 : 1; k < TILE; k++)
            EACH_PART_ABREAST(q) {
                size_t at = k * TILE + (p + q) * LANES;
                EACH_FILTER(m) {
                    Vector x = re[q][m], y = im[q][m];
                    Vector c = held(bands[q]->re[m]), s = held(bands[q]->im[m]);
                    if (form.is_kicked) {
                        x += load(team->kicks + at) * kick_re;
                        y += load(team->kicks + at) * kick_im;
                    }
                    re[q][m] = c * x + (load(team->in[m] + at) - s * y);
                    im[q][m] = s * x + c * y;
                }
                bands[q] = next_band(bands[q], &team->runs[p + q], k);
            }
        keep_states(team, p, re, im, form);
    }
}

/* The parts that lie wholly among the first `lanes` are handed nothing. */
INLINED Pairs carried(Pairs z, Pairs earlier, Pairs turn, float fade, size_t lanes) {
    Pairs sum = pairs_add(
        z, pairs_times(earlier, (Pairs){tile_scaled(turn.re, fade), tile_scaled(turn.im, fade)}));
    EACH_PART(p) if ((p + 1) * LANES > lanes) {
        z.re.parts[p] = sum.re.parts[p];
        z.im.parts[p] = sum.im.parts[p];
    }
    return z;
}

#define CARRY(lanes, step)                                                                         \
    EACH_ABREAST(m) {                                                                              \
        z[m] = carried(z[m], PAIRS_DELAYED(z[m], lanes), turns[m],                                 \
                       filters[first + m].resonance->fades[step], lanes);                          \
        turns[m] = pairs_times(turns[m], PAIRS_DELAYED(turns[m], lanes));                          \
    }

/* From those, the state that each lane starts with, by doubling. */
INLINED void carry_states(Team *restrict team, const VaryingFilter *filters, size_t first,
                          size_t count, bool is_fed) {
    Pairs z[FILTERS_ABREAST], turns[FILTERS_ABREAST];
    EACH_ABREAST(m) {
        const Resonance *resonance = filters[first + m].resonance;
        Pairs ends =
            is_fed ? pairs_turned(team->states[first + m], resonance->gain_re, resonance->gain_im)
                   : (Pairs){};
        z[m] =
            (Pairs){handed_on(ends.re, resonance->ring.re), handed_on(ends.im, resonance->ring.im)};
        turns[m] = PAIRS_DELAYED(team->turns[first + m], 1);
    }
    CARRY(1, 0)
    CARRY(2, 1)
    CARRY(4, 2)
    CARRY(8, 3)
    EACH_ABREAST(m) team->states[first + m] = z[m];
}

/* Narrow vectors have too few registers to do that for a large team at once. */
INLINED void find_starts(Team *restrict team, const VaryingFilter *filters, Form form) {
    size_t abreast = form.count > 3 && LANES < 16 ? 1 : form.count;
    UNROLLED
    for (size_t m = 0; m < form.count; m += abreast)
        carry_states(team, filters, m, abreast, form.is_fed);
}

INLINED void step_state(Vector *re, Vector *im, const Team *team, const BandPoles *band, size_t m,
                        size_t at, bool is_fed) {
    Vector c = held(band->re[m]), s = held(band->im[m]);
    Vector in = is_fed ? held(load(team->in[m] + at)) : (Vector){};
    Vector s_re = held(s * *re), c_re = held(c * *re), s_im = held(s * *im), c_im = held(c * *im);
    *re = held(c_re - (is_fed ? s_im - in * team->gains[m][0] : s_im));
    *im = held(s_re + (is_fed ? c_im + in * team->gains[m][1] : c_im));
}

/* The second time down the rows gives the sound. It leaves the states of row `last`. */
INLINED void sound_team(Transposed *out, const Transposed *sum, Team *restrict team, size_t last,
                        Form form) {
    for (size_t p = 0; p < PARTS; p += parts_abreast(form)) {
        Vector re[MOST_PARTS_ABREAST][FILTERS_ABREAST], im[MOST_PARTS_ABREAST][FILTERS_ABREAST];
        const BandPoles *bands[MOST_PARTS_ABREAST];
        EACH_PART_ABREAST(q) {
            bands[q] = team->bands[p + q];
            EACH_FILTER(m) {
                re[q][m] = team->states[m].re.parts[p + q];
                im[q][m] = team->states[m].im.parts[p + q];
            }
        }
        for (size_t k = 0; k < TILE; k++) {
            EACH_PART_ABREAST(q) {
                size_t at = k * TILE + (p + q) * LANES;
                Vector heard = load(sum->cells + at);
                EACH_FILTER(m) {
                    if (form.is_kicked)
                        im[q][m] += load(team->kicks + at);
                    step_state(&re[q][m], &im[q][m], team, bands[q], m, at, form.is_fed);
                    heard = held(heard + re[q][m]);
                }
                store(out->cells + at, heard);
                bands[q] = next_band(bands[q], &team->runs[p + q], k);
            }
            if (k == last)
                keep_states(team, p, re, im, form);
        }
    }
}

/* What all the teams of one call share. */
typedef struct {
    Transposed *out;
    const Transposed *sum;
    size_t frames;
    Runs runs[GROUP_CHUNKS][PARTS];
} Group;

INLINED void move_team(const Group *group, const VaryingFilter *filters, Form form) {
    Team team;
    list_poles(&team, filters, group->runs[chunks_in(group->frames) - 1][PARTS - 1].last, form);
    bool is_fed = form.is_kicked;
    EACH_FILTER(m) {
        is_fed |= filters[m].in != nullptr;
        team.gains[m][0] = (Vector){} + filters[m].resonance->gain_re;
        team.gains[m][1] = (Vector){} + filters[m].resonance->gain_im;
    }
    for (size_t n = 0; n < chunks_in(group->frames); n++) {
        size_t frames = frames_of_chunk(n, group->frames);
        size_t lane = (frames - 1) / TILE, last = (frames - 1) % TILE;
        const Transposed *sum = chunk_or_silence(group->sum, n);
        team.runs = group->runs[n];
        team.kicks = form.is_kicked ? filters->kicks[n].cells : nullptr;
        EACH_FILTER(m) team.in[m] = chunk_or_silence(filters[m].in, n)->cells;
        find_turns(&team, form);
        if (is_fed) {
            Form fed = {form.count, true, form.is_kicked};
            find_ends(&team, filters, fed);
            find_starts(&team, filters, fed);
            sound_team(group->out + n, sum, &team, last, fed);
        } else {
            find_starts(&team, filters, form);
            sound_team(group->out + n, sum, &team, last, form);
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
    __attribute__((noinline)) static void name(const Group *group, const VaryingFilter *filters) { \
        move_team(group, filters, (Form){__VA_ARGS__});                                            \
    }

DEFINE_TEAM(move_kicked, 1, .is_kicked = true)
DEFINE_TEAM(move_one, 1)
DEFINE_TEAM(move_two, 2)
DEFINE_TEAM(move_three, 3)
DEFINE_TEAM(move_five, 5)

/* Every form gives the same bits. */
static inline void scan_retune(Transposed *out, const Transposed *sum, const VaryingFilter *filters,
                               size_t count, const Marks *marks, size_t frames) {
    static void (*const by_size[])(const Group *, const VaryingFilter *) = {
        [1] = move_one, [2] = move_two, [3] = move_three, [5] = move_five};
    Group group;
    group.out = out;
    group.sum = sum;
    group.frames = frames;
    size_t first = 0;
    EACH_CHUNK(n) for (size_t p = 0; p < PARTS; p++) {
        count_runs(&group.runs[n][p], marks[n].lanes + p * LANES, first);
        first = group.runs[n][p].last;
    }
    for (size_t size; count > 0; count -= size, filters += size, group.sum = out) {
        for (size = 0; size < count && !filters[size].kicks;)
            size++;
        size = size == 0 ? 1 : size == 4 ? 2 : size;
        (filters->kicks ? move_kicked : by_size[size])(&group, filters);
    }
}

#endif
