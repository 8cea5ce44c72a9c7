/* Serra's bar: partials and a burst of noise, with a share of both fed to a tube (Figure 11). */
#include "dsp/tube.h"
#include "model/bar/noise.h"
#include "model/bar/partials.h"
#include "model/parts/mallet.h"

#include <stdlib.h>

/* At a coupling of 1, the tube lifts a steady fundamental by 12 dB. */
static const double fullest_coupling = 3;

/* A partial that is near a node at the preset's own position is lifted by no more than this. */
static const double least_own_shape = 0.35;

enum { TUBE = STRUCK_MODEL_FIRST, TUBE_DECAY, NOISE_LEVEL, NOISE_DECAY, PARTS };
enum { NOTES, NOISE_SECTIONS };
enum { KEY_NOISE = KEY_STRUCK_FIRST };

static const Param params[] = {
    STRUCK_PARAMS(NOTES, nullptr, nullptr),
    [TUBE] = {"tube", MEASURE_PLAIN, 0, 1, 0, "how much of the bar's sound feeds its tube"},
    [TUBE_DECAY] = {"tube_decay", MEASURE_TIME, 0.01, 5, 0.2, "time for the tube to fall 60 dB",
                    NEEDS(IS_ON(TUBE, "it needs a `tube` above 0"))},
    [NOISE_LEVEL] = {"noise_level", MEASURE_DECIBELS, -120, 20, -24,
                     "RMS of the noise in its first resonance, at the strike", PARAM_FIXED,
                     NEEDS(IS_ON(STRUCK_NOISE, "its `noise` is 0"))},
    [NOISE_DECAY] = {"noise_decay", MEASURE_TIME, 0.001, 10, 0.08,
                     "time for the noise to fall 60 dB",
                     NEEDS(IS_ON(STRUCK_NOISE, "its `noise` is 0"))},
    [PARTS] = PART_PARAMS,
};

static const ListParam lists[] = {
    [NOTES] = {"notes", &bar_note_schema, 1, MOST_KEYBOARD_NOTES,
               "the analysed notes, from low to high"},
    [NOISE_SECTIONS] = {"noise_sections", &noise_section_schema, 0, MOST_SECTIONS,
                        "filters in cascade, each a resonance and a notch"},
};

typedef struct {
    Setup setup;
    const double *values;
    Modifiers modifiers;
    bool is_tuned, is_tube_ringing;
    BarNoise noise;
    Tube tube;
    size_t count;
    BarPartial partials[];
} Bar;

static double own_decay(const Record *record, double decay_slope) {
    double pitch_hz = record->values[PARAM_FREQUENCY];
    KeyPlace place = keyboard_place(record->lists[NOTES], pitch_hz, pitch_hz, decay_slope);
    Contour contour = contour_at(&place, 0);
    return contour_decay(&contour);
}

static const char *complete(Record *record) {
    const char *problem = bar_notes_problem(record->lists[NOTES]);
    if (!problem && isnan(record->values[STRUCK_DECAY]))
        record->values[STRUCK_DECAY] = own_decay(record, record->values[STRUCK_DECAY_SLOPE]);
    return problem;
}

static void *create(const Setup *setup) {
    size_t count = setup->instrument->record.lists[NOTES].rows[0].lists[0].count;
    Bar *bar = calloc(1, sizeof *bar + count * sizeof(BarPartial));
    if (bar) {
        bar->setup = *setup;
        bar->count = count;
    }
    return bar;
}

static void destroy(void *state) {
    free(((Bar *)state)->tube.line.items);
    free(state);
}

static void tune_partials(Bar *bar) {
    const Record *record = &bar->setup.instrument->record;
    const double *values = bar->values;
    KeyPlace place = keyboard_place(record->lists[NOTES], 0, values[PARAM_FREQUENCY],
                                    values[STRUCK_DECAY_SLOPE]);
    double time_scale =
        values[STRUCK_DECAY] * bar->modifiers.decay / own_decay(record, values[STRUCK_DECAY_SLOPE]);
    for (size_t p = 0; p < bar->count; p++)
        partial_tune(&bar->partials[p], &place, p, time_scale, bar->setup.rate);
}

static void tune(void *state, const double *values) {
    Bar *bar = state;
    if (!bar->values)
        bar_noise_start(&bar->noise, &bar->setup,
                        bar->setup.instrument->record.lists[NOISE_SECTIONS]);
    bar_noise_tune(&bar->noise, values[NOISE_DECAY], bar->setup.rate);
    bar->is_tuned = !bar->values;
    bar->values = values;
    bar->modifiers = contact_modify(UNMODIFIED, values + PARTS);
    tune_partials(bar);
    tube_tune(&bar->tube, values[PARAM_FREQUENCY], values[TUBE_DECAY], bar->setup.rate);
}

/* The analysed levels hold at the preset's own position. */
static double position_gain(const Bar *bar, double position, size_t partial) {
    double own = bar->setup.instrument->record.values[STRUCK_POSITION],
           number = (double)partial + 1;
    if (position == own)
        return 1;
    double own_shape = fabs(free_bar_shape(number, own)),
           slack = fmax(0, least_own_shape - own_shape);
    return (fabs(free_bar_shape(number, position)) + slack) / (own_shape + slack);
}

static bool touch(void *state, const Contact *contact) {
    Bar *bar = state;
    const double *values = bar->values;
    if (!bar->is_tuned) { /* a strike that was under way held on to its old contour */
        for (size_t p = 0; p < bar->count; p++)
            partial_release(&bar->partials[p]);
        tune_partials(bar);
        bar->is_tuned = true;
    }
    Blow blow = blow_of(contact, values, &bar->modifiers);
    Mallet mallet =
        mallet_for(values[STRUCK_CONTACT], blow.hardness, 1, blow.amount, values[PARAM_FREQUENCY]);
    for (size_t p = 0; p < bar->count; p++)
        partial_strike(&bar->partials[p], blow.amplitude * position_gain(bar, blow.position, p) *
                                              blow_gain(&blow, p) *
                                              mallet_gain(&mallet, bar->partials[p].frequency_hz));
    /* A bar knocks more the further it is struck from its centre. */
    double noisiness = (1 + 2 * fabs(blow.position - 0.5)) * bar->modifiers.click;
    bar_noise_strike(&bar->noise,
                     fabs(blow.amplitude) * noisiness * values[STRUCK_NOISE] *
                         amplitude_of_db(values[NOISE_LEVEL]) *
                         mallet_gain(&mallet, bar->noise.centre_hz),
                     values[STRUCK_JITTER] > 0 ? key_for(blow.key, KEY_NOISE) : 0);
    return true;
}

static bool play(void *state, const Gesture *gesture) {
    return touch(state, &(Contact){.amount = gesture->amount, .key = gesture->key});
}

static double amplitude(const void *state) {
    const Bar *bar = state;
    double most_db = -INFINITY;
    for (const BarPartial *partial = bar->partials; partial < bar->partials + bar->count; partial++)
        for (size_t i = 0; i < partial->contour.count; i++)
            most_db = fmax(most_db, partial->contour.db[i]);
    return amplitude_of_db(most_db);
}

static MainModes main_modes(const void *state) {
    const Bar *bar = state;
    MainModes modes = free_bar_modes(bar->values[PARAM_FREQUENCY], bar->values[STRUCK_DECAY]);
    for (size_t p = 0; p < smaller(bar->count, MAIN_MODES); p++) {
        const BarPartial *partial = &bar->partials[p];
        modes.frequencies_hz[p] = partial->frequency_hz;
        modes.decays_seconds[p] =
            contour_decay(&partial->contour) * partial->frames_a_second / bar->setup.rate;
    }
    return modes;
}

static Outcome render(void *state, Signal out, size_t frames, float floor) {
    Bar *bar = state;
    const Kernels *kernels = bar->setup.kernels;
    float coupling = (float)(fullest_coupling * bar->values[TUBE]);
    bool sounds =
        partials_render(bar->partials, bar->count, kernels, out, frames, floor / (1 + coupling));
    sounds |= bar_noise_render(&bar->noise, out, frames, floor);
    if (coupling > 0 || bar->is_tube_ringing) {
        if (!tube_resonate(&bar->tube, kernels, out, coupling, frames))
            return OUT_OF_MEMORY;
        bar->is_tube_ringing = (sounds && coupling > 0) || tube_level(&bar->tube, kernels) >= floor;
    }
    return sounds || bar->is_tube_ringing ? STILL_SOUNDING : FELL_SILENT;
}

static bool list_modes(const Instrument *instrument, const double *values, ModeListing *listing) {
    Bar *bar = create(&(Setup){instrument, .rate = LIMIT_HIGHEST_RATE});
    if (!bar)
        return false;
    tune(bar, values);
    bool ok = true;
    for (size_t p = 0; ok && p < bar->count; p++) {
        const BarPartial *partial = &bar->partials[p];
        double top_db = -INFINITY;
        for (size_t i = 0; i < partial->contour.count; i++)
            top_db = fmax(top_db, partial->contour.db[i]);
        ListedMode mode = {partial->frequency_hz,
                           amplitude_of_db(top_db) * position_gain(bar, values[STRUCK_POSITION], p),
                           contour_decay(&partial->contour) * partial->frames_a_second /
                               bar->setup.rate};
        ok = ARRAY_PUSH(listing->modes, mode);
    }
    destroy(bar);
    return ok;
}

static const ResonatorOps resonator = {
    .parts = PARTS,
    .jitter = STRUCK_JITTER,
    .touch = touch,
    .amplitude = amplitude,
    .main_modes = main_modes,
};

const Model bar_model = {
    .name = "bar",
    .schema = {params, COUNT_OF(params), lists, COUNT_OF(lists)},
    .main = KEYS("frequency", "decay", "hardness", "position", "tube", "noise"),
    .gestures = 1U << ACTION_STRIKE,
    .is_pitched = true,
    .floor_effect = FLOOR_MOVES_NOTHING,
    .has_mallets = true,
    .noise_decay_param = NOISE_DECAY,
    .resonator = &resonator,
    .complete = complete,
    .list_modes = list_modes,
    .create = create,
    .destroy = destroy,
    .tune = tune,
    .play = play,
    .render = render,
};
