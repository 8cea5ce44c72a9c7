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

/* Warns of what could not be done. False when that is an error. */
bool levels_warn(const Rendering *rendering, const Levels *levels, Report *report);
bool levels_warn_if_short(const Rendering *rendering, double short_db, Report *report);

#endif
