/* How collisions make a shaker's resonances ring, and move them. */
#ifndef PHISM_MODEL_SHAKER_RESONANCES_H
#define PHISM_MODEL_SHAKER_RESONANCES_H

#include "dsp/kernels.h"
#include "model/shaker/hits.h"

enum { MOST_RESONANCES = 32, RISE_STEP_FRAMES = 32 };

/* A jingle, a bubble, or a mode of the gourd. */
typedef struct {
    Resonance filter;
    float rung_turns; /* that its ring was prepared for */
    float lift;       /* how far it has risen since its last collision, as a ratio */
    float envelope;   /* of its own noise, when one is excited at a time */
    float heard;      /* the gain of the zeros for it */
    double radius;
} ShellMode;

typedef struct {
    const Kernels *kernels;
    Key key;
    bool one_at_a_time;
    float rise_a_step; /* 1 for none */
    size_t frames_to_rise;
    uint64_t collisions;
    float envelope; /* of the noise that they share */
    size_t count;
    ShellMode *modes[MOST_RESONANCES]; /* those below half the rate */
} ShellModes;

typedef struct {
    const Hits *hits;
    Bursts bursts;
    float click; /* the impulse that a collision of strength 1 gives */
    Key sign_key;
    int64_t scrape_age, scrape_length; /* while a scrape lasts, it picks the one that is excited */
} Excitation;

/* Leaves its state, draw and lift as they are. */
void shell_mode_set(ShellMode *mode, double radius, double turns, double spread);

/* Writes their sum for up to a group, and returns a bound on what still rings. */
float shell_modes_render(ShellModes *set, Transposed *out, const Excitation *excitation,
                         size_t frames);

#endif
