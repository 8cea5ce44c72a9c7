/* How many decimal digits a fitted number keeps. Nothing here depends on the locale. */
#ifndef PHISM_FIT_PRECISION_H
#define PHISM_FIT_PRECISION_H

#include "base/string_builder.h"

typedef struct {
    bool counts_figures; /* or else places after the point */
    int digits;          /* up to 17 */
} Precision;

/* Significant figures, though never fewer than the whole part has. Zeros at the end are dropped. */
static inline Precision figures(int digits) {
    return (Precision){true, digits};
}

static inline Precision decimals(int digits) {
    return (Precision){false, digits};
}

/* The number that a reader gets from what precision_write writes. */
double precision_round(double value, Precision precision);

/* The fewest figures that give this very number back. */
Precision precision_exact(double value);

void precision_write(double value, Precision precision, StringBuilder *text);

#endif
