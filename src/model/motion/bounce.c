#include "model/motion/bounce.h"

/* It comes back after about this long, with about this share of its speed. */
static const double bounce_seconds = 0.022, bounce_strength = 0.5;

Gesture bounce_of(double amount, double bounce, double jitter, double rate, Key key) {
    double share = jitter == 0 ? bounce : random_unit(key, 0) < bounce;
    double seconds = bounce_seconds * (1 + 0.6 * jitter * random_signed(key, 1));
    return (Gesture){
        .action = ACTION_STRIKE,
        .amount = amount * share * bounce_strength * (1 + 0.6 * jitter * random_signed(key, 2)),
        .over = (int64_t)(seconds * rate),
        .key = key_for(key, 3),
    };
}
