#include "model/named_stroke.h"

#include "model/layers/layers.h"

/* A stroke that does not say fades what rings longer than itself, in this share of its decay. */
static const double damping_share = 0.2;

/* clang-format off */
const Param stroke_damps_param = {
    "damps", MEASURE_TIME, 0.001, 10, NAN,
    "the time in which it fades the other strokes", PARAM_OR_WORD, KEYS("no")};
const Param stroke_action_param = {
    "action", MEASURE_WHOLE, 0, ACTION_SET - 1, ACTION_STRIKE,
    "the gesture that a strike is played as", 0, action_names};
const Param stroke_over_param = {
    "over", MEASURE_TIME, 0.001, 3600, NAN,
    "how long that gesture takes, unless the score says"};
const Param stroke_release_param = {
    "release", MEASURE_TIME, 0, 60, 0,
    "the time in which a flow dies away at its end"};
/* clang-format on */

size_t stroke_number(const Instrument *instrument, Text name) {
    for (size_t i = 0; i < instrument->stroke_count; i++)
        if (text_is(name, instrument->strokes[i]->name))
            return i + 1;
    return NO_STROKE;
}

const char *stroke_name(const Instrument *instrument, size_t number) {
    return number == NO_STROKE ? nullptr : instrument->strokes[number - 1]->name;
}

const NamedStroke *stroke_at(const Instrument *instrument, size_t number) {
    if (number != NO_STROKE)
        return instrument->strokes[number - 1];
    return instrument->stroke_count > 0 && !instrument->strokes[0]->instrument
               ? instrument->strokes[0]
               : nullptr;
}

size_t stroke_sounding(const Instrument *instrument, size_t number, Action action) {
    const NamedStroke *stroke = stroke_at(instrument, number);
    if (stroke && is_gesture(action) && stroke->stand_ins[action]) {
        number = stroke_number(instrument, text_of(stroke->stand_ins[action]));
        stroke = stroke_at(instrument, number);
    }
    return stroke && stroke->instrument ? number : NO_STROKE;
}

bool stroke_is_sustained(const Instrument *instrument, size_t number) {
    const NamedStroke *stroke = stroke_at(instrument, number);
    return stroke && stroke->over_seconds > 0;
}

bool stroke_flows(const Instrument *instrument, size_t number) {
    const NamedStroke *stroke = stroke_at(instrument, number);
    return stroke && stroke->action == ACTION_SET;
}

int stroke_opening(const Instrument *instrument, size_t number) {
    if (number == NO_STROKE)
        return -1;
    const Instrument *own = stroke_at(instrument, number)->instrument;
    own = own ? own : instrument;
    if (own->model != instrument->model || own->model->layers ||
        own->record.lists[0].rows != instrument->record.lists[0].rows)
        return -1;
    int param = schema_find(&own->model->schema, text_of("open"));
    return param >= 0 && own->stated[param] ? param : -1;
}

/* NaN for a model that has none. */
static double decay_of(const Instrument *instrument, size_t number) {
    const NamedStroke *stroke = stroke_at(instrument, number);
    const Instrument *own = stroke && stroke->instrument ? stroke->instrument : instrument;
    int decay = schema_find(&own->model->schema, text_of("decay"));
    return decay < 0 ? NAN : own->record.values[decay];
}

double stroke_damping_seconds(const Instrument *instrument, size_t played, size_t ringing) {
    const NamedStroke *stroke = stroke_at(instrument, played);
    if (stroke && !isnan(stroke->damp_seconds))
        return stroke->damp_seconds == OTHERWISE ? 0 : stroke->damp_seconds;
    double decay = decay_of(instrument, played);
    return decay <= decay_of(instrument, ringing) ? damping_share * decay : 0;
}

double stroke_value(const NamedStroke *stroke, size_t param, double value) {
    const Param *spec = &stroke->instrument->model->schema.params[stroke->reached[param]];
    double usual = stroke->usual->record.values[param];
    double own = stroke->instrument->record.values[stroke->reached[param]];
    if (value == usual || isnan(value))
        return own;
    if (param_is_word(spec, value))
        return value;
    if (own != usual && !isnan(own + usual) && !param_is_word(spec, own) &&
        !param_is_word(spec, usual))
        value = value_moved(spec, usual, value, own);
    value = spec->measure == MEASURE_WHOLE ? floor(value + 0.5) : value;
    return clamp(value, spec->least, spec->most);
}

bool instrument_takes(const Instrument *instrument, Action action) {
    const NamedStroke *own = stroke_at(instrument, NO_STROKE);
    return model_takes(instrument->model, action) || (own && own->stand_ins[action]);
}
