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
    return choose(v < least, (Vector){0} + least, v);
}

static inline Vector at_most(Vector v, float most) {
    return choose(v > most, (Vector){0} + most, v);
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

/* In each four lanes, the sum of those lanes of each of four vectors. */
INLINED Vector quad_sums(Vector a, Vector b, Vector c, Vector d) {
    Vector ab = IN_QUADS(a, b, 0, 4, 1, 5) + IN_QUADS(a, b, 2, 6, 3, 7);
    Vector cd = IN_QUADS(c, d, 0, 4, 1, 5) + IN_QUADS(c, d, 2, 6, 3, 7);
    return IN_QUADS(ab, cd, 0, 1, 4, 5) + IN_QUADS(ab, cd, 2, 3, 6, 7);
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

static inline size_t whole_octets(size_t count) {
    return (count + OCTET - 1) / OCTET * OCTET;
}

/* Adds the sum of each row to its frame. The rows go on to a whole number of octets. */
INLINED void add_row_sums(float *out, const Octet *rows, size_t frames) {
    for (size_t n = 0; n < frames; n += OCTET) {
        Octet sums = octet_sums(rows + n);
        EACH_OCTET_PART(p) {
            if (n + p * LANES < frames)
                add_some(out + n + p * LANES, sums.parts[p], frames - n - p * LANES);
        }
    }
}

#endif
