/* The end of `render` and `sound`: a score goes to -o, with a progress bar. */
#ifndef PHISM_CLI_RENDER_TO_FILE_H
#define PHISM_CLI_RENDER_TO_FILE_H

#include "job/rendering.h"

/* What is done to a timeline before it is played. Nothing, when zeroed. */
typedef struct {
    bool (*run)(void *context, Timeline *timeline, Report *report);
    void *context;
} Preparation;

void render_to_file(Session *session, const Rendering *rendering, const Score *score,
                    const char *input, Preparation preparation);

#endif
