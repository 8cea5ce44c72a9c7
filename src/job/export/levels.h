/* Finds what the options leave to be measured: where to trim, how much noise, and the gain. */
#ifndef PHISM_JOB_EXPORT_LEVELS_H
#define PHISM_JOB_EXPORT_LEVELS_H

#include "job/export/pass.h"
#include "job/rendering.h"

typedef struct {
    Mixdown mixdown;
    bool is_silent;  /* so that it could not be normalized */
    double short_db; /* how far the ceiling keeps it under the level that was asked for */
} Levels;

/* It renders the sound as often as it must, which for most options is never. The timeline must
 * outlive the levels. */
bool levels_find(const Rendering *rendering, const Timeline *timeline, const Runner *runner,
                 Levels *levels, Report *report);

/* The --gain that takes the place of --normalize and the rendering's own --gain. */
double levels_plain_gain(const Rendering *rendering, double normal_gain_db);

/* Measures how far that gain must be lowered for the sound to stay under the ceiling; 0 if not. */
bool levels_find_cut(const Rendering *rendering, double normal_gain_db, const Timeline *timeline,
                     const Runner *runner, double *cut_db, Report *report);

/* Warns of what could not be done. False when that is an error. */
bool levels_warn(const Rendering *rendering, const Levels *levels, Report *report);
bool levels_warn_if_short(const Rendering *rendering, double short_db, Report *report);

#endif
