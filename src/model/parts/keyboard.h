/* What the keyboard instruments share: notes to interpolate between, and a player. */
#ifndef PHISM_MODEL_PARTS_KEYBOARD_H
#define PHISM_MODEL_PARTS_KEYBOARD_H

#include "model/model.h"

enum { MOST_KEYBOARD_NOTES = 128 };

/* A note is a row whose one value is its pitch, and whose one list says how it sounds. */
extern const Param keyboard_note_params[1];

/* Where a pitch lies among the notes. */
typedef struct {
    double pitch_hz;
    List below, above; /* the neighbours' lists; empty when there are no notes */
    double share;      /* of the way from one to the other */
    double decay_scale;
} KeyPlace;

/* Beyond the last note, or from `own_pitch_hz` when there is none, decays go as
 * pitch^-decay_slope. */
KeyPlace keyboard_place(List notes, double own_pitch_hz, double pitch_hz, double decay_slope);

bool keyboard_is_in_order(List notes);

/* From `low` to `high` by equal ratios. */
double keyboard_between(const KeyPlace *place, double low, double high);

/* The bending of a uniform bar with free ends in its mode `number`, from 1. It is 1 at an end. */
double free_bar_shape(double number, double position);

/* The parameters that come first in the table of a model that mallets play. */
enum {
    STRUCK_DECAY = PARAM_MODEL_FIRST,
    STRUCK_POSITION,
    STRUCK_HARDNESS,
    STRUCK_JITTER,
    STRUCK_NOISE,
    STRUCK_CONTACT,
    STRUCK_DECAY_SLOPE,
    STRUCK_MALLETS,
    STRUCK_SKILL,
    STRUCK_MODEL_FIRST
};

extern const char *const mallet_counts[];

/* clang-format off */
#define STRUCK_PARAMS                                                                              \
    VOICE_PARAMS("amplitude of a 0 dB mode at an amount of 1", 440,                                \
                 "the pitch of a strike that names none"),                                         \
    {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,                                       \
     "time for the first mode to fall 60 dB at the preset's own pitch; the rest follow, "          \
     "but the noise has `noise_decay`"},                                                           \
    {"position", MEASURE_PLAIN, 0, 1, 0.4, "where it is struck; 0.5 is the centre"},               \
    {"hardness", MEASURE_PLAIN, 0, 1, 0.5, "the mallet, from yarn to metal"},                      \
    {"jitter", MEASURE_PLAIN, 0, 1, 0.3, "how much strikes differ; 0 turns all randomness off"},   \
    {"noise", MEASURE_PLAIN, 0, 10, 1, "scales the noise of a strike"},                            \
    {"contact", MEASURE_TIME, 0.00001, 0.05, 0.0004,                                               \
     "length of the mallet's pulse at a hardness of 0.5"},                                         \
    {"decay_slope", MEASURE_PLAIN, 0, 2, 0.5,                                                      \
     "beyond the keyboard, an octave up halves the decays this many times"},                       \
    {"mallets", MEASURE_WHOLE, 0, 2, 0, "a player with this many mallets; 0 for none",             \
     PARAM_FIXED, mallet_counts},                                                                  \
    {"skill", MEASURE_PLAIN, 0, 1, 0.85, "the player's; 1 plays exactly what is written",          \
     PARAM_FIXED}
/* clang-format on */

/* What a jitter makes of one strike: its hardness, and the gain of each mode. */
double jittered_hardness(const double *values, Key strike);
double jittered_gain(const double *values, Key strike, size_t mode);

/* The purposes that those two draw for come before this one. */
enum { KEY_STRUCK_FIRST = 3 };

#endif
