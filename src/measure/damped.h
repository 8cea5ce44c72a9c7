/* Damped sinusoids, fitted by least squares to the transform of a sound that has no window. There,
 * each is exactly weight / (1 - pole / z) and its mirror image, so it shows in a few bins, and two
 * that overlap can still be told apart. */
#ifndef PHISM_MEASURE_DAMPED_H
#define PHISM_MEASURE_DAMPED_H

#include "dsp/phasor.h"
#include "measure/wave.h"

enum { MOST_DAMPED = 64, MOST_FITTED_TOGETHER = 2 };

typedef struct {
    double turns, loss; /* a frame: the pole is exp(2 pi i turns - loss) */
    Phasor weight;
} Damped;

/* A sound's transform, and the sinusoids that are known to be in it. */
typedef struct {
    size_t size;
    kiss_fft_cpx *bins;
    Phasor *delays; /* 1 / z, for each bin */
    Damped known[MOST_DAMPED];
    size_t count;
} Ringing;

/* False when memory runs out. Free it either way. */
bool ringing_start(Ringing *ringing, Wave wave);
void ringing_free(Ringing *ringing);

typedef struct {
    double before, after; /* the power in the bins round them: with them, and without */
    size_t bins;
} Misfit;

/* Moves the guesses, which are not among the known, to fit what the known ones leave. The bins are
 * those near `guesses`, or near `around` when that is not nullptr. */
Misfit ringing_refine(const Ringing *ringing, Damped *guesses, size_t count, const Damped *around);

/* The two that the bins near `around` suggest, with no guess to start from. */
void ringing_guess_pair(const Ringing *ringing, Damped around, Damped pair[2]);

/* The width of its peak, 3 dB down, in turns; never under a bin. */
double damped_width(const Ringing *ringing, Damped damped);

double damped_amplitude(const Ringing *ringing, Damped damped);
double damped_energy(const Ringing *ringing, Damped damped);

/* The energy of the two together, over the sum of their energies. */
double damped_harmony(const Ringing *ringing, Damped a, Damped b);

#endif
