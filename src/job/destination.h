/* Where a sound goes, and in what format. */
#ifndef PHISM_JOB_DESTINATION_H
#define PHISM_JOB_DESTINATION_H

#include "job/rendering.h"

typedef struct {
    char made_name[256];
    const char *path;
    Format format;
} Destination;

/* Without a `path`, it is standard output, or on a terminal a file named after `input`. A file
 * that the render reads is refused. */
bool destination_choose(Session *session, const Rendering *rendering, const char *path,
                        const char *input, Destination *to);

#endif
