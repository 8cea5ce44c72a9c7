#include "model/model.h"

const char *const action_names[] = {"shake", "strike", "scrape", "breath", "set", "damp", NULL};

extern const Model shaker_model, modal_model, bar_model, whistle_model;

const Model *const models[] = {&shaker_model, &modal_model, &bar_model, &whistle_model, NULL};

bool model_takes(const Model *model, Action action) {
    return !is_gesture(action) || (model->gestures >> action & 1U);
}
