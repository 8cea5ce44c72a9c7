#include "model/modes.h"

#include "base/maths.h"

/* A bar far below the keyboard rings at most this many times as long as the lowest. */
static const double most_decay_scale = 4;

enum { RATIO, LEVEL, DECAY, FREQUENCY, SHAPE, WAVES, PHASE };
enum { SHAPE_NONE, SHAPE_SINE, SHAPE_FREE_BAR };

static const char *const shapes[] = {"none", "sine", "free-bar", NULL};

static const Param mode_params[] = {
    [RATIO] = {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its frequency over the pitch"},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, 0, "its level under the hardest mallet"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "time to fall 60 dB",
               PARAM_REQUIRED},
    [FREQUENCY] = {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, 48000, NAN,
                   "in place of a ratio: a frequency that ignores the pitch"},
    [SHAPE] = {"shape", MEASURE_WHOLE, 0, 2, SHAPE_NONE, "how its level follows the position", 0,
               shapes},
    [WAVES] = {"waves", MEASURE_PLAIN, 0, 256, 1,
               "sine: half waves along the bar; free-bar: the mode's number"},
    [PHASE] = {"phase", MEASURE_PLAIN, -7, 7, 0, "sine: radians at position 0"},
};

const Schema mode_schema = {mode_params, COUNT_OF(mode_params), NULL, 0};

static const Param refinement_params[] = {
    [RATIO] = {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its ratio at this note"},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, NAN, "its level at this note"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "its decay at this note"},
};

static const Schema refinement_schema = {refinement_params, COUNT_OF(refinement_params), NULL, 0};

static const Param note_params[] = {
    {"pitch", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ, NAN, "the note", PARAM_REQUIRED},
};

static const ListParam note_lists[] = {
    {"modes", &refinement_schema, 0, MOST_MODES, "what differs from the preset's modes, in order"},
};

const Schema keyboard_schema = {note_params, COUNT_OF(note_params), note_lists,
                                COUNT_OF(note_lists)};

static double note_pitch(const ModeTable *table, size_t index) {
    return table->keyboard.rows[index].values[0];
}

const char *mode_table_problem(const ModeTable *table) {
    for (size_t i = 0; i < table->modes.count; i++) {
        const double *mode = table->modes.rows[i].values;
        if (!isnan(mode[RATIO]) == !isnan(mode[FREQUENCY]))
            return "give each mode either a `ratio` or a `frequency`";
    }
    for (size_t i = 0; i < table->keyboard.count; i++) {
        if (i > 0 && note_pitch(table, i) <= note_pitch(table, i - 1))
            return "list the notes of `keyboard` from low to high, each once";
        if (table->keyboard.rows[i].lists[0].count > table->modes.count)
            return "a note of `keyboard` has more modes than `modes`; add them there";
    }
    return NULL;
}

KeyPlace mode_table_place(const ModeTable *table, double pitch_hz, double decay_slope) {
    KeyPlace place = {.pitch_hz = pitch_hz, .decay_scale = 1};
    double edge_hz = table->own_pitch_hz;
    if (table->keyboard.count > 0) {
        size_t below = 0;
        while (below + 1 < table->keyboard.count && note_pitch(table, below + 1) <= pitch_hz)
            below++;
        edge_hz = note_pitch(table, below);
        place.below = place.above = table->keyboard.rows[below].lists[0];
        if (pitch_hz > edge_hz && below + 1 < table->keyboard.count) {
            place.above = table->keyboard.rows[below + 1].lists[0];
            place.share =
                maths_log2(pitch_hz / edge_hz) / maths_log2(note_pitch(table, below + 1) / edge_hz);
            return place;
        }
    }
    if (pitch_hz != edge_hz)
        place.decay_scale = clamp(maths_pow(edge_hz / pitch_hz, decay_slope), 0, most_decay_scale);
    return place;
}

static double at_note(List note, const double *mode, size_t index, size_t column) {
    double value = index < note.count ? note.rows[index].values[column] : NAN;
    return isnan(value) ? mode[column] : value;
}

/* Levels move evenly in dB, ratios and decays by equal factors. */
static double between_notes(const KeyPlace *place, const double *mode, size_t index,
                            size_t column) {
    double low = at_note(place->below, mode, index, column);
    double high = at_note(place->above, mode, index, column);
    if (low == high)
        return low;
    return column == LEVEL ? lerp(low, high, place->share)
                           : low * maths_pow(high / low, place->share);
}

Voicing mode_voicing(const ModeTable *table, const KeyPlace *place, size_t index) {
    const double *mode = table->modes.rows[index].values;
    Voicing voicing = {mode[FREQUENCY], amplitude_of_db(between_notes(place, mode, index, LEVEL)),
                       between_notes(place, mode, index, DECAY)};
    if (isnan(voicing.frequency_hz)) {
        voicing.frequency_hz = place->pitch_hz * between_notes(place, mode, index, RATIO);
        voicing.decay_seconds *= place->decay_scale;
    }
    return voicing;
}

/* The bending of a uniform bar with free ends, with its hyperbolic terms written as the two
 * exponentials that they come to. It is 1 at the ends. */
static double free_bar_shape(double number, double position) {
    double turns = (2 * number + 1) / 4, radians = 2 * PI * turns;
    double far_end = -maths_cos_turns(number / 2);
    return 0.5 * (maths_cos_turns(turns * position) - maths_sin_turns(turns * position) +
                  maths_exp(-radians * position) + far_end * maths_exp(-radians * (1 - position)));
}

double mode_shape(const Record *mode, double position) {
    const double *values = mode->values;
    switch ((int)values[SHAPE]) {
    case SHAPE_SINE: /* Cook, Figure 2 */
        return maths_sin_turns(values[PHASE] / (2 * PI) + values[WAVES] * position / 2);
    case SHAPE_FREE_BAR:
        return free_bar_shape(values[WAVES], position);
    default:
        return 1;
    }
}
