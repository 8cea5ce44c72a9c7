/* The noise that a contact makes by itself: the crack of a break, the click of a piece, the hiss
 * of a slide. It stands in where a resonator has no noise of its own to make them from. */
#ifndef PHISM_MODEL_CONTACT_HISS_H
#define PHISM_MODEL_CONTACT_HISS_H

#include "dsp/band.h"
#include "model/contact/contact.h"

typedef struct {
    Band band;
    OnePole decay;
    float level, ringing;
    Key key;
    uint64_t frames;
} Hiss;

/* It lies above a thing whose main mode has this frequency. */
void hiss_start(Hiss *hiss, double frequency_hz, double rate, Key key);

/* Adds, in power, a burst that starts at this RMS and falls 60 dB in HISS_SECONDS. */
void hiss_excite(Hiss *hiss, double rms);
#define HISS_SECONDS 0.03

/* Adds to exactly `frames`, up to a chunk. False when nothing is left that could reach `floor`. */
bool hiss_render(Hiss *hiss, const Kernels *kernels, float *out, size_t frames, float floor);

#endif
