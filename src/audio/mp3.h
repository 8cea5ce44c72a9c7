/* Starting libsndfile's MP3 encoder, which is LAME. */
#ifndef PHISM_AUDIO_MP3_H
#define PHISM_AUDIO_MP3_H

#include "audio/writer.h"

#include <sndfile.h>

/* nullptr after a reported failure. */
SNDFILE *mp3_open(const SoundSpec *spec, SF_VIRTUAL_IO *io, void *user, Report *report);

#endif
