/* A note's hits at the strengths that it has tables for, and the hits between them. */
#ifndef PHISM_MODEL_DENSE_STRENGTHS_H
#define PHISM_MODEL_DENSE_STRENGTHS_H

#include "model/dense/params.h"

/* The start of a hit keeps its own pace, whatever the decay. */
#define ATTACK_SECONDS 0.01

/* Knocks are looked for in the bands above those whose few modes beat. */
enum { FIRST_KNOCK_BAND = 9, MOST_KNOCKS = 24 };

/* Valid when zeroed. */
typedef struct {
    double top, lull, lull_seconds; /* the second is 0 while the power rises */
} KnockSearch;

/* Takes a hit's power, which is over 0, at each time in turn. True when it has risen from a lull.
 */
bool knock_begins(KnockSearch *search, double seconds, double power);

/* Energies are mean squares times seconds. */
typedef struct {
    const Record *record;
    size_t take, take_count; /* among its neighbours of one opening and amount */
    double envelope_energies[DENSE_BANDS], click_energies[DENSE_BANDS];
    double partial_energies[DENSE_BANDS]; /* with the click's */
    double peak_seconds;                  /* when its envelopes are loudest */
    double held_share;                    /* of their power then, that they have over about 20 ms */
    double peak_power;                    /* with the partials, over about 20 ms */
    float knock_seconds[MOST_KNOCKS];     /* the lulls from which its envelopes rise again */
    size_t knock_count;
} Strength;

typedef struct {
    Strength items[MOST_STRENGTHS];
    size_t count;
} Strengths;

/* Up to two amounts at each of two openings. Levels are blended in dB, after each strength's time
 * has been stretched to the blend's decay. */
typedef struct {
    const Strength *strengths[4];
    double shares[4];
    size_t count;
    size_t nearest; /* the index in the note of the one whose partials are played */
    uint64_t choice;
    double decay_seconds, bend_semitones;
    double last_progress; /* after this, every band only falls */
} Blend;

/* A part of a blend's progress in which every band's level goes straight. */
typedef struct {
    double start, end;
    double length; /* of the shortest step of a table that it lies in */
    float levels_db[DENSE_BANDS], slopes[DENSE_BANDS]; /* at its start */
} Span;

/* What a blend needs in order to have the energy that its amount should. */
typedef struct {
    double energies[DENSE_BANDS];  /* of the whole hit */
    double envelopes[DENSE_BANDS]; /* of its envelopes alone */
    double trims_db[DENSE_BANDS];  /* for the envelopes and the partials */
    double soft_db[DENSE_BANDS];   /* the colour of a hit that is softer than the strengths */
    double partials_db;            /* for the partials alone */
    double hits_a_second;          /* that have the mean power of its peak */
    double tilt_db;                /* for each octave; 0 unless the caller adds to it */
    double extrapolated_octaves;   /* how far its amount lies beyond those of the strengths */
} Balance;

void strengths_start(Strengths *strengths, const Record *note, const Kernels *kernels);

/* The amount is over 0. Of several takes of a strength, it has the one that `choice` comes to. */
Blend strengths_blend(const Strengths *strengths, double amount, double open, uint64_t choice);

Balance strengths_balance(const Strengths *strengths, const Blend *blend, double amount);

/* A hit's progress is in seconds, from -ATTACK_SECONDS to 0, and from there on in decays. */
double progress_after(double progress, double seconds, double decay_seconds);

/* Of a time in its tables. */
double strength_progress(const Strength *strength, double seconds);

double blend_peak_progress(const Blend *blend);

/* The span that holds this progress. */
void blend_span(const Blend *blend, double progress, Span *span);

#endif
