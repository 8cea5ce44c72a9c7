/* A loop as MP3, in memory. */
#ifndef PHISM_AUDIO_LOOP_MP3_LOOP_H
#define PHISM_AUDIO_LOOP_MP3_LOOP_H

#include "audio/loop/margins.h"
#include "audio/loop/seam.h"
#include "audio/writer.h"

/* `margins` may be nullptr. The caller frees the file's items, even after a failure. */
bool mp3_loop_encode(const SoundSpec *spec, Loop loop, const Margins *margins, Bytes *file,
                     Report *report);

#endif
