/* The narrow peaks of a power spectrum. */
#ifndef PHISM_MEASURE_LINES_H
#define PHISM_MEASURE_LINES_H

#include <stddef.h>

enum { MOST_LINES = 16 };

typedef struct {
    double frequency_hz, level_db;
    double prominence_db; /* over the spectrum round it */
} Line;

/* Levels under this are written as this. */
#define SILENT_DB (-100.0)

double db_of_power(double power);

typedef struct {
    size_t most;
    double least_prominence_db, depth_db; /* the latter under the strongest bin */
} LineSearch;

/* Finds the strongest, strongest first, and returns how many. */
size_t lines_find(const double *power, size_t bins, double bin_hz, LineSearch search, Line *lines);

#endif
