/* A dense preset while it is being fitted. model/dense/params.h says what the tables mean. */
#ifndef PHISM_FIT_DENSE_DENSE_H
#define PHISM_FIT_DENSE_DENSE_H

#include "fit/fit.h"
#include "model/dense/params.h"

enum { MOST_FITTED_PARTIALS = MOST_PARTIALS, MOST_FITTED_TIMES = 128, MOST_FITTED_MODES = 2048 };

/* The amplitude is at the start, and the phase is a cosine's. */
typedef struct {
    double frequency_hz, decay_seconds, amplitude, turns;
} FittedPartial;

static inline double partial_energy(const FittedPartial *partial) {
    return partial->amplitude * partial->amplitude * partial->decay_seconds / (4 * NEPERS_OF_60_DB);
}

typedef struct {
    double semitones, decay_seconds;
} Glide;

/* Mean squares at some times. */
typedef struct {
    size_t count;
    double times[MOST_FITTED_TIMES];
    double powers[MOST_FITTED_TIMES][DENSE_BANDS];
} Contours;

typedef struct {
    Wave wave; /* the take; shared */
    double amount, open;
    double decay_seconds, bend_semitones, delay_seconds;
    FittedPartial partials[MOST_FITTED_PARTIALS];
    size_t partial_count;
    double click_energies[DENSE_BANDS];
    double soft_db[DENSE_BANDS];
    bool has_soft_levels;
    Contours wanted; /* what the take has besides the partials, with the click */
    Contours given;  /* what the model is told, so that it makes that */
} FittedStrength;

/* What the notes share. */
typedef struct {
    double objects, collision_decay_seconds, grain_range_db;
    double bend_decay_seconds, swell_db, jitter, scatter;
    bool is_steady, is_pitched;
} Texture;

typedef struct {
    double pitch_hz, settle_seconds;
    double grain[DENSE_BANDS], tone[DENSE_BANDS], widths_hz[DENSE_BANDS];
    double mode_frequencies_hz[MOST_FITTED_MODES], mode_levels_db[MOST_FITTED_MODES];
    size_t mode_count;
    bool is_pure[DENSE_BANDS]; /* a few modes hold all of the band */
    FittedStrength *strengths; /* in the model's order */
    size_t strength_count;
} FittedNote;

/* Starts the candidate afresh, with its frequency at the middle note. */
void dense_candidate(const FittedNote *notes, size_t count, const Texture *texture,
                     Candidate *candidate);

/* One strength by itself, at an amount of 1 and a level of 0 dB. */
typedef struct {
    const FittedNote *note;
    const FittedStrength *strength;
    const Texture *texture;
    const Kernels *kernels;
} Trial;

typedef enum { TRIAL_PARTIALS = 1, TRIAL_BANDS = 2, TRIAL_WHOLE = 3 } TrialParts;

/* The partials alone have no jitter. */
void trial_candidate(const Trial *trial, TrialParts parts, Candidate *candidate);

#endif
