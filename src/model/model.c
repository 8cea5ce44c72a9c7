#include "model/model.h"

#include "base/maths.h"
#include "model/layers/layers.h"
#include "model/motion/params.h"

#include <stdlib.h>

const char *const action_names[] = {"shake", "strike", "scrape", "breath", "walk", "drop", "roll",
                                    "slide", "break",  "bow",    "drive",  "set",  "damp", nullptr};

const double action_seconds[ACTION_COUNT] = {
    [ACTION_SHAKE] = 0.05, [ACTION_SCRAPE] = 0.3, [ACTION_BREATH] = 0.01, [ACTION_WALK] = 3,
    [ACTION_ROLL] = 2,     [ACTION_SLIDE] = 1,    [ACTION_BOW] = 2,       [ACTION_DAMP] = 0.03};

extern const Model shaker_model, modal_model, bar_model, whistle_model, loopback_model,
    particles_model, flock_model, bubbles_model, dense_model, solid_model;

const Model *const models[] = {&shaker_model,   &modal_model,     &bar_model,    &whistle_model,
                               &loopback_model, &particles_model, &flock_model,  &bubbles_model,
                               &dense_model,    &solid_model,     &layers_model, nullptr};

const char *param_misfit(const Param *param, Action action) {
    const Need *need = param->flags & PARAM_OF_GESTURES ? needs_of_actions(param->needs) : nullptr;
    return need && action != ACTION_SET && !(need->bits >> action & 1U) ? need->reason : nullptr;
}

bool model_takes(const Model *model, Action action) {
    return !is_gesture(action) || (model->gestures >> action & 1U) ||
           (model->resonator && is_motion(action)) || (model->list_modes && action == ACTION_DRIVE);
}

double instrument_main_frequency(const Instrument *instrument, double pitch_hz) {
    const Model *model = instrument->model;
    if (model->layers) {
        const Layer *lead = model->layers->lead;
        const double *own = lead->instrument->record.values;
        return instrument_main_frequency(lead->instrument,
                                         pitch_hz * maths_exp2(own[PARAM_TRANSPOSE] / 12));
    }
    return model->main_frequency ? model->main_frequency(&instrument->record, pitch_hz) : pitch_hz;
}

bool instrument_check(const Instrument *instrument, const double *values, Place place,
                      Report *report) {
    const Model *model = instrument->model;
    for (size_t i = 0; model->layers && i < model->layers->count; i++) {
        const Layer *layer = &model->layers->items[i];
        size_t count = layer->instrument->model->schema.param_count;
        double *own = malloc(count * sizeof *own);
        if (!own)
            return report_no_memory(report);
        layer_values(model, layer, values, nullptr, own, nullptr);
        bool ok = instrument_check(layer->instrument, own, place, report);
        free(own);
        if (!ok)
            return false;
    }
    return !model->check || model->check(instrument, values, place, report);
}

bool instrument_find_pitch(const Instrument *instrument, double *values, Report *report) {
    double *pitch = &values[PARAM_FREQUENCY];
    bool is_stated = instrument->states_pitch ||
                     (!isnan(*pitch) && *pitch != instrument->record.values[PARAM_FREQUENCY]);
    if (!instrument->model->own_pitch || is_stated)
        return true;
    *pitch = instrument->model->own_pitch(instrument, values);
    return *pitch > 0 || report_no_memory(report);
}

Action model_plainest_gesture(const Model *model) {
    if (model->layers)
        return model_plainest_gesture(model->layers->items[0].instrument->model);
    Action action = 0;
    while (!model_takes(model, action))
        action++;
    return action;
}
