#include "engine/strokes.h"

#include "base/maths.h"
#include "engine/layer_track.h"
#include "engine/length.h"
#include "engine/stroke_track.h"
#include "model/layers/layers.h"
#include "model/motion/schedule.h"
#include "model/resonator.h"

#include <stdlib.h>

typedef struct {
    const Timeline *timeline;
    int64_t frames;
    Strokes *strokes;
    const Track *voice; /* as it is written; its strokes have its events one for one */
} Gatherer;

/* What comes after a loop's end sounds at its start. */
static bool add_stroke(const Gatherer *gatherer, Stroke stroke) {
    int64_t frames = gatherer->frames;
    int64_t laps = gatherer->timeline->loops ? stroke.start / frames : 0;
    stroke.start -= laps * frames;
    stroke.end -= laps * frames;
    stroke.end = stroke.end < frames ? stroke.end : frames;
    return stroke.start >= frames || ARRAY_PUSH(*gatherer->strokes, stroke);
}

/* A breath without a `hold` lasts until the next, or until it has been let go or damped. */
static int64_t end_of_gesture(const Track *track, const Event *event) {
    if (event->action != ACTION_BREATH || event->hold != HOLD_FOREVER)
        return event_end(event);
    for (const Event *next = event + 1; next < track->events.items + track->events.count; next++)
        if (next->action == ACTION_BREATH || next->action == ACTION_DAMP)
            return next->frame + (event_excites(track, next) ? 0 : next->over);
    return INT64_MAX;
}

/* The track whose model makes a voice's contacts: its own, or that of the layer that leads. */
typedef struct {
    Track layers[LIMIT_LAYER_DEPTH + 1];
    size_t depth;
    const Track *track;
} Lead;

static bool lead_find(Lead *lead, const Track *track, int rate) {
    lead->track = track;
    for (const Layers *layers; (layers = lead->track->instrument->model->layers);) {
        if (!layers->mover)
            break;
        size_t i = (size_t)(layers->mover - layers->items);
        Track *layer = &lead->layers[lead->depth++];
        int64_t delay = (int64_t)(layers->items[i].delay_seconds * rate + 0.5);
        if (!layer_track_start(layer, lead->track, i) ||
            !layer_track_follow(layer, lead->track, i, 0, delay, rate))
            return false;
        lead->track = layer;
    }
    return true;
}

/* What the contacts of one gesture are labelled as. */
typedef struct {
    Stroke stroke;
    size_t event;
    double pitch_hz, accent_db; /* of its instance; the first is 0 on a voice that is not pitched */
} LabelSource;

/* The last damp and the last break of one pitch, as 1 + the index of the event, or 0. */
typedef struct {
    double pitch_hz;
    size_t damp, burst;
} Stops;

/* Plays the motions of a track, with no sound. */
typedef struct {
    const Track *track, *moved; /* the second has the first's events one for one */
    Schedule schedule;
    size_t damp; /* of all pitches, likewise */
    ARRAY(Stops) stops;
    ARRAY(LabelSource) sources; /* one for each gesture */
    size_t count;               /* of the parameters that are followed */
    Follower *followers;
    double *values;
} Rehearsal;

static Stops *stops_at(const Rehearsal *rehearsal, double pitch_hz) {
    for (size_t i = 0; i < rehearsal->stops.count; i++)
        if (is_same_pitch(rehearsal->stops.items[i].pitch_hz, pitch_hz))
            return &rehearsal->stops.items[i];
    return nullptr;
}

static bool note_stop(Rehearsal *rehearsal, size_t index, double pitch_hz) {
    const Event *event = &rehearsal->track->events.items[index];
    if (event->action == ACTION_DAMP && event->setting_count == 0) {
        rehearsal->damp = index + 1;
        return true;
    }
    if (!stops_at(rehearsal, pitch_hz) && !ARRAY_PUSH(rehearsal->stops, (Stops){pitch_hz}))
        return false;
    Stops *stops = stops_at(rehearsal, pitch_hz);
    *(event->action == ACTION_DAMP ? &stops->damp : &stops->burst) = index + 1;
    return true;
}

/* A damp stops all that it names, and a break what still moves whole on its own instance. */
static bool is_stopped(const Rehearsal *rehearsal, const LabelSource *source,
                       const Contact *contact) {
    const Stops *stops = stops_at(rehearsal, source->pitch_hz);
    if (rehearsal->damp > source->event || (stops && stops->damp > source->event))
        return true;
    if (!stops || stops->burst <= source->event || contact->kind != CONTACT_WHOLE)
        return false;
    const Event *burst = &rehearsal->track->events.items[stops->burst - 1];
    return contact->frame > burst->frame && burst->accent_db == source->accent_db;
}

/* A step is its heel, and a break its burst. No score can hold an amount over 1. */
static bool add_contacts(const Gatherer *gatherer, Rehearsal *rehearsal, int64_t end) {
    bool ok = schedule_advance(&rehearsal->schedule, end);
    for (Contact contact; ok && schedule_take(&rehearsal->schedule, end, &contact);) {
        LabelSource source = rehearsal->sources.items[contact.gesture];
        source.stroke.start = source.stroke.end = contact.frame;
        source.stroke.amount = fmin(contact.amount, 1);
        if ((contact.kind == CONTACT_WHOLE || contact.kind == CONTACT_BURST) &&
            !is_stopped(rehearsal, &source, &contact))
            ok = add_stroke(gatherer, source.stroke);
    }
    return ok;
}

/* Does to the schedule what a voice does at event `index`, but without a layer's delay. */
static bool rehearse(Rehearsal *rehearsal, size_t index, Stroke stroke, double pitch_hz) {
    const Track *moved = rehearsal->moved;
    const Event *event = &moved->events.items[index];
    bool starts = makes_contacts(event->action) && event->amount > 0;
    for (size_t p = 0; p < rehearsal->count; p++)
        rehearsal->values[p] = follower_step(&rehearsal->followers[p], moved, event);
    bool breaks = starts && event->action == ACTION_BREAK &&
                  rehearsal->values[rehearsal->schedule.resonator->parts + PART_INTACT] == 0;
    if ((breaks || event->action == ACTION_DAMP) && !note_stop(rehearsal, index, pitch_hz))
        return false;
    if (is_gesture(event->action)) {
        Gesture gesture =
            track_gesture(moved, event, rehearsal->sources.count, (int)rehearsal->schedule.rate);
        LabelSource source = {stroke, index, pitch_hz, event->accent_db};
        if (!ARRAY_PUSH(rehearsal->sources, source) ||
            (starts &&
             !schedule_start(&rehearsal->schedule, &gesture, rehearsal->values, stroke.start)))
            return false;
    }
    for (size_t p = PARAM_MODEL_FIRST; p < rehearsal->count; p++) {
        Ramp ramp = rehearsal->followers[p].ramp;
        bool is_named = event_setting(moved, event, p), is_set = event->action == ACTION_SET;
        Steer change = steer_of(p, ramp, event->frame, is_set);
        if (is_set ? is_named : starts && !is_named && ramp_end(&ramp) > event->frame)
            schedule_steer(&rehearsal->schedule, &change, stroke.start);
    }
    return true;
}

/* Rolls and players have become events by now, so a gesture is one stroke, unless it is a motion
 * with contacts of its own. */
static bool add_events(const Gatherer *gatherer, Rehearsal *rehearsal) {
    const Track *track = rehearsal->track, *voice = gatherer->voice;
    Follower pitch = track_follower(voice, PARAM_FREQUENCY);
    Follower transpose = track_follower(voice, PARAM_TRANSPOSE);
    Follower own_pitch = track_follower(track, PARAM_FREQUENCY);
    bool ok = true, moves = rehearsal->count > 0;
    for (size_t i = 0; ok && i < track->events.count; i++) {
        const Event *event = &track->events.items[i], *written = &voice->events.items[i];
        double own_hz = follower_step(&own_pitch, track, event);
        double hz = follower_step(&pitch, voice, written) *
                    maths_exp2(follower_step(&transpose, voice, written) / 12);
        bool has_pitch =
            (voice->instrument->is_pitched && !voice->instrument->model->is_recording) ||
            event_setting(voice, written, PARAM_FREQUENCY);
        Stroke stroke = {.start = event->frame,
                         .end = event->action != written->action
                                    ? event_end(written)
                                    : end_of_gesture(track, event) +
                                          input_frames(track, event, hz, gatherer->timeline->rate),
                         .track = voice,
                         .amount = event->amount,
                         .pitch_hz = has_pitch ? hz : 0,
                         .action = makes_contacts(event->action) ? event->action : written->action,
                         .order = event->order,
                         .name = stroke_name(voice->instrument, written->named_stroke)};
        ok = !moves || (add_contacts(gatherer, rehearsal, event->frame) &&
                        rehearse(rehearsal, i, stroke, track->instrument->is_pitched ? own_hz : 0));
        if (ok && is_gesture(written->action) && event->amount > 0 &&
            !makes_contacts(event->action))
            ok = add_stroke(gatherer, stroke);
    }
    return ok && add_contacts(gatherer, rehearsal, NEVER);
}

static bool add_moved(const Gatherer *gatherer, const Track *track, const Track *moved) {
    const Model *model = moved->instrument->model;
    size_t count = 0;
    for (size_t i = 0; i < track->events.count; i++)
        count = makes_contacts(track->events.items[i].action) ? model->schema.param_count : count;
    Rehearsal rehearsal = {track,
                           moved,
                           {model->resonator, gatherer->timeline->rate, moved->instrument},
                           .count = count,
                           .followers = calloc(count + 1, sizeof(Follower)),
                           .values = calloc(count + 1, sizeof(double))};
    bool ok = rehearsal.followers && rehearsal.values;
    for (size_t p = 0; ok && p < count; p++)
        rehearsal.followers[p] = track_follower(moved, p);
    ok = ok && add_events(gatherer, &rehearsal);
    schedule_free(&rehearsal.schedule);
    free(rehearsal.sources.items);
    free(rehearsal.stops.items);
    free(rehearsal.followers);
    free(rehearsal.values);
    return ok;
}

static bool add_track(const Track *track, int rate, void *gatherer) {
    Lead lead = {};
    bool ok = lead_find(&lead, track, rate) && add_moved(gatherer, track, lead.track);
    for (size_t d = 0; d < lead.depth; d++)
        track_free(&lead.layers[d]);
    return ok;
}

static int by_time(const void *left, const void *right) {
    const Stroke *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return a->order < b->order ? -1 : a->order > b->order;
}

bool timeline_strokes(const Timeline *timeline, int64_t frames, Strokes *strokes) {
    for (size_t t = 0; t < timeline->tracks.count; t++)
        if (!track_visit_strokes(
                &timeline->tracks.items[t], timeline->rate, add_track,
                &(Gatherer){timeline, frames, strokes, &timeline->tracks.items[t]}))
            return false;
    if (strokes->count > 0)
        qsort(strokes->items, strokes->count, sizeof(Stroke), by_time);
    return true;
}
