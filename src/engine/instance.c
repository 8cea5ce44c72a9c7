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
        instance->strip = strip_start(context->timeline);
        instance->strip.narrows = context->model->is_recording && context->width == 2;
    }
    return instance;
}

static void stop_model(const VoiceContext *context, Instance *instance) {
    if (instance->state)
        context->synthesis->destroy(instance->state);
    if (instance->side)
        context->synthesis->destroy(instance->side);
    instance->state = instance->side = nullptr;
    instance->is_spent = instance->is_waiting = instance->is_draining = false;
    instance->quiet_frames = 0;
}

void instance_sleep(const VoiceContext *context, Instance *instance) {
    stop_model(context, instance);
    driven_destroy(instance->driven);
    instance->driven = nullptr;
    strip_clear(&instance->strip);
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

static Ramp ramp_of(const VoiceContext *context, const Instance *instance, size_t param) {
    const HeldValue *held = &instance->held[param];
    if (held->is_held && !held->is_ramped)
        return ramp_at_rest(held->value);
    Ramp own = context->ramps[param];
    if (held->is_held && !param_is_word(&context->model->schema.params[param], held->value))
        own.from = held->value;
    return own;
}

static double value_of(const VoiceContext *context, const Instance *instance, size_t param) {
    if (instance->accent_db != 0 && param > 0 && param == (size_t)context->model->flow_param)
        return 0;
    if (!instance->held[param].is_held)
        return ramp_value(&context->ramps[param], context->now);
    Ramp own = ramp_of(context, instance, param);
    return ramp_value(&own, context->now);
}

static bool is_placed(const VoiceContext *context, const Instance *instance) {
    return context->has_depth || instance->held[PARAM_Z].is_held;
}

static void aim_strip(const VoiceContext *context, Instance *instance, const double *values,
                      bool is_new) {
    StripControls controls = {instance->strip.controls.amplitude, values[PARAM_PAN]};
    if (is_new || values[PARAM_GAIN] != instance->values[PARAM_GAIN]) {
        double gain =
            amplitude_of_db(values[PARAM_GAIN] + context->timeline->gain_db + instance->accent_db);
        controls.amplitude = amplitude_of_db(values[PARAM_LEVEL]) * gain;
        if (context->model->is_recording && context->width == 2)
            controls.amplitude *= sqrt(2);
        /* A voice that is turned down may be turned up again, so it does not retire sooner. */
        instance->lift = fmax(gain, 1);
        instance->usual_floor = usual_floor(values);
    }
    for (size_t p = PARAM_DISTANCE; is_strip_param(p); p++)
        controls.ramps[p - PARAM_DISTANCE] = ramp_of(
            context, instance, p == PARAM_Z && !is_placed(context, instance) ? PARAM_DISTANCE : p);
    strip_aim(&instance->strip, &controls, context->now);
}

void instance_hand_over(const VoiceContext *context, Instance *instance, size_t param) {
    HeldValue *held = &instance->held[param];
    size_t source = param == PARAM_Z && !is_placed(context, instance) ? PARAM_DISTANCE : param;
    held->value = value_of(context, instance, source);
    held->is_ramped = held->is_held = instance->held[source].is_held;
}

static void update(const VoiceContext *context, Instance *instance, bool is_new) {
    size_t count = context->model->schema.param_count;
    double values[count]; /* of one model's own table, and never of layers */
    memset(values, 0, sizeof values);
    for (size_t i = 0; i < count; i++)
        values[i] = value_of(context, instance, i);
    if (instance->pitch_hz > 0)
        values[PARAM_FREQUENCY] = instance->pitch_hz;
    aim_strip(context, instance, values, is_new);
    if (is_new)
        strip_jump(&instance->strip);
    instance->doppler = strip_transposition(&instance->strip);
    if (instance->doppler != 0)
        values[PARAM_TRANSPOSE] += instance->doppler;
    if (values[PARAM_TRANSPOSE] != 0)
        values[PARAM_FREQUENCY] *= maths_exp2(values[PARAM_TRANSPOSE] / 12);
    bool retunes = is_new;
    for (size_t i = PARAM_FREQUENCY; i < count; i++)
        retunes |= values[i] != instance->values[i];
    memcpy(instance->values, values, count * sizeof *values);
    if (retunes)
        context->synthesis->tune(instance->state, instance->values);
    if (retunes && instance->side)
        context->synthesis->tune(instance->side, instance->values);
}

static Setup setup_of(const VoiceContext *context, Key key, size_t channels) {
    return (Setup){context->track->instrument, context->kernels, context->timeline->rate, key,
                   channels};
}

static bool drive(const VoiceContext *context, Instance *instance, const Gesture *gesture) {
    Setup setup = setup_of(context, 0, context->timeline->channels);
    if (!instance->driven && !(instance->driven = driven_create(&setup)))
        return false;
    instance->strip.narrows = setup.channels == 2;
    instance->strip.is_plain = false;
    update(context, instance, false);
    return driven_start(instance->driven, instance->values, gesture);
}

bool instance_play(const VoiceContext *context, Instance *instance, const Gesture *gesture) {
    if (gesture->action == ACTION_DRIVE)
        return drive(context, instance, gesture);
    return context->synthesis->play(instance->state, gesture) &&
           (!instance->side || context->synthesis->play(instance->side, gesture));
}

void instance_steer(const VoiceContext *context, const Instance *instance, const Steer *change) {
    context->synthesis->steer(instance->state, change);
    if (instance->side)
        context->synthesis->steer(instance->side, change);
}

bool instance_complete_sound(const VoiceContext *context, Instance *instance, StripSound *sound,
                             float side[2 * SIGNAL_FRAMES], float floor) {
    if (!instance->side && !instance->driven)
        return true;
    float *mid = sound->sides[0], *right = mid + SIGNAL_FRAMES;
    ALIGNED Signal apart;
    signal_clear(apart, sound->frames);
    DriveControls controls = {instance->values, instance->strip.width,
                              maths_exp2(instance->doppler / 12), floor};
    if (instance->driven && !driven_render(instance->driven, &controls, mid, apart, sound->frames))
        return false;
    if (context->timeline->channels == 1)
        return true;
    sound->sides[1] = memcpy(right, mid, whole_tiles(sound->frames) * sizeof *mid);
    context->kernels->mix(mid, apart, 1, 0, sound->frames);
    context->kernels->mix(right, apart, -1, 0, sound->frames);
    sound->side = instance->side && !instance->is_draining ? side : nullptr;
    return !sound->side ||
           context->synthesis->render(instance->side, side, sound->frames, floor) != OUT_OF_MEMORY;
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

static void *create_state(const VoiceContext *context, Key key, bool is_side) {
    const Timeline *timeline = context->timeline;
    Setup setup = setup_of(context, key, context->width);
    setup.is_side = is_side;
    return context->synthesis == &cached_model
               ? cached_model_create(timeline->cache, timeline->fills_cache, &setup)
               : context->synthesis->create(&setup);
}

bool instance_wake(const VoiceContext *context, Instance *instance, Key key) {
    bool is_over = instance->is_spent || instance->is_waiting;
    if (instance->is_draining || (is_over && instance->driven))
        stop_model(context, instance);
    else if (is_over)
        instance_sleep(context, instance);
    if (instance->state) {
        update(context, instance, false);
        return true;
    }
    if (!(instance->state = create_state(context, key, false)) ||
        (context->has_side && !(instance->side = create_state(context, key, true))))
        return false;
    update(context, instance, true);
    instance->tremolo = instance->values[PARAM_TREMOLO];
    return true;
}
