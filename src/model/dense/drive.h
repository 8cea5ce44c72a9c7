/* What keeps a body sounding with no hit: a flow with its slow swell, or a scrape. */
#ifndef PHISM_MODEL_DENSE_DRIVE_H
#define PHISM_MODEL_DENSE_DRIVE_H

#include "model/dense/params.h"

/* Valid when zeroed. */
typedef struct {
    double amount, seconds, length_seconds;
    double phase; /* in the notch */
    Key key;
} Scrape;

static inline bool scrape_goes_on(const Scrape *scrape) {
    return scrape->seconds < scrape->length_seconds;
}

/* Moves on, and returns the power then, which has a mean of 1/2. The stick drops into each notch,
 * which sets `has_dropped`, and the sound dies as it climbs out. */
double scrape_advance(Scrape *scrape, const double *values, double seconds, bool *has_dropped);

/* Each band's swell at a time, as a power with a mean of 1. Near bands swell together. */
void swell_powers(const Kernels *kernels, const double *values, Key key, double seconds,
                  float powers[DENSE_BANDS]);

#endif
