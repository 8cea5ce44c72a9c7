/* What can be measured of one blast of a whistle. */
#ifndef PHISM_FIT_WHISTLE_BLAST_H
#define PHISM_FIT_WHISTLE_BLAST_H

#include "measure/wave.h"

enum { BLAST_HARMONICS = 6 };

typedef struct {
    double high_hz, dip; /* the pitch at the top of the trill, and the share by which it dips */
    double trill_hz;
    double harmonics_db[BLAST_HARMONICS], noise_db; /* beside the first harmonic */
    double rise_seconds, hold_seconds;              /* as a breath has them */

    double concentration; /* the share of its power that is round the fundamental */
    double roughness_db;  /* of its level there: 2.5 for noise, 0 for a steady tone */
    double sag_db;        /* from the first third of the hold to the last */
} Blast;

/* The take is at ANALYSIS_RATE. False when memory runs out. */
bool blast_measure(Wave take, Blast *blast);

#endif
