/* The takes and the renderer are measured alike, and each parameter is moved by what its measure
 * still lacks. */
#include "fit/fit.h"
#include "fit/whistle/blast.h"

enum { ROUNDS = 5 };

typedef struct {
    double frequency_hz, pea, trill_hz, noise;
    double harmonics_db[BLAST_HARMONICS];
    size_t harmonic_count;
    double rise_seconds, hold_seconds;
} Whistle;

static void write_candidate(const Whistle *whistle, Candidate *candidate) {
    builder_free(&candidate->members);
    candidate->model = fit_model_names[FIT_WHISTLE];
    candidate->steps[0] = (Step){ACTION_BREATH, 0, 1, whistle->rise_seconds, whistle->hold_seconds};
    candidate->step_count = 1;
    candidate_number(candidate, "frequency", whistle->frequency_hz);
    candidate_number(candidate, "noise", whistle->noise);
    candidate_number(candidate, "pea", whistle->pea);
    candidate_number(candidate, "trill", whistle->trill_hz);
    builder_printf(&candidate->members, ",\n  \"harmonics\": [");
    for (size_t h = 0; h < whistle->harmonic_count; h++)
        builder_printf(&candidate->members, "%s{\"level\": %.1f}", h ? ", " : "",
                       whistle->harmonics_db[h]);
    builder_printf(&candidate->members, "]");
}

static bool measure_takes(const FitPlan *plan, Blast *mean) {
    double share = 1 / (double)plan->count;
    *mean = (Blast){0};
    for (size_t t = 0; t < plan->count; t++) {
        Blast blast;
        if (!blast_measure(plan->takes[t].wave, &blast))
            return false;
        mean->high_hz += share * blast.high_hz;
        mean->dip += share * blast.dip;
        mean->trill_hz += share * blast.trill_hz;
        mean->noise_db += share * blast.noise_db;
        mean->rise_seconds += share * blast.rise_seconds;
        mean->hold_seconds += share * blast.hold_seconds;
        for (size_t h = 0; h < BLAST_HARMONICS; h++)
            mean->harmonics_db[h] += share * blast.harmonics_db[h];
    }
    return true;
}

static void correct(Whistle *whistle, const Blast *wanted, const Blast *heard) {
    whistle->frequency_hz = clamp(
        whistle->frequency_hz * clamp(wanted->high_hz / heard->high_hz, 0.95, 1.05), 50, 19000);
    whistle->pea = clamp(whistle->pea + (wanted->dip - heard->dip) / 0.07, 0, 1);
    if (whistle->pea > 0.1)
        whistle->trill_hz =
            clamp(whistle->trill_hz * clamp(wanted->trill_hz / heard->trill_hz, 0.9, 1.1), 5, 200);
    whistle->noise =
        clamp(whistle->noise * amplitude_of_db(wanted->noise_db - heard->noise_db), 1e-4, 1);
    for (size_t h = 1; h < whistle->harmonic_count; h++)
        whistle->harmonics_db[h] = clamp(
            whistle->harmonics_db[h] + wanted->harmonics_db[h] - heard->harmonics_db[h], -100, 20);
}

bool fit_whistle(const FitPlan *plan, Candidate *candidate) {
    Blast wanted, heard;
    if (!measure_takes(plan, &wanted))
        return false;
    Whistle whistle = {
        clamp(wanted.high_hz, 50, 19000),
        clamp(wanted.dip / 0.07, 0, 1),
        wanted.trill_hz,
        0.1,
        .harmonic_count = (size_t)clamp(plan->takes[0].top_hz / wanted.high_hz, 1, BLAST_HARMONICS),
        .rise_seconds = wanted.rise_seconds,
        .hold_seconds = wanted.hold_seconds};
    for (size_t h = 0; h < BLAST_HARMONICS; h++)
        whistle.harmonics_db[h] = fmin(wanted.harmonics_db[h], 20);
    Wave wave =
        wave_new((size_t)((2 * wanted.rise_seconds + wanted.hold_seconds + 0.05) * ANALYSIS_RATE),
                 ANALYSIS_RATE);
    bool ok = wave.samples;
    for (uint64_t round = 0; ok && round < ROUNDS; round++) {
        write_candidate(&whistle, candidate);
        ok = candidate_render(candidate, (Audition){plan->kernels, 0, 100 + round}, wave) &&
             blast_measure(wave, &heard);
        if (ok)
            correct(&whistle, &wanted, &heard);
    }
    write_candidate(&whistle, candidate);
    free(wave.samples);
    return ok;
}
