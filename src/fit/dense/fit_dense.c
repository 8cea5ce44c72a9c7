#include "fit/dense/note.h"
#include "fit/dense/playing.h"
#include "fit/dense/sounds.h"
#include "fit/dense/variation.h"
#include "model/dense/bands.h"

/* The distance between two hits that the noise alone makes, and that a jitter or a scatter of 1
 * adds to it. A drum's takes are closer than the last. */
static const double noise_distance_db = 1.35, jitter_distance_db = 3.8, scatter_distance_db = 5.2;
static const double drum_distance_db = 2.6, least_jitter = 0.1;

/* Takes that are kept differ as they did, and need only this share of that added. */
static const double kept_share = 0.6;

/* With this much scatter it is a thing, whose soft hits are duller as Hertz's law has it. */
static const double thing_scatter = 0.5;

/* The amplitude rises at least as this power of the amount. If it does not, the files were
 * normalized, and the amplitude follows the amount. */
static const double least_exponent = 0.6;

/* Steps and shakes differ in their rhythm, which no jitter can make. So a sound with no pitch
 * keeps several takes, if they are this much alike and the preset has room. So does a thing that
 * has one note and one strength. */
enum { MOST_KEPT_TAKES = 4, STRENGTH_BYTES = 58000 };
static const double most_kept_distance_db = 10, shortest_kept_share = 0.45;

/* The analysis needs this many frames. */
enum { FEWEST_FRAMES = 256 };

typedef struct {
    const FitPlan *plan;
    Sounds sounds;
    Texture texture;
    FittedNote *notes;
    FittedStrength *strengths;
    Variation *variations; /* one for each strength */
    size_t note_count, strength_count, other_takes;
    float padded[MOST_TAKES][FEWEST_FRAMES];
} Fitter;

static void add_take(Fitter *fitter, const Sound *sound, Wave wave, const Variation *variation) {
    fitter->variations[fitter->strength_count] = *variation;
    FittedStrength *strength = &fitter->strengths[fitter->strength_count++];
    strength->wave = wave;
    strength->amount = sound->amount;
    strength->open = sound->open;
    fitter->notes[fitter->note_count - 1].strength_count++;
}

/* It has its own colour, and the takes' mean energy. */
static void add_levelled_take(Fitter *fitter, const Sound *sound, Wave wave, Variation variation) {
    for (size_t b = 0; b < DENSE_BANDS; b++)
        variation.gains[b] = variation.energy / (wave_energy(wave) + 1e-30);
    variation.is_kept = true;
    add_take(fitter, sound, wave, &variation);
}

/* The typical take comes last. */
static bool add_strength(Fitter *fitter, const Sound *sounds, size_t count, size_t room) {
    Wave takes[MOST_TAKES] = {};
    for (size_t t = 0; t < count; t++) {
        takes[t] = sounds[t].wave;
        float *padded = fitter->padded[sounds + t - fitter->sounds.items];
        if (takes[t].frames < FEWEST_FRAMES)
            takes[t] = (Wave){memcpy(padded, takes[t].samples, takes[t].frames * sizeof *padded),
                              FEWEST_FRAMES, takes[t].rate};
    }
    Variation variation;
    if (!variation_measure(takes, count, &variation))
        return false;
    Wave typical = takes[variation.typical];
    size_t kept = 1;
    room = fitter->texture.is_pitched && variation.distance_db < drum_distance_db ? 1 : room;
    for (size_t t = 0; t < count && kept < room; t++)
        if (t != variation.typical && variation.distances_db[t] < most_kept_distance_db &&
            wave_seconds(takes[t]) > shortest_kept_share * wave_seconds(typical)) {
            add_levelled_take(fitter, sounds, takes[t], variation);
            kept++;
        }
    fitter->other_takes = kept - 1 > fitter->other_takes ? kept - 1 : fitter->other_takes;
    if (kept > 1)
        add_levelled_take(fitter, sounds, typical, variation);
    else
        add_take(fitter, sounds, typical, &variation);
    return true;
}

static bool is_same_strength(const Sound *a, const Sound *b) {
    return a->pitch_hz == b->pitch_hz && a->open == b->open && a->amount == b->amount;
}

static bool lay_out(Fitter *fitter) {
    const Sound *first = fitter->sounds.items, *end = first + fitter->sounds.count;
    size_t strengths = 1;
    for (const Sound *sound = first + 1; sound < end; sound++)
        strengths += !is_same_strength(sound, sound - 1);
    bool keeps_takes =
        (!fitter->texture.is_pitched || strengths == 1) && !fitter->texture.is_steady;
    size_t room = keeps_takes ? smaller(MOST_STRENGTHS / strengths, MOST_KEPT_TAKES) : 1;
    for (const Sound *sound = first, *next; sound < end; sound = next) {
        for (next = sound; next < end && is_same_strength(next, sound);)
            next++;
        if (sound == first || sound->pitch_hz != sound[-1].pitch_hz) {
            FittedNote *note = &fitter->notes[fitter->note_count++];
            note->pitch_hz = clamp(sound->pitch_hz, LOWEST_PITCH_HZ, HIGHEST_PITCH_HZ);
            note->strengths = fitter->strengths + fitter->strength_count;
        }
        if (fitter->notes[fitter->note_count - 1].strength_count == MOST_STRENGTHS)
            return report_error(fitter->plan->report, NOWHERE,
                                "a note may have at most %d strengths; give the takes that are "
                                "most alike one --amount",
                                MOST_STRENGTHS);
        if (!add_strength(fitter, sound, (size_t)(next - sound), room))
            return false;
    }
    return true;
}

/* Several takes show how hits differ. Of one it is guessed, unless that is part of an instrument
 * with notes, strengths or openings. */
static void set_variety(Fitter *fitter) {
    const FitPlan *plan = fitter->plan;
    Texture *texture = &fitter->texture;
    double distance_db = 0, added_db = 0, count = 0;
    for (size_t s = 0; s < fitter->strength_count; s++) {
        const Variation *own = &fitter->variations[s];
        if (isnan(own->distance_db))
            continue;
        double square = own->distance_db * own->distance_db - noise_distance_db * noise_distance_db;
        count++;
        distance_db = lerp(distance_db, own->distance_db, 1 / count);
        added_db =
            lerp(added_db, sqrt(fmax(square, 0)) * (own->is_kept ? kept_share : 1), 1 / count);
    }
    texture->jitter = least_jitter;
    if (distance_db > drum_distance_db)
        texture->scatter = fmin(added_db / scatter_distance_db, 1);
    else if (count > 0)
        texture->jitter = fmax(added_db / jitter_distance_db, least_jitter);
    else if (!plan->pitches_hz && !plan->amounts && !plan->openings && fitter->note_count == 1)
        texture->scatter = playing_scatter(fitter->strengths);
}

/* The softest strength of each opening, with its takes, stands for all that are softer. */
static void soften(FittedNote *note) {
    for (FittedStrength *own = note->strengths; own < note->strengths + note->strength_count; own++)
        if (own == note->strengths || own[-1].open != own->open ||
            (own[-1].has_soft_levels && own[-1].amount == own->amount))
            playing_soften(own);
}

static void predict(Fitter *fitter) {
    set_variety(fitter);
    for (size_t n = 0; n < fitter->note_count && fitter->texture.scatter < thing_scatter; n++)
        soften(&fitter->notes[n]);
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

/* From the hardest down, so that each strength's typical take comes before its others. The bytes
 * are the most that the written tables take. */
static void drop_takes_past_room(FittedNote *note) {
    size_t bytes = 0;
    for (size_t s = note->strength_count; s-- > 0;) {
        FittedStrength *own = &note->strengths[s];
        bool is_typical = s + 1 == note->strength_count || own[1].amount != own->amount ||
                          own[1].open != own->open;
        bytes = (is_typical ? 12 * note->mode_count : bytes) + 140 * own->given.count +
                30 * own->partial_count + 500;
        if (!is_typical && bytes > STRENGTH_BYTES)
            memmove(own, own + 1, (--note->strength_count - s) * sizeof *own);
    }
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
        drop_takes_past_room(note);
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
              sounds_gather(plan, is_struck, &fitter->sounds, fit);
    if (ok) {
        bool is_steady = fitter->sounds.is_steady;
        fitter->texture = (Texture){.objects = 24,
                                    .collision_decay_seconds = 0.016,
                                    .grain_range_db = 12,
                                    .jitter = USUAL_JITTER,
                                    .is_steady = is_steady,
                                    .is_pitched = is_struck && !is_steady};
        ok = lay_out(fitter) && fit_notes(fitter);
    }
    if (ok && !fitter->texture.is_steady)
        predict(fitter);
    if (ok)
        dense_candidate(fitter->notes, fitter->note_count, &fitter->texture, &fit->candidate);
    fit->scatter = fitter->texture.scatter;
    fit->other_takes = fitter->other_takes;
    free(fitter->notes);
    free(fitter->strengths);
    free(fitter->variations);
    free(fitter);
    return ok;
}
