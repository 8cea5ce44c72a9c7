/* The noise of a bar's attack: decaying white noise through pole-zero sections in cascade (Serra,
 * section 2.1.2). */
#ifndef PHISM_MODEL_BAR_NOISE_H
#define PHISM_MODEL_BAR_NOISE_H

#include "dsp/resonator.h"
#include "model/model.h"

enum { MOST_SECTIONS = 4 };

extern const Schema noise_section_schema;

typedef struct {
    float zeros[3], history[2];
    Bank poles;
    BankTiles tiles;
} Section;

typedef struct {
    const Kernels *kernels;
    double centre_hz; /* of the first resonance */
    float scale;
    double decay_seconds;
    OnePole decay;
    float level, ringing;
    Key key;
    uint64_t age;
    size_t count;
    Section sections[MOST_SECTIONS];
} BarNoise;

/* A level of 1 is an RMS of 1 in the first resonance, at any rate. */
void bar_noise_start(BarNoise *noise, const Setup *setup, List sections);

/* It must come before the first strike. What is sounding follows it too. */
void bar_noise_tune(BarNoise *noise, double decay_seconds, double rate);

/* The new noise joins what is left of the old. */
void bar_noise_strike(BarNoise *noise, double level, Key key);

/* Adds to `out`. False when it has fallen silent. */
bool bar_noise_render(BarNoise *noise, Signal out, size_t frames, float floor);

#endif
