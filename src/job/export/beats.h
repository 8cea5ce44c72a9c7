/* A line for each beat of a sound, as beat trackers are scored against. */
#ifndef PHISM_JOB_EXPORT_BEATS_H
#define PHISM_JOB_EXPORT_BEATS_H

#include "base/output.h"
#include "engine/timeline.h"

/* Each line is a time in seconds, a tab, and the beat's number in its bar. A beat is the metre's
 * own note, and lies on the frame that an event there would have. */
bool beats_write(const Timeline *timeline, int64_t frames, Output *output, Report *report);

#endif
