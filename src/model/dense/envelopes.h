/* The power that a body's hits leave in each band. Hits add in power. Past MOST_HITS the two most
 * alike in age become one, so the cost has a bound. */
#ifndef PHISM_MODEL_DENSE_ENVELOPES_H
#define PHISM_MODEL_DENSE_ENVELOPES_H

#include "model/dense/strengths.h"

enum { MOST_HITS = 12 };

typedef struct {
    double amount;
    Blend blend;
    float gains_db[DENSE_BANDS];
    double progress, seconds;
    double pace;          /* of its time */
    double swell_seconds; /* a shake's, for which it waits at its peak and fades in */
    double swell_gain;    /* that it fades in to */
} DenseHit;

/* Valid when zeroed. The oldest comes first. */
typedef struct {
    DenseHit hits[MOST_HITS];
    size_t count;
} Envelopes;

/* Mean squares. Of `settled`, which is a part of `all`, the modes have their share. */
typedef struct {
    float all[DENSE_BANDS], settled[DENSE_BANDS];
} BandPowers;

typedef struct {
    const Kernels *kernels;
    double decay_scale, settle_seconds;
    float floor; /* as a power */
} EnvelopeRules;

void envelopes_add(Envelopes *envelopes, const DenseHit *hit, const Kernels *kernels);

/* Each hit keeps its level, and goes on as it would at this opening. */
void envelopes_reopen(Envelopes *envelopes, const Strengths *strengths, double open);

/* Moves on, and adds the powers that the hits have then. */
void envelopes_advance(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers);

/* The same for one hit. Returns its whole power. */
float dense_hit_advance(DenseHit *hit, const EnvelopeRules *rules, double seconds,
                        BandPowers *powers);

#endif
