#include "fit/fit.h"

#include "fit/target.h"
#include "fit/whistle/blast.h"
#include "model/dense/params.h"

const char *const fit_model_names[] = {"modal", "bar", "shaker", "whistle", "dense", nullptr};

/* Past those that any fit auditions with. */
enum { FRESH_SEED = 1000, MOST_VOTERS = 5 };

/* Where a hit draws one of several takes, the closest of this many seeds for each is judged. */
enum { SEEDS_A_TAKE = 3 };

static const double gesture_peak_db = -9, lowest_gesture_peak_db = -15, strike_peak_db = -5;

/* The rare hit at a scatter of 1 is this much louder still. */
static const double scatter_room_db = 3;

/* To keep its loudest note under full scale, a gesture may be nearly as soft as any preset's. */
static constexpr double lowest_note_peak_db = -17;

/* A render may take this long to reach its onset. */
static const double onset_slack_seconds = 0.25;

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
 * but they are high, and keep colliding. */
static FitModel guess_model(const Take *take, bool *has_failed) {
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
                             : is_steady
                     ? share > 0.25 || later<0.02 : share>(is_sharp && !is_rough ? 0.45 : 0.85);
    return rings ? FIT_MODAL : FIT_SHAKER;
}

/* The paper's model that the sound is a case of: a whistle, a shaker, or else FIT_MODAL. */
static FitModel kind_of(const FitPlan *plan, bool *has_failed) {
    size_t votes[FIT_ANY] = {}, stride = (plan->count + MOST_VOTERS - 1) / MOST_VOTERS;
    for (size_t t = 0; t < plan->count; t += stride)
        votes[guess_model(&plan->takes[t], has_failed)]++;
    if (votes[FIT_WHISTLE] > votes[FIT_MODAL] && votes[FIT_WHISTLE] >= votes[FIT_SHAKER])
        return FIT_WHISTLE;
    return votes[FIT_SHAKER] > votes[FIT_MODAL] ? FIT_SHAKER : FIT_MODAL;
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
static bool set_level(Candidate *candidate, const Kernels *kernels, FitModel model,
                      bool plays_notes) {
    Wave wave = wave_new((size_t)(GRID_SECONDS * ANALYSIS_RATE), ANALYSIS_RATE);
    Candidate struck = *candidate;
    candidate_set_gesture(&struck, &(Step){ACTION_STRIKE, 0, 1}, 1);
    double peak_db = typical_peak_db(candidate, (Audition){kernels}, wave, 6), loudest_db = peak_db;
    Wave start = {wave.samples, ANALYSIS_RATE / 5, ANALYSIS_RATE};
    if (model == FIT_SHAKER || model == FIT_DENSE)
        loudest_db = typical_peak_db(&struck, (Audition){kernels}, start, 6);
    for (int note = 0; note < 128 && plays_notes; note += 6) {
        double db = typical_peak_db(&struck, (Audition){kernels, hz_of_note(note)}, start, 1) - 2;
        loudest_db = db <= loudest_db ? loudest_db : db;
    }
    free(wave.samples);
    if (isnan(peak_db + loudest_db))
        return false;
    double wanted_db =
        clamp(strike_peak_db + peak_db - loudest_db,
              plays_notes ? lowest_note_peak_db : lowest_gesture_peak_db, gesture_peak_db);
    const double *values = candidate->record->record->values;
    double level_db = values[PARAM_LEVEL];
    if (model == FIT_DENSE)
        wanted_db = fmin(wanted_db, gesture_peak_db - scatter_room_db * values[DENSE_SCATTER]);
    candidate_set_level(candidate, clamp(level_db + wanted_db - peak_db, -120, 60));
    return true;
}

static bool judge_take(const FitPlan *plan, size_t t, bool is_dense, Fit *fit) {
    Take take = plan->takes[t];
    take.wave = fit->waves[t];
    Audition audition = {plan->kernels,
                         fit->pitches_hz[t],
                         FRESH_SEED + t,
                         plan->amounts ? 1 - plan->amounts[take.file] : 0,
                         plan->openings ? 1 - plan->openings[take.file] : 0,
                         is_dense};
    fit->distances_db[t] = INFINITY;
    Audition tried = audition;
    for (size_t i = 0; i <= SEEDS_A_TAKE * fit->other_takes; i++, tried.seed += MOST_TAKES) {
        double distance_db = take_distance(&take, &fit->candidate, tried);
        audition = distance_db < fit->distances_db[t] ? tried : audition;
        fit->distances_db[t] = fmin(fit->distances_db[t], distance_db);
    }
    double seconds = fmin(wave_seconds(take.wave), GRID_SECONDS) + onset_slack_seconds;
    Wave made = wave_new(wave_frames_of(take.wave, seconds), take.wave.rate);
    bool ok = fit->distances_db[t] >= 0 && made.samples &&
              candidate_render(&fit->candidate, audition, made) &&
              likeness_measure(take.wave, made, &fit->likenesses[t]);
    free(made.samples);
    return ok;
}

/* `kind` is what the sound is, for `dense`, which stands in for the struck models and the shaker.
 */
static bool fit_as(const FitPlan *plan, FitModel model, FitModel kind, Fit *fit) {
    for (size_t t = 0; t < plan->count; t++)
        fit->waves[t] = plan->takes[t].wave;
    bool is_struck = kind == FIT_MODAL || kind == FIT_BAR;
    bool ok = (model == FIT_SHAKER    ? fit_shaker(plan, &fit->candidate)
               : model == FIT_WHISTLE ? fit_whistle(plan, &fit->candidate)
               : model == FIT_DENSE   ? fit_dense(plan, is_struck, fit)
                                      : fit_struck(plan, model, fit)) &&
              set_level(&fit->candidate, plan->kernels, model, is_struck);
    for (size_t t = 0; ok && t < plan->count; t++)
        ok = isnan(fit->distances_db[t]) || judge_take(plan, t, model == FIT_DENSE, fit);
    return ok;
}

static bool fit_and_judge(const FitPlan *plan, Fit *fit) {
    FitModel model = plan->wants_residual ? FIT_MODAL : plan->model, kind = model;
    bool has_failed = false;
    if (model == FIT_ANY || model == FIT_DENSE)
        kind = plan->pitches_hz ? FIT_MODAL : kind_of(plan, &has_failed);
    if (model == FIT_ANY)
        model = kind == FIT_WHISTLE && !plan->amounts && !plan->openings ? FIT_WHISTLE : FIT_DENSE;
    return !has_failed && fit_as(plan, model, kind, fit);
}

bool fit_takes(const FitPlan *plan, Fit *fit) {
    size_t errors = plan->report->errors;
    return fit_and_judge(plan, fit) ||
           (plan->report->errors == errors && report_no_memory(plan->report));
}
