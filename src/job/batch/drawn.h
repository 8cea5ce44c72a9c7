/* The values that a take drew from the ranges of its score. */
#ifndef PHISM_JOB_BATCH_DRAWN_H
#define PHISM_JOB_BATCH_DRAWN_H

#include "base/string_builder.h"
#include "job/batch/take.h"

/* Adds a JSON object. "VOICE.KEY" is a number for a range on the voice, and for ranges on its
 * events an array, in the order of time. "tempo" is an array too, "room" an object, and "snr" a
 * number. */
void drawn_add_json(const BatchTake *take, StringBuilder *json);

#endif
