/* What a dense fit takes from its files: whole sounds, each with its pitch, opening and amount. */
#ifndef PHISM_FIT_DENSE_SOUNDS_H
#define PHISM_FIT_DENSE_SOUNDS_H

#include "fit/dense/dense.h"

typedef struct {
    Wave wave;       /* from just before its onset; shared */
    double pitch_hz; /* 0 if it has none */
    double open, amount;
} Sound;

typedef struct {
    Sound items[MOST_TAKES]; /* in order of pitch, then of opening, then of amount */
    size_t count;
    bool is_steady;
} Sounds;

/* Also sets each take's wave and pitch in `fit`, and marks those that are left out. False when
 * memory runs out. */
bool sounds_gather(const FitPlan *plan, bool is_struck, Sounds *sounds, Fit *fit);

#endif
