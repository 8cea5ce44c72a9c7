/* How the keys change a hit's spectrum from what its tables hold. */
#ifndef PHISM_MODEL_DENSE_COLOUR_H
#define PHISM_MODEL_DENSE_COLOUR_H

#include "model/dense/strengths.h"

/* The centres of a note's bands, and what a residual adds to each. */
typedef struct {
    double centres_hz[DENSE_BANDS];
    double residual_db[DENSE_BANDS];
    double pitch_hz; /* the note's own */
} BandTable;

/* `residual` may be nullptr. `ratio` is that of the pitch to the note's. */
void band_table_start(BandTable *band_table, const Record *note, const Clip *residual,
                      double ratio);

/* Each band's gain, with the balance's trims. The keys move energy between the bands and keep its
 * sum; the jitter, drawn from `key`, moves the sum too. */
void colour_bands(const BandTable *band_table, const Balance *balance, const double *values,
                  double jitter, Key key, double gains_db[DENSE_BANDS]);

/* The same, between the bands' centres. */
double colour_at(const double gains_db[DENSE_BANDS], double frequency_hz);

/* What a place does to the amplitude of a mode at this ratio to the pitch. */
double position_gain(double position, double ratio);

#endif
