/* How long a sound can last, with its tails and the sound files that it plays. */
#ifndef PHISM_ENGINE_LENGTH_H
#define PHISM_ENGINE_LENGTH_H

#include "engine/timeline.h"

/* Of the file that a gesture plays, at a pitch that has been transposed; 0 if there is none. */
int64_t input_frames(const Track *track, const Event *gesture, double pitch_hz, int rate);

/* No render of it is longer than this many frames. */
int64_t timeline_most_frames(const Timeline *timeline);

#endif
