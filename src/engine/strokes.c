#include "engine/strokes.h"

#include "base/maths.h"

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

/* Rolls and players have become events by now, so a gesture is one stroke. One that a model turns
 * into several, as the steps of a walk, adds them all here. */
static bool add_gesture(const Gatherer *gatherer, const Track *track, const Event *event,
                        double pitch_hz) {
    return add_stroke(gatherer, (Stroke){event->frame, end_of_gesture(track, event), track,
                                         event->amount, pitch_hz, event->action, event->order});
}

static bool add_track(const Gatherer *gatherer, const Track *track) {
    Follower pitch = track_follower(track, PARAM_FREQUENCY);
    Follower transpose = track_follower(track, PARAM_TRANSPOSE);
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        double hz = follower_step(&pitch, track, event) *
                    maths_exp2(follower_step(&transpose, track, event) / 12);
        bool has_pitch =
            track->instrument->is_pitched || event_setting(track, event, PARAM_FREQUENCY);
        if (is_gesture(event->action) && event->amount > 0 &&
            !add_gesture(gatherer, track, event, has_pitch ? hz : 0))
            return false;
    }
    return true;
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
