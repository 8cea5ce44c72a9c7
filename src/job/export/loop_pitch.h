/* The pitch of a loop, from which a sampler takes its root key. */
#ifndef PHISM_JOB_EXPORT_LOOP_PITCH_H
#define PHISM_JOB_EXPORT_LOOP_PITCH_H

#include "engine/timeline.h"

/* Gives 0 unless every stroke has one and the same pitch. False when memory runs out. */
bool loop_pitch_find(const Timeline *timeline, double *hz);

#endif
