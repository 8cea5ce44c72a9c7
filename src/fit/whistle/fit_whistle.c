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

static void whistle_candidate(const Whistle *whistle, Candidate *candidate) {
    RecordBuilder *record = candidate_start(candidate, "whistle");
    Step breath = {ACTION_BREATH, 0, 1, whistle->rise_seconds, whistle->hold_seconds};
    candidate_set_gesture(candidate, &breath, 1);
    record_set(record, "frequency", whistle->frequency_hz, figures(4));
    record_set(record, "noise", whistle->noise, figures(4));
    record_set(record, "pea", whistle->pea, figures(4));
    record_set(record, "trill", whistle->trill_hz, figures(4));
    for (size_t h = 0; h < whistle->harmonic_count; h++)
        record_set(record_add_row(record, "harmonics"), "level", whistle->harmonics_db[h],
                   decimals(1));
}

static bool measure_takes(const FitPlan *plan, Blast *mean) {
    double share = 1 / (double)plan->count;
    *mean = (Blast){};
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
        whistle_candidate(&whistle, candidate);
        ok = candidate_render(candidate, (Audition){plan->kernels, 0, 100 + round}, wave) &&
             blast_measure(wave, &heard);
        if (ok)
            correct(&whistle, &wanted, &heard);
    }
    whistle_candidate(&whistle, candidate);
    free(wave.samples);
    return ok;
}
