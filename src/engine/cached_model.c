#include "engine/cached_model.h"

#include "base/stopwatch.h"

#include <stdlib.h>

typedef enum { CALL_TUNE, CALL_PLAY, CALL_RENDER } CallKind;

/* In a log, a call is followed by its values, its gesture, or each channel's samples. */
typedef struct {
    uint8_t kind, outcome;
    uint16_t frames;
    float floor;
} Call;

/* A Gesture, with no padding. */
typedef struct {
    int64_t action, over, hold;
    Key key, timing_key;
    double amount;
} PackedGesture;

static_assert(sizeof(PackedGesture) == sizeof(Gesture), "a log holds all of a gesture");

typedef struct {
    const Model *model;
    Setup setup;
    bool fills;
    void *state;      /* the real model's; nullptr while the source answers */
    CacheLog *source; /* the log of an earlier render, or nullptr */
    CacheLog *log;    /* that is being written, or nullptr */
    size_t calls;     /* that the source has answered */
    bool has_failed;
    double values[MOST_PARAMS]; /* the latest from the source */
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

static size_t values_size(const Cached *cached) {
    return cached->model->schema.param_count * sizeof(double);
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

static void tune_real(Cached *cached, const double *values) {
    double start = clock_seconds(cached);
    cached->model->tune(cached->state, values);
    count_cost(cached, start);
    record(cached, &(Call){CALL_TUNE}, sizeof(Call));
    record(cached, values, values_size(cached));
}

static bool play_real(Cached *cached, const PackedGesture *packed) {
    Gesture gesture = {(Action)packed->action, packed->amount, packed->over,
                       packed->hold,           packed->key,    packed->timing_key};
    double start = clock_seconds(cached);
    cached->has_failed = !cached->model->play(cached->state, &gesture);
    if (cached->has_failed)
        return false;
    count_cost(cached, start);
    record(cached, &(Call){CALL_PLAY}, sizeof(Call));
    record(cached, packed, sizeof *packed);
    return true;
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
    if (call.kind == CALL_TUNE) {
        if (recall(cached, cached->values, values_size(cached)))
            tune_real(cached, cached->values);
        return !cached->has_failed;
    }
    if (call.kind == CALL_PLAY) {
        PackedGesture old;
        return recall(cached, &old, sizeof old) && play_real(cached, &old);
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
    cached->log = cached->fills ? cache_log_start_over(cached->source) : nullptr;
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

/* The gain and the pan are the fader's alone. */
static bool recalls_values(Cached *cached, const double *values) {
    size_t skipped = PARAM_TRANSPOSE * sizeof *values;
    return recall(cached, cached->values, values_size(cached)) &&
           memcmp((const char *)cached->values + skipped, (const char *)values + skipped,
                  values_size(cached) - skipped) == 0;
}

static void tune(void *state, const double *values) {
    Cached *cached = state;
    Call call = {CALL_TUNE};
    if (is_next(cached, &call) && recalls_values(cached, values))
        cached->calls++;
    else if (catch_up(cached))
        tune_real(cached, values);
}

static bool recalls_gesture(Cached *cached, const PackedGesture *gesture) {
    unsigned char old[sizeof *gesture];
    return recall(cached, old, sizeof old) &&
           memcmp(old, (const unsigned char *)gesture, sizeof old) == 0;
}

static bool play(void *state, const Gesture *gesture) {
    Cached *cached = state;
    Call call = {CALL_PLAY};
    PackedGesture packed = {gesture->action, gesture->over,       gesture->hold,
                            gesture->key,    gesture->timing_key, gesture->amount};
    if (is_next(cached, &call) && recalls_gesture(cached, &packed)) {
        cached->calls++;
        return true;
    }
    return catch_up(cached) && play_real(cached, &packed);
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
    Cached *cached = malloc(sizeof *cached);
    if (!cached)
        return nullptr;
    CacheLog *log = cache_log_open(cache, setup, fills);
    bool is_kept = log && !cache_log_is_new(log);
    *cached = (Cached){setup->instrument->model, *setup, fills, .source = is_kept ? log : nullptr,
                       .log = is_kept ? nullptr : log};
    if (is_kept || create_real(cached))
        return cached;
    destroy(cached);
    return nullptr;
}

const Model cached_model = {
    .destroy = destroy, .tune = tune, .play = play, .render = render, .reach = reach};
