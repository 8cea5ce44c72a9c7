/* A shaker as it is being fitted, and its prediction. Frequencies, bandwidths and lengths that the
 * solver moves are in octaves: their logarithms. */
#ifndef PHISM_FIT_SHAKER_SHAKEN_H
#define PHISM_FIT_SHAKER_SHAKEN_H

#include "fit/candidate.h"
#include "fit/prediction.h"

enum { MOST_PEAKS = 20, MOST_PULSES = 4, SCRAPE_PARTS = 3 };

typedef struct {
    double frequency, bandwidth, level_db; /* the bandwidth is over the frequency */
    double sign;
} Peak;

typedef struct {
    double start_seconds, over, level_db;
} Push;

typedef struct {
    double decay, collision_decay_seconds;
    Push pushes[MOST_PULSES];
    size_t push_count;
    size_t scrape_parts; /* 0 without a scrape, which starts at time 0 */
    double scrape_over, scrape_db[SCRAPE_PARTS];
} Motion;

typedef struct {
    Motion motion;
    Peak peaks[MOST_PEAKS];
    size_t peak_count;
    bool has_both_zeros; /* or else only the one at 0 Hz */
    double objects;
    double spread_share; /* of each peak's width */
    double speed, speed_end;
} Shaken;

/* What a shaker can be expected to give. Only what has changed is worked out again. */
typedef struct {
    const Slicing *slicing;
    FrequencyAxis axis;
    Shaken last;
    Phasor responses[MOST_PEAKS][SPECTRUM_POINTS];
    double gains[MOST_PEAKS][GRID_BANDS];
    double motion_energies[MOST_SLICES], bands[GRID_BANDS];

    double powers[SPECTRUM_POINTS], energies[MOST_SLICES];
    double onset_doubt_seconds;
    double bands_apart[GRID_BANDS]; /* as they would be if no peak cancelled another */
    Grid grid;
} ShakenPrediction;

void shaken_predict(const Shaken *shaken, ShakenPrediction *prediction);

/* Replaces what the candidate held. */
void shaken_candidate(const Shaken *shaken, Candidate *candidate);

#endif
