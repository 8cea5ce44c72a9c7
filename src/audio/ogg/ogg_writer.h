/* Ogg Vorbis and Opus, through the codecs' own libraries. libsndfile would draw the stream's serial
 * number from the clock, and lay out pages from which ffmpeg reads a short sound too long. */
#ifndef PHISM_AUDIO_OGG_OGG_WRITER_H
#define PHISM_AUDIO_OGG_OGG_WRITER_H

#include "audio/ogg/codec.h"

typedef struct OggWriter OggWriter;

/* What the file points to must outlive it. nullptr after a reported failure. */
OggWriter *ogg_writer_create(OggFile file);
void ogg_writer_destroy(OggWriter *writer);

/* The bytes do not depend on how the samples are divided among the calls. */
bool ogg_writer_write(OggWriter *writer, const float *interleaved, size_t samples);
bool ogg_writer_finish(OggWriter *writer);

#endif
