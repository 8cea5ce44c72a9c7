/* Whether a file has fewer samples than its header says. libsndfile shortens the sound to fit the
 * file, and says so only in its log, if at all. */
#ifndef PHISM_AUDIO_DECODE_SHORTFALL_H
#define PHISM_AUDIO_DECODE_SHORTFALL_H

#include "audio/decode/window.h"

/* For WAV, RF64, Wave64, AIFF, CAF and AU. */
bool common_format_lacks_samples(SNDFILE *file);

/* For the others that state a length. */
bool rare_format_lacks_samples(SNDFILE *file, const SF_INFO *info, const Window *window);

/* A MIDI sample dump must not be read past its last good packet, where libsndfile prints on
 * standard output. INT64_MAX for other formats. */
int64_t readable_frames(SNDFILE *file, const SF_INFO *info, const Window *window);

/* Nor opened, when it has none. */
bool is_empty_sample_dump(const Window *window);

#endif
