#include "fit/dense/note.h"

#include "fit/dense/detail.h"
#include "fit/dense/envelopes.h"
#include "fit/dense/glide.h"
#include "fit/dense/peaks.h"
#include "fit/dense/pursuit.h"
#include "model/dense/bands.h"

static const double pursued_seconds = 4, first_tone = 0.7, purest_ratio = 8;

/* Contacts and glides are compared over this long. A later contact must explain this much more of
 * the energy. */
static const double compared_seconds = 0.5, later_contact_share = 0.1, faintest_swing = 0.2;

/* A deep glide can mimic a click, so it must leave unexplained only this share of what none does.
 */
static const double deep_semitones = 10, least_deep_gain = 0.6;

/* The modes have half of their share after this share of the hit's decay. */
static const double settled_share = 0.004, soonest_settled_seconds = 0.003;

/* Where the swing begins in which the wave first reaches this share of its peak. */
static size_t swing_start(Wave wave, double share) {
    size_t n = wave_first_reaching(wave, share * wave_peak(wave));
    while (n > 0 && n < wave.frames && wave.samples[n - 1] * wave.samples[n] > 0 &&
           fabsf(wave.samples[n - 1]) > faintest_swing * share * wave_peak(wave))
        n--;
    return n;
}

/* Negative when memory runs out. */
static double promise_of(Wave wave, Glide glide) {
    Wave steady = glide_removed(wave, glide, true);
    double energy = steady.samples ? pursuit_promise(steady) : -1;
    free(steady.samples);
    return energy;
}

/* A beater may flap, or a sole scuff, before the main contact. Of a few places for that, and with
 * a glide or without, the best leaves least that a few partials cannot explain. */
static bool find_contact(Wave wave, size_t *contact, Glide *glide) {
    static const double shares[] = {0.05, 0.2, 0.6};
    Wave start = wave_part(wave, 0, wave_frames_of(wave, compared_seconds));
    double most = 0, energy = wave_energy(start);
    for (size_t i = 0, last = SIZE_MAX; i < COUNT_OF(shares); i++) {
        size_t first = swing_start(start, shares[i]);
        double promise = first == last || first > start.frames / 3
                             ? 0
                             : pursuit_promise(wave_part(start, first, SIZE_MAX));
        if (promise < 0)
            return false;
        if (i == 0 || promise > most + later_contact_share * energy) {
            *contact = first;
            most = promise;
        }
        last = first;
    }
    Glide found = *glide;
    if (!glide_find(wave_part(wave, *contact, SIZE_MAX), &found))
        return false;
    double promise =
        found.semitones > 0 ? promise_of(wave_part(start, *contact, SIZE_MAX), found) : 0;
    double gain = found.semitones > deep_semitones ? least_deep_gain : 1;
    *glide = energy - promise < gain * (energy - most) ? found : *glide;
    return promise >= 0;
}

/* Finds the glide and the partials, and adds what they leave to the spectrum. */
static bool find_partials(FittedStrength *strength, Texture *texture, PeakSpectrum *spectrum) {
    if (texture->is_steady)
        return peak_spectrum_add(spectrum, strength->wave, true);
    Wave wave = wave_part(strength->wave, 0, wave_frames_of(strength->wave, pursued_seconds));
    Glide glide = {0, texture->bend_decay_seconds};
    size_t contact = 0;
    if (!find_contact(wave, &contact, &glide))
        return false;
    strength->delay_seconds = (double)contact / wave.rate;
    strength->bend_semitones = glide.semitones;
    texture->bend_decay_seconds = glide.decay_seconds;
    Wave steady = glide_removed(wave_part(wave, contact, SIZE_MAX), glide, false);
    bool ok = steady.samples && pursue_partials(steady, strength) &&
              peak_spectrum_add(spectrum, steady, false);
    free(steady.samples);
    return ok;
}

/* From the hardest down, whose glide is the clearest. */
static bool find_modes(FittedNote *note, Texture *texture) {
    size_t frames = 0;
    for (size_t s = 0; s < note->strength_count; s++)
        frames = note->strengths[s].wave.frames > frames ? note->strengths[s].wave.frames : frames;
    PeakSpectrum spectrum;
    bool ok = peak_spectrum_start(&spectrum, frames, texture->is_steady);
    for (size_t s = note->strength_count; ok && s-- > 0;)
        ok = find_partials(&note->strengths[s], texture, &spectrum);
    ok = ok && peaks_choose(&spectrum, texture->is_steady, note);
    free(spectrum.powers);
    return ok;
}

/* Where the partials hold most of a band, what they leave is their own misfit, and no noise. */
static void mark_pure(FittedNote *note, const FittedStrength *strength) {
    double partials[DENSE_BANDS], others[DENSE_BANDS];
    strength_energies(strength, partials, others);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        note->is_pure[b] |= partials[b] > purest_ratio * others[b];
}

bool note_fit(FittedNote *note, Texture *texture, bool is_first, const Kernels *kernels) {
    FittedStrength *hardest = &note->strengths[note->strength_count - 1];
    bool ok = find_modes(note, texture);
    for (FittedStrength *strength = note->strengths; ok && strength <= hardest; strength++)
        ok = envelopes_measure(strength, &(Trial){note, strength, texture, kernels});
    mark_pure(note, hardest);
    note->settle_seconds = fmax(settled_share * hardest->decay_seconds, soonest_settled_seconds);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        note->tone[b] = texture->is_steady ? 0 : first_tone;
    Trial trial = {note, hardest, texture, kernels};
    ok = ok && envelopes_correct(hardest, &trial, 1) && detail_fit_ring(note, &trial) &&
         detail_fit_grain(note, is_first ? texture : nullptr, &trial);
    for (FittedStrength *strength = note->strengths; ok && strength <= hardest; strength++)
        ok = envelopes_correct(strength, &(Trial){note, strength, texture, kernels},
                               strength == hardest ? 2 : 3);
    return ok && (!texture->is_steady || !is_first || detail_fit_swell(texture, &trial));
}

void strength_energies(const FittedStrength *strength, double partials[DENSE_BANDS],
                       double others[DENSE_BANDS]) {
    const Contours *wanted = &strength->wanted;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        partials[b] = others[b] = 0;
        for (size_t k = 1; k < wanted->count; k++)
            others[b] += (wanted->powers[k - 1][b] + wanted->powers[k][b]) / 2 *
                         (wanted->times[k] - wanted->times[k - 1]);
    }
    for (const FittedPartial *partial = strength->partials;
         partial < strength->partials + strength->partial_count; partial++)
        partials[band_of(partial->frequency_hz)] += partial_energy(partial);
}

void strength_scale(FittedStrength *strength, const double gains[DENSE_BANDS]) {
    for (size_t k = 0; k < strength->given.count; k++)
        for (size_t b = 0; b < DENSE_BANDS; b++)
            strength->given.powers[k][b] *= gains[b];
    for (size_t b = 0; b < DENSE_BANDS; b++)
        strength->click_energies[b] *= gains[b];
    for (size_t p = 0; p < strength->partial_count; p++)
        strength->partials[p].amplitude *= sqrt(gains[band_of(strength->partials[p].frequency_hz)]);
}
