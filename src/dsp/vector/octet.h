/* Eight lanes, in one vector or in two, for the kernels of dsp/dense.h. */
#ifndef PHISM_DSP_OCTET_H
#define PHISM_DSP_OCTET_H

#include "dsp/vector/vector.h"

#include <math.h>

enum { OCTET_PARTS = OCTET / LANES };

typedef struct {
    Vector parts[OCTET_PARTS];
} Octet;

#define EACH_OCTET_PART(p) UNROLLED for (size_t p = 0; (p) < OCTET_PARTS; (p)++)

static inline Vector at_least(Vector v, float least) {
    return choose(v < least, (Vector){} + least, v);
}

static inline Vector at_most(Vector v, float most) {
    return choose(v > most, (Vector){} + most, v);
}

static inline Vector square_root(Vector v) {
#if LANES == 8
    return _mm256_sqrt_ps(v);
#else
    return (Vector){sqrtf(v[0]), sqrtf(v[1]), sqrtf(v[2]), sqrtf(v[3])};
#endif
}

static inline Vector reversed(Vector v) {
#if LANES == 8
    return __builtin_shufflevector(v, v, 7, 6, 5, 4, 3, 2, 1, 0);
#else
    return __builtin_shufflevector(v, v, 3, 2, 1, 0);
#endif
}

/* The next of a sequence of odd numbers whose high bits are random. The multiplier is from
 * L'Ecuyer's tables (1999). */
static inline Bits next_draws(Bits draws) {
    return draws * 741103597U;
}

/* Each lane gets the sum of the row of its number. */
INLINED Octet octet_sums(const Octet rows[OCTET]) {
    Vector fours[2][OCTET_PARTS];
    UNROLLED
    for (size_t half = 0; half < 2; half++, rows += 4)
        EACH_OCTET_PART(p) {
            fours[half][p] =
                quad_sums(rows[0].parts[p], rows[1].parts[p], rows[2].parts[p], rows[3].parts[p]);
        }
#if LANES == 8
    Vector both[] = {fours[0][0], fours[1][0]};
    turn_quads(both);
    return (Octet){{both[0] + both[1]}};
#else
    return (Octet){{fours[0][0] + fours[0][1], fours[1][0] + fours[1][1]}};
#endif
}

/* For each frame of a run, the sums in each lane so far. */
typedef struct {
    Octet frames[CHUNK];
} Rows;

/* Where a pass over the rows reads them. The first pass reads a zero for each, so that they need no
 * clearing. */
typedef struct {
    const Vector *next;
    size_t stride;
} RowReader;

INLINED RowReader row_reader(const Rows *rows, size_t part, bool is_first) {
    static const Vector zero = {};
    return is_first ? (RowReader){&zero, 0}
                    : (RowReader){&rows->frames[0].parts[part], OCTET_PARTS};
}

INLINED Vector read_row(RowReader *reader) {
    Vector row = *reader->next;
    reader->next += reader->stride;
    return row;
}

/* Adds the sum of each row to its frame. */
INLINED void add_row_sums(float *out, Rows *rows, size_t frames) {
    size_t n = 0;
    for (; n + OCTET <= frames; n += OCTET) {
        Octet sums = octet_sums(rows->frames + n);
        EACH_OCTET_PART(p) store(out + n + p * LANES, load(out + n + p * LANES) + sums.parts[p]);
    }
    if (n == frames)
        return;
    UNROLLED
    for (size_t i = 1; i < OCTET; i++)
        if (n + i >= frames)
            rows->frames[n + i] = (Octet){};
    Octet sums = octet_sums(rows->frames + n);
    for (size_t i = 0; n + i < frames; i++)
        out[n + i] += sums.parts[i / LANES][i % LANES];
}

#endif
