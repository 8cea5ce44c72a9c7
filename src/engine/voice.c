#include "engine/voice.h"

#include "engine/cached_model.h"
#include "engine/instance.h"
#include "engine/strip/tremolo.h"
#include "model/motion/mover.h"
#include "model/motion/schedule.h"

#include <math.h>
#include <stdlib.h>

/* 30 dB: under this gain, the floor is still below where a file ends. */
static const double most_unheard_lift = 31.7;

/* An instance that makes room for another fades in this time, beside at most so many others. */
static const double stealing_seconds = 0.005;
enum { MOST_STOLEN = 32 };

/* The time constant with which the loudness of an instance falls. */
static const double peak_hold_seconds = 0.01;

struct Voice {
    VoiceContext context;
    size_t next_event;
    size_t exciting_events; /* those after this many cannot start a sound */
    uint64_t gestures;
    ARRAY(size_t) ramping; /* the parameters whose ramps have not been followed to their ends */
    ARRAY(Instance *) instances;
    size_t sounding;
    Event sustained; /* the last stroke that flows, until its release; else it has no `stroke` */
    Motor motor;
    const Tap *tap; /* or nullptr */
    int64_t chunk_start, chunk_end;
    ALIGNED Signal chunk[MOST_LANES];
    Ramp ramps[];
};

Voice *voice_create(const Timeline *timeline, const Track *track, const Kernels *kernels) {
    size_t size = sizeof(Voice) + track->instrument->model->schema.param_count * sizeof(Ramp);
    Voice *voice = aligned_alloc(alignof(Voice), (size / alignof(Voice) + 1) * alignof(Voice));
    if (!voice)
        return nullptr;
    memset(voice, 0, sizeof *voice);
    VoiceContext *context = &voice->context;
    *context = (VoiceContext){.timeline = timeline,
                              .track = track,
                              .model = track->instrument->model,
                              .kernels = kernels,
                              .ramps = voice->ramps,
                              .has_depth = track->stated[PARAM_Z]};
    bool is_cached =
        timeline->cache && (timeline->fills_cache || !model_cache_is_empty(timeline->cache));
    context->synthesis = is_cached ? &cached_model : model_player(context->model);
    context->width = context->model->is_stereo ? timeline->channels : 1;
    for (size_t i = 0; i < context->model->schema.param_count; i++)
        context->ramps[i] = ramp_at_rest(track->values[i]);
    voice_notice_events(voice);
    return voice;
}

void voice_notice_events(Voice *voice) {
    VoiceContext *context = &voice->context;
    const Track *track = context->track;
    voice->exciting_events = track_exciting_events(track);
    if (context->has_side || !context->model->has_side || context->timeline->channels == 1)
        return;
    context->has_side = track->values[PARAM_STEREO] > 0 || context->timeline->is_live;
    for (size_t i = voice->next_event; i < track->events.count; i++)
        context->has_side |= event_setting(track, &track->events.items[i], PARAM_STEREO) != nullptr;
}

void voice_destroy(Voice *voice) {
    if (!voice)
        return;
    for (size_t i = 0; i < voice->instances.count; i++)
        instance_destroy(&voice->context, voice->instances.items[i]);
    free(voice->instances.items);
    free(voice->ramping.items);
    free(voice);
}

static bool has_pitch(const Instance *instance, double pitch_hz) {
    return is_same_pitch(instance->pitch_hz, pitch_hz);
}

/* At the limit, the quietest instance is damped. If many are fading already, the
 * oldest of those goes at once. */
static void make_room(Voice *voice) {
    Instance **items = voice->instances.items, **quietest = nullptr, **fading = nullptr;
    size_t ringing = 0;
    for (Instance **slot = items; slot < items + voice->instances.count; slot++) {
        if (fader_is_damping(&(*slot)->strip.direct)) {
            fading = fading ? fading : slot;
            continue;
        }
        ringing++;
        if ((*slot)->state && (!quietest || (*slot)->loudness < (*quietest)->loudness))
            quietest = slot;
    }
    if (ringing >= LIMIT_RINGING && quietest)
        strip_damp(&(*quietest)->strip,
                   (int64_t)(stealing_seconds * voice->context.timeline->rate));
    if (voice->instances.count >= LIMIT_RINGING + MOST_STOLEN && fading) {
        voice->sounding -= (*fading)->state != nullptr;
        instance_destroy(&voice->context, *fading);
        memmove(fading, fading + 1,
                (--voice->instances.count - (size_t)(fading - items)) * sizeof *items);
    }
}

/* An instance that is being damped is left to fade, and a new one takes its place. */
static Instance *instance_at(Voice *voice, double pitch_hz, double accent_db) {
    for (size_t i = 0; i < voice->instances.count; i++) {
        Instance *instance = voice->instances.items[i];
        if (has_pitch(instance, pitch_hz) && instance->accent_db == accent_db &&
            !fader_is_damping(&instance->strip.direct))
            return instance;
    }
    if (voice->instances.count >= LIMIT_RINGING)
        make_room(voice);
    Instance *instance = instance_create(&voice->context, pitch_hz);
    if (instance)
        instance->accent_db = accent_db;
    if (instance && ARRAY_PUSH(voice->instances, instance))
        return instance;
    free(instance);
    return nullptr;
}

static bool wake(Voice *voice, Instance *instance) {
    const VoiceContext *context = &voice->context;
    uint64_t clock = (uint64_t)(context->now - context->track->events.items[0].frame);
    Key key = key_for(key_for(context->track->key, KEY_INSTANCES), voice->gestures);
    voice->sounding += !instance->state;
    /* A flow that starts again with no gesture between must not repeat itself. */
    return instance_wake(context, instance,
                         context->track->instrument->is_pitched ? key : key_for(key, clock));
}

static void steer(const VoiceContext *context, const Instance *instance, size_t param,
                  bool is_set) {
    if (!context->model->resonator || !instance->state || param < PARAM_MODEL_FIRST)
        return;
    Steer change = steer_of(param, context->ramps[param], context->now, is_set);
    instance_steer(context, instance, &change);
}

static bool play(Voice *voice, const Event *event) {
    const VoiceContext *context = &voice->context;
    double pitch_hz = 0;
    if (context->track->instrument->is_pitched) {
        const Setting *pitch = event_setting(context->track, event, PARAM_FREQUENCY);
        pitch_hz =
            pitch ? pitch->value : ramp_value(&context->ramps[PARAM_FREQUENCY], context->now);
    }
    Instance *instance = instance_at(voice, pitch_hz, event->accent_db);
    if (!instance)
        return false;
    instance_hold(context, instance, event);
    instance->loudness = 1;
    if (event_end(event) > instance->driven_until)
        instance->driven_until = event_end(event);
    if (!wake(voice, instance))
        return false;
    if (event->action == ACTION_STRIKE || makes_contacts(event->action))
        strip_jump(&instance->strip);
    Gesture gesture =
        track_gesture(context->track, event, voice->gestures++, context->timeline->rate);
    if (!instance_play(context, instance, &gesture))
        return false;
    bool is_moved = makes_contacts(event->action) && event->amount > 0;
    for (size_t i = 0; is_moved && i < context->model->schema.param_count; i++)
        if (ramp_end(&context->ramps[i]) > context->now && !event_setting(context->track, event, i))
            steer(context, instance, i, false);
    return true;
}

static bool is_ramping(const Voice *voice, size_t param) {
    for (size_t i = 0; i < voice->ramping.count; i++)
        if (voice->ramping.items[i] == param)
            return true;
    return false;
}

/* An accented instance has no flow, so the accent goes into the gain. */
static void hold_beside_flow(const VoiceContext *context, Instance *instance, const Event *event) {
    instance_hold(context, instance, event);
    instance->held[context->model->flow_param] = (HeldValue){};
    HeldValue *gain = &instance->held[PARAM_GAIN];
    double db = gain->is_held ? gain->value : ramp_value(&context->ramps[PARAM_GAIN], context->now);
    if (event->accent_db != 0)
        *gain = (HeldValue){db + event->accent_db, .is_held = true};
}

static bool set(Voice *voice, const Event *event) {
    VoiceContext *context = &voice->context;
    bool is_sustained = event->stroke == STROKE_SUSTAINED;
    for (size_t i = 0; i < event->setting_count; i++) {
        Setting setting = context->track->settings.items[event->first_setting + i];
        if (is_sustained && !model_flows_by(context->model, setting.param))
            continue;
        for (size_t u = 0; u < voice->instances.count; u++)
            instance_hand_over(context, voice->instances.items[u], setting.param);
        Ramp *ramp = &context->ramps[setting.param];
        if (setting.param == PARAM_Z && !context->has_depth)
            *ramp = ramp_at_rest(ramp_value(&context->ramps[PARAM_DISTANCE], context->now));
        context->has_depth |= setting.param == PARAM_Z;
        *ramp =
            ramp_of_set(ramp, event, &context->model->schema.params[setting.param], setting.value);
        if (model_flows_by(context->model, setting.param))
            voice->sustained = is_sustained ? *event : (Event){};
        if (!is_ramping(voice, setting.param) && !ARRAY_PUSH(voice->ramping, setting.param))
            return false;
        for (size_t u = 0; u < voice->instances.count; u++)
            steer(context, voice->instances.items[u], setting.param, true);
    }
    if (!event_excites(context->track, event))
        return true;
    Instance *instance = instance_at(voice, 0, 0);
    if (instance && is_sustained)
        hold_beside_flow(context, instance, event);
    return instance && wake(voice, instance);
}

static void damp(Voice *voice, const Event *event) {
    const VoiceContext *context = &voice->context;
    const Setting *pitch = event_setting(context->track, event, PARAM_FREQUENCY);
    for (size_t i = 0; i < voice->instances.count; i++) {
        Instance *instance = voice->instances.items[i];
        if (instance->state &&
            (!pitch || instance->pitch_hz == 0 || has_pitch(instance, pitch->value)))
            strip_damp(&instance->strip, event->over);
    }
}

static int64_t next_event_frame(const Voice *voice) {
    const Track *track = voice->context.track;
    return voice->next_event < track->events.count ? track->events.items[voice->next_event].frame
                                                   : INT64_MAX;
}

static bool apply_events(Voice *voice) {
    bool ok = true;
    while (ok && next_event_frame(voice) == voice->context.now) {
        const Event *event = &voice->context.track->events.items[voice->next_event++];
        if (event->action == ACTION_DAMP)
            damp(voice, event);
        else
            ok = event->action == ACTION_SET ? set(voice, event) : play(voice, event);
    }
    return ok;
}

/* After its rise, a stroke that flows swells through its hold, and then dies away. */
static void follow_sustained(Voice *voice) {
    const VoiceContext *context = &voice->context;
    Event *event = &voice->sustained;
    Ramp *flow = &context->ramps[context->model->flow_param];
    int64_t top = event->frame + event->over, end = top + event->hold;
    if (event->swell != 0 && context->now >= top && flow->start < top)
        *flow =
            (Ramp){flow->to, clamp(flow->to + event->swell, 0, 1), flow->rest, top, event->hold};
    if (context->now < end)
        return;
    int64_t release = (int64_t)event->release_ms * context->timeline->rate / 1000;
    *flow = (Ramp){flow->to,
                   flow->rest,
                   flow->rest,
                   end,
                   release > 0 ? release : event->over,
                   HOLD_FOREVER,
                   release > 0 ? CURVE_EXPONENTIAL : CURVE_LINEAR};
    *event = (Event){};
}

/* Moves the instances along the ramps, and returns how many frames may pass before the next move.
 */
static int64_t follow_ramps(Voice *voice) {
    const VoiceContext *context = &voice->context;
    if (voice->ramping.count == 0)
        return CHUNK;
    if (voice->sustained.stroke == STROKE_SUSTAINED)
        follow_sustained(voice);
    for (size_t u = 0; u < voice->instances.count; u++)
        instance_refresh(context, voice->instances.items[u]);
    int64_t frames = CHUNK;
    for (size_t i = voice->ramping.count; i-- > 0;) {
        const Ramp *ramp = &context->ramps[voice->ramping.items[i]];
        if (context->now >= ramp_end(ramp) || is_strip_param(voice->ramping.items[i])) {
            voice->ramping.items[i] = voice->ramping.items[--voice->ramping.count];
            continue;
        }
        int64_t wait = ramp_next_motion(ramp, context->now) - context->now;
        wait = wait > 0 ? wait : CONTROL_FRAMES;
        frames = wait < frames ? wait : frames;
    }
    return frames;
}

static size_t chunk_length(Voice *voice) {
    int64_t frames = follow_ramps(voice);
    for (size_t u = 0; u < voice->instances.count; u++) {
        Instance *instance = voice->instances.items[u];
        if (instance->doppler != strip_transposition(&instance->strip))
            instance_refresh(&voice->context, instance);
        if (instance->state && frames > CONTROL_FRAMES && strip_wants_short_steps(&instance->strip))
            frames = CONTROL_FRAMES;
    }
    int64_t wait = next_event_frame(voice) - voice->context.now;
    return (size_t)(wait < frames ? wait : frames);
}

static bool has_tremolo(const Instance *instance) {
    return instance->tremolo > 0 || instance->values[PARAM_TREMOLO] > 0;
}

static bool is_last_take(const Voice *voice) {
    return voice->next_event >= voice->exciting_events && !voice->context.timeline->is_live;
}

static float floor_of(const Voice *voice, const Instance *instance) {
    return instance_floor(&voice->context, instance, is_last_take(voice));
}

/* While nothing moves, a lone instance may take several chunks at once. */
static size_t group_length(const Voice *voice, size_t frames, size_t room) {
    const Instance *instance = voice->instances.items[0];
    const Model *model = voice->context.synthesis;
    if (!model->reach || voice->ramping.count > 0 || has_tremolo(instance) || frames < CHUNK ||
        !instance->strip.is_plain)
        return frames;
    int64_t wait = next_event_frame(voice) - voice->context.now;
    frames = model->reach(instance->state, floor_of(voice, instance));
    frames = wait < (int64_t)frames ? (size_t)wait : frames;
    return frames <= room ? frames : room / CHUNK * CHUNK;
}

/* What falls silent above a lower floor is spent, and rings on down to that. A model whose draws
 * follow the floor has nothing left by then, so under a great gain its last tail is spent sooner.
 */
static bool has_fallen_silent(const Voice *voice, Instance *instance, Outcome outcome, float floor,
                              const float *sound, size_t frames) {
    const VoiceContext *context = &voice->context;
    int flow = context->model->flow_param;
    instance->is_waiting = outcome == WAITING;
    if (flow > 0 && is_ramping(voice, (size_t)flow))
        return false;
    if (context->model->floor_effect != FLOOR_MOVES_DRAWS) {
        instance->is_spent |= outcome == FELL_SILENT;
        return outcome == FELL_SILENT && floor_of(voice, instance) == floor;
    }
    if (outcome == STILL_SOUNDING && instance->lift > most_unheard_lift && is_last_take(voice) &&
        context->now >= instance->driven_until && (flow == 0 || instance->values[flow] == 0))
        instance_follow_tail(context, instance, sound, frames);
    return outcome == FELL_SILENT;
}

static void apply_tremolo(Voice *voice, Instance *instance, const StripSound *sound) {
    const VoiceContext *context = &voice->context;
    double rate = context->timeline->rate, depth = instance->tremolo;
    float *signals[] = {sound->sides[0],
                        sound->sides[1] != sound->sides[0] ? sound->sides[1] : nullptr,
                        sound->side};
    motor_turn(&voice->motor, context->now, instance->values[PARAM_TREMOLO_RATE] / rate);
    for (size_t c = 0; c < COUNT_OF(signals); c++)
        if (signals[c]) {
            instance->tremolo = depth;
            tremolo_apply(&voice->motor, context->kernels, signals[c], &instance->tremolo,
                          instance->values[PARAM_TREMOLO], rate, sound->frames);
        }
}

/* A silent bar is forgotten. Any other instance keeps its last gesture's values while it sleeps. */
static bool render_instance(Voice *voice, Instance **slot, float *const out[], size_t frames) {
    const VoiceContext *context = &voice->context;
    Instance *instance = *slot;
    ALIGNED float sound[GROUP_FRAMES + TILE];
    static_assert(COUNT_OF(sound) / 2 >= SIGNAL_FRAMES, "both sides of a chunk fit");
    float floor = floor_of(voice, instance);
    bool is_silent = instance->is_draining;
    if (is_silent) {
        signal_clear(sound, frames);
        signal_clear(sound + SIGNAL_FRAMES, frames);
    } else {
        Outcome outcome = context->synthesis->render(instance->state, sound, frames, floor);
        if (outcome == OUT_OF_MEMORY)
            return false;
        is_silent = has_fallen_silent(voice, instance, outcome, floor, sound, frames);
    }
    ALIGNED float side[2 * SIGNAL_FRAMES];
    StripSound whole = {
        {sound, sound + (context->width - 1) * SIGNAL_FRAMES}, nullptr, context->now, frames};
    if (!instance_complete_sound(context, instance, &whole, side, floor))
        return false;
    const Fader *fader = &instance->strip.direct;
    if (voice->instances.count > LIMIT_RINGING / 2)
        instance->loudness =
            fmax(instance->loudness /
                     (1 + (double)frames / (peak_hold_seconds * context->timeline->rate)),
                 context->kernels->peak(sound, frames) *
                     fmax(fader->targets[0], fader->targets[1]) / instance->lift);
    if (has_tremolo(instance))
        apply_tremolo(voice, instance, &whole);
    float *tap[MOST_LANES] = {};
    for (size_t c = 0;
         voice->tap && out[0] != voice->chunk[0] && c < timeline_lanes(context->timeline); c++)
        tap[c] = tap_at(voice->tap, c, context->now);
    strip_mix(&instance->strip, context->kernels, out, tap[0] ? tap : nullptr, whole);
    instance->is_draining =
        is_silent && (strip_rings(&instance->strip, floor) || driven_rings(instance->driven));
    if (fader_is_closed(fader) || (is_silent && !instance->is_draining)) {
        instance_sleep(context, instance);
        voice->sounding--;
        if (context->track->instrument->is_pitched || instance->accent_db != 0 ||
            fader_is_damping(&instance->strip.direct)) {
            instance_destroy(context, instance);
            *slot = nullptr;
        }
    }
    return true;
}

/* A lone instance at a steady gain is added straight to `place`, if there is room for the chunk.
 * The sum is the same. Moves `*at` past what has been added. */
static bool render_chunk(Voice *voice, float *const place[], size_t room, int64_t *at) {
    size_t frames = chunk_length(voice), kept = 0;
    bool is_direct = frames <= room && voice->instances.count == 1 &&
                     !strip_is_moving(&voice->instances.items[0]->strip);
    float *own[] = {voice->chunk[0], voice->chunk[1], voice->chunk[2], voice->chunk[3]};
    if (is_direct) {
        frames = group_length(voice, frames, room);
        *at += (int64_t)frames;
    }
    for (size_t c = 0; !is_direct && c < timeline_lanes(voice->context.timeline); c++)
        signal_clear(voice->chunk[c], frames);
    bool ok = true;
    for (size_t u = 0; u < voice->instances.count; u++) {
        Instance **slot = &voice->instances.items[u];
        if ((*slot)->state)
            ok &= render_instance(voice, slot, is_direct ? place : own, frames);
        if (*slot)
            voice->instances.items[kept++] = *slot;
    }
    voice->instances.count = kept;
    voice->chunk_start = voice->context.now;
    voice->chunk_end = voice->context.now + (int64_t)frames;
    return ok;
}

bool voice_mix(Voice *voice, float *const out[], int64_t start, size_t frames) {
    VoiceContext *context = &voice->context;
    int64_t end = start + (int64_t)frames;
    size_t lanes = timeline_lanes(context->timeline);
    for (int64_t at = start; at < end;) {
        if (at >= voice->chunk_end) {
            at = voice->sounding > 0 ? at : next_event_frame(voice);
            if (at >= end)
                break;
            context->now = at;
            float *place[MOST_LANES] = {};
            for (size_t c = 0; c < lanes; c++)
                place[c] = out[c] + (at - start);
            if (!apply_events(voice) ||
                (voice->sounding > 0 && !render_chunk(voice, place, (size_t)(end - at), &at)))
                return false;
            continue;
        }
        int64_t part = (end < voice->chunk_end ? end : voice->chunk_end) - at;
        for (size_t c = 0; c < lanes; c++) {
            const float *sound = voice->chunk[c] + (at - voice->chunk_start);
            context->kernels->mix(out[c] + (at - start), sound, 1, 0, (size_t)part);
            if (voice->tap)
                context->kernels->mix(tap_at(voice->tap, c, at), sound, 1, 0, (size_t)part);
        }
        at += part;
    }
    return true;
}

void voice_tap(Voice *voice, const Tap *tap) {
    voice->tap = tap;
}

bool voice_rests_until(const Voice *voice, int64_t start, int64_t end) {
    return voice->sounding == 0 && voice->chunk_end <= start && next_event_frame(voice) >= end;
}

int64_t voice_end(const Voice *voice) {
    bool has_more = voice->sounding > 0 || voice->next_event < voice->exciting_events;
    return has_more ? INT64_MAX : voice->chunk_end;
}
