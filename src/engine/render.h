/* Streams a whole timeline: finds where it ends, fades a cut, and saturates. */
#ifndef PHISM_ENGINE_RENDER_H
#define PHISM_ENGINE_RENDER_H

#include "engine/mixer.h"

enum { LARGEST_BLOCK = 8192 };

/* A length, of which the last `fade` frames, up to LARGEST_BLOCK, fade out. */
typedef struct {
    int64_t frames;
    size_t fade;
} Ending;

typedef struct {
    const Kernels *kernels;
    size_t block_frames; /* up to LARGEST_BLOCK, and 0 for that; it never changes a sample */
    size_t jobs;         /* the most threads for the voices; nor does this */

    Ending ending;    /* unless zeroed, in place of the timeline's own; a loop keeps its length */
    bool keeps_overs; /* samples past full scale stay as they are, with no warning */
    bool is_normalized;
    double normal_gain_db; /* the part of the timeline's gain that normalizes it */
    Spooling spooling;     /* the caller ends a recording, though a loop does so after one round */

    /* Each may stop the render by returning false, once it has reported why. */
    bool (*write)(void *context, const float *const *channels,
                  size_t frames);                  /* render_timeline's */
    bool (*progress)(void *context, double share); /* optional */
    /* Optional, and called before each block. It may add to a live timeline, and shorten it. */
    bool (*conduct)(void *context, Mixer *mixer, int64_t now);
    /* Optional. It may point `block` at room for LARGEST_BLOCK frames, for the next part. */
    void (*lend)(void *context, float *block[2]);
    void *context;
} RenderPlan;

typedef struct {
    int64_t frames;
    double peak; /* before saturation */
    size_t fade; /* the frames at the end that were faded */
} RenderResult;

/* With this, a part of the same timeline ends as the whole did. */
static inline Ending render_ending(const RenderResult *result) {
    return (Ending){result->frames, result->fade};
}

/* Samples past full scale get a warning. The result has at least one frame. */
bool render_timeline(const Timeline *timeline, const RenderPlan *plan, RenderResult *result,
                     Report *report);

/* The same render, for a caller that asks for the sound part by part. */
typedef struct Render Render;

/* One array for each channel. */
typedef struct {
    const float *channels[2];
    size_t frames;
} RenderPart;

/* The timeline and the report must outlive it. nullptr after a reported failure. */
Render *render_create(const Timeline *timeline, const RenderPlan *plan, Report *report);
void render_destroy(Render *render);

/* The next part, which is valid until the next call, and has no frames at the end. After a failure,
 * the render can only be destroyed. */
bool render_next(Render *render, RenderPart *part);

RenderResult render_result(const Render *render);

/* Warns of a peak past full scale, unless the plan keeps those. False when that is an error. */
bool render_warn_of_clipping(const Timeline *timeline, const RenderPlan *plan, double peak,
                             Report *report);

#endif
