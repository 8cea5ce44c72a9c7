/* Whether a loop clicks where its end meets its start. */
#ifndef PHISM_AUDIO_LOOP_SEAM_H
#define PHISM_AUDIO_LOOP_SEAM_H

#include <stddef.h>

typedef struct {
    float *samples; /* interleaved */
    size_t frames, channels;
    int rate;
} Loop;

/* Peaks of one channel's treble, where a step shows and a tone does not. */
typedef struct {
    double at, beside;
} Seam;

Seam seam_measure(Loop loop, size_t channel, double treble_hz);

#endif
