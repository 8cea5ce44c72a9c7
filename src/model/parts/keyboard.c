#include "model/parts/keyboard.h"

#include "base/maths.h"

/* A bar far below the keyboard rings at most this many times as long as the lowest. */
static const double most_decay_scale = 4;

/* The most that a jitter of 1 moves a strike. */
static const double jitter_db = 3, jitter_hardness = 0.08;

/* The tilt, in dB an octave, that the whole range of `hardness` stands for. */
static const double hardness_tilt_db = 16;

enum { KEY_POSITION, KEY_LEVELS, KEY_HARDNESS };

const char *const mallet_counts[] = {"0", "2", "4", nullptr};

const Param keyboard_note_params[1] = {
    {"pitch", MEASURE_PITCH, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ, NAN, "the note", PARAM_REQUIRED},
};

static double pitch_of(List notes, size_t index) {
    return notes.rows[index].values[0];
}

bool keyboard_is_in_order(List notes) {
    for (size_t i = 1; i < notes.count; i++)
        if (pitch_of(notes, i) <= pitch_of(notes, i - 1))
            return false;
    return true;
}

KeyPlace keyboard_place(List notes, double own_pitch_hz, double pitch_hz, double decay_slope) {
    KeyPlace place = {.pitch_hz = pitch_hz, .decay_scale = 1};
    double edge_hz = own_pitch_hz;
    if (notes.count > 0) {
        size_t below = 0;
        while (below + 1 < notes.count && pitch_of(notes, below + 1) <= pitch_hz)
            below++;
        edge_hz = pitch_of(notes, below);
        place.below = place.above = notes.rows[below].lists[0];
        if (pitch_hz > edge_hz && below + 1 < notes.count) {
            place.above = notes.rows[below + 1].lists[0];
            place.share =
                maths_log2(pitch_hz / edge_hz) / maths_log2(pitch_of(notes, below + 1) / edge_hz);
            return place;
        }
    }
    if (pitch_hz != edge_hz)
        place.decay_scale = clamp(maths_pow(edge_hz / pitch_hz, decay_slope), 0, most_decay_scale);
    return place;
}

/* A player may miss the last note. */
bool usage_leaves(const Usage *usage, double lowest_hz, double highest_hz) {
    ValueRange hz = usage->ranges[PARAM_FREQUENCY], semitones = usage->ranges[PARAM_TRANSPOSE];
    return hz.least * maths_exp2(semitones.least / 12) < lowest_hz ||
           hz.most * maths_exp2(semitones.most / 12) > highest_hz ||
           usage_turns_on(usage, STRUCK_MALLETS);
}

bool keyboard_is_left(const Usage *usage, const Need *need) {
    List notes = usage->instrument->record.lists[need->subject];
    double own_hz = usage->instrument->record.values[PARAM_FREQUENCY];
    return notes.count ? usage_leaves(usage, pitch_of(notes, 0), pitch_of(notes, notes.count - 1))
                       : usage_leaves(usage, own_hz, own_hz);
}

double keyboard_between(const KeyPlace *place, double low, double high) {
    return low == high ? low : low * maths_pow(high / low, place->share);
}

/* The hyperbolic terms are written as the two exponentials that they come to. */
double free_bar_shape(double number, double position) {
    double turns = (2 * number + 1) / 4, radians = 2 * PI * turns;
    double far_end = -maths_cos_turns(number / 2);
    return 0.5 * (maths_cos_turns(turns * position) - maths_sin_turns(turns * position) +
                  maths_exp(-radians * position) + far_end * maths_exp(-radians * (1 - position)));
}

bool has_positions(const Instrument *instrument) {
    const Model *model = instrument->model;
    return model->layers || !model->has_mallets ||
           !needs_unmet(model->schema.params[STRUCK_POSITION].needs, &(Usage){instrument});
}

Blow blow_of(const Contact *contact, const double *values, const Modifiers *modifiers) {
    double jitter = values[STRUCK_JITTER];
    Key key = contact->key;
    return (Blow){
        .amplitude = contact->amount * amplitude_of_db(modifiers->gain_db),
        .amount = contact->kind == CONTACT_BUMP ? 1 : contact->amount,
        .hardness = values[STRUCK_HARDNESS] +
                    jitter * jitter_hardness * random_signed(key, KEY_HARDNESS) +
                    (contact->tilt_db + modifiers->tilt_db) / hardness_tilt_db,
        .position = lerp(values[STRUCK_POSITION], random_unit(key, KEY_POSITION), contact->scatter),
        .jitter = contact_jitter(contact, jitter),
        .key = key,
    };
}

double blow_gain(const Blow *blow, size_t mode) {
    return amplitude_of_db(blow->jitter * jitter_db *
                           random_signed(key_for(blow->key, KEY_LEVELS), mode));
}
