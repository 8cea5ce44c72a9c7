/* The values of a --set or a --sweep. */
#ifndef PHISM_JOB_BATCH_SWEEP_H
#define PHISM_JOB_BATCH_SWEEP_H

#include "job/rendering.h"

/* A --set has one value. */
typedef struct {
    const char *key;
    const char **values;
    size_t count;
    bool is_swept;
    bool is_option; /* as `rate` is, and no parameter of a voice */
} BatchSetting;

/* Writes out each run, as 0..1..0.25. The values live in the arena. */
bool setting_read(BatchSetting *setting, Given given, Arena *arena, Session *session);

/* Gives one of an option's values to a rendering. A room's file is read into the library. */
bool setting_apply(const BatchSetting *setting, const char *value, const Session *session,
                   Library *library, Rendering *rendering, Report *report);

#endif
