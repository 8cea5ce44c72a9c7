/* One run through a sound, into a file or only into meters. */
#ifndef PHISM_JOB_EXPORT_PASS_H
#define PHISM_JOB_EXPORT_PASS_H

#include "audio/async_writer.h"
#include "audio/writer.h"
#include "engine/master/master.h"

/* How the work is done. None of it changes a sample. */
typedef struct {
    const Kernels *kernels;
    size_t jobs; /* the most threads for the voices; with more than one, a file gets its own */
    bool leaves_signals; /* to the caller's threads; else one can break off a blocked write */
    bool (*progress)(void *context, double share); /* optional; false stops the work */
    void *context;
} Runner;

/* All that decides a sound's samples. When the rest is zeroed, it is the timeline's plain render.
 */
typedef struct {
    Timeline timeline; /* with its own gain, and the tracks of another */
    Ending ending;
    Mastering mastering;
    bool is_normalized;
    double normal_gain_db; /* the part of the timeline's gain that normalizes it */
} Mixdown;

RenderPlan mixdown_plan(const Mixdown *mixdown, const Runner *runner);

/* Each part is optional. Without a writer, samples past full scale stay as they are. */
typedef struct {
    SoundWriter *writer;
    bool measures_loudness, measures_true_peak;
    Consumer *listen; /* may be called on another thread; false means that memory has run out */
    void *listener;
    Spooling spooling;
    double done, part; /* of the whole work: before this pass, and in it */
} Pass;

typedef struct {
    RenderResult render;
    double lufs, true_peak;
} Measured;

bool pass_run(const Pass *pass, const Mixdown *mixdown, const Runner *runner, Measured *measured,
              Report *report);

#endif
