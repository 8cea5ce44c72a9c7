/* The track that one named stroke of a voice plays: the voice's events, one for one, in its own
 * terms. The gestures of the other strokes damp it, or do nothing. */
#ifndef PHISM_ENGINE_STROKE_TRACK_H
#define PHISM_ENGINE_STROKE_TRACK_H

#include "engine/timeline.h"
#include "model/named_stroke.h"

/* For each number of a stroke, and NO_STROKE, whether it sounds. */
typedef struct {
    bool sounds[LIMIT_STROKES + 1];
} StrokeSet;

/* False when only the instrument itself sounds, so that the track is played as it is. */
bool track_find_strokes(const Track *track, StrokeSet *set);

/* Likewise, for a live track, which may come to play any of them. */
bool track_foresee_strokes(const Track *track, StrokeSet *set);

/* It has no events yet. False when memory runs out. Free it even then. */
bool stroke_track_start(Track *track, const Track *whole, size_t number);

/* Makes its events again from number `first` on. False when memory runs out. */
bool stroke_track_follow(Track *track, const Track *whole, size_t number, size_t first, int rate);

/* Both of those. */
static inline bool stroke_track_make(Track *track, const Track *whole, size_t number, int rate) {
    return stroke_track_start(track, whole, number) &&
           stroke_track_follow(track, whole, number, 0, rate);
}

/* Calls `visit` with the track of each stroke that sounds, or with the track itself when it names
 * none. False when that fails, or memory runs out. */
bool track_visit_strokes(const Track *track, int rate,
                         bool (*visit)(const Track *part, int rate, void *context), void *context);

#endif
