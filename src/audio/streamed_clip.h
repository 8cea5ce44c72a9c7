/* A sound file or a pipe of any length, as a clip that holds only its latest seconds. */
#ifndef PHISM_AUDIO_STREAMED_CLIP_H
#define PHISM_AUDIO_STREAMED_CLIP_H

#include "audio/reader.h"
#include "dsp/clip.h"

typedef struct StreamedClip StreamedClip;

/* One that has no sound is an error. nullptr after a reported failure. */
StreamedClip *streamed_clip_open(const char *path, Streaming streaming, Report *report);
void streamed_clip_close(StreamedClip *streamed);

/* It has no frames and no path yet. */
Clip *streamed_clip(StreamedClip *streamed);

/* Before it is played: its readers will be no further apart than this many of its frames. Also
 * gives the clip the frames that it can have. False when memory runs out. */
bool streamed_clip_start(StreamedClip *streamed, size_t kept_frames);

#endif
