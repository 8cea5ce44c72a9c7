#include "model/dense/envelopes.h"

#include "base/maths.h"

#include <string.h>

/* A straight line stands for at most this share of a table's step or of a hit's age, and for this
 * many decays, which is 1.5 dB. */
static const double straight_share = 0.25, straight_decays = 0.025;

/* The most that a scatter of 1 moves a knock's level, its highest band, and the octaves of its
 * pace. */
static const double knock_db = 6, knock_slope_db = 4, knock_octaves = 0.6;

static const Span *span_at(DenseHit *hit, double progress) {
    Span *spans = hit->spans;
    for (Span *span = spans; span < spans + COUNT_OF(hit->spans); span++)
        if (progress >= span->start && progress < span->end)
            return span;
    Span *earlier = &spans[spans[1].end < spans[0].end];
    blend_span(&hit->blend, progress, earlier);
    return earlier;
}

static void levels_at(DenseHit *hit, double progress, float *restrict levels_db) {
    const Span *span = span_at(hit, progress);
    float way = (float)(progress - span->start);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        levels_db[b] = span->levels_db[b] + span->slopes[b] * way + hit->gains_db[b];
}

static void powers_of(DenseHit *hit, const Kernels *kernels, float powers[DENSE_BANDS]) {
    levels_at(hit, hit->progress, powers);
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
        levels_at(hit, hit->progress, before);
        hit->blend = strengths_blend(strengths, hit->amount, open, hit->blend.choice);
        memset(hit->spans, 0, sizeof hit->spans);
        levels_at(hit, hit->progress, after);
        for (size_t b = 0; b < DENSE_BANDS; b++)
            hit->gains_db[b] += fminf(before[b] - after[b], most_reopening_db);
    }
}

/* Neither the tables nor a fall of 60 dB may last past the limit of a decay. */
static double decay_of(const DenseHit *hit, const EnvelopeRules *rules) {
    return clamp(hit->blend.decay_seconds * rules->decay_scale, 0,
                 LIMIT_DECAY_SECONDS / clamp(hit->blend.last_progress, 1, INFINITY));
}

static double progress_in(const DenseHit *hit, const EnvelopeRules *rules, double seconds) {
    double moving = clamp(hit->seconds + seconds - hit->swell_seconds, 0, seconds);
    return progress_after(hit->progress, moving * hit->pace, decay_of(hit, rules));
}

static bool has_died(DenseHit *hit, const Kernels *kernels, float floor) {
    if (hit->progress <= hit->blend.last_progress)
        return false;
    float powers[DENSE_BANDS], total = 0;
    powers_of(hit, kernels, powers);
    for (size_t b = 0; b < DENSE_BANDS && total < floor; b++)
        total += powers[b];
    return total < floor;
}

/* The loudest knock keeps its level. The pace holds until the main contact, whose partials have
 * been timed by it. */
static void begin_knock(DenseHit *hit) {
    Knocks *knocks = &hit->knocks, last = *knocks;
    const Strength *strength = knocks->strength;
    Key key = key_for(knocks->key, knocks->count);
    double start = strength->knock_seconds[knocks->count++];
    double end =
        knocks->count < strength->knock_count ? strength->knock_seconds[knocks->count] : INFINITY;
    double scatter =
        start <= strength->peak_seconds && strength->peak_seconds < end ? 0 : knocks->scatter;
    knocks->gain_db = scatter * knock_db * (random_signed(key, 0) - 0.35);
    knocks->slope_db = scatter * knock_slope_db * random_signed(key, 1);
    if (start > strength->record->values[STRENGTH_DELAY])
        knocks->pace = knocks->scatter * knock_octaves * random_signed(key, 2);
    hit->pace *= maths_exp2(knocks->pace - last.pace);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        hit->gains_db[b] +=
            (float)(knocks->gain_db - last.gain_db +
                    (knocks->slope_db - last.slope_db) * (2 * (double)b / DENSE_BANDS - 1));
}

static bool is_knock_due(const DenseHit *hit) {
    const Knocks *knocks = &hit->knocks;
    const Strength *strength = knocks->strength;
    return knocks->scatter > 0 && knocks->count < strength->knock_count &&
           hit->progress >= strength_progress(strength, strength->knock_seconds[knocks->count]);
}

void envelopes_advance(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       float floor) {
    for (size_t h = envelopes->count; h-- > 0;) {
        DenseHit *hit = &envelopes->hits[h];
        hit->progress = progress_in(hit, rules, seconds);
        hit->seconds += seconds;
        while (is_knock_due(hit))
            begin_knock(hit);
        if (has_died(hit, rules->kernels, floor))
            forget(envelopes, h);
    }
}

/* As a power. */
static float fade_at(const DenseHit *hit, double age) {
    if (age >= hit->swell_seconds)
        return 1;
    double fade = hit->swell_gain * (1 - maths_cos_turns(age / hit->swell_seconds / 2)) / 2;
    return (float)(fade * fade);
}

static float settled_at(const EnvelopeRules *rules, double age) {
    return (float)(age * age / (age * age + rules->settle_seconds * rules->settle_seconds + 1e-18));
}

void dense_hit_foresee(DenseHit *hit, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers) {
    float own[DENSE_BANDS];
    levels_at(hit, progress_in(hit, rules, seconds), own);
    rules->kernels->dense->powers_of_db(own, own, DENSE_BANDS);
    float all = fade_at(hit, hit->seconds + seconds);
    float settled = all * settled_at(rules, hit->seconds + seconds);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        powers->all[b] += own[b] * all;
        powers->settled[b] += own[b] * settled;
    }
}

void envelopes_foresee(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers) {
    for (size_t h = 0; h < envelopes->count; h++)
        dense_hit_foresee(&envelopes->hits[h], rules, seconds, powers);
}

double envelopes_straight_seconds(Envelopes *envelopes, const EnvelopeRules *rules) {
    double seconds = INFINITY;
    for (DenseHit *hit = envelopes->hits; hit < envelopes->hits + envelopes->count; hit++) {
        if (hit->seconds < hit->swell_seconds || hit->progress < 0)
            return 0;
        const Span *span = span_at(hit, hit->progress);
        double decays = clamp(span->end - hit->progress, 0, straight_decays);
        decays = clamp(straight_share * span->length, 0, decays);
        seconds = clamp(decays * decay_of(hit, rules) / hit->pace, 0, seconds);
        seconds = clamp(straight_share * hit->seconds, 0, seconds);
    }
    return seconds;
}
