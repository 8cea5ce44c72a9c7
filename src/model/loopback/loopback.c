/* Hsu and Smyth's percussion: modal synthesis with a loopback FM oscillator for each mode. */
#include "base/maths.h"
#include "model/loopback/hit.h"

#include <stdlib.h>

/* An oscillator cannot be struck again, so each strike has its own. Beyond these, the oldest fades.
 */
enum { MOST_RINGING_HITS = 6 };

enum {
    DECAY = PARAM_MODEL_FIRST,
    FORM,
    FEEDBACK,
    FEEDBACK_END,
    GLIDE,
    GLIDE_TIME,
    TIMBRE,
    TUNING,
    CLOCK,
    EXCITATION,
    CONTACT,
    BURST,
    BURST_LOW,
    BURST_HIGH,
};

enum { MODES };
enum { MODE_RATIO, MODE_LEVEL, MODE_DECAY };

static const char *const forms[] = {"recursive", "closed", "bandlimited", nullptr};
static const char *const glides[] = {"none", "linear", "exponential", nullptr};
static const char *const follow[] = {"follow", nullptr};
static const char *const tunings[] = {"sounding", "carriers", nullptr};
static const char *const excitations[] = {"impulse", "raised-cosine", "noise", nullptr};

static bool ends_with_feedback(const Usage *usage, const Need *) {
    return (usage_turns_on(usage, GLIDE) && usage_turns_on(usage, FEEDBACK_END)) ||
           (usage->ranges[GLIDE].least == GLIDE_NONE && usage_turns_on(usage, FEEDBACK));
}

static const Param params[] = {
    VOICE_PARAMS("amplitude of a 0 dB mode at an amount of 1", 440,
                 "the pitch of a strike that names none"),
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
               "time for the first mode to fall 60 dB; the rest follow"},
    [FORM] = {"form", MEASURE_WHOLE, 0, 2, FORM_BANDLIMITED,
              "how the oscillators are computed; only the last is free of aliasing", 0, forms},
    [FEEDBACK] = {"feedback", MEASURE_PLAIN, -1, 1, 0,
                  "B at the strike; more is brighter, and 0 is a sine"},
    [FEEDBACK_END] = {"feedback_end", MEASURE_PLAIN, -1, 1, 0,
                      "B at the end of a glide; the pitch falls as B grows",
                      NEEDS(IS_ON(GLIDE, "it needs a `glide`"))},
    [GLIDE] = {"glide", MEASURE_WHOLE, 0, 2, GLIDE_NONE, "how B moves to feedback_end", 0, glides},
    [GLIDE_TIME] = {"glide_time", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, 0.5,
                    "how long that takes", NEEDS(IS_ON(GLIDE, "it needs a `glide`"))},
    [TIMBRE] = {"timbre", MEASURE_PLAIN, -0.99, 0.99, OTHERWISE,
                "b0, apart from the pitch; the recursive form always follows the feedback",
                PARAM_OR_WORD, follow},
    [TUNING] =
        {"tuning", MEASURE_WHOLE, 0, 1, 0,
         "whether the modes are the frequencies that sound at the glide's end, or the carriers", 0,
         tunings, NEEDS({ends_with_feedback, "the two are the same when the feedback ends at 0"})},
    [CLOCK] = {"clock", MEASURE_HERTZ, 0, LIMIT_HIGHEST_RATE, 0,
               "a fixed rate for the oscillators, from 8000, so that their aliasing is too; 0 for "
               "the output's",
               PARAM_FIXED},
    [EXCITATION] = {"excitation", MEASURE_WHOLE, 0, 2, EXCITE_IMPULSE,
                    "what the oscillators are convolved with", 0, excitations},
    [CONTACT] = {"contact", MEASURE_TIME, 0.00002, 0.05, 0.00018,
                 "length of the raised cosine; longer is heavier",
                 NEEDS(IS_CHOSEN(EXCITATION, 1U << EXCITE_RAISED_COSINE,
                                 "it needs `excitation=raised-cosine`"))},
    [BURST] = {"burst", MEASURE_TIME, 0.001, 0.2, 0.05, "length of the noise",
               NEEDS(IS_CHOSEN(EXCITATION, 1U << EXCITE_NOISE, "it needs `excitation=noise`"))},
    [BURST_LOW] = {"burst_low", MEASURE_HERTZ, 10, 20000, 120, "lower edge of the noise",
                   NEEDS(IS_CHOSEN(EXCITATION, 1U << EXCITE_NOISE, "it needs `excitation=noise`"))},
    [BURST_HIGH] = {"burst_high", MEASURE_HERTZ, 10, 20000, 4000, "upper edge of the noise",
                    NEEDS(
                        IS_CHOSEN(EXCITATION, 1U << EXCITE_NOISE, "it needs `excitation=noise`"))},
};

static const Param mode_params[] = {
    [MODE_RATIO] = {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its frequency over the pitch",
                    PARAM_REQUIRED},
    [MODE_LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, 0, "its level at the strike"},
    [MODE_DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "time to fall 60 dB",
                    PARAM_REQUIRED},
};

static const Schema mode_schema = {mode_params, COUNT_OF(mode_params), nullptr, 0};

static const ListParam lists[] = {
    [MODES] = {"modes", &mode_schema, 1, MOST_OSCILLATORS, "an oscillator and an envelope each"},
};

typedef struct {
    Setup setup;
    List modes;
    const double *values;
    FmTuning tuning;
    Sinc *sinc;        /* made at the first strike, if the clock needs it */
    ARRAY(Hit *) hits; /* oldest first */
} Loopback;

static const char *complete(Record *record) {
    if (isnan(record->values[DECAY]))
        record->values[DECAY] = record->lists[MODES].rows[0].values[MODE_DECAY];
    return nullptr;
}

static double main_frequency(const Record *record, double pitch_hz) {
    return pitch_hz * record->lists[MODES].rows[0].values[MODE_RATIO];
}

static void *create(const Setup *setup) {
    Loopback *loopback = calloc(1, sizeof *loopback);
    if (loopback) {
        loopback->setup = *setup;
        loopback->modes = setup->instrument->record.lists[MODES];
    }
    return loopback;
}

static void destroy(void *state) {
    Loopback *loopback = state;
    for (size_t i = 0; i < loopback->hits.count; i++)
        hit_destroy(loopback->hits.items[i]);
    free(loopback->hits.items);
    sinc_destroy(loopback->sinc);
    free(loopback);
}

static void tune(void *state, const double *values) {
    Loopback *loopback = state;
    FmTuning *tuning = &loopback->tuning;
    loopback->values = values;
    *tuning = (FmTuning){
        .glide = (GlideKind)values[GLIDE],
        .feedback = values[FEEDBACK],
        .feedback_end = values[FEEDBACK_END],
        .glide_seconds = values[GLIDE_TIME],
        .has_own_timbre = values[TIMBRE] != OTHERWISE,
        .timbre = values[TIMBRE],
        .modes_are_carriers = values[TUNING] > 0,
        .count = loopback->modes.count,
    };
    double decay_scale = values[DECAY] / loopback->modes.rows[0].values[MODE_DECAY];
    for (size_t m = 0; m < tuning->count; m++) {
        const double *mode = loopback->modes.rows[m].values;
        tuning->mode_hz[m] = values[PARAM_FREQUENCY] * mode[MODE_RATIO];
        tuning->decay_seconds[m] =
            clamp(mode[MODE_DECAY] * decay_scale, 0.0005, LIMIT_DECAY_SECONDS);
    }
    for (size_t i = 0; i < loopback->hits.count; i++)
        hit_tune(loopback->hits.items[i]);
}

static bool play(void *state, const Gesture *gesture) {
    Loopback *loopback = state;
    const double *values = loopback->values;
    if (gesture->amount == 0)
        return true;
    double amplitudes[MOST_OSCILLATORS];
    for (size_t m = 0; m < loopback->modes.count; m++)
        amplitudes[m] =
            gesture->amount * amplitude_of_db(loopback->modes.rows[m].values[MODE_LEVEL]);
    double rate = loopback->setup.rate;
    double clock_hz = values[CLOCK] > 0 ? fmax(values[CLOCK], LIMIT_LOWEST_RATE) : rate;
    if (clock_hz != rate && !loopback->sinc) {
        loopback->sinc = sinc_create(rate / clock_hz);
        if (!loopback->sinc)
            return false;
    }
    StickKind kind = (StickKind)values[EXCITATION];
    HitPlan plan = {
        .form = (Form)values[FORM],
        .clock_hz = clock_hz,
        .sinc = loopback->sinc,
        .stick = {kind, values[kind == EXCITE_NOISE ? BURST : CONTACT], values[BURST_LOW],
                  values[BURST_HIGH], gesture->key},
        .tuning = &loopback->tuning,
        .amplitudes = amplitudes,
    };
    if (!ARRAY_RESERVE(loopback->hits, loopback->hits.count + 1))
        return false;
    Hit *hit = hit_create(&loopback->setup, &plan);
    if (!hit)
        return false;
    loopback->hits.items[loopback->hits.count++] = hit;
    if (loopback->hits.count > MOST_RINGING_HITS)
        hit_release(loopback->hits.items[loopback->hits.count - 1 - MOST_RINGING_HITS]);
    return true;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Loopback *loopback = state;
    signal_clear(out, frames);
    size_t kept = 0;
    for (size_t i = 0; i < loopback->hits.count; i++) {
        Hit *hit = loopback->hits.items[i];
        if (hit_render(hit, out, frames, floor) == FELL_SILENT)
            hit_destroy(hit);
        else
            loopback->hits.items[kept++] = hit;
    }
    loopback->hits.count = kept;
    return kept > 0 ? STILL_SOUNDING : FELL_SILENT;
}

static bool list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    List modes = instrument->record.lists[MODES];
    double decay_scale = values[DECAY] / modes.rows[0].values[MODE_DECAY];
    double last = values[values[GLIDE] == GLIDE_NONE ? FEEDBACK : FEEDBACK_END];
    double pitch_hz = values[PARAM_FREQUENCY] * (values[TUNING] > 0 ? sqrt(1 - last * last) : 1);
    bool ok = true;
    for (size_t m = 0; ok && m < modes.count; m++) {
        const double *row = modes.rows[m].values;
        ListedMode mode = {pitch_hz * row[MODE_RATIO], amplitude_of_db(row[MODE_LEVEL]),
                           row[MODE_DECAY] * decay_scale};
        ok = ARRAY_PUSH(listing->modes, mode);
    }
    return ok;
}

const Model loopback_model = {
    .name = "loopback",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .main = KEYS("frequency", "decay", "feedback", "feedback_end", "glide", "glide_time"),
    .gestures = 1U << ACTION_STRIKE,
    .is_pitched = true,
    .floor_effect = FLOOR_MOVES_NOTHING,
    .complete = complete,
    .main_frequency = main_frequency,
    .list_modes = list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
