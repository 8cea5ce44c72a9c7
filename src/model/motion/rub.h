/* A roll or a slide: one rough profile that is read at the thing's speed (van den Doel, Kry and Pai
 * 2001). It gives a power, and no separate contacts. */
#ifndef PHISM_MODEL_MOTION_RUB_H
#define PHISM_MODEL_MOTION_RUB_H

#include "model/resonator.h"

/* Valid, and over, when zeroed. */
struct Rub {
    Action action;
    double amount;
    const double *parts; /* the latest values, from PART_ON */
    Key key;
    double seconds, length_seconds;
    double earlier_seconds; /* of its fade in, that the rub before it has done */
    double extra_seconds;   /* for which it lasts past its length, where another may carry it on */
    double metres;          /* that it has gone */
    double power;           /* the last that rub_advance gave */
    double speed, speed_end;
    double blow_speed; /* a `speed` that is a blow's and not its own, or NAN */
};

static inline bool is_rub(Action action) {
    return action == ACTION_ROLL || action == ACTION_SLIDE;
}

static inline bool rub_goes_on(const Rub *rub) {
    return rub->seconds < rub->length_seconds + rub->extra_seconds;
}

/* A rub fades in and out in the first time, and carries on one that ended within the second. */
#define RUB_FADE_SECONDS 0.015
#define RUB_GAP_SECONDS 0.002

/* Starts it in place of the last one, which was to end `late_frames` ago. Returns true when it
 * carries that on, with the same profile and no dip. */
bool rub_start(Rub *rub, const Gesture *gesture, Key key, int64_t late_frames, double rate);

/* Keeps its speeds, for as long as the voice has the `speed` that a blow has just brought. */
void rub_keep_speed(Rub *rub);

/* From 0 at its start to 1 at its end. */
static inline double rub_progress(const Rub *rub) {
    return rub->seconds < rub->length_seconds ? rub->seconds / rub->length_seconds : 1;
}

/* Moves it on, and returns its power then, as a share of a strike's peak power. The faster it goes
 * the brighter it is, by `tilt_db` an octave. */
double rub_advance(Rub *rub, double seconds, double diameter_metres, double *tilt_db);

#endif
