#include "fit/stroke_fit.h"

#include "model/dense/params.h"

/* The levels are compared over this time, on so many of the hardest takes. */
static const double compared_seconds = 0.5;
enum { MOST_COMPARED = 8 };

bool stroke_fit_measure(const FitPlan *plan, const Fit *fit, int doublings, StrokeFit *stroke) {
    double hardest = 0, recorded = 1e-30, made = 1e-30, last_hz = 0;
    stroke->has_notes = plan->pitches_hz;
    for (size_t t = 0; t < plan->count; t++) {
        if (isnan(fit->distances_db[t]))
            continue;
        hardest = fmax(hardest, plan->amounts ? plan->amounts[plan->takes[t].file] : 1);
        stroke->has_notes |= last_hz > 0 && fit->pitches_hz[t] != last_hz;
        last_hz = fit->pitches_hz[t];
    }
    bool ok = true;
    for (size_t t = 0, count = 0; ok && t < plan->count && count < MOST_COMPARED; t++) {
        size_t file = plan->takes[t].file;
        if (isnan(fit->distances_db[t]) || (plan->amounts && plan->amounts[file] < hardest))
            continue;
        Wave take = wave_part(fit->waves[t], 0, wave_frames_of(fit->waves[t], compared_seconds));
        Wave own = wave_new(take.frames, take.rate);
        Audition audition = {plan->kernels, fit->pitches_hz[t], count++, 1 - hardest,
                             plan->openings ? 1 - plan->openings[file] : 0};
        ok = own.samples && candidate_render(&fit->candidate, audition, own);
        recorded += ldexp(wave_energy(take), -2 * doublings);
        made += ok ? wave_energy(own) : 0;
        free(own.samples);
    }
    stroke->shortfall_db = db_of_amplitude(recorded / made) / 2;
    return ok;
}

/* No stroke is made louder than its own fit was. */
void stroke_fits_join(const StrokeFit *strokes, size_t count) {
    double most_db = -INFINITY;
    for (size_t s = 0; s < count; s++)
        most_db = fmax(most_db, strokes[s].shortfall_db);
    for (size_t s = 0; s < count; s++) {
        Candidate *candidate = strokes[s].candidate;
        const Record *first = strokes->candidate->record->record;
        double level_db = candidate->record->record->values[PARAM_LEVEL];
        candidate_set_level(candidate, fmax(level_db + strokes[s].shortfall_db - most_db, -120));
        if (s > 0 && strokes[s].has_notes && !isnan(first->values[PARAM_FREQUENCY]) &&
            candidate->model == strokes->candidate->model)
            record_set(candidate->record, "frequency", first->values[PARAM_FREQUENCY], figures(6));
    }
}

void fit_set_size(Fit *fit, double size_m) {
    RecordBuilder *record = fit->candidate.record;
    for (size_t n = 0; n < record->record->lists[DENSE_NOTES].count; n++)
        record_set(&record->rows[DENSE_NOTES][n], "size", size_m, figures(4));
}
