/* The track that one layer of a voice plays: the voice's events, one for one, in its own terms. */
#ifndef PHISM_ENGINE_LAYER_TRACK_H
#define PHISM_ENGINE_LAYER_TRACK_H

#include "engine/timeline.h"

/* It has no events yet. False when memory runs out. Free it even then. */
bool layer_track_start(Track *track, const Track *whole, size_t index);

/* Makes its events again from number `first` on, `delay` frames late. False when memory runs out.
 */
bool layer_track_follow(Track *track, const Track *whole, size_t index, size_t first, int64_t delay,
                        int rate);

/* A gesture that the model does not take becomes its plainest. */
Event event_playable(Event event, const Model *model, int rate);

/* Forgets its events from number `first` on. */
void track_cut(Track *track, size_t first);

#endif
