#include "fit/dense/note.h"
#include "fit/dense/sounds.h"
#include "fit/dense/variation.h"
#include "model/dense/bands.h"

/* A jitter of 1 moves a band's level by this much, as RMS. One take gives no measure of it. */
static const double jitter_spread_db = 2.4, usual_jitter = 0.2;
static const double least_jitter = 0.1, most_jitter = 0.6;

/* The amplitude rises at least as this power of the amount. If it does not, the files were
 * normalized, and the amplitude follows the amount. */
static const double least_exponent = 0.6;

/* The analysis needs this many frames. */
enum { FEWEST_FRAMES = 256 };

typedef struct {
    const FitPlan *plan;
    Sounds sounds;
    Texture texture;
    FittedNote *notes;
    FittedStrength *strengths;
    Variation *variations; /* one for each strength */
    size_t note_count, strength_count;
    float padded[MOST_TAKES][FEWEST_FRAMES];
} Fitter;

static bool add_strength(Fitter *fitter, const Sound *sounds, size_t count) {
    Wave takes[MOST_TAKES];
    for (size_t t = 0; t < count; t++) {
        takes[t] = sounds[t].wave;
        float *room = fitter->padded[sounds + t - fitter->sounds.items];
        if (takes[t].frames < FEWEST_FRAMES)
            takes[t] = (Wave){memcpy(room, takes[t].samples, takes[t].frames * sizeof *room),
                              FEWEST_FRAMES, takes[t].rate};
    }
    Variation *variation = &fitter->variations[fitter->strength_count];
    if (!variation_measure(takes, count, fitter->plan->amounts, variation))
        return false;
    FittedStrength *strength = &fitter->strengths[fitter->strength_count++];
    strength->wave = takes[variation->typical];
    strength->amount = sounds->amount;
    strength->open = sounds->open;
    return true;
}

static bool lay_out(Fitter *fitter) {
    const Sound *first = fitter->sounds.items, *end = first + fitter->sounds.count;
    for (const Sound *sound = first, *next; sound < end; sound = next) {
        for (next = sound; next < end && next->pitch_hz == sound->pitch_hz &&
                           next->open == sound->open && next->amount == sound->amount;)
            next++;
        if (sound == first || sound->pitch_hz != sound[-1].pitch_hz) {
            FittedNote *note = &fitter->notes[fitter->note_count++];
            note->pitch_hz = clamp(sound->pitch_hz, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ);
            note->strengths = fitter->strengths + fitter->strength_count;
        }
        if (++fitter->notes[fitter->note_count - 1].strength_count > MOST_STRENGTHS)
            return report_error(fitter->plan->report, NOWHERE,
                                "a note may have at most %d strengths; give the takes that are "
                                "most alike one --amount",
                                MOST_STRENGTHS);
        if (!add_strength(fitter, sound, (size_t)(next - sound)))
            return false;
    }
    return true;
}

static double measured_jitter(const Fitter *fitter) {
    double sum_db = 0, count = 0;
    for (size_t s = 0; s < fitter->strength_count; s++)
        if (!isnan(fitter->variations[s].spread_db)) {
            sum_db += fitter->variations[s].spread_db;
            count++;
        }
    return count > 0 ? clamp(sum_db / count / jitter_spread_db, least_jitter, most_jitter)
                     : usual_jitter;
}

static Variation *variation_of(const Fitter *fitter, const FittedStrength *strength) {
    return &fitter->variations[strength - fitter->strengths];
}

static void scale(Variation *variation, double gain) {
    variation->energy *= gain;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        variation->gains[b] *= gain;
}

/* The energy that a note's hardest strength would have at an amount of 1. */
static double full_energy(const Fitter *fitter, const FittedNote *note) {
    const FittedStrength *hardest = &note->strengths[note->strength_count - 1];
    return variation_of(fitter, hardest)->energy / (hardest->amount * hardest->amount) + 1e-30;
}

/* Harder is louder, and the notes are as loud as each other. */
static void balance(Fitter *fitter, FittedNote *note, double wanted_energy) {
    double gain = wanted_energy / full_energy(fitter, note);
    for (size_t s = note->strength_count; s-- > 0;) {
        FittedStrength *strength = &note->strengths[s];
        Variation *variation = variation_of(fitter, strength);
        scale(variation, gain);
        if (s + 1 < note->strength_count && strength[1].open == strength->open) {
            double ratio = strength->amount / strength[1].amount;
            double share = (variation->energy + 1e-30) / (variation[1].energy + 1e-30);
            if (share > maths_pow(ratio, 2 * least_exponent))
                scale(variation, ratio * ratio / share);
        }
        strength_scale(strength, variation->gains);
    }
}

/* A sound that is not played by notes is named by its loudest band, as a shaker is by its
 * resonance, or by the partial that rings there. */
static double loudest_hz(const FittedStrength *strength) {
    double partials[DENSE_BANDS], others[DENSE_BANDS];
    strength_energies(strength, partials, others);
    size_t loudest = 0;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        loudest = partials[b] + others[b] > partials[loudest] + others[loudest] ? b : loudest;
    double hz = floor(band_place_hz((double)loudest + 0.5)), most = 0;
    for (size_t p = 0; p < strength->partial_count && partials[loudest] > others[loudest]; p++) {
        const FittedPartial *partial = &strength->partials[p];
        double area = partial->amplitude * partial->decay_seconds;
        hz = band_of(partial->frequency_hz) == loudest && area > most ? partial->frequency_hz : hz;
        most = hz == partial->frequency_hz ? area : most;
    }
    return hz;
}

/* The middle note comes first, and sets what they share. */
static bool fit_notes(Fitter *fitter) {
    const FitPlan *plan = fitter->plan;
    size_t count = fitter->note_count;
    FittedNote *own = &fitter->notes[count / 2];
    double energy = full_energy(fitter, own);
    for (size_t i = 0; i < count; i++) {
        FittedNote *note = &fitter->notes[(count / 2 + i) % count];
        plan->progress(plan->context, 0.3 + 0.7 * (double)i / (double)count);
        if (!note_fit(note, &fitter->texture, i == 0, plan->kernels))
            return false;
        balance(fitter, note, energy);
    }
    if (!fitter->texture.is_pitched)
        own->pitch_hz = loudest_hz(&own->strengths[own->strength_count - 1]);
    return true;
}

bool fit_dense(const FitPlan *plan, bool is_struck, Fit *fit) {
    Fitter *fitter = calloc(1, sizeof *fitter);
    if (!fitter)
        return false;
    fitter->plan = plan;
    fitter->notes = calloc(plan->count, sizeof *fitter->notes);
    fitter->strengths = calloc(plan->count, sizeof *fitter->strengths);
    fitter->variations = calloc(plan->count, sizeof *fitter->variations);
    bool ok = fitter->notes && fitter->strengths && fitter->variations &&
              sounds_gather(plan, is_struck, &fitter->sounds, fit) && lay_out(fitter);
    if (ok) {
        bool is_steady = fitter->sounds.is_steady;
        fitter->texture = (Texture){.objects = 24,
                                    .collision_decay_seconds = 0.016,
                                    .grain_range_db = 12,
                                    .jitter = measured_jitter(fitter),
                                    .is_steady = is_steady,
                                    .is_pitched = is_struck && !is_steady};
        ok = fit_notes(fitter);
    }
    if (ok)
        dense_candidate(fitter->notes, fitter->note_count, &fitter->texture, &fit->candidate);
    free(fitter->notes);
    free(fitter->strengths);
    free(fitter->variations);
    free(fitter);
    return ok;
}
