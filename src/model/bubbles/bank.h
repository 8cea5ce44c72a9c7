/* The bubbles that ring, sixteen to a octet. Each is a damped sinusoid whose pitch rises. */
#ifndef PHISM_MODEL_BUBBLES_BANK_H
#define PHISM_MODEL_BUBBLES_BANK_H

#include "dsp/kernels.h"

/* Its turns, their rise and its loss in nepers are each for one frame. */
typedef struct {
    double amplitude, turns, rise, loss;
} Bubble;

/* Valid when zeroed. */
typedef struct {
    ARRAY(struct BubbleOctet) octets;
    size_t count;
} BubbleBank;

void bubble_bank_free(BubbleBank *bank);

/* Adds a new bubble to the last `frames` of a step that has been rung. One that is too high for the
 * rate is left out. False when memory runs out. */
bool bubble_bank_add(BubbleBank *bank, Bubble bubble, float *out, size_t frames);

/* Retires the bubbles that are under `floor`, and adds a step of the rest. */
void bubble_bank_ring(BubbleBank *bank, const Kernels *kernels, float *out, size_t frames,
                      float floor);

#endif
