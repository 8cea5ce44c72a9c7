/* Where each channel of a sound file is played, as far as loudness cares. */
#ifndef PHISM_AUDIO_DECODE_SPEAKERS_H
#define PHISM_AUDIO_DECODE_SPEAKERS_H

#include "audio/reader.h"

#include <sndfile.h>

/* From the file's own map, or else the usual order of its format. */
void speakers_find(SNDFILE *file, const SF_INFO *info, Speaker speakers[MOST_SPEAKERS]);

#endif
