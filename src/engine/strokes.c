#include "engine/strokes.h"

#include "base/maths.h"
#include "engine/layer_track.h"
#include "model/layers/layers.h"

#include <stdlib.h>

typedef struct {
    const Timeline *timeline;
    int64_t frames;
    Strokes *strokes;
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

/* The frame at which what the event started is damped. */
static int64_t damped_at(const Track *track, const Event *event) {
    const Setting *own = event_setting(track, event, PARAM_FREQUENCY);
    for (const Event *next = event + 1; next < track->events.items + track->events.count; next++) {
        const Setting *pitch = event_setting(track, next, PARAM_FREQUENCY);
        if (next->action == ACTION_DAMP && (!pitch || !own || pitch->value == own->value))
            return next->frame;
    }
    return INT64_MAX;
}

/* The track whose model makes a voice's contacts: its own, or that of its first layer that can. */
typedef struct {
    Track layers[LIMIT_LAYER_DEPTH + 1];
    size_t depth;
    const Track *track;
} Mover;

static bool mover_find(Mover *mover, const Track *track, int rate) {
    mover->track = track;
    for (const Layers *layers; (layers = mover->track->instrument->model->layers);) {
        size_t i = 0;
        while (i < layers->count && !model_takes(layers->items[i].instrument->model, ACTION_WALK))
            i++;
        if (i == layers->count)
            break;
        Track *layer = &mover->layers[mover->depth++];
        *layer = layer_track(mover->track, i);
        int64_t delay = (int64_t)(layers->items[i].delay_seconds * rate + 0.5);
        if (!layer_track_follow(layer, mover->track, i, 0, delay, rate))
            return false;
        mover->track = layer;
    }
    return true;
}

/* A step is its heel, and a break its burst. No score can hold an amount over 1. */
static bool add_contacts(const Gatherer *gatherer, Stroke stroke, const Track *track,
                         const Event *event, const double *values, uint64_t number) {
    Gesture gesture = track_gesture(track, event, number);
    Contacts contacts = {};
    bool ok =
        track->instrument->model->contacts(values, &gesture, gatherer->timeline->rate, &contacts);
    int64_t end = damped_at(track, event);
    for (size_t i = 0; ok && i < contacts.count; i++) {
        Contact contact = contacts.items[i];
        stroke.start = stroke.end = event->frame + contact.frame;
        stroke.amount = fmin(contact.amount, 1);
        if ((contact.kind == CONTACT_WHOLE || contact.kind == CONTACT_BURST) && stroke.start < end)
            ok = add_stroke(gatherer, stroke);
    }
    free(contacts.items);
    return ok;
}

/* Rolls and players have become events by now, so a gesture is one stroke, unless the model of
 * `moved`, which has the track's events one for one, turns it into several. */
static bool add_events(const Gatherer *gatherer, const Track *track, const Track *moved) {
    const Model *model = moved->instrument->model;
    size_t followed = model->contacts ? model->schema.param_count : 0;
    Follower pitch = track_follower(track, PARAM_FREQUENCY);
    Follower transpose = track_follower(track, PARAM_TRANSPOSE), followers[MOST_PARAMS];
    double values[MOST_PARAMS] = {};
    for (size_t p = 0; p < followed; p++)
        followers[p] = track_follower(moved, p);
    uint64_t gestures = 0;
    bool ok = true;
    for (size_t i = 0; ok && i < track->events.count; i++) {
        const Event *event = &track->events.items[i], *own = &moved->events.items[i];
        double hz = follower_step(&pitch, track, event) *
                    maths_exp2(follower_step(&transpose, track, event) / 12);
        for (size_t p = 0; p < followed; p++)
            values[p] = follower_step(&followers[p], moved, own);
        if (!is_gesture(event->action))
            continue;
        bool has_pitch =
            track->instrument->is_pitched || event_setting(track, event, PARAM_FREQUENCY);
        Stroke stroke = {event->frame,  end_of_gesture(track, event), track,
                         event->amount, has_pitch ? hz : 0,           event->action,
                         event->order};
        if (event->amount > 0)
            ok = model->contacts && makes_contacts(event->action)
                     ? add_contacts(gatherer, stroke, moved, own, values, gestures)
                     : add_stroke(gatherer, stroke);
        gestures++;
    }
    return ok;
}

static bool add_track(const Gatherer *gatherer, const Track *track) {
    Mover mover = {};
    bool ok = mover_find(&mover, track, gatherer->timeline->rate) &&
              add_events(gatherer, track, mover.track);
    for (size_t d = 0; d < mover.depth; d++) {
        free(mover.layers[d].events.items);
        free(mover.layers[d].settings.items);
    }
    return ok;
}

static int by_time(const void *left, const void *right) {
    const Stroke *a = left, *b = right;
    if (a->start != b->start)
        return a->start < b->start ? -1 : 1;
    return a->order < b->order ? -1 : a->order > b->order;
}

bool timeline_strokes(const Timeline *timeline, int64_t frames, Strokes *strokes) {
    Gatherer gatherer = {timeline, frames, strokes};
    for (size_t t = 0; t < timeline->tracks.count; t++)
        if (!add_track(&gatherer, &timeline->tracks.items[t]))
            return false;
    if (strokes->count > 0)
        qsort(strokes->items, strokes->count, sizeof(Stroke), by_time);
    return true;
}
