/* What keeps a body sounding with no hit: a flow with its slow swell, or a scrape, a roll or a
 * slide. */
#ifndef PHISM_MODEL_DENSE_DRIVE_H
#define PHISM_MODEL_DENSE_DRIVE_H

#include "model/dense/params.h"

/* Valid when zeroed. */
typedef struct {
    double amount, seconds, length_seconds;
    Action action;
    double phase; /* in the notch, or else the metres that it has gone */
    double power; /* the last of a roll or a slide */
    Key key;
} Scrape;

static inline bool scrape_goes_on(const Scrape *scrape) {
    return scrape->seconds < scrape->length_seconds;
}

/* Moves on, and returns the power then, which has a mean of 1/2. The stick drops into each notch,
 * which sets `has_dropped`, and the sound dies as it climbs out. */
double scrape_advance(Scrape *scrape, const double *values, double seconds, bool *has_dropped);

/* Moves a roll or a slide on, and returns the power then, as a share of a hit's peak. The faster it
 * goes the more it is tilted, in dB an octave. */
double travel_advance(Scrape *travel, const double *values, double seconds, double *tilt_db);

/* Each band's swell at a time, as a power with a mean of 1. Near bands swell together. */
void swell_powers(const Kernels *kernels, const double *values, Key key, double seconds,
                  float powers[DENSE_BANDS]);

#endif
