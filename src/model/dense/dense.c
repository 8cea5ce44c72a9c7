/* A sound with too many modes to list by hand, and noise that has grain: a cymbal, a drum, a step,
 * rain. It joins Serra's partials plus shaped noise to Cook's shot noise. */
#include "model/dense/body.h"
#include "model/parts/mallet.h"

#include <stdlib.h>

typedef struct {
    Setup setup;
    const double *values;
    DenseBody *body; /* made when it is first needed, since the pitch chooses its note */
    Pulse direct;    /* the residual, as it is heard by itself */
    float direct_gain;
} Dense;

static void *create(const Setup *setup) {
    Dense *dense = calloc(1, sizeof *dense);
    if (dense)
        dense->setup = *setup;
    return dense;
}

static void destroy(void *state) {
    Dense *dense = state;
    dense_body_destroy(dense->body);
    free(dense);
}

static void tune(void *state, const double *values) {
    Dense *dense = state;
    dense->values = values;
    if (dense->body)
        dense_body_tune(dense->body, values);
}

static bool prepare(void *state) {
    Dense *dense = state;
    if (!dense->body)
        dense->body = dense_body_create(&dense->setup, dense->values);
    return dense->body;
}

static void start_direct(Dense *dense, double amount) {
    const double *values = dense->values;
    const Clip *residual = instrument_clip(dense->setup.instrument, values[DENSE_RESIDUAL]);
    if (!residual || values[DENSE_DIRECT] == 0 || dense->setup.is_side)
        return;
    Mallet mallet = {.brightness_hz = 1e9};
    mallet_use_residual(&mallet, residual, values[STRUCK_HARDNESS], amount);
    dense->direct = pulse_start(&mallet, dense->setup.rate);
    dense->direct_gain = (float)(amount * values[DENSE_DIRECT] / dense->direct.step);
}

static bool play(void *state, const Gesture *gesture) {
    Dense *dense = state;
    dense_body_play(dense->body, gesture);
    start_direct(dense, gesture->amount);
    return true;
}

static bool touch(void *state, const Contact *contact) {
    dense_body_touch(((Dense *)state)->body, contact);
    return true;
}

static void follow_rub(void *state, Rub *rub, bool is_carried_on) {
    Dense *dense = state;
    dense_body_rub(dense->body, rub, is_carried_on);
    if (!is_carried_on)
        start_direct(dense, rub->amount);
}

static void recolour(void *state) {
    dense_body_recolour(((Dense *)state)->body);
}

static double amplitude(const void *state) {
    return dense_body_amplitude(((const Dense *)state)->body);
}

static MainModes main_modes(const void *state) {
    return dense_body_main_modes(((const Dense *)state)->body);
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    signal_clear(out, frames);
    return dense_body_render(((Dense *)state)->body, out, frames, floor) ? STILL_SOUNDING
                                                                         : FELL_SILENT;
}

static bool add_direct(void *state, float *out, size_t frames) {
    Dense *dense = state;
    if (dense->direct.frames_left > 0) {
        Signal direct;
        pulse_render(&dense->direct, direct, frames);
        dense->setup.kernels->mix(out, direct, dense->direct_gain, 0, frames);
    }
    return dense->direct.frames_left > 0;
}

static bool list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    Setup setup = {instrument, &kernels_baseline, LIMIT_HIGHEST_RATE, .channels = 1};
    DenseBody *body = dense_body_create(&setup, values);
    bool ok = body && dense_body_list_modes(body, listing);
    dense_body_destroy(body);
    return ok;
}

static const ResonatorOps resonator = {
    .parts = DENSE_PARTS,
    .jitter = STRUCK_JITTER,
    .bounce = DENSE_BOUNCE,
    .rebound = DENSE_REBOUND,
    .bounce_purpose = 100,
    .leads_motion = true,
    .prepare = prepare,
    .touch = touch,
    .amplitude = amplitude,
    .main_modes = main_modes,
    .rub = follow_rub,
    .recolour = recolour,
    .add_force = add_direct,
};

const Model dense_model = {
    .name = "dense",
    .schema = {dense_params, DENSE_PARAM_COUNT, dense_lists, DENSE_LIST_COUNT},
    .main = KEYS("frequency", "decay", "brightness", "hardness", "position", "jitter"),
    .gestures = ON(SHAKE) | ON(STRIKE) | ON(SCRAPE),
    .pitched_param = DENSE_PITCHED,
    .has_side = true,
    .has_mallets = true,
    .floor_effect = FLOOR_MOVES_DRAWS,
    .flow_param = DENSE_FLOW,
    .resonator = &resonator,
    .complete = dense_complete,
    .list_modes = list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
