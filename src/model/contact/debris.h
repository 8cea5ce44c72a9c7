/* What rings besides the thing itself: the ground that it meets, and its pieces once it is broken.
 */
#ifndef PHISM_MODEL_DENSE_DEBRIS_H
#define PHISM_MODEL_DENSE_DEBRIS_H

#include "model/dense/params.h"

/* Pieces past the last voice share one with an earlier piece. */
enum { GROUND_MODES = 16, PIECE_MODES = 4, PIECE_VOICES = 64 };

/* The whole thing's strongest modes, and the amplitude that it has at an amount of 1. */
typedef struct {
    double frequencies_hz[PIECE_MODES], decays_seconds[PIECE_MODES];
    double amplitude;
} Outline;

/* The frequencies and decays of a strength's partials that have most energy, each well apart from
 * the others. For those that it lacks, a free bar's stand in. */
Outline outline_of(const Record *strength, double pitch_hz);

/* Valid, and silent, when zeroed. */
typedef struct {
    ModeOctet octets[(GROUND_MODES + PIECE_VOICES * PIECE_MODES) / OCTET]; /* the ground's first */
} Debris;

/* `ground` is one of the choices of `on`. Stone is too heavy to ring, and carpet too soft. */
bool ground_rings(size_t ground);

void debris_strike_ground(Debris *debris, size_t ground, double amplitude, double rate, Key key);

void debris_strike_piece(Debris *debris, const Outline *outline, const Contact *contact,
                         double rate);

/* Adds to exactly `frames`, up to a chunk. False when nothing is left that could reach `floor`. */
bool debris_render(Debris *debris, const Kernels *kernels, float *out, size_t frames, float floor);

#endif
