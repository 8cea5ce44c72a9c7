/* Modes give the start. Their levels and decays, and the noise, are then moved to fit the grid. */
#include "dsp/resonator.h"
#include "fit/struck/struck.h"

enum { ROUNDS = 3 };

/* The errors that it costs to leave the analysis by 1 dB, and by an octave of decay. */
static const double level_pull = 0.45, decay_pull = 2.5, bend_pull = 0.25, attack_pull = 0.3,
                    absent_pull = 0.2;

static const double longest_residual_seconds = 0.025;

typedef struct {
    Struck struck;
    FrequencyAxis axis;
    Slicing slicing; /* of the longest note, for the noise */
    Grid noise;
    Solver solver;
} Fitter;

/* True when the share must be worked out again, and then it is empty. */
static bool is_stale(Share *share, const void *values, size_t size) {
    if (memcmp(share->values, values, size) == 0)
        return false;
    memcpy(share->values, values, size);
    share->grid = (Grid){};
    return true;
}

static void grid_add(Grid *sum, const Grid *part, double gain) {
    for (size_t b = 0; b < GRID_BANDS; b++)
        for (size_t s = 0; s < GRID_SPANS; s++)
            sum->cells[b][s] += part->cells[b][s] * gain;
}

static void bar_energies(const Note *note, const Partial *partial, double *energies) {
    const Slicing *slicing = &note->target.slicing;
    double seconds[KNOTS], db[KNOTS], levels[MOST_SLICES + 1];
    partial_knots(note, partial, seconds, db);
    db[0] = db[1];
    for (size_t i = 0, k = 1; i <= slicing->count; i++) {
        while (k + 1 < KNOTS && seconds[k] < slicing->edges[i])
            k++;
        double share = (slicing->edges[i] - seconds[k - 1]) / (seconds[k] - seconds[k - 1]);
        levels[i] = lerp(db[k - 1], db[k], share) - 3.01;
    }
    slices_of_levels(slicing, levels, energies);
    for (size_t i = 0; i < slicing->count && slicing->edges[i] < seconds[1]; i++) {
        double from = slicing->edges[i], to = slicing->edges[i + 1], top = fmin(to, seconds[1]);
        double rate = -BAR_START_DB * 0.2303 / seconds[1];
        double rising =
            (maths_exp(rate * (top - seconds[1])) - maths_exp(rate * (from - seconds[1]))) / rate;
        energies[i] *= (rising + to - top) / (to - from);
    }
}

/* The square of (1 - e^-at) e^-dt is three exponentials. */
static void mode_energies(const Slicing *slicing, const Envelope *envelope, double *energies) {
    static const double weights[] = {1, -2, 1};
    memset(energies, 0, slicing->count * sizeof *energies);
    for (size_t term = 0; term < COUNT_OF(weights); term++) {
        double rate = NEPERS_OF_60_DB * (2 * maths_exp2(-envelope->decay) +
                                         (double)term * maths_exp2(-envelope->attack));
        double scale = weights[term] * amplitude_of_db(2 * envelope->level_db) / 2 / rate,
               before = 1;
        for (size_t i = 0; i < slicing->count && before > 1e-14; i++) {
            double after = maths_exp(-rate * slicing->edges[i + 1]);
            energies[i] += scale * (before - after);
            before = after;
        }
    }
    for (size_t i = 0; i < slicing->count; i++)
        energies[i] = fmax(energies[i], 0);
}

/* The Laplace transform of a damped cosine, or of a sine, at a frequency. */
static Phasor transform_of(double mode_hz, double loss, double hz, bool is_sine) {
    Phasor s = {loss, 2 * PI * hz}, below = phasor_times(s, s);
    below.re += 4 * PI * PI * mode_hz * mode_hz;
    return phasor_over(is_sine ? (Phasor){2 * PI * mode_hz, 0} : (Phasor){0, s.im}, below);
}

static void predict_click(const Struck *struck, const Note *note, Partial *partial) {
    const Envelope *envelope = &partial->envelope;
    Mallet mallet = struck_mallet(struck, note);
    double hz = partial->frequency_hz, loss = NEPERS_OF_60_DB * maths_exp2(-envelope->decay);
    double swell = (struck->is_bar ? 2 : 1) * NEPERS_OF_60_DB * maths_exp2(-envelope->attack);
    double amplitude = amplitude_of_db(envelope->level_db + envelope->bend_db) /
                       (struck->is_bar ? 1 : mallet_gain(&mallet, hz));
    double cancelled = struck->is_bar ? 1 - amplitude_of_db(BAR_START_DB) : 1;
    for (size_t b = 0; b < GRID_BANDS; b++) {
        double band_hz = note->band_hz[b];
        Phasor click = phasor_minus(
            transform_of(hz, loss, band_hz, struck->is_bar),
            phasor_scaled(transform_of(hz, loss + swell, band_hz, struck->is_bar), cancelled));
        bool is_apart = partial->gains[b] < 0.1 && hz < 0.499 * ANALYSIS_RATE;
        partial->clicks[b] = phasor_scaled(
            click, is_apart ? amplitude * (struck->is_bar ? 1 : note->softening[b]) : 0);
    }
}

static void predict_partial(const Struck *struck, const Note *note, Partial *partial) {
    if (!is_stale(&partial->share, &partial->envelope, sizeof partial->envelope))
        return;
    double energies[MOST_SLICES];
    if (struck->is_bar)
        bar_energies(note, partial, energies);
    else
        mode_energies(&note->target.slicing, &partial->envelope, energies);
    prediction_add_all(&note->target.slicing, &partial->share.grid, partial->gains, energies);
    predict_click(struck, note, partial);
}

static void predict_noise(const Fitter *fitter, Grid *grid, const double *powers, double level_db,
                          double decay, double bandwidth_hz) {
    double levels[MOST_SLICES + 1], energies[MOST_SLICES], gains[GRID_BANDS];
    double slope = -60 * maths_exp2(-decay);
    for (size_t i = 0; i <= fitter->slicing.count; i++)
        levels[i] = level_db + slope * fitter->slicing.edges[i];
    slices_of_levels(&fitter->slicing, levels, energies);
    slices_ring(&fitter->slicing, bandwidth_hz, energies);
    frequency_axis_bands(&fitter->axis, powers, gains);
    prediction_add_all(&fitter->slicing, grid, gains, energies);
}

static Phasor root_of(double frequency, double bandwidth_hz) {
    return phasor_polar(radius_of_bandwidth(bandwidth_hz, ANALYSIS_RATE),
                        maths_exp2(frequency) / ANALYSIS_RATE);
}

static bool predict_band(const Fitter *fitter, const NoiseBand *band, Share *share) {
    if (!is_stale(share, band, sizeof *band))
        return false;
    const FrequencyAxis *axis = &fitter->axis;
    double bandwidth_hz = maths_exp2(band->frequency + band->bandwidth);
    double powers[SPECTRUM_POINTS], sum = 0;
    Phasor pole = root_of(band->frequency, bandwidth_hz);
    for (size_t k = 0; k < SPECTRUM_POINTS; k++) {
        powers[k] =
            axis->hz[k] * (1 - axis->delays[k].re) / phasor_power(pair_at(pole, axis->delays[k]));
        sum += powers[k];
    }
    for (size_t k = 0; k < SPECTRUM_POINTS; k++)
        powers[k] *= 1 / sum;
    predict_noise(fitter, &share->grid, powers, band->level_db, band->decay, bandwidth_hz);
    return true;
}

static bool predict_cascade(const Fitter *fitter, const Cascade *cascade, Share *share) {
    if (!is_stale(share, cascade, sizeof *cascade))
        return false;
    const FrequencyAxis *axis = &fitter->axis;
    double powers[SPECTRUM_POINTS], bandwidth_hz = maths_exp2(cascade->sections[0][1]);
    Phasor centre = phasor_polar(1, -maths_exp2(cascade->sections[0][0]) / ANALYSIS_RATE);
    for (size_t k = 0; k < SPECTRUM_POINTS; k++)
        powers[k] = 2 * axis->hz[k] * POINT_WIDTH / (PI * bandwidth_hz);
    for (size_t i = 0; i < NOISE_SECTIONS; i++) {
        const double *row = cascade->sections[i];
        Phasor pole = root_of(row[0], maths_exp2(row[1])),
               zero = root_of(row[2], maths_exp2(row[3]));
        double gain = phasor_power(pair_at(pole, centre)) / phasor_power(pair_at(zero, centre));
        for (size_t k = 0; k < SPECTRUM_POINTS; k++)
            powers[k] *= gain * phasor_power(pair_at(zero, axis->delays[k])) /
                         phasor_power(pair_at(pole, axis->delays[k]));
    }
    predict_noise(fitter, &share->grid, powers, cascade->level_db, cascade->decay, bandwidth_hz);
    return true;
}

static void predict_all_noise(Fitter *fitter) {
    Struck *struck = &fitter->struck;
    if (struck->is_bar)
        predict_cascade(fitter, &struck->cascade, struck->noise);
    fitter->noise = struck->is_bar ? struck->noise[0].grid : (Grid){};
    for (size_t b = 0; b < struck->band_count; b++) {
        predict_band(fitter, &struck->bands[b], &struck->noise[b]);
        grid_add(&fitter->noise, &struck->noise[b].grid, 1);
    }
    if (struck->residual.samples)
        grid_add(&fitter->noise, &struck->residual_grid, amplitude_of_db(2 * struck->residual_db));
}

static void measure_note(Fitter *fitter, Note *note) {
    const Extent *extent = &note->target.slicing.extent;
    Phasor clicks[GRID_BANDS] = {};
    note->prediction = (Grid){};
    for (size_t b = 0; b < extent->bands; b++)
        memcpy(note->prediction.cells[b], fitter->noise.cells[b], extent->spans * sizeof(double));
    for (Partial *partial = note->partials; partial < note->partials + fitter->struck.slots;
         partial++) {
        predict_partial(&fitter->struck, note, partial);
        for (size_t b = 0; b < GRID_BANDS; b++)
            clicks[b] = phasor_plus(clicks[b], partial->clicks[b]);
        grid_add(&note->prediction, &partial->share.grid, 1);
        double pull = partial->is_found ? 1 : absent_pull;
        const Envelope *now = &partial->envelope;
        solver_add_error(&fitter->solver,
                         pull * level_pull * (now->level_db - partial->found.level_db));
        solver_add_error(&fitter->solver, decay_pull * (now->decay - partial->found.decay));
        solver_add_error(&fitter->solver, attack_pull * (now->attack - partial->found.attack));
        solver_add_error(&fitter->solver, bend_pull * now->bend_db);
    }
    for (size_t b = 0; b < extent->bands; b++)
        for (size_t s = 0; s < SPANS_REACHED; s++)
            note->prediction.cells[b][s] += 2 * BAND_WIDTH * note->band_hz[b] *
                                            phasor_power(clicks[b]) *
                                            note->target.slicing.shares[b][0][s];
    target_judge(&note->target, &note->prediction, &fitter->solver);
}

static void measure(void *context) {
    Fitter *fitter = context;
    predict_all_noise(fitter);
    for (size_t n = 0; n < fitter->struck.note_count; n++)
        measure_note(fitter, &fitter->struck.notes[n]);
}

static void free_noise(Fitter *fitter, double top_hz) {
    Struck *struck = &fitter->struck;
    Solver *solver = &fitter->solver;
    double top = maths_log2(fmin(top_hz, 17000));
    for (NoiseBand *band = struck->bands; band < struck->bands + struck->band_count; band++) {
        solver_add_unknown(solver, &band->frequency, 6, top, 0.15);
        solver_add_unknown(solver, &band->bandwidth, -3, 0, 0.4);
        solver_add_unknown(solver, &band->level_db, -110, 0, 3);
        solver_add_unknown(solver, &band->decay, -7, 3.5, 0.4);
    }
    if (struck->residual.samples)
        solver_add_unknown(solver, &struck->residual_db, -20, 6, 1);
    if (!struck->is_bar)
        return;
    solver_add_unknown(solver, &struck->cascade.level_db, -100, 0, 3);
    solver_add_unknown(solver, &struck->cascade.decay, -7, 2, 0.4);
    for (size_t i = 0; i < NOISE_SECTIONS; i++)
        for (size_t k = 0; k < 4; k++)
            solver_add_unknown(solver, &struck->cascade.sections[i][k], k % 2 ? 6.5 : 6,
                               k % 2 ? 14 : 13.4, 0.3);
}

/* A partial that no cell can hear stays as the analysis found it. */
static void free_partials(Fitter *fitter, Note *note) {
    Solver *solver = &fitter->solver;
    double faintest = 3e-6 * grid_largest(&note->prediction);
    for (Partial *partial = note->partials; partial < note->partials + fitter->struck.slots;
         partial++) {
        Envelope *envelope = &partial->envelope;
        if (grid_largest(&partial->share.grid) < faintest)
            continue;
        solver_add_unknown(solver, &envelope->level_db, -120, 12, 2);
        solver_add_unknown(solver, &envelope->decay, -7, 6.9, 0.3);
        solver_add_unknown(solver, &envelope->attack, -maths_log2(partial->frequency_hz), 0, 0.5);
        if (fitter->struck.is_bar)
            solver_add_unknown(solver, &envelope->bend_db, -25, 25, 2);
    }
}

/* A quick burst and a slow one at each of some frequencies, each just too soft to overshoot. */
static void start_noise(Fitter *fitter, const Note *note, double top_hz) {
    Struck *struck = &fitter->struck;
    struck->cascade = (Cascade){-30, -2.5, {{9, 9.5, 7, 8}, {11, 12, 13, 13.5}}};
    solver_cost(&fitter->solver);
    Grid modes = note->prediction;
    double energy = grid_normalize(&modes);
    for (size_t i = 0; i < NOISE_BANDS && !struck->is_bar; i++) {
        size_t place = i / 2, b = 1 + place * (GRID_BANDS - 3) / (NOISE_BANDS / 2 - 1);
        if (grid_band_hz(b) > top_hz)
            break;
        NoiseBand *band = &struck->bands[struck->band_count];
        Share *share = &struck->noise[struck->band_count++];
        *band = (NoiseBand){maths_log2(grid_band_hz(b)), -1.8, 0, i % 2 ? -0.7 : -3.3};
        predict_band(fitter, band, share);
        double most = 1;
        for (size_t s = 0; s < smaller(note->target.slicing.extent.spans, 4); s++)
            most = fmin(most, energy * (note->target.wanted.cells[b][s] + note->target.floor) /
                                  (share->grid.cells[b][s] + 1e-30));
        band->level_db = db_of_amplitude(most) / 2 - 4;
    }
}

static void prune_noise(Fitter *fitter) {
    Struck *struck = &fitter->struck;
    double cost = solver_cost(&fitter->solver);
    for (size_t b = struck->band_count; b-- > 0;) {
        NoiseBand band = struck->bands[b];
        struck->bands[b] = struck->bands[--struck->band_count];
        double without = solver_cost(&fitter->solver);
        if (without < cost * 1.003 + 0.3) {
            cost = without;
        } else {
            struck->bands[struck->band_count++] = struck->bands[b];
            struck->bands[b] = band;
        }
    }
}

/* The pulse's corner is where the attack's spectrum starts to give out. */
static double contact_of(const Note *note) {
    const Grid *grid = &note->target.wanted;
    double total = 0, above = 0;
    for (size_t b = 0; b < GRID_BANDS; b++)
        total += grid->cells[b][0];
    size_t b = GRID_BANDS - 1;
    while (b > 0 && (above += grid->cells[b][0]) < 0.1 * total)
        b--;
    return 1 / fmax(grid_band_hz(b), 1500);
}

/* It is cut, and faded out, where a thousandth of its energy is left. */
static bool find_residual(Fitter *fitter, const Note *note) {
    Wave take = note->take->wave;
    Wave residual = wave_resampled(
        wave_part(take, 0, wave_frames_of(take, longest_residual_seconds)), take.rate);
    if (!residual.samples)
        return false;
    modes_remove(&note->modes, residual);
    double spare = 1e-3 * wave_energy(residual), gain = 1 / wave_peak(take);
    for (; residual.frames > 256 && spare > 0; residual.frames--)
        spare -= wave_energy(wave_part(residual, residual.frames - 1, 1));
    for (size_t n = 0; n < residual.frames; n++)
        residual.samples[n] *= (float)(gain * fmin(1, 4 - 4 * (double)n / (double)residual.frames));
    fitter->struck.residual = residual;
    grid_measure(&fitter->struck.residual_grid, &fitter->slicing.extent, residual);
    return true;
}

/* Negative when memory runs out. */
static double audition(Fitter *fitter, const FitPlan *plan, const Candidate *candidate, int round) {
    double sum = 0;
    for (size_t n = 0; n < fitter->struck.note_count && sum >= 0; n++) {
        Note *note = &fitter->struck.notes[n];
        Audition hearing = {plan->kernels, note->pitch_hz, 100 + 16 * (uint64_t)round};
        double distance = target_audition(&note->target, candidate, hearing, &note->prediction);
        sum = distance < 0 ? -1 : sum + distance;
    }
    return sum;
}

static bool refine(Fitter *fitter, const FitPlan *plan, Candidate *best) {
    Struck *struck = &fitter->struck;
    const Note *own = &struck->notes[struck->note_count / 2];
    start_noise(fitter, own, own->take->top_hz);
    free_noise(fitter, own->take->top_hz);
    solver_run(&fitter->solver, struck->is_bar ? 25 : 5);
    double least = INFINITY, distance = 0;
    for (int round = 0; round < ROUNDS && distance >= 0; round++) {
        plan->progress(plan->context, lerp(0.3, 1, (double)round / ROUNDS));
        free_noise(fitter, own->take->top_hz);
        for (size_t n = 0; n < struck->note_count; n++)
            free_partials(fitter, &struck->notes[n]);
        solver_run(&fitter->solver, round == 0 ? 20 : 10);
        prune_noise(fitter);
        solver_cost(&fitter->solver);
        Candidate candidate = {};
        struck_candidate(struck, &candidate);
        distance = audition(fitter, plan, &candidate, round);
        if (distance < least) {
            least = distance;
            struck_candidate(struck, best);
        }
        candidate_free(&candidate);
    }
    return distance >= 0 && !fitter->solver.has_failed;
}

bool fit_struck(const FitPlan *plan, FitModel model, Fit *fit) {
    Fitter *fitter = calloc(1, sizeof *fitter);
    if (!fitter)
        return false;
    Struck *struck = &fitter->struck;
    fitter->solver = (Solver){.measure = measure, .context = fitter};
    bool ok = struck_find_notes(struck, plan, fit);
    if (ok) {
        const Note *own = &struck->notes[struck->note_count / 2];
        struck->is_bar = model == FIT_BAR;
        struck->contact_seconds = contact_of(own);
        struck_match_partials(struck);
        for (Note *note = struck->notes; note < struck->notes + struck->note_count; note++)
            for (size_t b = 0; b < GRID_BANDS; b++) {
                Mallet mallet = struck_mallet(struck, note);
                note->band_hz[b] = grid_band_hz(b);
                note->softening[b] = mallet_gain(&mallet, note->band_hz[b]);
            }
        frequency_axis_start(&fitter->axis);
        for (const Note *note = struck->notes; note < struck->notes + struck->note_count; note++)
            if (note->target.slicing.edges[note->target.slicing.count] >
                fitter->slicing.edges[fitter->slicing.count])
                fitter->slicing = note->target.slicing;
        ok = (!plan->wants_residual || find_residual(fitter, own)) &&
             refine(fitter, plan, &fit->candidate);
    }
    free(struck->residual.samples);
    solver_free(&fitter->solver);
    free(fitter);
    return ok;
}
