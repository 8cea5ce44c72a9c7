#include "model/dense/envelopes.h"

#include "base/maths.h"

#include <string.h>

static void powers_of(const DenseHit *hit, const Kernels *kernels, float powers[DENSE_BANDS]) {
    blend_levels(&hit->blend, hit->progress, powers);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        powers[b] += hit->gains_db[b];
    kernels->dense->powers_of_db(powers, powers, DENSE_BANDS);
}

static void forget(Envelopes *envelopes, size_t index) {
    memmove(&envelopes->hits[index], &envelopes->hits[index + 1],
            (--envelopes->count - index) * sizeof *envelopes->hits);
}

/* In each band the louder of the two leads, so the one with more power takes in the other. Its
 * gain is bounded: a band that is faint in it may be about to swell. */
static void merge_closest(Envelopes *envelopes, const Kernels *kernels) {
    DenseHit *hits = envelopes->hits;
    size_t older = 0;
    double closest = 0;
    for (size_t h = 0; h + 1 < envelopes->count; h++) {
        double likeness = (hits[h + 1].seconds + 1e-3) / (hits[h].seconds + 1e-3);
        older = likeness > closest ? h : older;
        closest = fmax(closest, likeness);
    }
    float powers[2][DENSE_BANDS];
    double lead = 0;
    powers_of(&hits[older], kernels, powers[0]);
    powers_of(&hits[older + 1], kernels, powers[1]);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        lead += powers[1][b] - powers[0][b];
    size_t kept = lead > 0;
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double ratio = fmin(powers[1 - kept][b] / (powers[kept][b] + 1e-30), 4);
        hits[older + kept].gains_db[b] += (float)(db_of_amplitude(1 + ratio) / 2);
    }
    forget(envelopes, older + 1 - kept);
}

void envelopes_add(Envelopes *envelopes, const DenseHit *hit, const Kernels *kernels) {
    if (envelopes->count == MOST_HITS)
        merge_closest(envelopes, kernels);
    envelopes->hits[envelopes->count++] = *hit;
}

/* A hit may gain no more than this, or it would be heard again if the new tables rose later. */
static const float most_reopening_db = 12;

void envelopes_reopen(Envelopes *envelopes, const Strengths *strengths, double open) {
    for (DenseHit *hit = envelopes->hits; hit < envelopes->hits + envelopes->count; hit++) {
        float before[DENSE_BANDS], after[DENSE_BANDS];
        blend_levels(&hit->blend, hit->progress, before);
        hit->blend = strengths_blend(strengths, hit->amount, open, hit->blend.choice);
        blend_levels(&hit->blend, hit->progress, after);
        for (size_t b = 0; b < DENSE_BANDS; b++)
            hit->gains_db[b] += fminf(before[b] - after[b], most_reopening_db);
    }
}

/* Neither the tables nor a fall of 60 dB may last past the limit of a decay. */
static double decay_of(const DenseHit *hit, const EnvelopeRules *rules) {
    return fmin(hit->blend.decay_seconds * rules->decay_scale,
                LIMIT_DECAY_SECONDS / fmax(blend_last_progress(&hit->blend), 1));
}

float dense_hit_advance(DenseHit *hit, const EnvelopeRules *rules, double seconds,
                        BandPowers *powers) {
    hit->seconds += seconds;
    double past_swell = hit->seconds - hit->swell_seconds, fade = 1;
    if (past_swell < 0)
        fade = hit->swell_gain * (1 - maths_cos_turns(hit->seconds / hit->swell_seconds / 2)) / 2;
    else
        hit->progress = progress_after(hit->progress, fmin(seconds, past_swell) * hit->pace,
                                       decay_of(hit, rules));
    float own[DENSE_BANDS], total = 0, gain = (float)(fade * fade);
    double age = hit->seconds * hit->seconds;
    float settled = (float)(age / (age + rules->settle_seconds * rules->settle_seconds + 1e-18));
    powers_of(hit, rules->kernels, own);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        powers->all[b] += own[b] * gain;
        powers->settled[b] += own[b] * gain * settled;
    }
    for (size_t b = 0; b < DENSE_BANDS; b++)
        total += own[b];
    return total;
}

void envelopes_advance(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers) {
    for (size_t h = 0; h < envelopes->count;) {
        DenseHit *hit = &envelopes->hits[h];
        if (dense_hit_advance(hit, rules, seconds, powers) < rules->floor &&
            hit->progress > blend_last_progress(&hit->blend))
            forget(envelopes, h);
        else
            h++;
    }
}
