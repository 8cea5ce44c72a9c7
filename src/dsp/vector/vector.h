/* The machine's own vector, for the kernels alone. A tile is several of them, because compilers
 * split a wider type badly. */
#ifndef PHISM_DSP_VECTOR_H
#define PHISM_DSP_VECTOR_H

#include "dsp/kernels.h"

#include <string.h>
#ifdef __AVX2__
#include <immintrin.h>
#define CAN_PICK true
#elif defined(__aarch64__)
#include <arm_neon.h>
#define CAN_PICK true
#else
#define CAN_PICK false /* SSE2 has no instruction for `picked` */
#endif

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif

#define UNROLLED _Pragma("GCC unroll 32")

/* Over the `count` vectors, tiles or chunks that take a step side by side. */
#define EACH_ABREAST(n) UNROLLED for (size_t n = 0; (n) < count; (n)++)

#define INLINED __attribute__((always_inline)) static inline

typedef float Vector __attribute__((vector_size(LANES * 4)));
typedef int32_t Integers __attribute__((vector_size(LANES * 4)));
typedef uint32_t Bits __attribute__((vector_size(LANES * 4)));

typedef float Four __attribute__((vector_size(16)));

typedef float Eight __attribute__((vector_size(32)));

static inline Vector load(const float *from) {
    Vector v;
    memcpy(&v, from, sizeof v);
    return v;
}

static inline void store(float *to, Vector v) {
    memcpy(to, &v, sizeof v);
}

/* Keeps a value in a register, and its computation where it is written. GCC would load it again for
 * each use, or put off the computation and run out of registers. */
INLINED Vector held(Vector v) {
#ifdef __AVX2__
    __asm__("" : "+v"(v));
#endif
    return v;
}

/* Loads and stores that touch only the first `count` values, for the ends of buffers. */
static inline Vector load_some(const float *from, size_t count) {
    float values[LANES] = {};
    for (size_t i = 0; i < count && i < LANES; i++)
        values[i] = from[i];
    return load(values);
}

static inline void add_some(float *to, Vector v, size_t count) {
    if (count >= LANES) {
        store(to, load(to) + v);
        return;
    }
    float values[LANES];
    store(values, v);
    for (size_t i = 0; i < count; i++)
        to[i] += values[i];
}

/* first, first + 1, first + 2 ... */
static inline Bits count_from(size_t first) {
    static const uint32_t steps[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    Bits v;
    memcpy(&v, steps, sizeof v);
    return v + (uint32_t)first;
}

static inline Vector floats_of(Integers v) {
    return __builtin_convertvector(v, Vector);
}

static inline Vector ramp_from(size_t first) {
    return floats_of((Integers)count_from(first));
}

static inline Vector magnitude(Vector v) {
    return (Vector)((Bits)v & 0x7FFFFFFFU);
}

static inline Vector choose(Integers mask, Vector yes, Vector no) {
    return (Vector)((mask & (Integers)yes) | (~mask & (Integers)no));
}

static inline Integers larger(Integers a, Integers b) {
    Integers most; /* compilers know this loop for their instruction, and not a choice by mask */
    for (size_t i = 0; i < LANES; i++)
        most[i] = a[i] > b[i] ? a[i] : b[i];
    return most;
}

/* table[places[i]] in each lane */
static inline Vector gathered(const float *table, Integers places) {
    Vector v;
    for (size_t i = 0; i < LANES; i++)
        v[i] = table[places[i]];
    return v;
}

/* The same, from a table of one vector. */
static inline Vector picked(Vector table, Integers places) {
#if LANES == 16
    return _mm512_permutexvar_ps((__m512i)places, table);
#elif LANES == 8
    return _mm256_permutevar8x32_ps(table, (__m256i)places);
#elif defined(__aarch64__)
    return (Vector)vqtbl1q_u8((uint8x16_t)table, (uint8x16_t)(places * 0x04040404 + 0x03020100));
#else
    return (Vector){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

/* The multipliers and shifts are those of Chris Wellons's "lowbias32" hash. Half of the key enters
 * midway, so that two keys are not one stream at two offsets. */
INLINED void mix_bits(Bits *x, size_t count, Bits half_of_key) {
    EACH_ABREAST(n) x[n] = (Bits)held((Vector)((x[n] ^ (x[n] >> 16)) * 0x7FEB352DU));
    EACH_ABREAST(n) x[n] ^= half_of_key;
    EACH_ABREAST(n) x[n] = (Bits)held((Vector)((x[n] ^ (x[n] >> 15)) * 0x846CA68BU));
    EACH_ABREAST(n) x[n] ^= x[n] >> 16;
}

static inline Bits mixed_bits(Bits x, Bits half_of_key) {
    mix_bits(&x, 1, half_of_key);
    return x;
}

static inline Bits hashed(Key key, Bits counters) {
    return mixed_bits(counters + (uint32_t)key, (Bits){} + (uint32_t)(key >> 32));
}

enum { PARTS = TILE / LANES };

typedef struct {
    Vector parts[PARTS];
} Tile;

#define EACH_PART(p) UNROLLED for (size_t p = 0; (p) < PARTS; (p)++)

INLINED Four four_load(const float *from) {
    Four four;
    memcpy(&four, from, sizeof four);
    return four;
}

INLINED Tile tile_load(const float *from) {
    Tile tile;
    EACH_PART(p) tile.parts[p] = load(from + p * LANES);
    return tile;
}

INLINED void tile_store(float *to, Tile tile) {
    EACH_PART(p) store(to + p * LANES, tile.parts[p]);
}

INLINED Tile tile_add(Tile tile, Tile other) {
    EACH_PART(p) tile.parts[p] += other.parts[p];
    return tile;
}

INLINED Tile tile_minus(Tile tile, Tile other) {
    EACH_PART(p) tile.parts[p] -= other.parts[p];
    return tile;
}

INLINED Tile tile_times(Tile tile, Tile other) {
    EACH_PART(p) tile.parts[p] *= other.parts[p];
    return tile;
}

INLINED Tile tile_scaled(Tile tile, float factor) {
    EACH_PART(p) tile.parts[p] *= factor;
    return tile;
}

INLINED Tile tile_add_scaled(Tile tile, Tile other, float factor) {
    return tile_add(tile, tile_scaled(other, factor));
}

#define FOUR_FROM(i) (i), (i) + 1, (i) + 2, (i) + 3
#if LANES == 16
#define LANES_FROM(i) FOUR_FROM(i), FOUR_FROM((i) + 4), FOUR_FROM((i) + 8), FOUR_FROM((i) + 12)
#elif LANES == 8
#define LANES_FROM(i) FOUR_FROM(i), FOUR_FROM((i) + 4)
#else
#define LANES_FROM(i) FOUR_FROM(i)
#endif

/* Turns a square whose cells are four lanes each. */
INLINED void turn_quads(Vector v[LANES / 4]) {
#if LANES == 16
#define EVERY_OTHER(a, b, i)                                                                       \
    __builtin_shufflevector(a, b, FOUR_FROM(i), FOUR_FROM((i) + 8), FOUR_FROM((i) + 16),           \
                            FOUR_FROM((i) + 24))
    Vector evens[] = {EVERY_OTHER(v[0], v[1], 0), EVERY_OTHER(v[2], v[3], 0)};
    Vector odds[] = {EVERY_OTHER(v[0], v[1], 4), EVERY_OTHER(v[2], v[3], 4)};
    v[0] = EVERY_OTHER(evens[0], evens[1], 0);
    v[1] = EVERY_OTHER(odds[0], odds[1], 0);
    v[2] = EVERY_OTHER(evens[0], evens[1], 4);
    v[3] = EVERY_OTHER(odds[0], odds[1], 4);
#elif LANES == 8
    Vector first = __builtin_shufflevector(v[0], v[1], FOUR_FROM(0), FOUR_FROM(8));
    v[1] = __builtin_shufflevector(v[0], v[1], FOUR_FROM(4), FOUR_FROM(12));
    v[0] = first;
#else
    (void)v;
#endif
}

/* A tile moved some frames later, with zeros coming in. A shuffle's indices must be constants. */
#if LANES == 16 /* compilers choose a slower instruction for this shuffle */
#define DEFINE_TILE_DELAYED(frames)                                                                \
    INLINED Tile tile_delayed_##frames(Tile tile) {                                                \
        return (Tile){                                                                             \
            {(Vector)_mm512_alignr_epi32((__m512i)tile.parts[0], (__m512i){}, TILE - (frames))}};  \
    }
#else
#define DEFINE_TILE_DELAYED(frames)                                                                \
    INLINED Tile tile_delayed_##frames(Tile tile) {                                                \
        Tile moved;                                                                                \
        UNROLLED                                                                                   \
        for (int p = 0; p < PARTS; p++) {                                                          \
            int from = p - (frames) / LANES;                                                       \
            Vector earlier = from >= 1 ? tile.parts[from - 1] : (Vector){};                        \
            Vector later = from >= 0 ? tile.parts[from] : (Vector){};                              \
            moved.parts[p] =                                                                       \
                __builtin_shufflevector(earlier, later, LANES_FROM(LANES - (frames) % LANES));     \
        }                                                                                          \
        return moved;                                                                              \
    }
#endif

DEFINE_TILE_DELAYED(1)
DEFINE_TILE_DELAYED(2)
DEFINE_TILE_DELAYED(4)
DEFINE_TILE_DELAYED(8)

INLINED Tile tile_running_sums(Tile tile) {
    tile = tile_add(tile, tile_delayed_1(tile));
    tile = tile_add(tile, tile_delayed_2(tile));
    tile = tile_add(tile, tile_delayed_4(tile));
    return tile_add(tile, tile_delayed_8(tile));
}

/* The same shuffle in every four lanes. 0 to 3 are of the first vector, and 4 to 7 of the second.
 */
#define LANE_OF(i, at) ((i) % 4 + (i) / 4 * LANES + (at))
#define QUAD(a, b, c, d, at) LANE_OF(a, at), LANE_OF(b, at), LANE_OF(c, at), LANE_OF(d, at)
#if LANES == 16
#define QUADS(...)                                                                                 \
    QUAD(__VA_ARGS__, 0), QUAD(__VA_ARGS__, 4), QUAD(__VA_ARGS__, 8), QUAD(__VA_ARGS__, 12)
#elif LANES == 8
#define QUADS(...) QUAD(__VA_ARGS__, 0), QUAD(__VA_ARGS__, 4)
#else
#define QUADS(...) QUAD(__VA_ARGS__, 0)
#endif
#define IN_QUADS(first, second, ...) __builtin_shufflevector(first, second, QUADS(__VA_ARGS__))

/* Turns each square that four lanes of four vectors make. */
INLINED void turn_within_quads(Vector v[4]) {
    Vector lows[] = {IN_QUADS(v[0], v[1], 0, 4, 1, 5), IN_QUADS(v[2], v[3], 0, 4, 1, 5)};
    Vector highs[] = {IN_QUADS(v[0], v[1], 2, 6, 3, 7), IN_QUADS(v[2], v[3], 2, 6, 3, 7)};
    v[0] = IN_QUADS(lows[0], lows[1], 0, 1, 4, 5);
    v[1] = IN_QUADS(lows[0], lows[1], 2, 3, 6, 7);
    v[2] = IN_QUADS(highs[0], highs[1], 0, 1, 4, 5);
    v[3] = IN_QUADS(highs[0], highs[1], 2, 3, 6, 7);
}

/* These three work on pairs of lanes. */
INLINED Tile tile_swapped(Tile tile) {
    EACH_PART(p) tile.parts[p] = IN_QUADS(tile.parts[p], tile.parts[p], 1, 0, 3, 2);
    return tile;
}

INLINED Tile tile_evens(Tile tile) {
    EACH_PART(p) tile.parts[p] = IN_QUADS(tile.parts[p], tile.parts[p], 0, 0, 2, 2);
    return tile;
}

INLINED Tile tile_odds(Tile tile) {
    EACH_PART(p) tile.parts[p] = IN_QUADS(tile.parts[p], tile.parts[p], 1, 1, 3, 3);
    return tile;
}

INLINED Tile tile_alternating(float even, float odd) {
    const float values[TILE] = {even, odd, even, odd, even, odd, even, odd,
                                even, odd, even, odd, even, odd, even, odd};
    return tile_load(values);
}

/* Each of eight values, twice. */
INLINED Tile tile_doubled(const float *from) {
#if LANES == 16
    Eight v;
    memcpy(&v, from, sizeof v);
    return (Tile){{__builtin_shufflevector(v, v, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7)}};
#elif LANES == 8
    Vector v = load(from);
    return (Tile){{__builtin_shufflevector(v, v, 0, 0, 1, 1, 2, 2, 3, 3),
                   __builtin_shufflevector(v, v, 4, 4, 5, 5, 6, 6, 7, 7)}};
#else
    Vector a = load(from), b = load(from + 4);
    return (Tile){{IN_QUADS(a, a, 0, 0, 1, 1), IN_QUADS(a, a, 2, 2, 3, 3),
                   IN_QUADS(b, b, 0, 0, 1, 1), IN_QUADS(b, b, 2, 2, 3, 3)}};
#endif
}

/* Folds it in half twice. */
INLINED Four tile_folded(Tile tile) {
    const Vector *v = tile.parts;
#if LANES == 4
    return (v[0] + v[2]) + (v[1] + v[3]);
#else
#if LANES == 8
    Eight eight = v[0] + v[1];
#else
    Eight eight = __builtin_shufflevector(v[0], v[0], FOUR_FROM(0), FOUR_FROM(4)) +
                  __builtin_shufflevector(v[0], v[0], FOUR_FROM(8), FOUR_FROM(12));
#endif
    return __builtin_shufflevector(eight, eight, FOUR_FROM(0)) +
           __builtin_shufflevector(eight, eight, FOUR_FROM(4));
#endif
}

INLINED float tile_sum(Tile tile) {
    Four four = tile_folded(tile);
    four += __builtin_shufflevector(four, four, 2, 3, 2, 3);
    return four[0] + four[1];
}

/* In each four lanes, the sum of those lanes of each of four vectors. */
INLINED Vector quad_sums(Vector a, Vector b, Vector c, Vector d) {
    Vector ab = IN_QUADS(a, b, 0, 4, 1, 5) + IN_QUADS(a, b, 2, 6, 3, 7);
    Vector cd = IN_QUADS(c, d, 0, 4, 1, 5) + IN_QUADS(c, d, 2, 6, 3, 7);
    return IN_QUADS(ab, cd, 0, 1, 4, 5) + IN_QUADS(ab, cd, 2, 3, 6, 7);
}

/* The same for four tiles. */
INLINED Tile tile_quad_sums(const Tile tiles[4]) {
    Tile sums;
    EACH_PART(p) {
        sums.parts[p] =
            quad_sums(tiles[0].parts[p], tiles[1].parts[p], tiles[2].parts[p], tiles[3].parts[p]);
    }
    return sums;
}

static inline float tile_dot(const float *a, const float *b) {
    Tile products;
    UNROLLED
    for (size_t p = 0; p < PARTS; p++)
        products.parts[p] = load(a + p * LANES) * load(b + p * LANES);
    return tile_sum(products);
}

/* The nearest whole number, ties to even, for magnitudes up to 2^23: adding that much leaves the
 * format no bits for a fraction. */
static inline Vector nearest(Vector v) {
    Vector shift = (Vector)(((Bits)v & 0x80000000U) | 0x4B000000U);
    return (v + shift) - shift;
}

/* sin(2 pi x) from -1/4 to 1/4, by its Taylor series, for up to MOST_SINES side by side. */
enum { MOST_SINES = 8 };

INLINED void sin_quarters(Vector *x, size_t count) {
    static const float terms[] = {42.0586939F, -76.7058598F, 81.6052493F, -41.3417022F,
                                  6.28318531F};
    Vector squares[MOST_SINES], sums[MOST_SINES];
    EACH_ABREAST(n) squares[n] = x[n] * x[n];
    EACH_ABREAST(n) sums[n] = squares[n] * 3.81995258F - 15.0946426F;
    UNROLLED
    for (size_t t = 0; t < COUNT_OF(terms); t++)
        EACH_ABREAST(n) sums[n] = held(sums[n] * squares[n] + terms[t]);
    EACH_ABREAST(n) x[n] *= sums[n];
}

INLINED Vector sin_quarter(Vector x) {
    sin_quarters(&x, 1);
    return x;
}

/* The angle from -1/4 to 1/4 whose sine is the cosine of this one. */
static inline Vector quarter_of_cosine(Vector turns) {
    return 0.25F - magnitude(turns - nearest(turns));
}

INLINED Vector cos_turns(Vector turns) {
    return sin_quarter(quarter_of_cosine(turns));
}

#endif
