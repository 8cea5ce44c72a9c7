/* Cook's PhISAM: a mallet, a brightness filter, and a resonator for each mode. */
#include "model/contact/bow.h"
#include "model/modal/mode_bank.h"
#include "model/modal/modes.h"
#include "model/modal/strike_noise.h"
#include "model/parts/side.h"

#include <stdlib.h>

/* The most that a jitter of 1 detunes a mode. The first stays in tune. */
static const double jitter_detuning = 0.01;

enum {
    BRIGHTNESS = STRUCK_MODEL_FIRST,
    BOUNCE,
    BEND,
    BEND_DECAY,
    RESIDUAL,
    DIRECT,
    NOISE_DECAY,
    PARTS
};
enum { MODES, KEYBOARD, NOISE_BANDS };

static bool has_shapes(const Usage *usage, const Need *) {
    return modes_have_shapes(usage->instrument->record.lists[MODES]);
}

#define HAS_NOISE HAS_ROWS(NOISE_BANDS, 1, "the preset has no noise")

static const Need position_needs[] = {{has_shapes, "none of the preset's modes has a `shape`"}, {}};
static const Need noise_needs[] = {HAS_NOISE, USES_A_MALLET, {}};

static const Param params[] = {
    STRUCK_PARAMS(KEYBOARD, position_needs, noise_needs),
    [BRIGHTNESS] = {"brightness", MEASURE_PLAIN, 0, 1, 0.8,
                    "opens a low-pass filter on the strike, from 200 Hz to 51 kHz",
                    NEEDS(USES_A_MALLET)},
    [BOUNCE] = {"bounce", MEASURE_PLAIN, 0, 1, 0,
                "the chance of a double strike; with no jitter, the strength of one every time",
                NEEDS(ON_A_STRIKE), .group = "stroke"},
    [BEND] = {"bend", MEASURE_SEMITONES, -24, 24, 0,
              "how sharp the modes start after the hardest strike, as a drum's do"},
    [BEND_DECAY] = {"bend_decay", MEASURE_TIME, 0.001, 10, 0.25,
                    "time for that to fall to a thousandth",
                    NEEDS(IS_ON(BEND, "it needs a `bend`"))},
    [RESIDUAL] = {"residual", MEASURE_TIME, 0, 10, 0,
                  "a sound file that takes the place of the mallet's pulse",
                  PARAM_FIXED | PARAM_SOUND, no_sound, .group = "stroke"},
    [DIRECT] = {"direct", MEASURE_PLAIN, 0, 100, 0, "how loud the residual is heard by itself",
                NEEDS(IS_ON(RESIDUAL, "it needs a `residual`")), .group = "stroke"},
    [NOISE_DECAY] = {"noise_decay", MEASURE_TIME, 0.001, LIMIT_DECAY_SECONDS, NAN,
                     "time for the longest noise band to fall 60 dB; the rest follow, but a "
                     "residual keeps its length",
                     NEEDS(IS_ON(STRUCK_NOISE, "its `noise` is 0"), HAS_NOISE)},
    [PARTS] = PART_PARAMS,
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
    Setup setup;
    ModeTable table;
    const double *values;
    Modifiers modifiers;
    double voiced_for[3]; /* frequency, decay and slope */
    ModeBank *bank;
    bool swells;
    StrikeNoise strike_noise;
    Bow *bow; /* made when it is first needed */
    Partial partials[];
} Modal;

enum { KEY_DETUNING, KEY_NOISE = KEY_STRUCK_FIRST, KEY_BOUNCE };

static ModeTable table_of(const Record *record) {
    return (ModeTable){record->lists[MODES], record->lists[KEYBOARD],
                       record->values[PARAM_FREQUENCY]};
}

static double own_decay(const ModeTable *table, double decay_slope) {
    KeyPlace own =
        keyboard_place(table->keyboard, table->own_pitch_hz, table->own_pitch_hz, decay_slope);
    return mode_voicing(table, &own, 0).decay_seconds;
}

static const char *complete(Record *record) {
    ModeTable table = table_of(record);
    const char *problem = mode_table_problem(&table);
    if (!problem && isnan(record->values[STRUCK_DECAY]))
        record->values[STRUCK_DECAY] = own_decay(&table, record->values[STRUCK_DECAY_SLOPE]);
    if (isnan(record->values[NOISE_DECAY]))
        record->values[NOISE_DECAY] = noise_bands_decay(record->lists[NOISE_BANDS]);
    return problem;
}

static double main_frequency(const Record *record, double pitch_hz) {
    ModeTable table = table_of(record);
    KeyPlace place = keyboard_place(table.keyboard, pitch_hz, pitch_hz, 0);
    return mode_voicing(&table, &place, 0).frequency_hz;
}

static void destroy(void *state) {
    Modal *modal = state;
    mode_bank_destroy(modal->bank);
    strike_noise_free(&modal->strike_noise);
    free(modal->bow);
    free(modal);
}

static void *create(const Setup *setup) {
    const Record *record = &setup->instrument->record;
    size_t count = record->lists[MODES].count;
    Modal *modal = calloc(1, sizeof *modal + count * sizeof(Partial));
    if (!modal)
        return nullptr;
    modal->setup = *setup;
    modal->table = table_of(record);
    modal->swells = mode_table_swells(&modal->table);
    modal->bank = mode_bank_create(setup, modal->swells ? 2 * count : count);
    if (strike_noise_start(&modal->strike_noise, setup, record->lists[NOISE_BANDS]) && modal->bank)
        return modal;
    destroy(modal);
    return nullptr;
}

static void tune_mode(Modal *modal, size_t index) {
    const Partial *partial = &modal->partials[index];
    double hz = partial->voicing.frequency_hz * (1 + partial->detuning);
    double decay = partial->voicing.decay_seconds,
           attack = fmax(partial->voicing.attack_seconds, 1e-5);
    mode_bank_tune(modal->bank, index, hz, decay);
    if (modal->swells)
        mode_bank_tune(modal->bank, modal->table.modes.count + index, hz,
                       decay * attack / (decay + attack));
}

/* A mode within this share of the pitch is the note. */
static const double note_share = 0.03;

/* A fit may find faint modes under the note, which the bow would favour for being low. */
static double lowest_bowed_hz(const Modal *modal, size_t count) {
    double pitch_hz = modal->values[PARAM_FREQUENCY];
    for (size_t m = 0; m < count; m++)
        if (fabs(modal->partials[m].voicing.frequency_hz / pitch_hz - 1) < note_share)
            return (1 - note_share) * pitch_hz;
    return 0;
}

/* A bow's speed decides its level, so that is the same at every note of a keyboard. */
static void tune_bow(Modal *modal) {
    BowedMode bowed[MOST_BOWED_MODES];
    size_t count = smaller(modal->table.modes.count, MOST_BOWED_MODES);
    double loudest = 0, lowest_hz = lowest_bowed_hz(modal, count);
    KeyPlace own = {modal->table.own_pitch_hz};
    for (size_t m = 0; m < count; m++) {
        const Voicing *voicing = &modal->partials[m].voicing;
        double shape = mode_shape(&modal->table.modes.rows[m], modal->values[STRUCK_POSITION]);
        double heard = voicing->frequency_hz < lowest_hz ? 0 : sqrt(voicing->amplitude);
        loudest = fmax(loudest, mode_voicing(&modal->table, &own, m).amplitude);
        bowed[m] = (BowedMode){voicing->frequency_hz, NEPERS_OF_60_DB / voicing->decay_seconds,
                               shape * heard, heard};
    }
    bow_tune(modal->bow, bowed, count, loudest, &modal->setup);
}

static void tune(void *state, const double *values) {
    Modal *modal = state;
    modal->values = values;
    strike_noise_tune(&modal->strike_noise, values[NOISE_DECAY], modal->setup.rate);
    modal->modifiers = contact_modify(UNMODIFIED, values + PARTS);
    double *last = modal->voiced_for, decay = values[STRUCK_DECAY] * modal->modifiers.decay;
    if (last[0] == values[PARAM_FREQUENCY] && last[1] == decay &&
        last[2] == values[STRUCK_DECAY_SLOPE])
        return;
    last[0] = values[PARAM_FREQUENCY];
    last[1] = decay;
    last[2] = values[STRUCK_DECAY_SLOPE];
    KeyPlace place = keyboard_place(modal->table.keyboard, modal->table.own_pitch_hz,
                                    values[PARAM_FREQUENCY], values[STRUCK_DECAY_SLOPE]);
    double decay_scale = decay / own_decay(&modal->table, values[STRUCK_DECAY_SLOPE]);
    for (size_t m = 0; m < modal->table.modes.count; m++) {
        Voicing voicing = mode_voicing(&modal->table, &place, m);
        voicing.decay_seconds =
            clamp(voicing.decay_seconds * decay_scale, 0.0005, LIMIT_DECAY_SECONDS);
        modal->partials[m].voicing = voicing;
        tune_mode(modal, m);
    }
    if (modal->bow)
        tune_bow(modal);
}

static bool touch(void *state, const Contact *contact) {
    Modal *modal = state;
    const double *values = modal->values;
    double jitter = values[STRUCK_JITTER];
    Blow blow = blow_of(contact, values, &modal->modifiers);
    Mallet mallet = mallet_for(values[STRUCK_CONTACT], blow.hardness, values[BRIGHTNESS],
                               blow.amount, values[PARAM_FREQUENCY]);
    const Clip *residual = instrument_clip(modal->setup.instrument, values[RESIDUAL]);
    bool is_bump = contact->kind == CONTACT_BUMP;
    Mallet excitation = mallet;
    if (residual && !is_bump)
        mallet_use_residual(&excitation, residual, blow.hardness, blow.amount);
    double amplitudes[MOST_RESONATORS];
    for (size_t m = 0; m < modal->table.modes.count; m++) {
        Partial *partial = &modal->partials[m];
        if (m > 0 && !is_bump)
            partial->detuning =
                jitter * jitter_detuning * random_signed(key_for(blow.key, KEY_DETUNING), m);
        tune_mode(modal, m);
        amplitudes[m] = blow.amplitude * partial->voicing.amplitude * blow_gain(&blow, m) *
                        mode_shape(&modal->table.modes.rows[m], blow.position) *
                        mallet_gain(&excitation, partial->voicing.frequency_hz);
        if (modal->setup.is_side)
            amplitudes[m] *= copysign(side_share(partial->voicing.frequency_hz), side_weight(m, 1));
        amplitudes[modal->table.modes.count + m] =
            partial->voicing.attack_seconds > 0 ? -amplitudes[m] : 0;
    }
    Key noise_key = side_key(modal->setup.is_side, key_for(blow.key, KEY_NOISE));
    /* A membrane's tension rises with the square of its swing. */
    double swing = fmin(blow.amount, 1);
    if (!is_bump)
        mode_bank_glide(modal->bank, values[BEND] / 12 * swing * swing, values[BEND_DECAY]);
    return mode_bank_strike(modal->bank, &excitation, amplitudes,
                            modal->setup.is_side ? 0 : blow.amplitude * values[DIRECT]) &&
           strike_noise_excite(&modal->strike_noise, &mallet,
                               blow.amplitude * values[STRUCK_NOISE] * modal->modifiers.click,
                               jitter > 0 || modal->setup.is_side ? &noise_key : nullptr,
                               (float)usual_floor(values));
}

static bool play(void *state, const Gesture *gesture) {
    Modal *modal = state;
    if (gesture->action == ACTION_STRIKE)
        return touch(state, &(Contact){.amount = gesture->amount, .key = gesture->key});
    if (!modal->bow && !(modal->bow = calloc(1, sizeof *modal->bow)))
        return false;
    tune_bow(modal);
    bow_start(modal->bow, gesture->amount, gesture->over,
              modal->values[STRUCK_JITTER] > 0 ? gesture->key : 0);
    return true;
}

static double amplitude(const void *state) {
    const Modal *modal = state;
    const double *values = modal->values;
    Mallet mallet = mallet_for(values[STRUCK_CONTACT], values[STRUCK_HARDNESS], values[BRIGHTNESS],
                               1, values[PARAM_FREQUENCY]);
    double noise = values[STRUCK_NOISE] * strike_noise_rms(&modal->strike_noise, &mallet);
    double power = 2 * noise * noise;
    for (size_t m = 0; m < modal->table.modes.count; m++) {
        const Voicing *voicing = &modal->partials[m].voicing;
        double own = voicing->amplitude * mallet_gain(&mallet, voicing->frequency_hz) *
                     mode_shape(&modal->table.modes.rows[m], values[STRUCK_POSITION]);
        power += own * own;
    }
    return sqrt(power);
}

static MainModes main_modes(const void *state) {
    const Modal *modal = state;
    const Voicing *first = &modal->partials[0].voicing;
    MainModes modes = free_bar_modes(first->frequency_hz, first->decay_seconds);
    for (size_t m = 1; m < smaller(modal->table.modes.count, MAIN_MODES); m++) {
        modes.frequencies_hz[m] = modal->partials[m].voicing.frequency_hz;
        modes.decays_seconds[m] = modal->partials[m].voicing.decay_seconds;
    }
    return modes;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Modal *modal = state;
    bool rings = mode_bank_render(modal->bank, out, frames, floor);
    strike_noise_render(&modal->strike_noise, out, frames, floor);
    rings |= modal->bow && bow_render(modal->bow, out, frames, floor);
    return rings || modal->strike_noise.is_sounding ? STILL_SOUNDING : FELL_SILENT;
}

static bool list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    Modal *modal = create(&(Setup){instrument, .rate = LIMIT_HIGHEST_RATE});
    if (!modal)
        return false;
    tune(modal, values);
    bool ok = true;
    for (size_t m = 0; ok && m < modal->table.modes.count; m++) {
        Voicing voicing = modal->partials[m].voicing;
        double shape = mode_shape(&modal->table.modes.rows[m], values[STRUCK_POSITION]);
        ListedMode mode = {voicing.frequency_hz, voicing.amplitude * fabs(shape),
                           voicing.decay_seconds};
        ok = ARRAY_PUSH(listing->modes, mode);
    }
    destroy(modal);
    return ok;
}

static const ResonatorOps resonator = {
    .parts = PARTS,
    .jitter = STRUCK_JITTER,
    .bounce = BOUNCE,
    .bounce_purpose = KEY_BOUNCE,
    .touch = touch,
    .amplitude = amplitude,
    .main_modes = main_modes,
};

const Model modal_model = {
    .name = "modal",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .main = KEYS("frequency", "decay", "hardness", "position", "brightness", "jitter"),
    .gestures = ON(STRIKE) | ON(BOW),
    .is_pitched = true,
    .floor_effect = FLOOR_MOVES_NOTHING,
    .has_side = true,
    .has_mallets = true,
    .noise_decay_param = NOISE_DECAY,
    .resonator = &resonator,
    .complete = complete,
    .main_frequency = main_frequency,
    .list_modes = list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
