#include "fit/target.h"

/* Levels are compared with this share of the strongest cell added, so that faint ones fade out. */
static const double floor_share = 7e-5;

/* The faint cells still count a little, so that nothing is added there that is not in the takes. */
static const double deep_share = 0.01, deep_weight = 0.15;

/* A render may take this long to reach its onset. */
static const double slack_seconds = 0.25;

static const double seconds_auditioned = 7;

/* Takes the steady background off, where the file has some before the take. */
static void measure_take(const Take *take, const Extent *extent, Grid *grid, Grid *doubt) {
    grid_measure(grid, extent, take->wave);
    Extent quiet = {
        extent->bands, 2, {0, 0.4 * wave_seconds(take->before), wave_seconds(take->before)}};
    Grid background = {};
    if (wave_seconds(take->before) > 0.08 && take->is_alone)
        grid_measure(&background, &quiet, take->before);
    *doubt = (Grid){};
    for (size_t b = 0; b < extent->bands && background.cells[0][1] > 0; b++) {
        double power = background.cells[b][1] / (quiet.edges[2] - quiet.edges[1]);
        for (size_t s = 2;
             s < extent->spans && extent->edges[s + 1] <= wave_seconds(take->wave) + 0.01; s++)
            power =
                fmin(power, 1.5 * grid->cells[b][s] / (extent->edges[s + 1] - extent->edges[s]));
        for (size_t s = 0; s < extent->spans; s++) {
            double energy = power * (extent->edges[s + 1] - extent->edges[s]);
            grid->cells[b][s] = fmax(grid->cells[b][s] - 1.2 * energy, 0);
            doubt->cells[b][s] = grid->cells[b][s] < 2 * energy ? energy : 0;
        }
    }
    double sum = grid_normalize(grid);
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++)
            doubt->cells[b][s] /= sum;
}

/* Geometric means. */
typedef struct {
    Grid logarithms, counts;
    double floor;
} Mean;

static void mean_add(Mean *mean, const Grid *grid, size_t bands, size_t spans) {
    mean->floor = mean->floor > 0 ? mean->floor : floor_share * grid_largest(grid);
    for (size_t b = 0; b < bands; b++)
        for (size_t s = 0; s < spans; s++) {
            mean->logarithms.cells[b][s] += maths_log2(grid->cells[b][s] + mean->floor);
            mean->counts.cells[b][s]++;
        }
}

static double mean_of(const Mean *mean, size_t b, size_t s) {
    double count = mean->counts.cells[b][s];
    return count > 0 ? fmax(maths_exp2(mean->logarithms.cells[b][s] / count) - mean->floor, 0) : 0;
}

void target_start(Target *target, const Take *takes, size_t count) {
    double lengths[MOST_TAKES], top_hz = 0;
    for (size_t t = 0; t < count; t++) {
        lengths[t] = wave_seconds(takes[t].wave);
        top_hz = fmax(top_hz, takes[t].top_hz);
    }
    double seconds = quantile(lengths, count, 0.75);
    Extent extent = extent_of(seconds, top_hz);
    memset(target, 0, sizeof *target);
    slicing_start(&target->slicing, &extent);
    Mean mean = {};
    for (size_t t = 0; t < count; t++) {
        Grid grid;
        measure_take(&takes[t], &extent, &grid, &target->doubt);
        size_t spans = extent.spans;
        while (spans > 1 && wave_seconds(takes[t].wave) <
                                lerp(extent.edges[spans - 1], extent.edges[spans], 0.3))
            spans--;
        mean_add(&mean, &grid, extent_of(seconds, takes[t].top_hz).bands, spans);
    }
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++) {
            target->wanted.cells[b][s] = mean_of(&mean, b, s);
            target->scales.cells[b][s] = 1;
        }
    grid_normalize(&target->wanted);
    target->floor = floor_share * grid_largest(&target->wanted);
}

void target_judge(const Target *target, const Grid *prediction, Solver *solver) {
    const Extent *extent = &target->slicing.extent;
    Grid heard = *prediction;
    grid_normalize(&heard);
    for (size_t b = 0; b < extent->bands; b++)
        for (size_t s = 0; s < extent->spans; s++)
            heard.cells[b][s] =
                heard.cells[b][s] * target->scales.cells[b][s] + target->extras.cells[b][s];
    grid_normalize(&heard);
    for (size_t b = 0; b < extent->bands; b++)
        for (size_t s = 0; s < extent->spans; s++) {
            double floor = target->floor + target->doubt.cells[b][s] / 4;
            double ratio = (heard.cells[b][s] + floor) / (target->wanted.cells[b][s] + floor);
            double deep = target->floor * deep_share + target->doubt.cells[b][s];
            double deep_ratio = (heard.cells[b][s] + deep) / (target->wanted.cells[b][s] + deep);
            solver_add_error(
                solver, lerp(db_of_amplitude(ratio), db_of_amplitude(deep_ratio), deep_weight) / 2);
        }
}

static bool hear(const Candidate *candidate, Audition audition, const Extent *extent, Grid *heard) {
    Wave wave = wave_new((size_t)((extent->edges[extent->spans] + slack_seconds) * ANALYSIS_RATE),
                         ANALYSIS_RATE);
    bool ok = wave.samples && candidate_render(candidate, audition, wave);
    if (ok) {
        grid_measure(heard, extent, wave_from_onset(wave));
        grid_normalize(heard);
    }
    free(wave.samples);
    return ok;
}

/* What a scale cannot explain, such as the click of an attack, is taken to stay as it is. */
static void learn(Target *target, const Mean *mean, Grid expected) {
    double trust = target->has_learnt ? 0.6 : 1;
    grid_normalize(&expected);
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++) {
            double heard = mean_of(mean, b, s), prediction = expected.cells[b][s];
            double scale = clamp((heard + 1e-12) / (prediction + 1e-12), 0.1, 2);
            double *known = &target->scales.cells[b][s], *extra = &target->extras.cells[b][s];
            *known = lerp(*known, scale, trust);
            *extra = lerp(*extra, fmax(heard - scale * prediction, 0), trust);
        }
    target->has_learnt = true;
}

double target_audition(Target *target, const Candidate *candidate, Audition audition,
                       const Grid *prediction) {
    const Extent *extent = &target->slicing.extent;
    int count = (int)clamp(seconds_auditioned / extent->edges[extent->spans], 4, 16);
    Mean mean = {};
    double sum = 0;
    for (int i = 0; i < count; i++, audition.seed++) {
        Grid heard;
        if (!hear(candidate, audition, extent, &heard))
            return -1;
        mean_add(&mean, &heard, extent->bands, extent->spans);
        sum += grid_distance(&target->wanted, &heard);
    }
    if (prediction)
        learn(target, &mean, *prediction);
    return sum / count;
}

double take_distance(const Take *take, const Candidate *candidate, Audition audition) {
    Extent extent = extent_of(wave_seconds(take->wave), take->top_hz);
    Grid real, doubt, heard;
    measure_take(take, &extent, &real, &doubt);
    return hear(candidate, audition, &extent, &heard) ? grid_distance(&real, &heard) : -1;
}
