/* A bow, or a wet finger, on a few modes. Friction falls as the slip quickens, and is fed back from
 * the velocity at the contact (Essl and Cook 2000), so one mode swells until the bow sticks to it.
 */
#ifndef PHISM_MODEL_CONTACT_BOW_H
#define PHISM_MODEL_CONTACT_BOW_H

#include "dsp/phasor.h"
#include "dsp/random.h"
#include "model/model.h"

#include <stddef.h>

constexpr size_t MOST_BOWED_MODES = 12;

typedef struct {
    double frequency_hz, loss; /* the loss is in nepers a second */
    double reach;              /* how far it moves under the bow, beside the others */
    double heard;              /* how loud it then is, beside the others */
    unsigned order;            /* the waves that a finger passes on its way round a rim, or 0 */
    double phase_turns;        /* of those waves, as a cosine */
} BowedMode;

/* Silent when zeroed. */
typedef struct {
    size_t count;
    BowedMode modes[MOST_BOWED_MODES];
    Phasor poles[MOST_BOWED_MODES], states[MOST_BOWED_MODES];
    double couplings[MOST_BOWED_MODES];
    double rate, speaking_loss;
    double amount, speed, grip; /* the last two follow the gesture smoothly */
    double mean_friction;
    int64_t frames_left;
    uint64_t age;
    Key key;
} Bow;

/* Takes the modes from the lowest. The one that will speak swells to an amplitude near `loudness`
 * times the amount. What rings goes on ringing. */
void bow_tune(Bow *bow, const BowedMode *modes, size_t count, double loudness, const Setup *setup);

/* The amount is the bow's force and speed. It takes the place of any stroke under way. */
void bow_start(Bow *bow, double amount, int64_t frames, Key key);

/* How hard and fast it is just now, from 0 to the amount. */
static inline double bow_pressure(const Bow *bow) {
    return bow->frames_left > 0 || bow->grip > 1e-4 ? bow->grip * bow->speed : 0;
}

/* Adds exactly `frames`. False when nothing that is left could reach the amplitude `floor`. */
bool bow_render(Bow *bow, float *out, size_t frames, float floor);

#endif
