/* Reads --normalize, --ceiling, --limit, --trim, --noise and --snr. */
#ifndef PHISM_JOB_LEVEL_OPTIONS_H
#define PHISM_JOB_LEVEL_OPTIONS_H

#include "job/rendering.h"

extern const Param snr_param;

bool level_options_read(Session *session, Rendering *rendering);

/* Reports those that do not go with the other options. */
bool level_options_check(Session *session, const Rendering *rendering);

#endif
