/* Many sources that launch grains, each at its own pitch, place and pace: Cook's "flock-like"
 * sounds of applause, rain and birds. */
#include "base/maths.h"
#include "model/parts/grains.h"

#include <stdlib.h>

/* In a flock that is sparser than this, a grain gets no louder, or it would clip. */
static const double least_overlap = 0.25;

/* The most that a jitter of 1 moves one call. */
static const double jitter_gap = 0.5, jitter_pitch = 0.25, jitter_db = 15, jitter_sweep = 2;

enum {
    OBJECTS = GRAIN_MODEL_FIRST,
    FLOW,
    TIMING,
    PACE,
    PACE_SPREAD,
    WIDTH,
    DEPTH,
    JITTER,
    SYLLABLES,
    SYLLABLE_TIME
};
enum { TIMING_REGULAR, TIMING_POISSON };

static const char *const timings[] = {"regular", "poisson", nullptr};

static const Param params[] = {
    GRAIN_PARAMS("RMS at a flow of 1; less in a sparse flock"),
    [OBJECTS] = {"objects", MEASURE_WHOLE, 1, 10000, 20, "how many sources", PARAM_FIXED},
    [FLOW] = {"flow", MEASURE_PLAIN, 0, 1, 0, "the share of them that is active"},
    [TIMING] = {"timing", MEASURE_WHOLE, 0, 1, TIMING_POISSON, "whether a source keeps time", 0,
                timings, NEEDS(IS_ON(FLOW, "it acts only on a `flow`"))},
    [PACE] = {"pace", MEASURE_HERTZ, 0.01, 200, 4, "calls a second from one source",
              PARAM_OWN_SENSE},
    [PACE_SPREAD] = {"pace_spread", MEASURE_PLAIN, 0, 0.9, 0.2,
                     "how far each source's pace may be off, as a share",
                     NEEDS(IS_ON(FLOW, "it acts only on a `flow`"))},
    [WIDTH] = {"width", MEASURE_PLAIN, 0, 1, 0.9, "how much of the stereo field they fill"},
    [DEPTH] = {"depth", MEASURE_DECIBELS, 0, 60, 12,
               "how much softer the farthest source is than the nearest"},
    [JITTER] = {"jitter", MEASURE_PLAIN, 0, 1, 0.2,
                "how much one source's calls differ in time, pitch, sweep and level"},
    [SYLLABLES] = {"syllables", MEASURE_WHOLE, 1, 32, 1, "grains in a call"},
    [SYLLABLE_TIME] = {"syllable_time", MEASURE_TIME, 0.001, 2, 0.05,
                       "from one of them to the next",
                       NEEDS(IS_OVER_ONE(SYLLABLES, "it needs 2 `syllables` or more"))},
};

typedef struct {
    double due; /* in calls at the flock's pace, since it woke */
    Key key;
    uint64_t calls;
} Caller;

typedef struct {
    Grains grains;
    double amplitude;
    double elapsed; /* in calls, like `due` */
    size_t count;
    Caller *callers;
} Flock;

enum { OWN_PITCH, OWN_PACE, OWN_PAN, OWN_DISTANCE, OWN_SWEEP, OWN_START, OWN_CALLS };
enum { CALL_GAP, CALL_PITCH, CALL_LEVEL, CALL_SWEEP, CALL_GRAINS };

static void *create(const Setup *setup) {
    Flock *flock = calloc(1, sizeof *flock);
    if (flock)
        grains_start(&flock->grains, setup, true);
    return flock;
}

static void destroy(void *state) {
    Flock *flock = state;
    grains_free(&flock->grains);
    free(flock->callers);
    free(flock);
}

/* The mean power of a level that is uniform over `db` below full. */
static double mean_power(double db) {
    double nepers = db * 0.230258509; /* ln 10 / 10 */
    return db > 0.01 ? (1 - maths_exp(-nepers)) / nepers : 1;
}

static void tune(void *state, const double *values) {
    Flock *flock = state;
    flock->grains.values = values;
    double overlap = values[OBJECTS] * values[PACE] * floor(values[SYLLABLES]) *
                     grain_energy(&flock->grains) * mean_power(values[DEPTH]) *
                     mean_power(2 * jitter_db * values[JITTER]);
    flock->amplitude = 1 / sqrt(fmax(overlap, least_overlap));
}

static double gap_of(const Flock *flock, const Caller *caller, Key call) {
    const double *values = flock->grains.values;
    double gap = values[TIMING] == TIMING_POISSON
                     ? -maths_log2(1 - random_unit(call, CALL_GAP)) * 0.693147181
                     : 1 + jitter_gap * values[JITTER] * random_signed(call, CALL_GAP);
    return gap / (1 + values[PACE_SPREAD] * random_signed(caller->key, OWN_PACE));
}

static bool start(Flock *flock) {
    const double *values = flock->grains.values;
    flock->count = (size_t)values[OBJECTS];
    flock->callers = calloc(flock->count, sizeof *flock->callers);
    for (size_t i = 0; flock->callers && i < flock->count; i++) {
        Caller *caller = &flock->callers[i];
        caller->key = key_for(flock->grains.setup.key, i);
        Key first = key_for(caller->key, OWN_START);
        caller->due = gap_of(flock, caller, first) *
                      (values[TIMING] == TIMING_POISSON ? 1 : random_unit(first, CALL_LEVEL));
    }
    return flock->callers;
}

/* The first source is the nearest. */
static bool call(Flock *flock, size_t index, Key key, double amount, size_t delay) {
    const Setup *setup = &flock->grains.setup;
    const double *values = flock->grains.values;
    Key own = flock->callers[index].key;
    double jitter = values[JITTER];
    double db = (index > 0 ? values[DEPTH] * random_unit(own, OWN_DISTANCE) : 0) +
                2 * jitter_db * jitter * random_unit(key, CALL_LEVEL);
    Launch launch = {
        .pitch = (1 + values[GRAIN_SPREAD] * random_signed(own, OWN_PITCH)) *
                 (1 + jitter_pitch * jitter * random_signed(key, CALL_PITCH)),
        .sweep = 1 + jitter_sweep * jitter *
                         (random_signed(own, OWN_SWEEP) + random_signed(key, CALL_SWEEP)),
        .amplitude = amount * flock->amplitude * amplitude_of_db(-db),
        .pan = setup->channels == 2 ? values[WIDTH] * random_signed(own, OWN_PAN) : 0,
    };
    bool ok = true;
    for (size_t s = 0; ok && s < (size_t)values[SYLLABLES]; s++) {
        launch.delay = delay + (size_t)((double)s * values[SYLLABLE_TIME] * setup->rate);
        launch.key = key_for(key, CALL_GRAINS + s);
        ok = grains_launch(&flock->grains, &launch);
    }
    return ok;
}

/* A strike is one call, from any of the sources. */
static bool play(void *state, const Gesture *gesture) {
    Flock *flock = state;
    if (!flock->callers && !start(flock))
        return false;
    size_t index = (size_t)(random_unit(gesture->key, CALL_GAP) * (double)flock->count);
    return gesture->amount == 0 || call(flock, index, gesture->key, gesture->amount, 0);
}

/* Sources that are not active keep their time in silence. */
static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Flock *flock = state;
    const Setup *setup = &flock->grains.setup;
    const double *values = flock->grains.values;
    if (!flock->callers && !start(flock))
        return OUT_OF_MEMORY;
    double frames_a_call = setup->rate / values[PACE], active = values[FLOW] * (double)flock->count;
    double grains_a_chunk = active * values[SYLLABLES] * CHUNK / frames_a_call;
    for (size_t i = 0; i < flock->count; i++) {
        Caller *caller = &flock->callers[i];
        for (double delay;
             (delay = (caller->due - flock->elapsed) * frames_a_call) < (double)frames;) {
            Key key = key_for(caller->key, OWN_CALLS + caller->calls++);
            double share = fmin(active - (double)i, 1); /* the last to join fades in */
            share *= grains_merged_gain(&flock->grains, grains_a_chunk, key);
            if (share > 0 && !call(flock, i, key, share, (size_t)fmax(delay, 0)))
                return OUT_OF_MEMORY;
            caller->due += gap_of(flock, caller, key);
        }
    }
    flock->elapsed += (double)frames / frames_a_call;
    bool sounds = grains_render(&flock->grains, out, setup->channels, frames, floor);
    return sounds || values[FLOW] > 0 ? STILL_SOUNDING : FELL_SILENT;
}

const Model flock_model = {
    .name = "flock",
    .schema = {params, COUNT_OF(params), grain_lists, COUNT_OF(grain_lists)},
    .main = KEYS("flow", "objects", "pace", "frequency", "width"),
    .gestures = 1U << ACTION_STRIKE,
    .is_stereo = true,
    .flow_param = FLOW,
    .complete = grains_complete,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
