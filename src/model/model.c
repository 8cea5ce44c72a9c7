#include "model/model.h"

const char *const action_names[] = {"shake", "strike", "scrape", "breath", "set", "damp", NULL};

extern const Model shaker_model, modal_model, bar_model, whistle_model, loopback_model,
    particles_model, flock_model;

const Model *const models[] = {&shaker_model,   &modal_model,     &bar_model,   &whistle_model,
                               &loopback_model, &particles_model, &flock_model, NULL};

bool model_takes(const Model *model, Action action) {
    return !is_gesture(action) || (model->gestures >> action & 1U);
}

double instrument_main_frequency(const Instrument *instrument, double pitch_hz) {
    const Model *model = instrument->model;
    return model->main_frequency ? model->main_frequency(&instrument->record, pitch_hz) : pitch_hz;
}

Action model_plainest_gesture(const Model *model) {
    Action action = 0;
    while (!model_takes(model, action))
        action++;
    return action;
}
