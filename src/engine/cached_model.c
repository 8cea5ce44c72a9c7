#include "engine/cached_model.h"

#include "base/stopwatch.h"
#include "model/motion/mover.h"

#include <stdlib.h>

typedef enum { CALL_TUNE, CALL_STEER, CALL_PLAY, CALL_RENDER } CallKind;

/* In a log, a call is followed by its argument, or by each channel's samples. */
typedef struct {
    uint8_t kind, outcome;
    uint16_t frames;
    float floor;
} Call;

typedef struct {
    const Model *model; /* the real one's player */
    Setup setup;
    void *state;      /* the real model's; nullptr while the source answers */
    CacheLog *source; /* the log of an earlier render, or nullptr */
    CacheLog *log;    /* that is being written, or nullptr */
    size_t calls;     /* that the source has answered */
    bool has_failed;
    union {
        Steer steer;
        Gesture gesture;
    } argument; /* these two are the latest from the source */
    double values[];
} Cached;

static double clock_seconds(const Cached *cached) {
    return cached->log ? stopwatch_seconds() : 0;
}

static void count_cost(const Cached *cached, double start_seconds) {
    if (cached->log)
        cache_log_add_cost(cached->log, clock_seconds(cached) - start_seconds);
}

static void close_log(Cached *cached) {
    cache_log_close(cached->log);
    cached->log = nullptr;
}

static void record(Cached *cached, const void *bytes, size_t count) {
    if (cached->log && !cache_log_write(cached->log, bytes, count))
        close_log(cached);
}

static bool recall(Cached *cached, void *bytes, size_t count) {
    cached->has_failed = cached->has_failed || !cache_log_read(cached->source, bytes, count);
    return !cached->has_failed;
}

static size_t argument_size(const Cached *cached, CallKind kind) {
    return kind == CALL_TUNE ? cached->setup.instrument->model->schema.param_count * sizeof(double)
           : kind == CALL_STEER ? sizeof(Steer)
                                : sizeof(Gesture);
}

static bool recall_sound(Cached *cached, float *out, size_t frames) {
    for (size_t c = 0; c < cached->setup.channels; c++) {
        float *side = out + c * SIGNAL_FRAMES;
        if (!recall(cached, side, frames * sizeof *side))
            return false;
        memset(side + frames, 0, (whole_tiles(frames) - frames) * sizeof *side);
    }
    return true;
}

/* A group is logged as its chunks, since the next render may group them otherwise. */
static void record_sound(Cached *cached, const float *sound, size_t frames, float floor,
                         Outcome outcome) {
    for (size_t n = 0; cached->log && n < chunks_in(frames); n++) {
        Call call = {CALL_RENDER, (uint8_t)(n + 1 == chunks_in(frames) ? outcome : STILL_SOUNDING),
                     (uint16_t)frames_of_chunk(n, frames), floor};
        record(cached, &call, sizeof call);
        for (size_t c = 0; c < cached->setup.channels; c++)
            record(cached, sound + n * CHUNK + c * SIGNAL_FRAMES, call.frames * sizeof *sound);
    }
}

static bool create_real(Cached *cached) {
    double start = clock_seconds(cached);
    cached->state = cached->model->create(&cached->setup);
    count_cost(cached, start);
    return cached->state;
}

static bool call_real(Cached *cached, CallKind kind, const void *argument) {
    double start = clock_seconds(cached);
    if (kind == CALL_TUNE)
        cached->model->tune(cached->state, argument);
    else if (kind == CALL_STEER)
        cached->model->steer(cached->state, argument);
    else
        cached->has_failed = !cached->model->play(cached->state, argument);
    count_cost(cached, start);
    record(cached, &(Call){(uint8_t)kind}, sizeof(Call));
    record(cached, argument, argument_size(cached, kind));
    return !cached->has_failed;
}

/* Reads a call's argument from the source, and returns it; nullptr after a failure. */
static const void *recall_argument(Cached *cached, CallKind kind) {
    void *place = kind == CALL_TUNE ? (void *)cached->values : &cached->argument;
    return recall(cached, place, argument_size(cached, kind)) ? place : nullptr;
}

static Outcome render_real(Cached *cached, Signal out, size_t frames, float floor) {
    double start = clock_seconds(cached);
    Outcome outcome = cached->model->render(cached->state, out, frames, floor);
    cached->has_failed = outcome == OUT_OF_MEMORY;
    if (cached->has_failed)
        return outcome;
    count_cost(cached, start);
    record_sound(cached, out, frames, floor, outcome);
    return outcome;
}

static bool repeat_call(Cached *cached) {
    Call call;
    if (!recall(cached, &call, sizeof call))
        return false;
    if (call.kind != CALL_RENDER) {
        const void *argument = recall_argument(cached, call.kind);
        return argument && call_real(cached, call.kind, argument);
    }
    ALIGNED float sound[2 * SIGNAL_FRAMES];
    return recall_sound(cached, sound, call.frames) &&
           render_real(cached, sound, call.frames, call.floor) != OUT_OF_MEMORY;
}

/* Makes sure of the real model. False when it cannot be called. */
static bool catch_up(Cached *cached) {
    if (cached->state || cached->has_failed)
        return !cached->has_failed;
    cache_log_rewind(cached->source);
    bool ok = create_real(cached);
    for (size_t i = 0; ok && i < cached->calls; i++)
        ok = repeat_call(cached);
    cache_log_close(cached->source);
    cached->source = nullptr;
    cached->has_failed = !ok;
    return ok;
}

/* True when the source's next call is this one, whose outcome is then filled in. */
static bool is_next(Cached *cached, Call *call) {
    Call old;
    if (cached->state || cached->has_failed || cache_log_is_at_end(cached->source) ||
        !recall(cached, &old, sizeof old))
        return false;
    call->outcome = old.outcome;
    return old.kind == call->kind && old.frames == call->frames && old.floor == call->floor;
}

/* Of the values, the gain and the pan are the fader's alone. */
static bool make_call(Cached *cached, CallKind kind, const void *argument) {
    size_t skipped = kind == CALL_TUNE ? PARAM_TRANSPOSE * sizeof(double) : 0;
    const char *old =
        is_next(cached, &(Call){(uint8_t)kind}) ? recall_argument(cached, kind) : nullptr;
    if (old && memcmp(old + skipped, (const char *)argument + skipped,
                      argument_size(cached, kind) - skipped) == 0) {
        cached->calls++;
        return true;
    }
    return catch_up(cached) && call_real(cached, kind, argument);
}

static void tune(void *state, const double *values) {
    make_call(state, CALL_TUNE, values);
}

static void steer(void *state, const Steer *change) {
    make_call(state, CALL_STEER, change);
}

static bool play(void *state, const Gesture *gesture) {
    return make_call(state, CALL_PLAY, gesture);
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Cached *cached = state;
    Call call = {CALL_RENDER, .frames = (uint16_t)frames, floor};
    if (is_next(cached, &call) && recall_sound(cached, out, frames)) {
        cached->calls++;
        return (Outcome)call.outcome;
    }
    return catch_up(cached) ? render_real(cached, out, frames, floor) : OUT_OF_MEMORY;
}

static size_t reach(const void *state, float floor) {
    const Cached *cached = state;
    return cached->state && !cached->has_failed && cached->model->reach
               ? cached->model->reach(cached->state, floor)
               : CHUNK;
}

static void destroy(void *state) {
    Cached *cached = state;
    if (cached->state)
        cached->model->destroy(cached->state);
    cache_log_close(cached->source);
    close_log(cached);
    free(cached);
}

void *cached_model_create(ModelCache *cache, bool fills, const Setup *setup) {
    Cached *cached =
        malloc(sizeof *cached + setup->instrument->model->schema.param_count * sizeof(double));
    if (!cached)
        return nullptr;
    CacheLog *log = cache_log_open(cache, setup, fills);
    bool is_kept = log && !cache_log_is_new(log);
    *cached = (Cached){model_player(setup->instrument->model), *setup,
                       .source = is_kept ? log : nullptr, .log = is_kept ? nullptr : log};
    if (is_kept || create_real(cached))
        return cached;
    destroy(cached);
    return nullptr;
}

const Model cached_model = {.destroy = destroy,
                            .tune = tune,
                            .steer = steer,
                            .play = play,
                            .render = render,
                            .reach = reach};
