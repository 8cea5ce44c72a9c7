/* What rings besides the thing itself: the ground that it meets, and its pieces once it is broken.
 */
#ifndef PHISM_MODEL_CONTACT_DEBRIS_H
#define PHISM_MODEL_CONTACT_DEBRIS_H

#include "model/resonator.h"

/* Pieces past the last voice share one with an earlier piece. */
enum { GROUND_MODES = 16, PIECE_VOICES = 64 };

/* Valid, and silent, when zeroed. */
typedef struct {
    ModeOctet octets[(GROUND_MODES + PIECE_VOICES * MAIN_MODES) / OCTET]; /* the ground's first */
} Debris;

/* Stone is too heavy to ring, and carpet too soft. */
bool ground_rings(Ground ground);

void debris_strike_ground(Debris *debris, Ground ground, double amplitude, double rate, Key key);

/* `amplitude` is that of the whole thing at an amount of 1. */
void debris_strike_piece(Debris *debris, const MainModes *whole, double amplitude,
                         const Contact *contact, double rate);

/* Adds to exactly `frames`, up to a chunk. False when nothing is left that could reach `floor`. */
bool debris_render(Debris *debris, const Kernels *kernels, float *out, size_t frames, float floor);

#endif
