#include "model/modal/modes.h"

#include "base/maths.h"

enum { RATIO, LEVEL, DECAY, ATTACK, FREQUENCY, SHAPE, WAVES, PHASE };
enum { SHAPE_NONE, SHAPE_SINE, SHAPE_FREE_BAR };

static const char *const shapes[] = {"none", "sine", "free-bar", nullptr};

static const Param mode_params[] = {
    [RATIO] = {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its frequency over the pitch"},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, 0, "its level under the hardest mallet"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "time to fall 60 dB",
               PARAM_REQUIRED},
    [ATTACK] = {"attack", MEASURE_TIME, 0, 10, 0,
                "time to swell to within a thousandth of its level, as over a tube"},
    [FREQUENCY] = {"frequency", MEASURE_PITCH, LOWEST_PITCH_HZ, 48000, NAN,
                   "in place of a ratio: a frequency that ignores the pitch"},
    [SHAPE] = {"shape", MEASURE_WHOLE, 0, 2, SHAPE_NONE, "how its level follows the position", 0,
               shapes},
    [WAVES] = {"waves", MEASURE_PLAIN, 0, 256, 1,
               "sine: half waves along the bar; free-bar: the mode's number"},
    [PHASE] = {"phase", MEASURE_PLAIN, -7, 7, 0, "sine: radians at position 0"},
};

const Schema mode_schema = {mode_params, COUNT_OF(mode_params), nullptr, 0};

static const Param refinement_params[] = {
    [RATIO] = {"ratio", MEASURE_PLAIN, 0.01, 2500, NAN, "its ratio at this note"},
    [LEVEL] = {"level", MEASURE_DECIBELS, -120, 60, NAN, "its level at this note"},
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN, "its decay at this note"},
    [ATTACK] = {"attack", MEASURE_TIME, 0, 10, NAN, "its attack at this note"},
};

static const Schema refinement_schema = {refinement_params, COUNT_OF(refinement_params), nullptr,
                                         0};

static const ListParam note_lists[] = {
    {"modes", &refinement_schema, 0, MOST_MODES, "what differs from the preset's modes, in order"},
};

const Schema keyboard_schema = {keyboard_note_params, 1, note_lists, COUNT_OF(note_lists)};

const char *mode_table_problem(const ModeTable *table) {
    for (size_t i = 0; i < table->modes.count; i++) {
        const double *mode = table->modes.rows[i].values;
        if (!isnan(mode[RATIO]) == !isnan(mode[FREQUENCY]))
            return "give each mode either a `ratio` or a `frequency`";
    }
    if (!keyboard_is_in_order(table->keyboard))
        return "list the notes of `keyboard` from low to high, each once";
    for (size_t i = 0; i < table->keyboard.count; i++) {
        if (table->keyboard.rows[i].lists[0].count > table->modes.count)
            return "a note of `keyboard` has more modes than `modes`; add them there";
    }
    return nullptr;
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
    return column == LEVEL || low == 0 || high == 0 ? lerp(low, high, place->share)
                                                    : keyboard_between(place, low, high);
}

Voicing mode_voicing(const ModeTable *table, const KeyPlace *place, size_t index) {
    const double *mode = table->modes.rows[index].values;
    Voicing voicing = {mode[FREQUENCY], amplitude_of_db(between_notes(place, mode, index, LEVEL)),
                       between_notes(place, mode, index, DECAY),
                       between_notes(place, mode, index, ATTACK)};
    if (isnan(voicing.frequency_hz)) {
        voicing.frequency_hz = place->pitch_hz * between_notes(place, mode, index, RATIO);
        voicing.decay_seconds *= place->decay_scale;
    }
    return voicing;
}

bool mode_table_swells(const ModeTable *table) {
    for (size_t m = 0; m < table->modes.count; m++) {
        const double *mode = table->modes.rows[m].values;
        bool swells = mode[ATTACK] > 0;
        for (size_t i = 0; i < table->keyboard.count; i++)
            swells |= at_note(table->keyboard.rows[i].lists[0], mode, m, ATTACK) > 0;
        if (swells)
            return true;
    }
    return false;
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

bool modes_have_shapes(List modes) {
    for (size_t m = 0; m < modes.count; m++)
        if (modes.rows[m].values[SHAPE] != SHAPE_NONE)
            return true;
    return false;
}
