/* Counter-based random numbers: a value depends on its key and its index, and on nothing else. */
#ifndef PHISM_DSP_RANDOM_H
#define PHISM_DSP_RANDOM_H

#include <stdint.h>

typedef uint64_t Key;

/* A key for one purpose, or for one of many things. The mixer's constants are SplitMix64's. */
static inline Key key_for(Key parent, uint64_t purpose) {
    uint64_t x = parent + (purpose + 1) * 0x9E3779B97F4A7C15U;
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31);
}

/* Uniform from 0 up to, and without, 1. */
static inline double random_unit(Key key, uint64_t index) {
    return (double)(int64_t)(key_for(key, index) >> 11) * 0x1p-53;
}

/* Uniform from -1 to 1. */
static inline double random_signed(Key key, uint64_t index) {
    return 2 * random_unit(key, index) - 1;
}

#endif
