/* A sound file as a voice. Each strike starts it afresh, over whatever still plays. */
#ifndef PHISM_MODEL_INPUT_RECORDING_H
#define PHISM_MODEL_INPUT_RECORDING_H

#include "model/model.h"

enum { RECORDING_FILE = PARAM_MODEL_FIRST };

/* No preset file names these: the library makes one of a sound file, by its channels. */
extern const Model mono_recording_model, stereo_recording_model;

/* How many of its file's frames pass in one of the output, at a pitch that has been transposed. */
double recording_step(const Instrument *instrument, double pitch_hz, double rate);

#endif
