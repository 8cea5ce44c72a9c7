/* Resonances and pushes are added one at a time, while each still earns its place. The grain is
 * found by listening: the renderer's texture is matched to the takes'. */
#include "fit/fit.h"
#include "fit/shaker/profile.h"
#include "fit/shaker/shaken.h"
#include "fit/shaker/texture.h"
#include "fit/target.h"

enum { ROUNDS = 3 };

/* The share of the cost that an addition must take off. */
static const double peak_worth = 0.008, push_worth = 0.03, lucky_push_worth = 0.22;

static const double deepest_cancelling_db = 12;

static const double usual_collision_seconds = 0.005;

typedef struct {
    const FitPlan *plan;
    Shaken shaken;
    ShakenPrediction prediction;
    Target target;
    Profile profile;
    Texture texture;
    double top_hz;
    Solver solver;
    Candidate candidate;
    Wave render;
} Fitter;

/* What is left where peaks cancel changes with the rate, so they may not cancel by much. */
static void judge_cancelling(Fitter *fitter) {
    const ShakenPrediction *prediction = &fitter->prediction;
    double faint = 1e-300;
    for (size_t b = 0; b < GRID_BANDS; b++)
        faint += 1e-6 * prediction->bands[b];
    for (size_t b = 0; b < GRID_BANDS; b++) {
        double depth_db =
            db_of_amplitude((prediction->bands_apart[b] + faint) / (prediction->bands[b] + faint)) /
            2;
        solver_add_error(&fitter->solver, fmax(depth_db - deepest_cancelling_db, 0) * 2);
    }
}

static void measure(void *context) {
    Fitter *fitter = context;
    ShakenPrediction *prediction = &fitter->prediction;
    shaken_predict(&fitter->shaken, prediction);
    target_judge(&fitter->target, &prediction->grid, &fitter->solver);
    solver_add_error(&fitter->solver, fmax(prediction->onset_doubt_seconds - 0.008, 0) * 1000);
    for (size_t p = 0; p < fitter->shaken.peak_count; p++) /* a narrow peak is heard as a tone */
        solver_add_error(&fitter->solver, fmax(-5 - fitter->shaken.peaks[p].bandwidth, 0) * 0.7);
    judge_cancelling(fitter);
    profile_judge_spectrum(&fitter->profile, &prediction->axis, fitter->top_hz, prediction->powers,
                           &fitter->solver);
    profile_judge_envelope(&fitter->profile, prediction->slicing, prediction->energies,
                           &fitter->solver);
}

static void free_peaks(Fitter *fitter, size_t first) {
    for (size_t p = first; p < fitter->shaken.peak_count; p++) {
        Peak *peak = &fitter->shaken.peaks[p];
        solver_add_unknown(&fitter->solver, &peak->frequency, 6,
                           maths_log2(fmin(fitter->top_hz, 19000)),
                           clamp(maths_exp2(peak->bandwidth) / 2, 0.01, 0.15));
        solver_add_unknown(&fitter->solver, &peak->bandwidth, -10, 0, 0.3);
        solver_add_unknown(&fitter->solver, &peak->level_db, -90, 30, 2);
    }
}

static void free_motion(Fitter *fitter) {
    Motion *motion = &fitter->shaken.motion;
    Solver *solver = &fitter->solver;
    /* A push would blur the notches, so after a scrape it only makes the tail. */
    double earliest = motion->scrape_parts > 0 ? 0.6 * maths_exp2(motion->scrape_over) : 0;
    solver_add_unknown(solver, &motion->decay, -5.5, 4, 0.25);
    for (size_t i = 0; i < motion->push_count; i++) {
        Push *push = &motion->pushes[i];
        solver_add_unknown(solver, &push->over, -9, 1.5, 0.3);
        solver_add_unknown(solver, &push->start_seconds, earliest, GRID_SECONDS,
                           0.004 + maths_exp2(push->over) / 8);
        solver_add_unknown(solver, &push->level_db, -50, 20, 2);
    }
    if (motion->scrape_parts > 0)
        solver_add_unknown(solver, &motion->scrape_over, -5, 1.5, 0.1);
    for (size_t i = 0; i < motion->scrape_parts; i++)
        solver_add_unknown(solver, &motion->scrape_db[i], -20, 0, 2);
}

static double solve_all(Fitter *fitter, int steps) {
    free_peaks(fitter, 0);
    free_motion(fitter);
    return solver_run(&fitter->solver, steps);
}

/* The tries so far, and the best of them. */
typedef struct {
    Shaken start, best;
    double cost;
} Trial;

static void keep_best(Fitter *fitter, Trial *trial, double cost) {
    if (cost < trial->cost) {
        trial->cost = cost;
        trial->best = fitter->shaken;
    }
    fitter->shaken = trial->start;
}

/* The point at which the takes' smoothed spectrum is furthest over the prediction, or under it, and
 * a peak there that would make up the difference. */
static Peak missing_peak(const Fitter *fitter, size_t reach, double side) {
    const ShakenPrediction *prediction = &fitter->prediction;
    const double *wanted = fitter->profile.powers;
    double wanted_sum = 0, found_sum = 1e-300, top = 0, worst = 0;
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        wanted_sum += wanted[k];
        found_sum += prediction->powers[k];
        top = fmax(top, wanted[k]);
    }
    double scale = fitter->shaken.peak_count > 0 ? found_sum / wanted_sum : 1 / wanted_sum;
    double floor = (reach < 2 ? 1e-2 : 1e-4) * top * scale * (double)(2 * reach + 1);
    Peak peak = {10, maths_log2((double)(2 * reach + 1) * POINT_WIDTH), -60, 1};
    for (size_t k = 40; k + reach < SPECTRUM_POINTS && prediction->axis.hz[k] < fitter->top_hz;
         k++) {
        double there = floor, found = floor;
        for (size_t i = k - reach; i <= k + reach; i++) {
            there += wanted[i] * scale;
            found += prediction->powers[i];
        }
        double ratio = side > 0 ? there / found : found / there;
        if (ratio > worst) {
            worst = ratio;
            peak.frequency = maths_log2(prediction->axis.hz[k]);
            peak.level_db = db_of_amplitude(fabs(there - found) + 1e-12) / 2;
        }
    }
    return peak;
}

static bool add_peak(Fitter *fitter, size_t attempt) {
    Shaken *shaken = &fitter->shaken;
    double cost = solver_cost(&fitter->solver);
    const Peak guesses[] = {missing_peak(fitter, 1 + attempt, 1),
                            missing_peak(fitter, 5 + 6 * attempt, 1),
                            missing_peak(fitter, 12 - 4 * attempt, -1)};
    Trial trial = {*shaken, *shaken, INFINITY};
    for (size_t i = 0; i < 2 * COUNT_OF(guesses); i++) {
        shaken->peaks[shaken->peak_count] = guesses[i / 2];
        shaken->peaks[shaken->peak_count++].sign = i % 2 ? -1 : 1;
        free_peaks(fitter, shaken->peak_count - 1);
        keep_best(fitter, &trial, solver_run(&fitter->solver, 5));
    }
    *shaken = trial.best;
    bool is_worth_it =
        solve_all(fitter, 5) < cost * (1 - peak_worth) - 4 || shaken->peak_count == 1;
    if (!is_worth_it)
        *shaken = trial.start;
    return is_worth_it;
}

static bool add_push(Fitter *fitter, double worth) {
    static const double starts[] = {0, 0.02, 0.06, 0.12, 0.25, 0.5, 1};
    Motion *motion = &fitter->shaken.motion;
    const Slicing *slicing = &fitter->target.slicing;
    double cost = solver_cost(&fitter->solver);
    Trial trial = {fitter->shaken, fitter->shaken, INFINITY};
    for (size_t i = 0;
         i < 2 * COUNT_OF(starts) && starts[i / 2] < 0.6 * slicing->edges[slicing->count]; i++) {
        double start = starts[i / 2];
        motion->pushes[motion->push_count++] =
            (Push){start, i % 2 ? maths_log2(0.2 + 2 * start) : -6, -8 - 30 * fmin(start, 0.5)};
        motion->decay -= (double)(i % 2);
        free_motion(fitter);
        keep_best(fitter, &trial, solver_run(&fitter->solver, 6));
    }
    fitter->shaken = trial.best;
    bool is_worth_it = solve_all(fitter, 6) < cost * (1 - worth) - 4;
    if (!is_worth_it)
        fitter->shaken = trial.start;
    return is_worth_it;
}

static bool render(Fitter *fitter, uint64_t seed, double seconds, Wave *heard) {
    Wave wave = wave_part(fitter->render, 0, wave_frames_of(fitter->render, seconds));
    bool ok =
        candidate_render(&fitter->candidate, (Audition){fitter->plan->kernels, 0, seed}, wave);
    fitter->solver.has_failed |= !ok;
    *heard = wave_from_onset(wave);
    return ok;
}

/* Until this, the prediction has all but a thousandth of its energy. */
static double heard_seconds(const Fitter *fitter, double share) {
    const Slicing *slicing = &fitter->target.slicing;
    double total = 0, after = 0;
    for (size_t i = 0; i < slicing->count; i++)
        total += fitter->prediction.energies[i];
    size_t end = slicing->count;
    while (end > 1 && (after += fitter->prediction.energies[end - 1]) < share * total)
        end--;
    return slicing->edges[end] + 0.06;
}

static double texture_cost(Fitter *fitter, double seconds_in_all) {
    Texture texture = {};
    double seconds = fmin(heard_seconds(fitter, 0.005), 1.3);
    shaken_candidate(&fitter->shaken, &fitter->candidate);
    Wave heard;
    for (int seed = 0;
         seed * seconds < seconds_in_all && render(fitter, (uint64_t)seed, seconds, &heard); seed++)
        fitter->solver.has_failed |= !texture_add(&texture, heard);
    /* A few long collisions can pass for any unevenness of one take, so they need more proof. */
    double oddness =
        maths_log2(fitter->shaken.motion.collision_decay_seconds / usual_collision_seconds);
    return texture_difference(&fitter->texture, &texture) +
           0.04 * oddness * oddness / (double)fitter->plan->count;
}

/* A coarse grid, and then a search round its best with ever shorter strides. */
static void find_grain(Fitter *fitter) {
    Shaken *shaken = &fitter->shaken;
    double *collision = &shaken->motion.collision_decay_seconds;
    double longest = fmax(maths_exp2(shaken->motion.decay) / 3, 0.008);
    solver_cost(&fitter->solver);
    Trial trial = {*shaken, *shaken, INFINITY};
    for (int i = 0; i < 18; i++) {
        shaken->objects = 2 << 2 * (i / 3);
        *collision = fmin(0.002 * (1 << 2 * (i % 3)), longest);
        keep_best(fitter, &trial, texture_cost(fitter, 0.5));
    }
    for (int pass = 0; pass < 4; pass++) {
        static const double moves[][2] = {{0, 0},  {1, 0},  {-1, 0}, {0, 1},
                                          {0, -1}, {1, -1}, {-1, 1}};
        double stride = pass < 2 ? 0.8 : pass == 2 ? 0.5 : 0.25;
        trial.start = *shaken = trial.best;
        trial.cost = pass == 0 ? INFINITY : trial.cost;
        for (size_t i = pass > 0; i < COUNT_OF(moves); i++) {
            shaken->objects = clamp(shaken->objects * maths_exp2(stride * moves[i][0]), 1, 4096);
            *collision = clamp(*collision * maths_exp2(stride * moves[i][1]), 0.001, longest);
            keep_best(fitter, &trial, texture_cost(fitter, 2));
        }
    }
    *shaken = trial.best;
}

static double sum_of_squares(Solver *solver) {
    double sum = 0;
    for (; solver->errors.count > 0; solver->errors.count--)
        sum += solver->errors.items[solver->errors.count - 1] *
               solver->errors.items[solver->errors.count - 1];
    return sum;
}

/* The profile of as many renders as asked. */
static Profile listen(Fitter *fitter, uint64_t first_seed, size_t count) {
    Profile profile = {};
    const Slicing *slicing = &fitter->target.slicing;
    Wave heard;
    shaken_candidate(&fitter->shaken, &fitter->candidate);
    for (size_t i = 0;
         i < count && render(fitter, first_seed + i, slicing->edges[slicing->count] + 0.1, &heard);
         i++)
        fitter->solver.has_failed |=
            !profile_add(&profile, &fitter->prediction.axis, slicing, heard);
    return profile;
}

static double envelope_cost(Fitter *fitter, const Profile *profile) {
    fitter->solver.errors.count = 0;
    profile_judge_envelope(profile, &fitter->target.slicing, fitter->prediction.energies,
                           &fitter->solver);
    return sum_of_squares(&fitter->solver);
}

/* Collisions are random, so even the true preset misses each take. A push that mends no more
 * than that has to be much the better, and with several takes is not tried. */
static bool misses_by_more_than_chance(Fitter *fitter) {
    enum { TRIES = 6 };
    double chance = 0;
    solver_cost(&fitter->solver);
    for (uint64_t i = 0; i < TRIES; i++) {
        Profile own = listen(fitter, 32 * i, smaller(fitter->plan->count, 6));
        chance += envelope_cost(fitter, &own) / TRIES;
    }
    return envelope_cost(fitter, &fitter->profile) > 1.5 * chance;
}

/* A peak may be wide because it dies quickly, or because each collision moves it. */
static void find_spread(Fitter *fitter) {
    static const double shares[] = {0, 0.4, 0.75};
    Trial trial = {fitter->shaken, fitter->shaken, INFINITY};
    for (size_t i = 0; i < COUNT_OF(shares); i++) {
        fitter->shaken.spread_share = shares[i];
        Profile own = listen(fitter, 200, 6);
        for (size_t s = 0; s < MOST_SLICES; s++)
            own.energies[s] /= fmax(own.counts[s], 1e-9);
        fitter->solver.errors.count = 0;
        profile_judge_spectrum(&fitter->profile, &fitter->prediction.axis, fitter->top_hz,
                               own.powers, &fitter->solver);
        profile_judge_envelope(&fitter->profile, &fitter->target.slicing, own.energies,
                               &fitter->solver);
        keep_best(fitter, &trial, sum_of_squares(&fitter->solver) * (i > 0 ? 1.15 : 1));
    }
    fitter->shaken = trial.best;
}

static bool study_takes(Fitter *fitter) {
    const FitPlan *plan = fitter->plan;
    Shaken *shaken = &fitter->shaken;
    target_start(&fitter->target, plan->takes, plan->count);
    fitter->prediction.slicing = &fitter->target.slicing;
    frequency_axis_start(&fitter->prediction.axis);
    double scrapes = 0, seconds = 0;
    for (const Take *take = plan->takes; take < plan->takes + plan->count; take++) {
        Notches notches;
        if (!profile_add(&fitter->profile, &fitter->prediction.axis, &fitter->target.slicing,
                         take->wave) ||
            !texture_add(&fitter->texture, take->wave) || !notches_find(take->wave, &notches))
            return false;
        fitter->top_hz = fmax(fitter->top_hz, take->top_hz);
        scrapes += notches.seconds > 0;
        seconds += notches.seconds;
        shaken->speed += notches.speed;
        shaken->speed_end += notches.speed_end;
    }
    shaken->motion = (Motion){.decay = -1.5, .collision_decay_seconds = usual_collision_seconds};
    if (2 * scrapes < (double)plan->count) {
        shaken->motion.pushes[shaken->motion.push_count++] = (Push){0, -4.5, 0};
        return true;
    }
    shaken->speed /= scrapes;
    shaken->speed_end /= scrapes;
    shaken->motion.scrape_parts = 1;
    shaken->motion.scrape_over = maths_log2(seconds / scrapes);
    return true;
}

static void try_swelling_scrape(Fitter *fitter) {
    Motion *motion = &fitter->shaken.motion;
    Trial trial = {fitter->shaken, fitter->shaken,
                   solver_cost(&fitter->solver) * (1 - 2 * push_worth)};
    motion->scrape_parts = SCRAPE_PARTS;
    for (size_t i = 0; i < SCRAPE_PARTS; i++)
        motion->scrape_db[i] = -6;
    keep_best(fitter, &trial, solve_all(fitter, 8));
    fitter->shaken = trial.best;
}

/* The simpler account wins unless the other is clearly better. */
static void find_first_peaks(Fitter *fitter) {
    Shaken *shaken = &fitter->shaken;
    Trial trial = {*shaken, *shaken, INFINITY};
    for (int zeros = 1; zeros <= 2; zeros++) {
        shaken->has_both_zeros = zeros == 2;
        while (shaken->peak_count < MOST_PEAKS / 4 && add_peak(fitter, 0))
            solve_all(fitter, shaken->peak_count == 1 ? 15 : 3);
        double cost = solve_all(fitter, 10);
        keep_best(fitter, &trial, cost * (1 + 0.05 * (double)shaken->peak_count));
    }
    *shaken = trial.best;
}

static void extend(Fitter *fitter) {
    Shaken *shaken = &fitter->shaken;
    while (shaken->motion.push_count < MOST_PULSES) {
        bool is_needed = misses_by_more_than_chance(fitter);
        if ((!is_needed && fitter->plan->count > 2) ||
            !add_push(fitter, is_needed ? push_worth : lucky_push_worth))
            break;
    }
    for (size_t misses = 0; shaken->peak_count < MOST_PEAKS && misses < 3;)
        misses += !add_peak(fitter, misses);
}

static void build(Fitter *fitter) {
    const FitPlan *plan = fitter->plan;
    Shaken *shaken = &fitter->shaken;
    find_first_peaks(fitter);
    plan->progress(plan->context, 0.2);
    find_grain(fitter);
    solve_all(fitter, 6);
    plan->progress(plan->context, 0.4);
    if (shaken->motion.scrape_parts > 0)
        try_swelling_scrape(fitter);
    extend(fitter);
}

static bool refine(Fitter *fitter) {
    Trial trial = {.cost = INFINITY};
    for (uint64_t round = 0; round < ROUNDS; round++) {
        fitter->plan->progress(fitter->plan->context, 0.6 + 0.13 * (double)round);
        if (round == 1)
            extend(fitter);
        solve_all(fitter, 10);
        shaken_candidate(&fitter->shaken, &fitter->candidate);
        Audition audition = {fitter->plan->kernels, 0, 100 + 16 * round};
        double distance = target_audition(&fitter->target, &fitter->candidate, audition,
                                          &fitter->prediction.grid);
        if (distance < 0)
            return false;
        trial.start = fitter->shaken;
        keep_best(fitter, &trial, distance);
    }
    fitter->shaken = trial.best;
    find_spread(fitter);
    return !fitter->solver.has_failed;
}

bool fit_shaker(const FitPlan *plan, Candidate *candidate) {
    Fitter *fitter = calloc(1, sizeof *fitter);
    if (!fitter)
        return false;
    fitter->plan = plan;
    fitter->solver = (Solver){.measure = measure, .context = fitter};
    fitter->render = wave_new((size_t)((GRID_SECONDS + 0.1) * ANALYSIS_RATE), ANALYSIS_RATE);
    bool ok = fitter->render.samples && study_takes(fitter);
    if (ok)
        build(fitter);
    ok = ok && refine(fitter);
    if (ok)
        shaken_candidate(&fitter->shaken, candidate);
    candidate_free(&fitter->candidate);
    solver_free(&fitter->solver);
    free(fitter->render.samples);
    free(fitter);
    return ok;
}
