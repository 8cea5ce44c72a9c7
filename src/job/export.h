/* From a timeline to a sound file, normalized and looped as asked. It prints nothing, and any
 * number of threads may use it at once. */
#ifndef PHISM_JOB_EXPORT_H
#define PHISM_JOB_EXPORT_H

#include "engine/render.h"
#include "job/rendering.h"

typedef struct {
    const Rendering *rendering;
    const Kernels *kernels;
    const char *path;
    Format format;
    OutputMode mode;
    bool measures_loudness;
    bool (*progress)(void *context, double share); /* optional; false stops the export */
    void *context;
    size_t jobs; /* the most threads for its voices; with more than one, the file gets its own */
    bool leaves_signals; /* to the caller's threads; else one can break off a blocked write */
} Export;

typedef struct {
    RenderResult render;
    double lufs;
    bool is_unchanged; /* the file had these very bytes already; only in a mode that compares */
} Exported;

SoundSpec export_spec(const Rendering *rendering, const Timeline *timeline, Format format);

/* For a caller that takes the samples itself: sets the timeline's gain, and gives the plan that an
 * export renders it by. Only the export's rendering, kernels and jobs count. */
bool export_prepare(const Export *export, Timeline *timeline, RenderPlan *plan, Report *report);

/* Sets the timeline's gain. */
bool export_timeline(const Export *export, Timeline *timeline, Exported *exported, Report *report);

#endif
