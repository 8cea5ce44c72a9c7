#include "fit/fit.h"

#include "fit/target.h"
#include "fit/whistle/blast.h"

const char *const fit_model_names[] = {"modal", "bar", "shaker", "whistle", NULL};

/* Past those that any fit auditions with. */
enum { FRESH_SEED = 1000, MOST_VOTERS = 5 };

static const double gesture_peak_db = -9, lowest_gesture_peak_db = -15, strike_peak_db = -5;
static const double doubtful_distance_db = 4.2;

/* A whistle holds a tone that is steadier than noise. */
static bool is_blown(const Blast *blast) {
    bool trills = blast->dip > 0.02;
    return blast->concentration > 0.7 && blast->high_hz > 300 && blast->high_hz < 8000 &&
           blast->roughness_db < (blast->concentration > 0.95 ? 2 : 1.4) &&
           blast->rise_seconds + blast->hold_seconds > (trills ? 0.06 : 0.15) &&
           blast->sag_db < (trills ? 3.5 : 1.5);
}

/* The strongest click after the first 24 ms, over the strongest in them, in power. */
static double later_clicks(Wave take, bool *has_failed) {
    enum { FIRST_STEPS = 12 };
    Wave power = wave_whitened_power(wave_part(take, 0, wave_frames_of(take, 0.3)),
                                     wave_frames_of(take, 0.002));
    double ratio = power.samples ? wave_peak(wave_part(power, FIRST_STEPS, SIZE_MAX)) /
                                       (wave_peak(wave_part(power, 0, FIRST_STEPS)) + 1e-30)
                                 : 0;
    *has_failed |= !power.samples;
    free(power.samples);
    return ratio;
}

/* A struck thing clicks once, and has a few modes that hold much of its energy. Jingles may too,
 * but they are high, and keep colliding. A sharp attack on something in between leaves a doubt. */
static FitModel guess_model(const Take *take, bool *is_in_doubt, bool *has_failed) {
    Blast blast;
    FoundModes found;
    *has_failed |= !blast_measure(take->wave, &blast) || !modes_find(take, &found);
    if (*has_failed || is_blown(&blast))
        return FIT_WHISTLE;
    double share = 0;
    for (size_t m = 0; m < smaller(found.count, 8); m++)
        share += found.modes[m].share;
    bool is_sharp = wave_peak(wave_part(take->wave, 0, wave_frames_of(take->wave, 0.015))) >
                    0.6 * wave_peak(take->wave);
    bool is_rough = blast.roughness_db > 1.5 && share > 0 && found.modes[0].frequency_hz > 5000;
    double later = later_clicks(take->wave, has_failed);
    bool is_steady = blast.roughness_db < 0.4;
    bool rings = later > 0.5 ? is_steady && share > 0.9
                 : is_steady ? share > 0.25 || later < 0.02
                             : share > (is_sharp && !is_rough ? 0.45 : 0.85);
    *is_in_doubt &= is_sharp && share > 0.2 && later < 0.5;
    return rings ? FIT_ANY : FIT_SHAKER;
}

/* FIT_ANY is either of the struck models. */
static FitModel choose_model(const FitPlan *plan, bool *is_in_doubt, bool *has_failed) {
    size_t votes[FIT_ANY + 1] = {0}, stride = (plan->count + MOST_VOTERS - 1) / MOST_VOTERS;
    *is_in_doubt = true;
    for (size_t t = 0; t < plan->count; t += stride)
        votes[guess_model(&plan->takes[t], is_in_doubt, has_failed)]++;
    if (votes[FIT_WHISTLE] > votes[FIT_ANY] && votes[FIT_WHISTLE] >= votes[FIT_SHAKER])
        return FIT_WHISTLE;
    return votes[FIT_SHAKER] > votes[FIT_ANY] ? FIT_SHAKER : FIT_ANY;
}

/* NaN when memory runs out. */
static double typical_peak_db(const Candidate *candidate, Audition audition, Wave wave, int seeds) {
    double sum = 0;
    for (int i = 0; i < seeds; i++, audition.seed++) {
        if (!wave.samples || !candidate_render(candidate, audition, wave))
            return NAN;
        sum += db_of_amplitude(wave_peak(wave) + 1e-30);
    }
    return sum / seeds;
}

/* A plain strike may be far louder than a slow shake, and a low note than a high one. */
static bool set_level(Candidate *candidate, const Kernels *kernels, FitModel model) {
    Wave wave = wave_new((size_t)(GRID_SECONDS * ANALYSIS_RATE), ANALYSIS_RATE);
    Candidate struck = *candidate;
    candidate_set_gesture(&struck, &(Step){ACTION_STRIKE, 0, 1}, 1);
    double peak_db = typical_peak_db(candidate, (Audition){kernels}, wave, 6), loudest_db = peak_db;
    Wave start = {wave.samples, ANALYSIS_RATE / 5, ANALYSIS_RATE};
    if (model == FIT_SHAKER)
        loudest_db = typical_peak_db(&struck, (Audition){kernels}, start, 6);
    for (int note = 0; note < 128 && model != FIT_SHAKER && model != FIT_WHISTLE; note += 6) {
        double db = typical_peak_db(&struck, (Audition){kernels, hz_of_note(note)}, start, 1) - 2;
        loudest_db = db <= loudest_db ? loudest_db : db;
    }
    free(wave.samples);
    if (isnan(peak_db + loudest_db))
        return false;
    double wanted_db =
        clamp(strike_peak_db + peak_db - loudest_db, lowest_gesture_peak_db, gesture_peak_db);
    double level_db = candidate->record->record->values[PARAM_LEVEL];
    candidate_set_level(candidate, clamp(level_db + wanted_db - peak_db, -120, 60));
    return true;
}

static bool fit_as(const FitPlan *plan, FitModel model, Fit *fit) {
    *fit = (Fit){0};
    bool ok = (model == FIT_SHAKER    ? fit_shaker(plan, &fit->candidate)
               : model == FIT_WHISTLE ? fit_whistle(plan, &fit->candidate)
                                      : fit_struck(plan, model, fit)) &&
              set_level(&fit->candidate, plan->kernels, model);
    for (size_t t = 0; ok && t < plan->count; t++) {
        if (isnan(fit->distances_db[t]))
            continue;
        Audition audition = {plan->kernels, fit->pitches_hz[t], FRESH_SEED + t};
        fit->distances_db[t] = take_distance(&plan->takes[t], &fit->candidate, audition);
        ok = fit->distances_db[t] >= 0;
    }
    return ok;
}

/* A shaker that is in doubt, and fits badly, gives way to modes that fit much better. */
static bool reconsider(const FitPlan *plan, Fit *fit) {
    if (fit->distances_db[0] < doubtful_distance_db)
        return true;
    Fit other;
    bool ok = fit_as(plan, FIT_ANY, &other);
    bool is_better = ok && other.distances_db[0] < fit->distances_db[0] - 1;
    candidate_free(is_better ? &fit->candidate : &other.candidate);
    if (is_better)
        *fit = other;
    return ok;
}

bool fit_takes(const FitPlan *plan, Fit *fit) {
    size_t errors = plan->report->errors;
    bool has_failed = false, is_in_doubt = false;
    FitModel model = plan->wants_residual ? FIT_MODAL : plan->model;
    if (model == FIT_ANY && !plan->pitches_hz)
        model = choose_model(plan, &is_in_doubt, &has_failed);
    bool ok = !has_failed && fit_as(plan, model, fit) &&
              (model != FIT_SHAKER || !is_in_doubt || reconsider(plan, fit));
    return ok || (plan->report->errors == errors && report_no_memory(plan->report));
}
