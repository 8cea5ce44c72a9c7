/* A sound with too many modes to list by hand, and noise that has grain: a cymbal, a drum, a step,
 * rain. It joins Serra's partials plus shaped noise to Cook's shot noise. */
#include "base/maths.h"
#include "model/dense/body.h"
#include "model/parts/bounce.h"
#include "model/parts/mallet.h"

#include <stdlib.h>

enum { KEY_BOUNCE = 100, KEY_REBOUND };

/* A stroke that is to come. There is none when its amount is 0. */
typedef struct {
    Gesture gesture;
    int64_t wait_frames;
} Later;

typedef struct {
    Setup setup;
    const double *values;
    DenseBody *body; /* made when it is first needed, since the pitch chooses its note */
    Later later[2];  /* a bounce and a rebound */
    Pulse direct;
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

static bool has_body(Dense *dense) {
    if (!dense->body)
        dense->body = dense_body_create(&dense->setup, dense->values);
    return dense->body;
}

static void stroke(Dense *dense, const Gesture *gesture) {
    const double *values = dense->values;
    const Clip *residual = instrument_clip(dense->setup.instrument, values[DENSE_RESIDUAL]);
    dense_body_play(dense->body, gesture);
    if (!residual || values[DENSE_DIRECT] == 0)
        return;
    Mallet mallet = {.brightness_hz = 1e9};
    mallet_use_residual(&mallet, residual, values[STRUCK_HARDNESS], gesture->amount);
    dense->direct = pulse_start(&mallet, dense->setup.rate);
    dense->direct_gain = (float)(gesture->amount * values[DENSE_DIRECT] / dense->direct.step);
}

/* A new gesture takes the place of strokes that have not come yet. */
static bool play(void *state, const Gesture *gesture) {
    Dense *dense = state;
    const double *values = dense->values;
    if (gesture->amount == 0)
        return true;
    if (!has_body(dense))
        return false;
    stroke(dense, gesture);
    Gesture bounce = bounce_of(gesture->amount, values[DENSE_BOUNCE], values[STRUCK_JITTER],
                               dense->setup.rate, key_for(gesture->key, KEY_BOUNCE));
    Gesture rebound = {gesture->action, gesture->amount * values[DENSE_REBOUND], gesture->over,
                       .key = key_for(gesture->key, KEY_REBOUND)};
    dense->later[0] = (Later){{ACTION_STRIKE, bounce.amount, .key = bounce.key}, bounce.over};
    dense->later[1] = (Later){rebound, (int64_t)(values[DENSE_REBOUND_TIME] * dense->setup.rate)};
    if (gesture->action != ACTION_STRIKE)
        dense->later[0].gesture.amount = 0;
    if (gesture->action == ACTION_SCRAPE)
        dense->later[1].gesture.amount = 0;
    return true;
}

/* Plays the strokes that are due, and returns how many of `frames` pass before the next. */
static size_t play_due(Dense *dense, size_t frames) {
    for (Later *later = dense->later; later < dense->later + COUNT_OF(dense->later); later++)
        if (later->gesture.amount > 0 && later->wait_frames == 0) {
            stroke(dense, &later->gesture);
            later->gesture.amount = 0;
        } else if (later->gesture.amount > 0) {
            frames = smaller(frames, (size_t)later->wait_frames);
        }
    for (Later *later = dense->later; later < dense->later + COUNT_OF(dense->later); later++)
        later->wait_frames -= (int64_t)frames;
    return frames;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Dense *dense = state;
    if (!has_body(dense))
        return OUT_OF_MEMORY;
    signal_clear(out, frames);
    bool sounds = false;
    for (size_t n = 0, run; n < frames; n += run) {
        run = play_due(dense, frames - n);
        sounds = dense_body_render(dense->body, out + n, run, floor);
        if (dense->direct.frames_left > 0) {
            Signal direct;
            pulse_render(&dense->direct, direct, run);
            dense->setup.kernels->mix(out + n, direct, dense->direct_gain, 0, run);
        }
    }
    return sounds || dense->direct.frames_left > 0 || dense->later[0].gesture.amount > 0 ||
                   dense->later[1].gesture.amount > 0
               ? STILL_SOUNDING
               : FELL_SILENT;
}

const Model dense_model = {
    .name = "dense",
    .schema = {dense_params, DENSE_PARAM_COUNT, dense_lists, DENSE_LIST_COUNT},
    .gestures = 1U << ACTION_SHAKE | 1U << ACTION_STRIKE | 1U << ACTION_SCRAPE,
    .pitched_param = DENSE_PITCHED,
    .has_mallets = true,
    .flow_param = DENSE_FLOW,
    .complete = dense_complete,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
