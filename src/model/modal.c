/* Cook's PhISAM: a mallet, a brightness filter, and a resonator for each mode. */
#include "model/knock.h"
#include "model/mode_bank.h"
#include "model/modes.h"

#include <stdlib.h>

/* The most that a jitter of 1 moves a strike. The first mode stays in tune. */
static const double jitter_detuning = 0.01, jitter_db = 3, jitter_hardness = 0.08;

enum {
    DECAY = PARAM_MODEL_FIRST,
    POSITION,
    HARDNESS,
    BRIGHTNESS,
    JITTER,
    NOISE,
    CONTACT,
    DECAY_SLOPE,
};

enum { MODES, KEYBOARD, NOISE_BANDS };

static const Param params[] = {
    VOICE_PARAMS("amplitude of a 0 dB mode at an amount of 1", 440,
                 "the pitch of a strike that names none"),
    [DECAY] = {"decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
               "time for the first mode to fall 60 dB at the preset's own pitch; the rest follow"},
    [POSITION] = {"position", MEASURE_PLAIN, 0, 1, 0.4, "where it is struck; 0.5 is the centre"},
    [HARDNESS] = {"hardness", MEASURE_PLAIN, 0, 1, 0.5, "the mallet, from yarn to metal"},
    [BRIGHTNESS] = {"brightness", MEASURE_PLAIN, 0, 1, 0.8,
                    "opens a low-pass filter on the strike, from 200 Hz to 51 kHz"},
    [JITTER] = {"jitter", MEASURE_PLAIN, 0, 1, 0.3,
                "how much strikes differ; 0 turns all randomness off"},
    [NOISE] = {"noise", MEASURE_PLAIN, 0, 10, 1, "scales the noise of a strike"},
    [CONTACT] = {"contact", MEASURE_TIME, 0.00001, 0.05, 0.0004,
                 "length of the mallet's pulse at a hardness of 0.5"},
    [DECAY_SLOPE] = {"decay_slope", MEASURE_PLAIN, 0, 2, 0.5,
                     "beyond the keyboard, an octave up halves the decays this many times"},
};

static const ListParam lists[] = {
    [MODES] = {"modes", &mode_schema, 1, MOST_MODES, "the resonators"},
    [KEYBOARD] = {"keyboard", &keyboard_schema, 0, MOST_KEYBOARD_NOTES,
                  "notes between which the modes are interpolated", true},
    [NOISE_BANDS] = {"noise_bands", &noise_band_schema, 0, MOST_NOISE_BANDS,
                     "the noise of a strike"},
};

typedef struct {
    Voicing voicing;
    double detuning; /* drawn at each strike */
} Partial;

typedef struct {
    ModeTable table;
    const double *values;
    double voiced_for[3]; /* frequency, decay and slope */
    ModeBank *bank;
    Knock knock;
    Partial partials[];
} Modal;

enum { KEY_DETUNING, KEY_LEVELS, KEY_HARDNESS, KEY_NOISE };

static ModeTable table_of(const Record *record) {
    return (ModeTable){record->lists[MODES], record->lists[KEYBOARD],
                       record->values[PARAM_FREQUENCY]};
}

static double own_decay(const ModeTable *table, double decay_slope) {
    KeyPlace own = mode_table_place(table, table->own_pitch_hz, decay_slope);
    return mode_voicing(table, &own, 0).decay_seconds;
}

static const char *complete(Record *record) {
    ModeTable table = table_of(record);
    const char *problem = mode_table_problem(&table);
    if (!problem && isnan(record->values[DECAY]))
        record->values[DECAY] = own_decay(&table, record->values[DECAY_SLOPE]);
    return problem;
}

static void destroy(void *state) {
    Modal *modal = state;
    mode_bank_destroy(modal->bank);
    knock_free(&modal->knock);
    free(modal);
}

static void *create(const Setup *setup) {
    const Record *record = &setup->instrument->record;
    size_t count = record->lists[MODES].count;
    Modal *modal = calloc(1, sizeof *modal + count * sizeof(Partial));
    if (!modal)
        return NULL;
    modal->table = table_of(record);
    modal->bank = mode_bank_create(setup, count);
    if (knock_start(&modal->knock, setup, record->lists[NOISE_BANDS]) && modal->bank)
        return modal;
    destroy(modal);
    return NULL;
}

static void tune_mode(Modal *modal, size_t index) {
    const Partial *partial = &modal->partials[index];
    mode_bank_tune(modal->bank, index, partial->voicing.frequency_hz * (1 + partial->detuning),
                   partial->voicing.decay_seconds);
}

static void tune(void *state, const double *values) {
    Modal *modal = state;
    modal->values = values;
    double *last = modal->voiced_for;
    if (last[0] == values[PARAM_FREQUENCY] && last[1] == values[DECAY] &&
        last[2] == values[DECAY_SLOPE])
        return;
    last[0] = values[PARAM_FREQUENCY];
    last[1] = values[DECAY];
    last[2] = values[DECAY_SLOPE];
    KeyPlace place = mode_table_place(&modal->table, values[PARAM_FREQUENCY], values[DECAY_SLOPE]);
    double decay_scale = values[DECAY] / own_decay(&modal->table, values[DECAY_SLOPE]);
    for (size_t m = 0; m < modal->table.modes.count; m++) {
        Voicing voicing = mode_voicing(&modal->table, &place, m);
        voicing.decay_seconds =
            clamp(voicing.decay_seconds * decay_scale, 0.0005, LIMIT_DECAY_SECONDS);
        modal->partials[m].voicing = voicing;
        tune_mode(modal, m);
    }
}

static bool strike(Modal *modal, double amount, Key key) {
    const double *values = modal->values;
    double jitter = values[JITTER];
    double hardness =
        values[HARDNESS] + jitter * jitter_hardness * random_signed(key, KEY_HARDNESS);
    Mallet mallet =
        mallet_for(values[CONTACT], hardness, values[BRIGHTNESS], amount, values[PARAM_FREQUENCY]);
    double amplitudes[MOST_MODES];
    for (size_t m = 0; m < modal->table.modes.count; m++) {
        Partial *partial = &modal->partials[m];
        if (m > 0)
            partial->detuning =
                jitter * jitter_detuning * random_signed(key_for(key, KEY_DETUNING), m);
        tune_mode(modal, m);
        double scatter_db = jitter * jitter_db * random_signed(key_for(key, KEY_LEVELS), m);
        amplitudes[m] = amount * partial->voicing.amplitude * amplitude_of_db(scatter_db) *
                        mode_shape(&modal->table.modes.rows[m], values[POSITION]) *
                        mallet_gain(&mallet, partial->voicing.frequency_hz);
    }
    Key noise_key = key_for(key, KEY_NOISE);
    return mode_bank_strike(modal->bank, &mallet, amplitudes) &&
           knock_strike(&modal->knock, &mallet, amount * values[NOISE],
                        jitter > 0 ? &noise_key : NULL);
}

static bool play(void *state, const Gesture *gesture) {
    return gesture->amount == 0 || strike(state, gesture->amount, gesture->key);
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Modal *modal = state;
    bool rings = mode_bank_render(modal->bank, out, frames, floor);
    knock_render(&modal->knock, out, frames, floor);
    return rings || modal->knock.is_sounding ? STILL_SOUNDING : FELL_SILENT;
}

const Model modal_model = {
    .name = "modal",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .gestures = 1U << ACTION_STRIKE,
    .is_pitched = true,
    .complete = complete,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
