/* Resonators in parallel with the gains on their inputs, so that a strike adds to whatever still
 * rings (Cook, Figure 5). */
#ifndef PHISM_MODEL_MODAL_MODE_BANK_H
#define PHISM_MODEL_MODAL_MODE_BANK_H

#include "model/model.h"
#include "model/parts/mallet.h"

typedef struct ModeBank ModeBank;

/* nullptr when memory runs out. */
ModeBank *mode_bank_create(const Setup *setup, size_t count);
void mode_bank_destroy(ModeBank *bank);

/* A mode at or above half the rate is left out. */
void mode_bank_tune(ModeBank *bank, size_t index, double frequency_hz, double decay_seconds);

/* Each mode will ring with its amplitude, once the mallet has left. A residual is also heard
 * itself, `direct` times as loud as its file. False when memory runs out. */
bool mode_bank_strike(ModeBank *bank, const Mallet *mallet, const double *amplitudes,
                      double direct);

/* Starts every mode this many octaves sharp, falling back with a time to fall 60 dB. */
void mode_bank_glide(ModeBank *bank, double octaves, double decay_seconds);

/* Writes whole tiles. False when it has fallen silent. */
bool mode_bank_render(ModeBank *bank, float *out, size_t frames, float floor);

#endif
