/* Opening a file with libsndfile, from any thread. */
#ifndef PHISM_AUDIO_SNDFILE_OPEN_H
#define PHISM_AUDIO_SNDFILE_OPEN_H

#include "audio/format.h"

#include <sndfile.h>

typedef struct {
    int code; /* as sf_error gives it */
    char text[256];
} OpenFailure;

/* As sf_open, or as sf_open_virtual when `path` is nullptr. It fills in `failure` when it gives
 * nullptr.
 */
SNDFILE *sndfile_open(const char *path, SF_VIRTUAL_IO *io, void *user, int mode, SF_INFO *info,
                      OpenFailure *failure);

/* libsndfile's code for a lossless format. Other `bits` than 16 and 24 mean floats. */
int sndfile_format(Format format, int bits);

#endif
