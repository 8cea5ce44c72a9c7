#include "audio/sndfile_open.h"

#include <pthread.h>
#include <stdio.h>

/* libsndfile keeps the reason for a failure in a global, which every other opening clears. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

SNDFILE *sndfile_open(const char *path, SF_VIRTUAL_IO *io, void *user, int mode, SF_INFO *info,
                      OpenFailure *failure) {
    pthread_mutex_lock(&lock);
    SNDFILE *file = path ? sf_open(path, mode, info) : sf_open_virtual(io, mode, info, user);
    if (!file) {
        failure->code = sf_error(nullptr);
        snprintf(failure->text, sizeof failure->text, "%s", sf_strerror(nullptr));
    }
    pthread_mutex_unlock(&lock);
    return file;
}

int sndfile_format(Format format, int bits) {
    static const int containers[] = {SF_FORMAT_WAV, SF_FORMAT_FLAC, SF_FORMAT_AIFF,
                                     SF_FORMAT_RAW | SF_ENDIAN_LITTLE};
    return containers[format] | (bits == 16   ? SF_FORMAT_PCM_16
                                 : bits == 24 ? SF_FORMAT_PCM_24
                                              : SF_FORMAT_FLOAT);
}
