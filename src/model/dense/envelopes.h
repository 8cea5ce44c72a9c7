/* The power that a body's hits leave in each band. Hits add in power. Past MOST_HITS the two most
 * alike in age become one, so the cost has a bound. */
#ifndef PHISM_MODEL_DENSE_ENVELOPES_H
#define PHISM_MODEL_DENSE_ENVELOPES_H

#include "model/dense/strengths.h"

enum { MOST_HITS = 12 };

/* Gives each knock of a hit a strength, a colour and a length of its own. Zeroed, it does nothing.
 */
typedef struct {
    const Strength *strength; /* whose knocks these are */
    double scatter;
    Key key;
    size_t count;             /* of those that have begun */
    double gain_db, slope_db; /* of the latest; the second is from the middle band to the last */
    double pace;              /* of the latest, in octaves */
} Knocks;

typedef struct {
    double amount;
    Blend blend;
    float gains_db[DENSE_BANDS];
    double progress, seconds;
    double pace;          /* of its time */
    double swell_seconds; /* a shake's, for which it waits at its peak and fades in */
    double swell_gain;    /* that it fades in to */
    Knocks knocks;
    Span spans[2]; /* the last two that were used, or zeroed */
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
} EnvelopeRules;

void envelopes_add(Envelopes *envelopes, const DenseHit *hit, const Kernels *kernels);

/* Each hit keeps its level, and goes on as it would at this opening. */
void envelopes_reopen(Envelopes *envelopes, const Strengths *strengths, double open);

/* Moves the hits on, and forgets those whose power has fallen under `floor` for good. */
void envelopes_advance(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       float floor);

/* Adds the powers that the hits will have after `seconds`. */
void envelopes_foresee(Envelopes *envelopes, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers);

void dense_hit_foresee(DenseHit *hit, const EnvelopeRules *rules, double seconds,
                       BandPowers *powers);

/* How long from now every band's amplitude stays close to a straight line. */
double envelopes_straight_seconds(Envelopes *envelopes, const EnvelopeRules *rules);

#endif
