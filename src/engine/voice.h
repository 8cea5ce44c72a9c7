/* Plays one track. It renders ahead in chunks that start at its own events and never pass the next
 * one, so its samples do not depend on how the mixer asks for them. */
#ifndef PHISM_ENGINE_VOICE_H
#define PHISM_ENGINE_VOICE_H

#include "engine/tap.h"
#include "engine/timeline.h"

typedef struct Voice Voice;

/* nullptr when memory runs out. */
Voice *voice_create(const Timeline *timeline, const Track *track, const Kernels *kernels);
void voice_destroy(Voice *voice);

/* Adds its sound from frame `start`, which follows on from the last call. False when memory runs
 * out. */
bool voice_mix(Voice *voice, float *const out[], int64_t start, size_t frames);

/* From now on it adds its sound there too. */
void voice_tap(Voice *voice, const Tap *tap);

/* Call it when events have been added to the track, after those that it has played. */
void voice_notice_events(Voice *voice);

/* True when it has nothing to do or to add in these frames, so that the call can be left out. */
bool voice_rests_until(const Voice *voice, int64_t start, int64_t end);

/* The frame after its last sound, or INT64_MAX while there may be more. */
int64_t voice_end(const Voice *voice);

#endif
