#include "fit/dense/dense.h"

/* A steady preset's gesture. */
static const double flow_rise_seconds = 0.005, flow_seconds = 10;

/* No level lies further than this under a strength's loudest. */
static const double level_range_db = 99;

static bool has_any(const double values[DENSE_BANDS]) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (values[b] > 0)
            return true;
    return false;
}

static void set_envelopes(RecordBuilder *row, const Contours *contours, bool is_heard) {
    double levels_db[MOST_FITTED_TIMES * DENSE_BANDS], loudest_db = -200;
    size_t count = contours->count * DENSE_BANDS;
    for (size_t i = 0; i < count; i++) {
        double power = is_heard ? contours->powers[i / DENSE_BANDS][i % DENSE_BANDS] : 0;
        levels_db[i] = clamp(db_of_amplitude(power + 1e-30) / 2, -200, 60);
        loudest_db = fmax(loudest_db, levels_db[i]);
    }
    for (size_t i = 0; i < count; i++)
        levels_db[i] = fmax(levels_db[i], loudest_db - level_range_db);
    record_set_table(row, "times", contours->times, contours->count, decimals(4));
    record_set_table(row, "envelopes", levels_db, count, decimals(0));
}

static void set_click(RecordBuilder *row, const double energies[DENSE_BANDS]) {
    double levels_db[DENSE_BANDS];
    for (size_t b = 0; b < DENSE_BANDS; b++)
        levels_db[b] = clamp(db_of_amplitude(energies[b] / CLICK_SECONDS + 1e-30) / 2, -200, 60);
    record_set_table(row, "click_levels", levels_db, DENSE_BANDS, decimals(0));
}

static void set_partials(RecordBuilder *row, const FittedStrength *strength) {
    double hz[MOST_FITTED_PARTIALS], db[MOST_FITTED_PARTIALS], decays[MOST_FITTED_PARTIALS],
        turns[MOST_FITTED_PARTIALS];
    size_t count = strength->partial_count;
    for (size_t p = 0; p < count; p++) {
        const FittedPartial *partial = &strength->partials[p];
        hz[p] = partial->frequency_hz;
        db[p] = clamp(db_of_amplitude(partial->amplitude + 1e-30), -200, 60);
        decays[p] = partial->decay_seconds;
        turns[p] = partial->turns;
    }
    record_set_table(row, "partial_frequencies", hz, count, decimals(2));
    record_set_table(row, "partial_levels", db, count, decimals(1));
    record_set_table(row, "partial_decays", decays, count, figures(3));
    record_set_table(row, "partial_phases", turns, count, decimals(3));
}

static void set_strength(RecordBuilder *row, const FittedStrength *strength, TrialParts parts) {
    record_set(row, "decay", strength->decay_seconds, figures(3));
    if (strength->bend_semitones != 0)
        record_set(row, "bend", strength->bend_semitones, decimals(3));
    if (strength->delay_seconds > 0)
        record_set(row, "partial_delay", strength->delay_seconds, decimals(6));
    set_envelopes(row, &strength->given, parts & TRIAL_BANDS);
    if (has_any(strength->click_energies) && parts & TRIAL_BANDS)
        set_click(row, strength->click_energies);
    if (strength->partial_count > 0 && parts & TRIAL_PARTIALS)
        set_partials(row, strength);
}

static RecordBuilder *add_note(RecordBuilder *record, const FittedNote *note,
                               const Texture *texture) {
    RecordBuilder *row = record_add_row(record, "notes");
    record_set(row, "pitch", note->pitch_hz, figures(6));
    record_set(row, "objects", texture->objects, figures(3));
    record_set(row, "settle", note->settle_seconds, figures(2));
    if (has_any(note->grain))
        record_set_table(row, "grain", note->grain, DENSE_BANDS, decimals(3));
    if (note->mode_count == 0 || !has_any(note->tone))
        return row;
    record_set_table(row, "tone", note->tone, DENSE_BANDS, decimals(2));
    if (has_any(note->widths_hz))
        record_set_table(row, "mode_widths", note->widths_hz, DENSE_BANDS, decimals(1));
    record_set_table(row, "mode_frequencies", note->mode_frequencies_hz, note->mode_count,
                     figures(5));
    record_set_table(row, "mode_levels", note->mode_levels_db, note->mode_count, decimals(0));
    return row;
}

static RecordBuilder *start(Candidate *candidate, const Texture *texture, double jitter) {
    RecordBuilder *record = candidate_start(candidate, "dense");
    candidate_set_level(candidate, 0);
    if (texture->is_pitched)
        record_set_word(record, "pitched", "yes");
    record_set(record, "jitter", jitter, decimals(2));
    record_set(record, "collision_decay", texture->collision_decay_seconds, figures(3));
    record_set(record, "grain_range", texture->grain_range_db, decimals(0));
    if (texture->bend_decay_seconds > 0)
        record_set(record, "bend_decay", texture->bend_decay_seconds, figures(4));
    if (texture->swell_db > 0)
        record_set(record, "swell", texture->swell_db, decimals(1));
    Step flow = {ACTION_SET, 0, 1, flow_rise_seconds, flow_seconds, .flow = 1};
    candidate_set_gesture(candidate, texture->is_steady ? &flow : &(Step){ACTION_STRIKE, 0, 1}, 1);
    return record;
}

void dense_candidate(const FittedNote *notes, size_t count, const Texture *texture,
                     Candidate *candidate) {
    RecordBuilder *record = start(candidate, texture, texture->jitter);
    if (texture->scatter > 0)
        record_set(record, "scatter", texture->scatter, decimals(2));
    record_set(record, "frequency", notes[count / 2].pitch_hz, figures(6));
    for (const FittedNote *note = notes; note < notes + count; note++) {
        RecordBuilder *row = add_note(record, note, texture);
        for (size_t s = 0; s < note->strength_count; s++) {
            const FittedStrength *strength = &note->strengths[s];
            RecordBuilder *inner = record_add_row(row, "strengths");
            record_set(inner, "amount", strength->amount, precision_exact(strength->amount));
            if (strength->open != 1)
                record_set(inner, "open", strength->open, precision_exact(strength->open));
            set_strength(inner, strength, TRIAL_WHOLE);
            if (strength->has_soft_levels)
                record_set_table(inner, "soft_levels", strength->soft_db, DENSE_BANDS, decimals(1));
        }
    }
}

void trial_candidate(const Trial *trial, TrialParts parts, Candidate *candidate) {
    /* The least jitter lets the seed choose the noise, and moves no level. */
    double jitter = parts == TRIAL_PARTIALS ? 0 : parts == TRIAL_BANDS ? 0.01 : 0.15;
    RecordBuilder *record = start(candidate, trial->texture, jitter);
    RecordBuilder *note = add_note(record, trial->note, trial->texture);
    set_strength(record_add_row(note, "strengths"), trial->strength, parts);
}
