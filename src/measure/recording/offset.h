/* A recorder's DC offset, which may be steady, drift, or settle after the recording starts. */
#ifndef PHISM_MEASURE_RECORDING_OFFSET_H
#define PHISM_MEASURE_RECORDING_OFFSET_H

#include "measure/wave.h"

/* In place. A wave whose offset is too small to matter keeps every bit. False when memory runs out.
 */
bool offset_remove(Wave wave);

#endif
