/* A way of playing an instrument, such as `muted`: another instrument, which takes the first one's
 * keys by their names. */
#ifndef PHISM_MODEL_NAMED_STROKE_H
#define PHISM_MODEL_NAMED_STROKE_H

#include "model/model.h"

/* A stroke's number is its place in its instrument's list, from 1. 0 is the instrument itself. */
enum { NO_STROKE = 0 };

struct NamedStroke {
    const char *name;
    bool is_read; /* until then it has only its name */

    /* nullptr when it changes nothing, and so is the instrument itself. */
    const Instrument *instrument;
    const Instrument *usual; /* the one that it was written for */
    const uint16_t *reached; /* its own parameter for each of that one's, or NOT_REACHED */

    double damp_seconds; /* in which it fades the other strokes; NaN for the rule, or OTHERWISE */
    Action action;       /* what a strike is played as; ACTION_SET for a flow */
    double over_seconds; /* for how long, unless the score says */
    double release_seconds;            /* in which a flow then falls 60 dB; 0 for at once */
    const char *stand_ins[ACTION_SET]; /* the strokes that play other gestures, or nullptr */
};

/* What a stroke has besides its instrument's parameters. */
extern const Param stroke_damps_param, stroke_action_param, stroke_over_param, stroke_release_param;

/* NO_STROKE when it has none of that name. */
size_t stroke_number(const Instrument *instrument, Text name);

/* nullptr for NO_STROKE. */
const char *stroke_name(const Instrument *instrument, size_t number);

/* The first stroke stands for the instrument itself, if it changes nothing. nullptr when there is
 * none. */
const NamedStroke *stroke_at(const Instrument *instrument, size_t number);

/* The number of the stroke that sounds for a gesture; NO_STROKE for the instrument itself. */
size_t stroke_sounding(const Instrument *instrument, size_t number, Action action);

/* True when a strike of it takes time. */
bool stroke_is_sustained(const Instrument *instrument, size_t number);

/* True when a strike of it is a flow. */
bool stroke_flows(const Instrument *instrument, size_t number);

/* The strokes of a hi-hat are places of its foot, on one set of tables. For one of those, this is
 * the number of `open`, which a score gives outright; and else -1. */
int stroke_opening(const Instrument *instrument, size_t number);

/* The time in which one stroke fades the ring of another, or 0 if it leaves that alone. */
double stroke_damping_seconds(const Instrument *instrument, size_t played, size_t ringing);

/* What a value of the voice is for a stroke that this parameter reaches. */
double stroke_value(const NamedStroke *stroke, size_t param, double value);

/* Its model takes the action, or a stroke stands in for that. */
bool instrument_takes(const Instrument *instrument, Action action);

#endif
