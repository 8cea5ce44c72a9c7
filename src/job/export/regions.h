/* The stretches of time in which each voice is heard: ground truth for a detector of events. */
#ifndef PHISM_JOB_EXPORT_REGIONS_H
#define PHISM_JOB_EXPORT_REGIONS_H

#include "job/export/pass.h"

/* Plays each voice of the mix again, alone in the room. Each line is a start, an end and a voice,
 * with tabs, in the order of the starts. */
bool regions_write(const Mixdown *mix, const RenderResult *result, const Runner *runner,
                   Output *output, Report *report);

#endif
