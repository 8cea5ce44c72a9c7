/* One strike of loopback FM: its oscillators, brought to the output's rate and convolved with its
 * excitation. */
#ifndef PHISM_MODEL_LOOPBACK_HIT_H
#define PHISM_MODEL_LOOPBACK_HIT_H

#include "dsp/resampler.h"
#include "model/loopback/excitation.h"
#include "model/loopback/oscillators.h"
#include "model/model.h"

typedef struct {
    Form form;
    double clock_hz; /* the oscillators' rate */
    Sinc *sinc;      /* from that to the output's, or nullptr if they are the same */
    Stick stick;
    const FmTuning *tuning; /* must outlive the hit */
    const double *amplitudes;
} HitPlan;

typedef struct Hit Hit;

/* nullptr when memory runs out. */
Hit *hit_create(const Setup *setup, const HitPlan *plan);
void hit_destroy(Hit *hit);

/* Call it when the tuning has changed. */
void hit_tune(Hit *hit);

/* Makes it die within a few milliseconds. */
void hit_release(Hit *hit);

/* Adds to `out`. */
Outcome hit_render(Hit *hit, Signal out, size_t frames, float floor);

#endif
