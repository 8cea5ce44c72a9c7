/* A shaker's filters: its resonances and zeros, tuned so that they keep the power of a noise. */
#ifndef PHISM_MODEL_SHAKER_SHELL_H
#define PHISM_MODEL_SHAKER_SHELL_H

#include "dsp/resonator.h"
#include "model/model.h"
#include "model/shaker/resonances.h"

/* The columns of a row of `resonances`. */
enum {
    RESONANCE_FREQUENCY,
    RESONANCE_BANDWIDTH,
    RESONANCE_LEVEL,
    RESONANCE_SPREAD,
    RESONANCE_INVERTED
};

typedef struct {
    double scale; /* of every frequency */
    double spread, rise_octaves_a_second;
    size_t zero_delay; /* the zeros are 1 - z^-delay; 0 for none */
    bool one_at_a_time;
} ShellTuning;

/* Noise peaks at no more than this many times its RMS. */
enum { NOISE_CREST = 5 };

typedef struct Shell Shell;

/* nullptr when memory runs out. Free it with free(). */
Shell *shell_create(const Setup *setup, List resonances, Key key);

/* White noise then keeps its power through the shell, whatever the tuning and the rate. */
void shell_tune(Shell *shell, ShellTuning tuning);

/* Writes the sound, and returns a bound on what still rings or is on its way. */
float shell_render(Shell *shell, Signal out, const Excitation *excitation, size_t frames);

/* How many resonances lie below half the rate. */
size_t shell_audible_count(const Shell *shell);

/* The pole that goes with both zeros, in place of the one that a high rate moves away. */
double shell_softening_pole(double rate);

#endif
