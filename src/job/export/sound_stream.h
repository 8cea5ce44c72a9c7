/* The samples that an export would write as floats, interleaved, in reads of any size. */
#ifndef PHISM_JOB_EXPORT_SOUND_STREAM_H
#define PHISM_JOB_EXPORT_SOUND_STREAM_H

#include "job/export/levels.h"

typedef struct SoundStream SoundStream;

/* It measures the whole sound first, where the options need that. The timeline, which it does not
 * change, and the report must outlive it. nullptr after a reported failure. */
SoundStream *sound_stream_open(const Rendering *rendering, const Runner *runner,
                               const Timeline *timeline, Report *report);
void sound_stream_close(SoundStream *stream);

/* Returns how many frames it has given: fewer than `frames` only at the end or on a failure, after
 * which it gives none. */
size_t sound_stream_read(SoundStream *stream, float *interleaved, size_t frames);

#endif
