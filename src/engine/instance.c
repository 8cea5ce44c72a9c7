#include "engine/instance.h"

#include "base/maths.h"
#include "engine/cached_model.h"

#include <stdlib.h>

/* A tail is spent when it has stayed this long within this much of the floor, which is 10 dB under
 * where a file ends. */
static const double quiet_seconds = 0.02, quiet_db = 20;

Instance *instance_create(const VoiceContext *context, double pitch_hz) {
    size_t count = context->model->schema.param_count;
    Instance *instance = calloc(1, sizeof *instance + count * (sizeof(double) + sizeof(HeldValue)));
    if (instance) {
        instance->held = (HeldValue *)(instance->values + count);
        instance->pitch_hz = pitch_hz;
        instance->fader =
            (Fader){.channels = context->timeline->channels, .rate = context->timeline->rate};
    }
    return instance;
}

void instance_sleep(const VoiceContext *context, Instance *instance) {
    if (instance->state)
        context->synthesis->destroy(instance->state);
    instance->state = nullptr;
    instance->is_spent = instance->is_waiting = false;
    instance->quiet_frames = 0;
    for (size_t c = 0; c < 2; c++)
        instance->fader.last_samples[c] = instance->fader.steps[c] = 0;
}

void instance_destroy(const VoiceContext *context, Instance *instance) {
    instance_sleep(context, instance);
    free(instance);
}

void instance_hold(const VoiceContext *context, Instance *instance, const Event *gesture) {
    if (gesture->amount > 0)
        memset(instance->held, 0, context->model->schema.param_count * sizeof *instance->held);
    for (size_t i = 0; i < gesture->setting_count; i++) {
        Setting setting = context->track->settings.items[gesture->first_setting + i];
        instance->held[setting.param] = (HeldValue){setting.value, .is_held = true};
    }
}

static double value_of(const VoiceContext *context, const Instance *instance, size_t param) {
    const Ramp *ramp = &context->ramps[param];
    if (instance->accent_db != 0 && param > 0 && param == (size_t)context->model->flow_param)
        return 0;
    const HeldValue *held = &instance->held[param];
    if (!held->is_held)
        return ramp_value(ramp, context->now);
    if (!held->is_ramped)
        return held->value;
    Ramp own = *ramp;
    if (!param_is_word(&context->model->schema.params[param], held->value))
        own.from = held->value;
    return ramp_value(&own, context->now);
}

void instance_hand_over(const VoiceContext *context, Instance *instance, size_t param) {
    HeldValue *held = &instance->held[param];
    held->value = value_of(context, instance, param);
    held->is_ramped = held->is_held;
}

static void update(const VoiceContext *context, Instance *instance, bool is_new) {
    size_t count = context->model->schema.param_count;
    double values[count]; /* of one model's own table, and never of layers */
    memset(values, 0, sizeof values);
    for (size_t i = 0; i < count; i++)
        values[i] = value_of(context, instance, i);
    if (instance->pitch_hz > 0)
        values[PARAM_FREQUENCY] = instance->pitch_hz;
    if (values[PARAM_TRANSPOSE] != 0)
        values[PARAM_FREQUENCY] *= maths_exp2(values[PARAM_TRANSPOSE] / 12);
    bool retunes = is_new;
    for (size_t i = PARAM_FREQUENCY; i < count; i++)
        retunes |= values[i] != instance->values[i];
    if (is_new || values[PARAM_GAIN] != instance->values[PARAM_GAIN] ||
        values[PARAM_PAN] != instance->values[PARAM_PAN]) {
        double level = amplitude_of_db(values[PARAM_LEVEL]);
        double gain =
            amplitude_of_db(values[PARAM_GAIN] + context->timeline->gain_db + instance->accent_db);
        fader_aim(&instance->fader, level * gain, values[PARAM_PAN]);
        /* A voice that is turned down may be turned up again, so it does not retire sooner. */
        instance->lift = fmax(gain, 1);
        instance->usual_floor = usual_floor(values);
    }
    memcpy(instance->values, values, count * sizeof *values);
    if (retunes)
        context->synthesis->tune(instance->state, instance->values);
}

float instance_floor(const VoiceContext *context, const Instance *instance, bool is_last_take) {
    FloorEffect effect = context->model->floor_effect;
    bool is_lowered = instance->is_spent || effect == FLOOR_MOVES_NOTHING ||
                      (effect == FLOOR_MOVES_NEXT_TAKE && is_last_take);
    return (float)(instance->usual_floor / (is_lowered ? instance->lift : 1));
}

void instance_follow_tail(const VoiceContext *context, Instance *instance, const float *sound,
                          size_t frames) {
    double ending = instance->usual_floor * amplitude_of_db(quiet_db);
    instance->quiet_frames += frames;
    for (size_t c = 0; c < context->width; c++)
        if (context->kernels->peak(sound + c * SIGNAL_FRAMES, frames) >= ending)
            instance->quiet_frames = 0;
    instance->is_spent |= (double)instance->quiet_frames >= quiet_seconds * context->timeline->rate;
}

void instance_refresh(const VoiceContext *context, Instance *instance) {
    if (instance->state)
        update(context, instance, false);
}

bool instance_wake(const VoiceContext *context, Instance *instance, Key key) {
    if (instance->is_spent || instance->is_waiting)
        instance_sleep(context, instance);
    if (instance->state) {
        update(context, instance, false);
        return true;
    }
    const Timeline *timeline = context->timeline;
    Setup setup = {context->track->instrument, context->kernels, timeline->rate, key,
                   context->width};
    instance->state = context->synthesis == &cached_model
                          ? cached_model_create(timeline->cache, timeline->fills_cache, &setup)
                          : context->synthesis->create(&setup);
    if (!instance->state)
        return false;
    update(context, instance, true);
    fader_jump(&instance->fader);
    instance->tremolo = instance->values[PARAM_TREMOLO];
    return true;
}
