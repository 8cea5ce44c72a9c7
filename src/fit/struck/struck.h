/* A struck instrument as it is being fitted: notes with the same partials, one noise, one mallet.
 * Frequencies, bandwidths and times that the solver moves are in octaves: their logarithms. */
#ifndef PHISM_FIT_STRUCK_STRUCK_H
#define PHISM_FIT_STRUCK_STRUCK_H

#include "fit/fit.h"
#include "fit/target.h"
#include "model/parts/mallet.h"

enum { MOST_NOTES = 16, MOST_SLOTS = 40, NOISE_BANDS = 22, NOISE_SECTIONS = 2 };

/* A part of a prediction, and the values that it was worked out for. */
typedef struct {
    double values[4 * NOISE_SECTIONS + 2];
    Grid grid;
} Share;

typedef struct {
    double level_db, decay, attack; /* as heard, in a take whose peak is 1 */
    double bend_db;                 /* a bar's envelope starts this far off the straight line */
} Envelope;

typedef struct {
    double frequency_hz;
    bool is_found; /* or else it is only there because other notes have it */
    Envelope envelope, found;
    double gains[GRID_BANDS];
    Phasor clicks[GRID_BANDS]; /* the spectrum of its start, at each band */
    Share share;
} Partial;

typedef struct {
    double pitch_hz;
    const Take *take; /* the one with most modes */
    FoundModes modes;
    Target target;
    Partial partials[MOST_SLOTS];
    double band_hz[GRID_BANDS], softening[GRID_BANDS]; /* the latter is the mallet's gain there */
    Grid prediction;
} Note;

typedef struct {
    double frequency, bandwidth, level_db, decay;
} NoiseBand;

/* Serra's noise: a resonance and a notch in each section. */
typedef struct {
    double level_db, decay;
    double sections[NOISE_SECTIONS][4];
} Cascade;

typedef struct {
    bool is_bar;
    Note notes[MOST_NOTES]; /* from low to high */
    size_t note_count, slots;
    NoiseBand bands[NOISE_BANDS];
    size_t band_count;
    Cascade cascade;
    Share noise[NOISE_BANDS];
    double contact_seconds;
    Wave residual; /* of the middle note */
    double residual_db;
    Grid residual_grid;
} Struck;

/* Groups the takes by pitch, fills in the fit's pitches, and marks the takes that it leaves out. */
bool struck_find_notes(Struck *struck, const FitPlan *plan, Fit *fit);

/* Gives every note the same partials, in the order of their ratios after the first. */
void struck_match_partials(Struck *struck);

/* How far under its level a bar's partial starts. */
#define BAR_START_DB (-24.0)

/* The times and levels between which a bar's envelope is straight. */
enum { KNOTS = 4 };
void partial_knots(const Note *note, const Partial *partial, double seconds[KNOTS],
                   double db[KNOTS]);

Mallet struck_mallet(const Struck *struck, const Note *note);

/* Replaces what the candidate held. */
void struck_candidate(const Struck *struck, Candidate *candidate);

#endif
