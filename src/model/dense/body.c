#include "base/maths.h"
#include "model/dense/bands.h"
#include "model/dense/body_state.h"

#include <stdlib.h>

static const double steps_a_second = 750;
enum { MOST_STEP_FRAMES = 64 };

/* A note far below the lowest rings at most this many times as long. */
static const double most_decay_scale = 4;

/* Estimates, in the order of the choices of `shape`. A bar's modes lie far apart, and a block's
 * close together: a partial's ratio to the pitch is raised to the power `stretch`. */
static const struct {
    double stretch, decay, tilt_db;
} shapes[] = {{1, 1, 0}, {1.3, 1.2, -0.5}, {0.85, 1, 1}, {1.15, 1.8, 0}, {0.7, 0.5, -1}};

/* The share of its decay that a thing keeps in a full grip. */
static const double gripped_decay = 0.06;

double dense_body_stretch(const DenseBody *body) {
    return shapes[(size_t)body->values[DENSE_SHAPE]].stretch * body->values[DENSE_STRETCH];
}

static Modifiers modifiers_of(const Record *note, const double *values) {
    auto shape = shapes[(size_t)values[DENSE_SHAPE]];
    Modifiers own = {note->values[NOTE_SIZE] / values[DENSE_SIZE], shape.decay, 1, shape.tilt_db};
    Modifiers all = contact_modify(own, values + DENSE_PARTS);
    all.decay *= maths_pow(gripped_decay, values[DENSE_HELD]);
    return all;
}

void dense_body_destroy(DenseBody *body) {
    if (!body)
        return;
    dense_modes_free(&body->modes);
    for (size_t s = 0; s < body->strengths.count; s++)
        partials_free(&body->partials[s]);
    free(body);
}

DenseBody *dense_body_create(const Setup *setup, const double *values) {
    DenseBody *body = calloc(1, sizeof *body);
    if (!body)
        return nullptr;
    const Record *note = dense_note_at(&setup->instrument->record, values[PARAM_FREQUENCY]);
    body->setup = *setup;
    body->key = body->setup.key = drawn_key(values, setup->key);
    body->note = note;
    body->step_frames =
        smaller(whole_tiles((size_t)(setup->rate / steps_a_second)), MOST_STEP_FRAMES);
    body->onset = partial_onset_start(setup->rate);
    body->rules = (EnvelopeRules){setup->kernels, .settle_seconds = note->values[NOTE_SETTLE]};
    body->open = values[DENSE_OPEN];
    strengths_start(&body->strengths, note, setup->kernels);
    band_table_start(&body->band_table, note,
                     instrument_clip(setup->instrument, values[DENSE_RESIDUAL]),
                     values[PARAM_FREQUENCY] / note->values[NOTE_FREQUENCY]);
    dense_noise_start(&body->noise, note, &body->setup);
    bool ok = dense_modes_start(&body->modes, note, &body->setup);
    for (size_t s = 0; s < body->strengths.count; s++)
        ok &= partials_start(&body->partials[s], body->strengths.items[s].record, setup->rate);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (body->modes.layout.mode_counts[b] > 0)
            body->tone[b] = (float)note_band_value(note, NOTE_TONE, b);
    for (size_t b = 0; b <= DENSE_BANDS; b++)
        body->edges_hz[b] = (float)band_place_hz((double)b);
    if (!ok) {
        dense_body_destroy(body);
        return nullptr;
    }
    dense_body_tune(body, values);
    for (size_t s = 0; s < body->strengths.count; s++)
        partials_stretch(&body->partials[s], body->band_table.pitch_hz, dense_body_stretch(body));
    return body;
}

void dense_body_tune(DenseBody *body, const double *values) {
    body->values = values;
    body->modifiers = modifiers_of(body->note, values);
    body->pitch =
        values[PARAM_FREQUENCY] / body->note->values[NOTE_FREQUENCY] * body->modifiers.pitch;
    body->rules.decay_scale =
        values[STRUCK_DECAY] / dense_own_strength(&body->setup.instrument->record)[STRENGTH_DECAY] *
        fmin(maths_pow(body->pitch, -values[STRUCK_DECAY_SLOPE]), most_decay_scale) *
        body->modifiers.decay;
    if (values[DENSE_OPEN] != body->open)
        envelopes_reopen(&body->envelopes, &body->strengths, values[DENSE_OPEN]);
    body->open = values[DENSE_OPEN];
    body->tail_share = values[DENSE_TAIL_RANGE] == OTHERWISE
                           ? 0
                           : (float)amplitude_of_db(-2 * values[DENSE_TAIL_RANGE]);
    for (size_t s = 0; s < body->strengths.count; s++) {
        const double *own = body->strengths.items[s].record->values;
        Blend blend = strengths_blend(&body->strengths, own[STRENGTH_AMOUNT], body->open,
                                      body->strengths.items[s].take);
        partials_damp(&body->partials[s],
                      own[STRENGTH_DECAY] / (blend.decay_seconds * body->rules.decay_scale));
    }
    dense_modes_tune(&body->modes, body->pitch, values);
    dense_noise_tune(&body->noise, values);
    if (body->gesture_seconds == 0)
        dense_noise_transpose(&body->noise, body->pitch);
    body->is_flow_stale = body->is_retuned = true;
    body->frames_left = smaller(body->frames_left, body->step_frames);
}

void dense_body_recolour(DenseBody *body) {
    body->is_stroke_stale = true;
}

double dense_body_amplitude(const DenseBody *body) {
    const Strength *hardest = &body->strengths.items[body->strengths.count - 1];
    return sqrt(2 * hardest->peak_power) / hardest->record->values[STRENGTH_AMOUNT];
}

static bool is_apart(const MainModes *modes, size_t count, double hz) {
    for (size_t m = 0; m < count; m++)
        if (fabs(hz / modes->frequencies_hz[m] - 1) < 0.15)
            return false;
    return true;
}

/* The hardest strength's partials that have most energy, each well apart from the others. */
MainModes dense_body_main_modes(const DenseBody *body) {
    const Record *hardest = body->strengths.items[body->strengths.count - 1].record;
    const List *lists = hardest->lists;
    MainModes modes = free_bar_modes(body->band_table.pitch_hz, hardest->values[STRENGTH_DECAY]);
    for (size_t m = 0; m < MAIN_MODES; m++) {
        double most = 0;
        for (size_t p = 0; p < lists[STRENGTH_FREQUENCIES].count; p++) {
            double hz = lists[STRENGTH_FREQUENCIES].numbers[p],
                   decay = lists[STRENGTH_DECAYS].numbers[p];
            double cycles_energy =
                amplitude_of_db(2 * lists[STRENGTH_LEVELS].numbers[p]) * decay * hz;
            if (cycles_energy > most && is_apart(&modes, m, hz)) {
                most = cycles_energy;
                modes.frequencies_hz[m] = hz;
                modes.decays_seconds[m] = decay;
            }
        }
    }
    for (size_t m = 0; m < MAIN_MODES; m++) {
        modes.frequencies_hz[m] *= body->pitch;
        modes.decays_seconds[m] *= body->rules.decay_scale;
    }
    return modes;
}
