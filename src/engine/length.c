#include "engine/length.h"

#include "model/input/recording.h"
#include "model/layers/layers.h"

/* Time for the longest decay to fall 180 dB, twice over (a shaker's energy, then its shell), and
 * for a body and a room. */
enum { LONGEST_TAIL_SECONDS = 6 * LIMIT_DECAY_SECONDS + 2 * LIMIT_RESPONSE_SECONDS };

static double seconds_of(const Instrument *instrument, double value) {
    const Clip *clip = instrument_clip(instrument, value);
    return clip ? (double)clip->frames / clip->rate : 0;
}

int64_t input_frames(const Track *track, const Event *gesture, double pitch_hz, int rate) {
    const Instrument *instrument = track->instrument;
    const Setting *input = event_setting(track, gesture, PARAM_INPUT);
    if (gesture->action == ACTION_DRIVE && gesture->over == 0)
        return (int64_t)round(
            rate * seconds_of(instrument, input ? input->value : track->values[PARAM_INPUT]));
    if (!instrument->model->is_recording)
        return 0;
    const Clip *file = instrument_clip(instrument, track->values[RECORDING_FILE]);
    return (int64_t)round((double)file->frames / recording_step(instrument, pitch_hz, rate));
}

/* At the instrument's own pitch. */
static double recorded_seconds(const Instrument *instrument) {
    const Layers *layers = instrument->model->layers;
    const double *values = instrument->record.values;
    double most =
        instrument->model->is_recording ? seconds_of(instrument, values[RECORDING_FILE]) : 0;
    for (size_t i = 0; layers && i < layers->count; i++) {
        const Instrument *own = layers->items[i].instrument;
        double seconds = recorded_seconds(own);
        if (seconds > 0)
            most = fmax(most, seconds * maths_exp2(-own->record.values[PARAM_TRANSPOSE] / 12));
    }
    return most;
}

/* More than any file of the track can take. Doppler's shift lowers a pitch by under an octave. */
static double longest_input_seconds(const Track *track) {
    const Instrument *instrument = track->instrument;
    double lowest_hz = track->values[PARAM_FREQUENCY], semitones = track->values[PARAM_TRANSPOSE];
    double driven = seconds_of(instrument, track->values[PARAM_INPUT]);
    for (size_t i = 0; i < track->settings.count; i++) {
        Setting setting = track->settings.items[i];
        if (setting.param == PARAM_FREQUENCY)
            lowest_hz = fmin(lowest_hz, setting.value);
        else if (setting.param == PARAM_TRANSPOSE)
            semitones = fmin(semitones, setting.value);
        else if (setting.param == PARAM_INPUT)
            driven = fmax(driven, seconds_of(instrument, setting.value));
    }
    double recorded = recorded_seconds(instrument);
    return recorded > 0 ? fmax(driven, 2 * recorded * instrument->record.values[PARAM_FREQUENCY] /
                                           lowest_hz * maths_exp2(-semitones / 12))
                        : driven;
}

/* Layers may start late, and have a body at every depth. */
static int64_t seconds_for_layers(const Timeline *timeline) {
    double most = 0;
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Instrument *instrument = timeline->tracks.items[t].instrument;
        const Layers *layers = instrument ? instrument->model->layers : nullptr;
        if (layers)
            most = fmax(most, ceil(layers->longest_delay_seconds) +
                                  (double)(layers->depth * LIMIT_RESPONSE_SECONDS));
    }
    return (int64_t)most;
}

int64_t timeline_most_frames(const Timeline *timeline) {
    if (timeline->duration > 0)
        return timeline->duration;
    double input_seconds = 0;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        if (timeline->tracks.items[t].instrument)
            input_seconds = fmax(input_seconds, longest_input_seconds(&timeline->tracks.items[t]));
    return timeline_last_motion(timeline) +
           ((int64_t)ceil(fmin(input_seconds, LIMIT_SECONDS / 2.0)) + LONGEST_TAIL_SECONDS +
            seconds_for_layers(timeline)) *
               timeline->rate;
}
