/* What a thing's size, shape and grip, the ground that it meets, and a walker's shoe and weight do
 * to the sound that was recorded. All of it is estimated. */
#ifndef PHISM_MODEL_DENSE_STAGING_H
#define PHISM_MODEL_DENSE_STAGING_H

#include "model/dense/params.h"
#include "model/parts/contacts.h"

/* Each is 1, or 0 dB, as recorded. */
typedef struct {
    double pitch, decay, click; /* ratios; the last of amplitude */
    double tilt_db, gain_db;    /* the first is for each octave */
    double stretch;             /* the power that a partial's ratio to the pitch is raised to */
} Staging;

Staging staging_of(const Record *note, const double *values);

Motion motion_of(const double *values);

#endif
