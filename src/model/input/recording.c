#include "model/input/recording.h"

#include "dsp/playhead.h"

#include <stdlib.h>

/* Middle C, as hz_of_note gives it. */
#define OWN_PITCH_HZ 261.6255653005986

static const Param params[] = {
    VOICE_PARAMS_AT(0, "added to the file's own", OWN_PITCH_HZ,
                    "at C4 it plays as it is, and at another pitch faster or slower"),
    [RECORDING_FILE] = {"file", MEASURE_TIME, 0, LIMIT_SOUND_SECONDS, 0, "the sound that it plays",
                        PARAM_PRESET | PARAM_FIXED | PARAM_SOUND | PARAM_PLAYED, no_sound},
};

typedef struct {
    Playhead playhead;
    float amount;
} Take;

typedef struct {
    Setup setup;
    double step;
    ARRAY(Take) takes;
} Recording;

static const Clip *file_of(const Instrument *instrument) {
    return instrument_clip(instrument, instrument->record.values[RECORDING_FILE]);
}

double recording_step(const Instrument *instrument, double pitch_hz, double rate) {
    double ratio = pitch_hz / instrument->record.values[PARAM_FREQUENCY];
    return (fabs(ratio - 1) < 1e-12 ? 1 : ratio) * file_of(instrument)->rate / rate;
}

static void *create(const Setup *setup) {
    Recording *recording = calloc(1, sizeof *recording);
    if (recording)
        recording->setup = *setup;
    return recording;
}

static void destroy(void *state) {
    Recording *recording = state;
    free(recording->takes.items);
    free(recording);
}

static void tune(void *state, const double *values) {
    Recording *recording = state;
    recording->step =
        recording_step(recording->setup.instrument, values[PARAM_FREQUENCY], recording->setup.rate);
}

static bool play(void *state, const Gesture *gesture) {
    Recording *recording = state;
    Take take = {{file_of(recording->setup.instrument)}, (float)gesture->amount};
    return gesture->amount == 0 || ARRAY_PUSH(recording->takes, take);
}

static Outcome render(void *state, Signal out, size_t frames, float) {
    Recording *recording = state;
    size_t sides = recording->setup.channels, kept = 0;
    for (size_t c = 0; c < sides; c++)
        signal_clear(out + c * SIGNAL_FRAMES, frames);
    for (size_t t = 0; t < recording->takes.count; t++) {
        Take take = recording->takes.items[t];
        ALIGNED Signal sound[2];
        if (!playhead_read(&take.playhead, (float *[]){sound[0], sound[1]}, sides, recording->step,
                           frames))
            return OUT_OF_MEMORY;
        for (size_t c = 0; c < sides; c++)
            recording->setup.kernels->mix(out + c * SIGNAL_FRAMES, sound[c], take.amount, 0,
                                          frames);
        if (!take.playhead.is_over)
            recording->takes.items[kept++] = take;
    }
    recording->takes.count = kept;
    return kept > 0 ? STILL_SOUNDING : FELL_SILENT;
}

/* It has no resonance to lose. */
static double main_frequency(const Record *, double) {
    return LOWEST_PITCH_HZ;
}

/* clang-format off */
#define RECORDING_MODEL(has_two_sides)                                                             \
    {.name = "recording", .schema = {params, COUNT_OF(params)},                                    \
     .main = KEYS("gain", "transpose", "highpass", "lowpass", "pan", "distance"),                  \
     .gestures = ON(STRIKE), .is_pitched = true, .is_recent = true, .is_stereo = (has_two_sides),  \
     .is_recording = true, .floor_effect = FLOOR_MOVES_NOTHING, .main_frequency = main_frequency,  \
     .create = create, .destroy = destroy, .tune = tune, .play = play, .render = render}
/* clang-format on */

const Model mono_recording_model = RECORDING_MODEL(false);
const Model stereo_recording_model = RECORDING_MODEL(true);
