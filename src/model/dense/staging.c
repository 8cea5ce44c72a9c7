#include "model/dense/staging.h"

#include "base/maths.h"

/* In the order of the choices. A bar's modes lie far apart, and a block's close together. */
static const struct {
    double stretch, decay, tilt_db;
} shapes[] = {{1, 1, 0}, {1.3, 1.2, -0.5}, {0.85, 1, 1}, {1.15, 1.8, 0}, {0.7, 0.5, -1}};

/* A soft ground lengthens the contact, and a carpet swallows the bounce and the ring. */
static const struct {
    double tilt_db, gain_db, decay, restitution;
} grounds[] = {[GROUND_STONE] = {0, 0, 1, 1},
               [GROUND_WOOD] = {-1.5, -1, 1, 1},
               [GROUND_METAL] = {0.8, -1, 1, 1},
               [GROUND_GLASS] = {1.2, -1, 1, 1},
               [GROUND_CARPET] = {-8, -9, 0.4, 0.3}};

/* Bare, trainer, boot and heel: the harder and smaller the sole, the more of a click. */
static const struct {
    double tilt_db, gain_db, click, decay;
} shoes[] = {{-4.5, -6, 0.3, 0.85}, {-2, -3, 0.6, 1}, {0, 0, 1, 1}, {3, -1, 1.8, 0.7}};

static const double gripped_decay = 0.06;

Staging staging_of(const Record *note, const double *values) {
    size_t shape = (size_t)values[DENSE_SHAPE], on = (size_t)values[DENSE_ON];
    size_t shoe = (size_t)values[DENSE_SHOE];
    double heavier = maths_log2(values[DENSE_WEIGHT] / OWN_WEIGHT_KG);
    return (Staging){
        .pitch = note->values[NOTE_SIZE] / values[DENSE_SIZE] * maths_exp2(-0.1 * heavier),
        .decay = shapes[shape].decay * grounds[on].decay * shoes[shoe].decay *
                 maths_pow(gripped_decay, values[DENSE_HELD]),
        .click = shoes[shoe].click,
        .tilt_db =
            shapes[shape].tilt_db + grounds[on].tilt_db + shoes[shoe].tilt_db - 0.7 * heavier,
        .gain_db = grounds[on].gain_db + shoes[shoe].gain_db + fmin(3 * heavier, 4),
        .stretch = shapes[shape].stretch,
    };
}

Motion motion_of(const double *values) {
    return (Motion){
        .pace = values[DENSE_PACE],
        .last_pace = values[values[DENSE_PACE_END] > 0 ? DENSE_PACE_END : DENSE_PACE],
        .toe = values[DENSE_REBOUND],
        .toe_seconds = values[DENSE_REBOUND_TIME],
        .height_metres = values[DENSE_HEIGHT],
        .restitution = values[DENSE_RESTITUTION] * grounds[(size_t)values[DENSE_ON]].restitution,
        .irregularity = values[DENSE_IRREGULARITY],
        .pieces = (size_t)values[DENSE_PIECES],
    };
}
