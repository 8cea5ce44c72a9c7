/* From a mixdown to its files: the sound, its stems and its companions. None replaces an older file
 * until all are complete. It prints nothing, and any number of threads may use it at once. */
#ifndef PHISM_JOB_EXPORT_EXPORT_H
#define PHISM_JOB_EXPORT_EXPORT_H

#include "job/export/destination.h"
#include "job/export/levels.h"

typedef struct {
    const Rendering *rendering;
    const Destination *to;
    Runner runner;
    OutputMode mode;
    Pass meters; /* what else takes the sound while it is written; without a writer */
} Export;

typedef struct {
    Levels levels;
    Measured measured;
    /* The file had these very bytes already; only in a mode that compares. */
    bool is_unchanged;
    SampleCheck samples; /* likewise; with `is_rounded`, those are the bytes after that rounding */
    struct {
        bool has_changed;
        uint64_t shared_size; /* where it starts to differ from the older file */
    } companions[COMPANION_COUNT];
} Exported;

SoundSpec export_spec(const Rendering *rendering, const Timeline *timeline, Format format);

bool export_timeline(const Export *export, const Timeline *timeline, Exported *exported,
                     Report *report);

/* The sound of an earlier export once more, for a player, with nothing measured again. */
bool export_again(const Export *export, const Levels *levels, Report *report);

#endif
