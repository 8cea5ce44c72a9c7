/* Gains that change with no click: level, pan and damping. */
#ifndef PHISM_ENGINE_STRIP_FADER_H
#define PHISM_ENGINE_STRIP_FADER_H

#include "dsp/kernels.h"
#include "dsp/ramp.h"

typedef struct {
    size_t channels;
    double rate;
    double smoothing_seconds; /* the time constant with which the gains follow */
    double gains[2], targets[2];
    double last_samples[2],
        steps[2]; /* what a jump of the gains took out, to be put back and faded */
    int64_t damp_age, damp_length;
} Fader;

/* In mono, the pan does nothing. */
void fader_aim(Fader *fader, double amplitude, double pan);

/* The gains arrive at once, so that a strike is not coloured by those of the one before. */
void fader_jump(Fader *fader);

/* Fades to nothing, for good. A later call can only make that sooner. */
void fader_damp(Fader *fader, int64_t frames);

static inline bool fader_is_damping(const Fader *fader) {
    return fader->damp_length > 0;
}

static inline bool fader_is_closed(const Fader *fader) {
    return fader_is_damping(fader) && fader->damp_age >= fader->damp_length;
}

/* While this is true, fader_mix takes at most CONTROL_FRAMES. */
static inline bool fader_is_moving(const Fader *fader) {
    return fader_is_damping(fader) || fader->gains[0] != fader->targets[0] ||
           fader->gains[1] != fader->targets[1] || fader->steps[0] != 0 || fader->steps[1] != 0;
}

void fader_mix(Fader *fader, const Kernels *kernels, float *const out[2], const float *const in[2],
               size_t frames);

#endif
