#include "engine/instance.h"

#include "base/maths.h"
#include "engine/cached_model.h"

#include <stdlib.h>

/* A tail is spent when it has stayed this long within this much of the floor, which is 10 dB under
 * where a file ends. */
static const double quiet_seconds = 0.02, quiet_db = 20;

/* The side's amplitude at a `stereo` of 1, which leaves the channels a correlation of 0.22. */
static const double widest_side = 0.8, width_seconds = 0.005;

/* Doppler's shift follows with this time constant, which bridges the gaps between the rows of a
 * physics engine. A model takes long to retune, so the shift moves in steps of half a cent. */
static const double doppler_seconds = 0.004, doppler_step_semitones = 0.005;

Instance *instance_create(const VoiceContext *context, double pitch_hz) {
    size_t count = context->model->schema.param_count;
    Instance *instance = calloc(1, sizeof *instance + count * (sizeof(double) + sizeof(HeldValue)));
    if (instance) {
        instance->held = (HeldValue *)(instance->values + count);
        instance->pitch_hz = pitch_hz;
        instance->strip = strip_start(context->timeline);
        instance->width = (Fader){1, context->timeline->rate, width_seconds};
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
    instance->width.last_samples[0] = instance->width.steps[0] = 0;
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

static Bearing find_bearing(const VoiceContext *context, const Instance *instance,
                            const double *values) {
    bool is_placed = context->is_placed;
    for (size_t p = PARAM_X; is_axis(p); p++)
        is_placed |= instance->held[p].is_held;
    if (!is_placed && values[PARAM_DISTANCE] == 1 && context->ramps[PARAM_DISTANCE].length == 0)
        return (Bearing){1};
    Whereabouts source = {};
    for (size_t axis = 0; axis < (is_placed ? 3 : 1); axis++) {
        size_t param = is_placed ? PARAM_X + axis : PARAM_DISTANCE, to = is_placed ? axis : 2;
        Ramp ramp = ramp_of(context, instance, param);
        source.metres[to] = values[param];
        source.metres_a_second[to] = ramp_slope(&ramp, context->now) * context->timeline->rate;
    }
    return bearing_of(&source);
}

static void follow_doppler(const VoiceContext *context, Instance *instance, double semitones,
                           bool is_new) {
    double frames = fmin((double)(context->now - instance->updated), CONTROL_FRAMES);
    double gap = semitones - instance->doppler;
    instance->updated = context->now;
    instance->doppler_aim = semitones;
    instance->doppler =
        is_new || fabs(gap) < doppler_step_semitones / 4
            ? semitones
            : instance->doppler +
                  gap * frames / (frames + doppler_seconds * context->timeline->rate);
}

static void aim_strip(const VoiceContext *context, Instance *instance, const double *values,
                      Bearing bearing, bool is_new) {
    double amplitude = instance->strip.settings.amplitude;
    if (is_new || values[PARAM_GAIN] != instance->values[PARAM_GAIN]) {
        double gain =
            amplitude_of_db(values[PARAM_GAIN] + context->timeline->gain_db + instance->accent_db);
        amplitude = amplitude_of_db(values[PARAM_LEVEL]) * gain;
        if (context->model->is_recording && context->width == 2)
            amplitude *= sqrt(2);
        /* A voice that is turned down may be turned up again, so it does not retire sooner. */
        instance->lift = fmax(gain, 1);
        instance->usual_floor = usual_floor(values);
    }
    strip_aim(&instance->strip,
              (StripSettings){amplitude, clamp(values[PARAM_PAN] + bearing.pan, -1, 1),
                              bearing.metres, values[PARAM_SEND], values[PARAM_HIGHPASS],
                              values[PARAM_LOWPASS]});
    if (instance->side)
        fader_aim(&instance->width, widest_side * values[PARAM_STEREO], 0);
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
    Bearing bearing = find_bearing(context, instance, values);
    follow_doppler(context, instance, bearing.semitones * values[PARAM_DOPPLER], is_new);
    if (instance->doppler != 0)
        values[PARAM_TRANSPOSE] +=
            doppler_step_semitones * round(instance->doppler / doppler_step_semitones);
    if (values[PARAM_TRANSPOSE] != 0)
        values[PARAM_FREQUENCY] *= maths_exp2(values[PARAM_TRANSPOSE] / 12);
    bool retunes = is_new;
    for (size_t i = PARAM_FREQUENCY; i < count; i++)
        retunes |= values[i] != instance->values[i];
    aim_strip(context, instance, values, bearing, is_new);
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

static bool add_side(const VoiceContext *context, Instance *instance, float *side, size_t frames,
                     float floor) {
    ALIGNED float own[2 * SIGNAL_FRAMES]; /* a mover's last run may start late in the chunk */
    if (instance->is_draining)
        signal_clear(own, frames);
    else if (context->synthesis->render(instance->side, own, frames, floor) == OUT_OF_MEMORY)
        return false;
    fader_mix(&instance->width, context->kernels, (float *[]){side, side},
              (const float *[]){own, own}, frames);
    return true;
}

size_t instance_complete_sound(const VoiceContext *context, Instance *instance, float *sound,
                               size_t frames, float floor) {
    if (!instance->side && !instance->driven)
        return context->width;
    ALIGNED Signal side;
    signal_clear(side, frames);
    if ((instance->side && !add_side(context, instance, side, frames, floor)) ||
        (instance->driven &&
         !driven_render(instance->driven, instance->values,
                        widest_side * instance->values[PARAM_STEREO], sound, side, frames, floor)))
        return 0;
    if (context->timeline->channels == 1)
        return 1;
    float *right = memcpy(sound + SIGNAL_FRAMES, sound, whole_tiles(frames) * sizeof *sound);
    context->kernels->mix(sound, side, 1, 0, frames);
    context->kernels->mix(right, side, -1, 0, frames);
    return 2;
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
    strip_jump(&instance->strip);
    fader_jump(&instance->width);
    instance->tremolo = instance->values[PARAM_TREMOLO];
    return true;
}
