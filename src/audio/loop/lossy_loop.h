/* A loop in Vorbis, Opus or MP3 that does not click at its seam. */
#ifndef PHISM_AUDIO_LOOP_LOSSY_LOOP_H
#define PHISM_AUDIO_LOOP_LOSSY_LOOP_H

#include "audio/loop/seam.h"
#include "audio/writer.h"

/* A longer loop is not kept in memory, and is encoded as any other sound is. */
enum { MOST_LOOP_SAMPLES = 1 << 26 };

/* Warns of a click that is left. */
bool lossy_loop_write(const SoundSpec *spec, Loop loop, Output *output, Report *report);

#endif
