/* Sums a timeline's voices, block by block, always in the same order. */
#ifndef PHISM_ENGINE_MIXER_H
#define PHISM_ENGINE_MIXER_H

#include "engine/spool.h"

typedef struct Mixer Mixer;

/* nullptr when memory runs out. The timeline must outlive it. `jobs` is the most threads to use. */
Mixer *mixer_create(const Timeline *timeline, const Kernels *kernels, size_t jobs);
Mixer *mixer_create_spooling(const Timeline *timeline, const Kernels *kernels, size_t jobs,
                             Spooling spooling);
void mixer_destroy(Mixer *mixer);

/* For a live timeline: a track that has been added to it, or one whose events have changed from
 * number `first` on, and the first frame that no voice has rendered yet. False when memory runs
 * out. */
bool mixer_add_track(Mixer *mixer, const Track *track);
bool mixer_notice_events(Mixer *mixer, const Track *track, size_t first);
int64_t mixer_soonest_frame(const Mixer *mixer);

/* Writes the next frames, to one array for each channel. False when memory or a spool fails. */
bool mixer_render(Mixer *mixer, float *const out[2], size_t frames);

/* The frame after the last sound, or INT64_MAX while there may be more. */
int64_t mixer_end(const Mixer *mixer);

#endif
