/* One damped sinusoid from a wave's start, Re(amplitude p^n), and its fit to that wave. */
#ifndef PHISM_FIT_DENSE_ATOM_H
#define PHISM_FIT_DENSE_ATOM_H

#include "dsp/phasor.h"
#include "fit/dense/dense.h"

#define HIGHEST_ATOM_HZ 18000

/* An atom is followed until it has fallen by this share of 60 dB. */
#define FOLLOWED_SHARE 0.55

typedef struct {
    double hz, decay_seconds;
    double energy; /* that taking it out saves */
    Phasor amplitude;
} Atom;

/* The width of its peak, 3 dB down. */
double decay_width_hz(double decay_seconds);

/* How many of the wave's frames this share of a decay takes. */
size_t frames_of_decay(Wave wave, double decay_seconds, double share);

/* The best near it. The first step is in widths of its peak, and in octaves of its decay. */
Atom atom_refined(Wave wave, Atom atom, double step);

void atom_add(Wave wave, const Atom *atom, double sign);

/* Whether the wave has it from the start, and does not grow it later. */
bool atom_is_there_at_once(Wave wave, const Atom *atom);

/* Shortens it until the wave has it in its tail too. Its energy is 0 if that fails. */
Atom atom_cut_to_last(Wave wave, Atom atom);

/* The same sinusoid, for a wave that starts this much earlier. */
Atom atom_from_earlier(Atom atom, double rate, size_t frames);

/* For a wave that `atom` has been taken out of: the quicker one that cancels it at the start, and
 * so makes it swell. Its energy is 0 if none would help. */
Atom atom_swell(Wave wave, const Atom *atom, double longest_seconds);

FittedPartial atom_partial(const Atom *atom);

#endif
