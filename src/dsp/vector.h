/* The machine's own vector, for the kernels alone. A tile is several of them, because compilers
 * split a wider type badly. */
#ifndef PHISM_DSP_VECTOR_H
#define PHISM_DSP_VECTOR_H

#include "dsp/kernels.h"

#include <string.h>

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif

#define UNROLLED _Pragma("GCC unroll 32")

typedef float Vector __attribute__((vector_size(LANES * 4)));
typedef int32_t Integers __attribute__((vector_size(LANES * 4)));
typedef uint32_t Bits __attribute__((vector_size(LANES * 4)));

typedef float Four __attribute__((vector_size(16)));

/* As much of a bank as fits in one register. */
#define BANK_LANES (LANES < 8 ? LANES : 8)
typedef float BankVector __attribute__((vector_size(BANK_LANES * 4)));

static inline Vector load(const float *from) {
    Vector v;
    memcpy(&v, from, sizeof v);
    return v;
}

static inline void store(float *to, Vector v) {
    memcpy(to, &v, sizeof v);
}

/* Loads and stores that touch only the first `count` values, for the ends of buffers. */
static inline Vector load_some(const float *from, size_t count) {
    float values[LANES] = {0};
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
    return (Integers)choose(a > b, (Vector)a, (Vector)b);
}

enum { PARTS = TILE / LANES };

typedef struct {
    Vector parts[PARTS];
} Tile;

static inline Tile tile_load(const float *from) {
    Tile tile;
    UNROLLED
    for (size_t p = 0; p < PARTS; p++)
        tile.parts[p] = load(from + p * LANES);
    return tile;
}

static inline Tile tile_add_scaled(Tile tile, Tile other, float factor) {
    UNROLLED
    for (size_t p = 0; p < PARTS; p++)
        tile.parts[p] += other.parts[p] * factor;
    return tile;
}

#define FOUR_FROM(i) (i), (i) + 1, (i) + 2, (i) + 3
#if LANES == 16
#define LANES_FROM(i) FOUR_FROM(i), FOUR_FROM((i) + 4), FOUR_FROM((i) + 8), FOUR_FROM((i) + 12)
#elif LANES == 8
#define LANES_FROM(i) FOUR_FROM(i), FOUR_FROM((i) + 4)
#else
#define LANES_FROM(i) FOUR_FROM(i)
#endif

/* A tile moved some frames later, with zeros coming in. A shuffle's indices must be constants. */
#define DEFINE_TILE_DELAYED(frames)                                                                \
    static inline Tile tile_delayed_##frames(Tile tile) {                                          \
        Tile moved;                                                                                \
        UNROLLED                                                                                   \
        for (int p = 0; p < PARTS; p++) {                                                          \
            int from = p - (frames) / LANES;                                                       \
            Vector earlier = from >= 1 ? tile.parts[from - 1] : (Vector){0};                       \
            Vector later = from >= 0 ? tile.parts[from] : (Vector){0};                             \
            moved.parts[p] =                                                                       \
                __builtin_shufflevector(earlier, later, LANES_FROM(LANES - (frames) % LANES));     \
        }                                                                                          \
        return moved;                                                                              \
    }

DEFINE_TILE_DELAYED(1)
DEFINE_TILE_DELAYED(2)
DEFINE_TILE_DELAYED(4)
DEFINE_TILE_DELAYED(8)

/* Folds it in half four times. */
static inline float tile_sum(Tile tile) {
    const Vector *v = tile.parts;
#if LANES == 4
    Four four = (v[0] + v[2]) + (v[1] + v[3]);
#else
#if LANES == 8
    BankVector eight = v[0] + v[1];
#else
    BankVector eight = __builtin_shufflevector(v[0], v[0], FOUR_FROM(0), FOUR_FROM(4)) +
                       __builtin_shufflevector(v[0], v[0], FOUR_FROM(8), FOUR_FROM(12));
#endif
    Four four = __builtin_shufflevector(eight, eight, FOUR_FROM(0)) +
                __builtin_shufflevector(eight, eight, FOUR_FROM(4));
#endif
    four += __builtin_shufflevector(four, four, 2, 3, 2, 3);
    return four[0] + four[1];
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

/* sin(2 pi x) from -1/4 to 1/4, by its Taylor series. */
static inline Vector sin_quarter(Vector x) {
    Vector square = x * x;
    Vector sum = square * 3.81995258F - 15.0946426F;
    sum = sum * square + 42.0586939F;
    sum = sum * square - 76.7058598F;
    sum = sum * square + 81.6052493F;
    sum = sum * square - 41.3417022F;
    return x * (sum * square + 6.28318531F);
}

static inline Vector cos_turns(Vector turns) {
    return sin_quarter(0.25F - magnitude(turns - nearest(turns)));
}

#endif
