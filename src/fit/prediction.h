/* The grid that a sound can be expected to have, from its spectrum and its envelope alone. This is
 * hundreds of times as quick as rendering and measuring, and has no randomness in it. */
#ifndef PHISM_FIT_PREDICTION_H
#define PHISM_FIT_PREDICTION_H

#include "dsp/phasor.h"
#include "fit/grid.h"

enum {
    SLICES_A_SPAN = 5,
    MOST_SLICES = GRID_SPANS * SLICES_A_SPAN,
    SPANS_REACHED = 4, /* a low band rings on into the next spans */
    POINTS_AN_OCTAVE = 36,
    SPECTRUM_POINTS = 345, /* from 31 Hz to 23.5 kHz */
};

/* The points at which spectra are worked out, and what each band takes of them. */
typedef struct {
    double hz[SPECTRUM_POINTS];
    Phasor delays[SPECTRUM_POINTS]; /* 1 / z */
    float gains[GRID_BANDS][SPECTRUM_POINTS];
    size_t first[GRID_BANDS], end[GRID_BANDS]; /* the points that matter to a band */
} FrequencyAxis;

void frequency_axis_start(FrequencyAxis *axis);

/* Each point stands for this share of its frequency. */
#define POINT_WIDTH (0.693147 / POINTS_AN_OCTAVE)

/* |(1 - pole / z)(1 - conjugate / z)|, before its size is taken. */
static inline Phasor pair_at(Phasor pole, Phasor delay) {
    Phasor inner = {phasor_power(pole) * delay.re - 2 * pole.re, phasor_power(pole) * delay.im};
    return phasor_plus(phasor_times(inner, delay), (Phasor){1, 0});
}

/* From the power at each point to that in each band. */
void frequency_axis_bands(const FrequencyAxis *axis, const double *powers,
                          double bands[GRID_BANDS]);

/* The slices of time in which envelopes are worked out. */
typedef struct {
    Extent extent;
    size_t count;
    double edges[MOST_SLICES + 1];
    float shares[GRID_BANDS][MOST_SLICES][SPANS_REACHED];
} Slicing;

void slicing_start(Slicing *slicing, const Extent *extent);

/* Adds to a band's cells, from the energy in each slice. */
void prediction_add(const Slicing *slicing, Grid *grid, size_t band, double gain,
                    const double *energies);

/* The same for every band. */
void prediction_add_all(const Slicing *slicing, Grid *grid, const double gains[GRID_BANDS],
                        const double *energies);

/* The energy in each slice of a level that moves straight in dB between these, at their edges. */
void slices_of_levels(const Slicing *slicing, const double *levels_db, double *energies);

/* Passes them through a resonance of this bandwidth, which gives its energy back slowly. */
void slices_ring(const Slicing *slicing, double bandwidth_hz, double *energies);

#endif
