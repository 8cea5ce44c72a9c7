#include "engine/voice.h"

#include "engine/instance.h"
#include "engine/tremolo.h"

#include <math.h>
#include <stdlib.h>

/* Pitches within a tenth of a cent are one bar, so that `damp 261.63Hz` finds C4. */
static const double same_pitch = 6e-5;

enum { KEY_SOUNDERS, KEY_GESTURES };

struct Voice {
    Stage stage;
    size_t next_event;
    size_t exciting_events;     /* those after this many cannot start a sound */
    uint64_t gestures, ramping; /* a count, and a bit for each parameter */
    ARRAY(Sounder *) sounders;
    size_t sounding;
    Motor motor;
    int64_t chunk_start, chunk_end;
    ALIGNED Signal chunk[2];
};

Voice *voice_create(const Timeline *timeline, const Track *track, const Kernels *kernels) {
    Voice *voice = aligned_alloc(_Alignof(Voice), sizeof *voice);
    if (!voice)
        return NULL;
    memset(voice, 0, sizeof *voice);
    Stage *stage = &voice->stage;
    *stage = (Stage){.timeline = timeline,
                     .track = track,
                     .model = track->instrument->model,
                     .kernels = kernels};
    stage->width = stage->model->is_stereo ? timeline->channels : 1;
    for (size_t i = 0; i < stage->model->schema.param_count; i++)
        stage->ramps[i] = ramp_at_rest(track->values[i]);
    voice_notice_events(voice);
    return voice;
}

void voice_notice_events(Voice *voice) {
    voice->exciting_events = track_exciting_events(voice->stage.track);
}

void voice_destroy(Voice *voice) {
    if (!voice)
        return;
    for (size_t i = 0; i < voice->sounders.count; i++)
        sounder_destroy(&voice->stage, voice->sounders.items[i]);
    free(voice->sounders.items);
    free(voice);
}

static bool has_pitch(const Sounder *sounder, double pitch_hz) {
    return fabs(sounder->pitch_hz - pitch_hz) <= same_pitch * pitch_hz;
}

/* A sounder that is being damped is left to fade, and a new one takes its place. */
static Sounder *sounder_at(Voice *voice, double pitch_hz) {
    for (size_t i = 0; i < voice->sounders.count; i++) {
        Sounder *sounder = voice->sounders.items[i];
        if (has_pitch(sounder, pitch_hz) && !fader_is_damping(&sounder->fader))
            return sounder;
    }
    Sounder *sounder = sounder_create(&voice->stage, pitch_hz);
    if (sounder && ARRAY_PUSH(voice->sounders, sounder))
        return sounder;
    free(sounder);
    return NULL;
}

static bool wake(Voice *voice, Sounder *sounder) {
    const Stage *stage = &voice->stage;
    uint64_t clock = (uint64_t)(stage->now - stage->track->events.items[0].frame);
    Key key = key_for(key_for(stage->track->key, KEY_SOUNDERS), voice->gestures);
    voice->sounding += !sounder->state;
    /* A flow that starts again with no gesture between must not repeat itself. */
    return sounder_wake(stage, sounder,
                        stage->track->instrument->is_pitched ? key : key_for(key, clock));
}

static bool play(Voice *voice, const Event *event) {
    const Stage *stage = &voice->stage;
    double pitch_hz = 0;
    if (stage->track->instrument->is_pitched) {
        const Setting *pitch = event_setting(stage->track, event, PARAM_FREQUENCY);
        pitch_hz = pitch ? pitch->value : ramp_value(&stage->ramps[PARAM_FREQUENCY], stage->now);
    }
    Sounder *sounder = sounder_at(voice, pitch_hz);
    if (!sounder)
        return false;
    sounder_hold(stage, sounder, event);
    if (!wake(voice, sounder))
        return false;
    if (event->action == ACTION_STRIKE)
        fader_jump(&sounder->fader);
    Key key = key_for(key_for(stage->track->key, KEY_GESTURES), voice->gestures++);
    Gesture gesture = {event->action, event->amount, event->over, event->hold, key};
    return stage->model->play(sounder->state, &gesture);
}

static bool set(Voice *voice, const Event *event) {
    Stage *stage = &voice->stage;
    for (size_t i = 0; i < event->setting_count; i++) {
        Setting setting = stage->track->settings.items[event->first_setting + i];
        for (size_t u = 0; u < voice->sounders.count; u++)
            sounder_hand_over(stage, voice->sounders.items[u], setting.param);
        Ramp *ramp = &stage->ramps[setting.param];
        *ramp =
            ramp_of_set(ramp, event, &stage->model->schema.params[setting.param], setting.value);
        voice->ramping |= UINT64_C(1) << setting.param;
    }
    if (!event_excites(stage->track, event))
        return true;
    Sounder *sounder = sounder_at(voice, 0);
    return sounder && wake(voice, sounder);
}

static void damp(Voice *voice, const Event *event) {
    const Stage *stage = &voice->stage;
    const Setting *pitch = event_setting(stage->track, event, PARAM_FREQUENCY);
    for (size_t i = 0; i < voice->sounders.count; i++) {
        Sounder *sounder = voice->sounders.items[i];
        if (sounder->state &&
            (!pitch || sounder->pitch_hz == 0 || has_pitch(sounder, pitch->value)))
            fader_damp(&sounder->fader, event->over);
    }
}

static int64_t next_event_frame(const Voice *voice) {
    const Track *track = voice->stage.track;
    return voice->next_event < track->events.count ? track->events.items[voice->next_event].frame
                                                   : INT64_MAX;
}

static bool apply_events(Voice *voice) {
    bool ok = true;
    while (ok && next_event_frame(voice) == voice->stage.now) {
        const Event *event = &voice->stage.track->events.items[voice->next_event++];
        if (event->action == ACTION_DAMP)
            damp(voice, event);
        else
            ok = event->action == ACTION_SET ? set(voice, event) : play(voice, event);
    }
    return ok;
}

/* Moves the sounders along the ramps, and returns how many frames may pass before the next move. */
static int64_t follow_ramps(Voice *voice) {
    const Stage *stage = &voice->stage;
    if (!voice->ramping)
        return CHUNK;
    for (size_t u = 0; u < voice->sounders.count; u++)
        sounder_refresh(stage, voice->sounders.items[u]);
    int64_t frames = CHUNK;
    for (size_t i = 0; i < stage->model->schema.param_count; i++) {
        if (!(voice->ramping >> i & 1U))
            continue;
        if (stage->now >= ramp_end(&stage->ramps[i])) {
            voice->ramping &= ~(UINT64_C(1) << i);
            continue;
        }
        int64_t wait = ramp_next_motion(&stage->ramps[i], stage->now) - stage->now;
        wait = wait > 0 ? wait : CONTROL_FRAMES;
        frames = wait < frames ? wait : frames;
    }
    return frames;
}

static size_t chunk_length(Voice *voice) {
    int64_t frames = follow_ramps(voice);
    for (size_t u = 0; u < voice->sounders.count && frames > CONTROL_FRAMES; u++)
        if (voice->sounders.items[u]->state && fader_is_moving(&voice->sounders.items[u]->fader))
            frames = CONTROL_FRAMES;
    int64_t wait = next_event_frame(voice) - voice->stage.now;
    return (size_t)(wait < frames ? wait : frames);
}

static bool has_tremolo(const Sounder *sounder) {
    return sounder->tremolo > 0 || sounder->values[PARAM_TREMOLO] > 0;
}

/* While nothing moves, a lone sounder may take several chunks at once. */
static size_t pile_length(const Voice *voice, size_t frames, size_t room) {
    const Sounder *sounder = voice->sounders.items[0];
    const Model *model = voice->stage.model;
    if (!model->reach || voice->ramping || has_tremolo(sounder) || frames < CHUNK)
        return frames;
    int64_t wait = next_event_frame(voice) - voice->stage.now;
    frames = model->reach(sounder->state, sounder->floor);
    frames = wait < (int64_t)frames ? (size_t)wait : frames;
    return frames <= room ? frames : room / CHUNK * CHUNK;
}

/* A silent bar is forgotten. Any other sounder keeps its last gesture's values while it sleeps. */
static bool render_sounder(Voice *voice, Sounder **slot, float *const out[2], size_t frames) {
    const Stage *stage = &voice->stage;
    Sounder *sounder = *slot;
    ALIGNED float sound[PILE_FRAMES + TILE];
    _Static_assert(COUNT_OF(sound) / 2 >= SIGNAL_FRAMES, "both sides of a chunk fit");
    Outcome outcome = stage->model->render(sounder->state, sound, frames, sounder->floor);
    if (outcome == OUT_OF_MEMORY)
        return false;
    if (has_tremolo(sounder)) {
        double rate = stage->timeline->rate;
        motor_turn(&voice->motor, stage->now, sounder->values[PARAM_TREMOLO_RATE] / rate);
        double depth = sounder->tremolo;
        for (size_t c = 0; c < stage->width; c++) {
            sounder->tremolo = depth;
            tremolo_apply(&voice->motor, stage->kernels, sound + c * SIGNAL_FRAMES,
                          &sounder->tremolo, sounder->values[PARAM_TREMOLO], rate, frames);
        }
    }
    const float *sides[2] = {sound, sound + (stage->width - 1) * SIGNAL_FRAMES};
    fader_mix(&sounder->fader, stage->kernels, out, sides, frames);
    int flow = stage->model->flow_param;
    bool may_flow = flow > 0 && voice->ramping >> flow & 1U;
    if (fader_is_closed(&sounder->fader) || (outcome == FELL_SILENT && !may_flow)) {
        sounder_sleep(stage, sounder);
        voice->sounding--;
        if (stage->track->instrument->is_pitched || fader_is_damping(&sounder->fader)) {
            sounder_destroy(stage, sounder);
            *slot = NULL;
        }
    }
    return true;
}

/* A lone sounder at a steady gain is added straight to `place`, if there is room for the chunk.
 * The sum is the same. Moves `*at` past what has been added. */
static bool render_chunk(Voice *voice, float *const place[2], size_t room, int64_t *at) {
    size_t frames = chunk_length(voice), kept = 0;
    bool is_direct = frames <= room && voice->sounders.count == 1 &&
                     !fader_is_moving(&voice->sounders.items[0]->fader);
    float *own[2] = {voice->chunk[0], voice->chunk[1]};
    if (is_direct) {
        frames = pile_length(voice, frames, room);
        *at += (int64_t)frames;
    }
    for (size_t c = 0; !is_direct && c < voice->stage.timeline->channels; c++)
        signal_clear(voice->chunk[c], frames);
    bool ok = true;
    for (size_t u = 0; u < voice->sounders.count; u++) {
        Sounder **slot = &voice->sounders.items[u];
        if ((*slot)->state)
            ok &= render_sounder(voice, slot, is_direct ? place : own, frames);
        if (*slot)
            voice->sounders.items[kept++] = *slot;
    }
    voice->sounders.count = kept;
    voice->chunk_start = voice->stage.now;
    voice->chunk_end = voice->stage.now + (int64_t)frames;
    return ok;
}

bool voice_mix(Voice *voice, float *const out[2], int64_t start, size_t frames) {
    Stage *stage = &voice->stage;
    int64_t end = start + (int64_t)frames;
    for (int64_t at = start; at < end;) {
        if (at >= voice->chunk_end) {
            at = voice->sounding > 0 ? at : next_event_frame(voice);
            if (at >= end)
                break;
            stage->now = at;
            float *place[2] = {out[0] + (at - start),
                               out[stage->timeline->channels - 1] + (at - start)};
            if (!apply_events(voice) ||
                (voice->sounding > 0 && !render_chunk(voice, place, (size_t)(end - at), &at)))
                return false;
            continue;
        }
        int64_t part = (end < voice->chunk_end ? end : voice->chunk_end) - at;
        for (size_t c = 0; c < stage->timeline->channels; c++)
            stage->kernels->mix(out[c] + (at - start), voice->chunk[c] + (at - voice->chunk_start),
                                1, 0, (size_t)part);
        at += part;
    }
    return true;
}

bool voice_rests_until(const Voice *voice, int64_t start, int64_t end) {
    return voice->sounding == 0 && voice->chunk_end <= start && next_event_frame(voice) >= end;
}

int64_t voice_end(const Voice *voice) {
    bool has_more = voice->sounding > 0 || voice->next_event < voice->exciting_events;
    return has_more ? INT64_MAX : voice->chunk_end;
}
