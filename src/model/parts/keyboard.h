/* What the keyboard instruments share: notes to interpolate between, and a player. */
#ifndef PHISM_MODEL_PARTS_KEYBOARD_H
#define PHISM_MODEL_PARTS_KEYBOARD_H

#include "model/resonator.h"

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

/* A voice plays beyond the notes of the list that the need names, or beyond the preset's own pitch
 * where that is empty. */
bool keyboard_is_left(const Usage *usage, const Need *need);

/* The same for the pitches from `lowest_hz` to `highest_hz`. */
bool usage_leaves(const Usage *usage, double lowest_hz, double highest_hz);

/* clang-format off */
#define STRUCK_PARAMS(keyboard_list, position_needs, noise_needs)                                  \
    VOICE_PARAMS("amplitude of a 0 dB mode at an amount of 1", 440,                                \
                 "the pitch of a strike that names none"),                                         \
    {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,                                       \
     "time for the first mode to fall 60 dB at the preset's own pitch; the rest follow, "          \
     "but the noise has `noise_decay`"},                                                           \
    {"position", MEASURE_PLAIN, 0, 1, 0.4, "where it is struck; 0.5 is the centre",                \
     .needs = (position_needs), .group = "stroke"},                                                \
    {"hardness", MEASURE_PLAIN, 0, 1, 0.5, "the mallet, from yarn to metal",                       \
     NEEDS(USES_A_MALLET), .group = "stroke"},                                                     \
    {"jitter", MEASURE_PLAIN, 0, 1, 0.3, "how much strikes differ; 0 turns all randomness off"},   \
    {"noise", MEASURE_PLAIN, 0, 10, 1, "scales the noise of a strike",                             \
     .needs = (noise_needs)},                                                                      \
    {"contact", MEASURE_TIME, 0.00001, 0.05, 0.0004,                                               \
     "length of the mallet's pulse at a hardness of 0.5",                                          \
     NEEDS(USES_A_MALLET), .group = "stroke"},                                                     \
    {"decay_slope", MEASURE_PLAIN, 0, 2, 0.5,                                                      \
     "beyond the keyboard, an octave up halves the decays this many times",                        \
     NEEDS({keyboard_is_left, "it acts only on pitches beyond the preset's own", keyboard_list})}, \
    PLAYER_PARAMS

#define ON_A_STRIKE DOES(ON(STRIKE), "it acts only on a `strike`")

#define PLAYER_PARAMS                                                                              \
    {"mallets", MEASURE_WHOLE, 0, 2, 0, "a player with this many mallets; 0 for none",             \
     PARAM_FIXED, mallet_counts,                                                                   \
     NEEDS(IS_UNDER_ONE(STRUCK_SKILL, "a `skill` of 1 changes nothing"), ON_A_STRIKE),             \
     .group = "player"},                                                                           \
    {"skill", MEASURE_PLAIN, 0, 1, 0.85, "the player's; 1 plays exactly what is written",          \
     PARAM_FIXED,                                                                                  \
     NEEDS(IS_ON(STRUCK_MALLETS, "it needs a player; add `mallets=2`"), ON_A_STRIKE),              \
     .group = "player"}
/* clang-format on */

/* False for an instrument that sounds the same wherever it is struck. */
bool has_positions(const Instrument *instrument);

/* What the keys and the jitter make of one contact. */
typedef struct {
    double amplitude; /* with its sign */
    double amount;    /* how hard, for the mallet; 1 is a full strike */
    double hardness, position, jitter;
    Key key;
} Blow;

Blow blow_of(const Contact *contact, const double *values, const Modifiers *modifiers);

/* What the jitter does to the level of one mode. */
double blow_gain(const Blow *blow, size_t mode);

/* The purposes that those two draw for come before this one. */
enum { KEY_STRUCK_FIRST = 3 };

#endif
