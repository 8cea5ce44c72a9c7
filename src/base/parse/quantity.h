/* Numbers as people spell them: with units, as fractions, as notes, and as ranges. */
#ifndef PHISM_BASE_PARSE_QUANTITY_H
#define PHISM_BASE_PARSE_QUANTITY_H

#include "base/text.h"

typedef enum {
    MEASURE_PLAIN,
    MEASURE_WHOLE,
    MEASURE_TIME,
    MEASURE_PITCH, /* Hz, or a note's name */
    MEASURE_HERTZ, /* a rate or a bandwidth */
    MEASURE_DECIBELS,
    MEASURE_SEMITONES,
    MEASURE_LENGTH,
    MEASURE_SPEED,
    MEASURE_SCRAPE_SPEED, /* notches a second, or a speed */
    MEASURE_WEIGHT,       /* in kg, and listed as a bare number */
} Measure;

typedef enum {
    UNIT_BASE, /* the measure's own: seconds, Hz, dB, metres */
    UNIT_BEATS,
    UNIT_FRAMES,
    UNIT_NOTE,    /* a MIDI note number */
    UNIT_SPELLED, /* a time that a score keeps as text; quantity_parse gives none */
} Unit;

/* A number has low == high. */
typedef struct {
    double low, high;
    Unit unit;
} Quantity;

static inline Quantity quantity_of(double number) {
    return (Quantity){number, number, UNIT_BASE};
}

/* Returns nullptr, or a phrase that says what would be right. The result is finite. */
const char *quantity_parse(Text text, Measure measure, Quantity *quantity);

/* "s", "Hz" and so on; "" for a bare number. */
const char *measure_unit(Measure measure);

/* Digits only, up to 2^64 - 1. */
bool whole_number_parse(Text text, uint64_t *number);

#endif
