/* A shaker's resonances: the gourd, the jingles, the bubbles. */
#ifndef PHISM_MODEL_SHAKER_SHELL_H
#define PHISM_MODEL_SHAKER_SHELL_H

#include "dsp/resonator.h"
#include "model/model.h"

enum { MOST_RESONANCES = 32 };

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

typedef struct Shell Shell;

/* NULL when memory runs out. Free it with free(). */
Shell *shell_create(const Setup *setup, List resonances, Key key);

/* White noise then keeps its power through the shell, whatever the tuning and the rate. */
void shell_tune(Shell *shell, ShellTuning tuning);

typedef struct {
    const float *
        sound; /* what shakes all the resonances; bare noise when one_at_a_time; NULL for silence */
    const float *hits;   /* the collisions' strengths by frame, or NULL when there is none */
    const OnePole *fade; /* one_at_a_time: how a resonance's own envelope falls in a frame, */
    float click;         /* and the impulse that a collision of strength 1 gives it */
    double along, along_a_frame; /* and which it is, from 0 to 1; any, when that is negative */
    float faintest;              /* an envelope ends here */
} Excitation;

/* True while a resonance's own envelope lets noise in. */
bool shell_has_envelopes(const Shell *shell);

/* Writes the sound, and returns a bound on what still rings. */
float shell_render(Shell *shell, Signal out, const Excitation *excitation, size_t frames);

/* How many resonances lie below half the rate. */
size_t shell_audible_count(const Shell *shell);

/* The pole that goes with both zeros, in place of the one that a high rate moves away. */
double shell_softening_pole(double rate);

#endif
