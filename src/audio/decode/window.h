/* A stretch of a file or of memory, that a decoder takes for a whole file. */
#ifndef PHISM_AUDIO_DECODE_WINDOW_H
#define PHISM_AUDIO_DECODE_WINDOW_H

#include "base/source.h"

#include <sndfile.h>

typedef struct {
    int file; /* -1 when the bytes are in `memory` */
    Text memory;
    int64_t size;
    int error; /* the errno of a read that failed */
} Storage;

typedef struct {
    Storage *storage;
    int64_t start, end;
    Text prefix; /* a header that stands before them */
    int64_t position;
} Window;

static inline int64_t window_length(const Window *window) {
    return (int64_t)window->prefix.length + window->end - window->start;
}

/* Returns how many bytes there were. The rest are zeroed. */
size_t window_peek(const Window *window, int64_t position, void *bytes, size_t count);

/* As read and lseek. */
size_t window_read(Window *window, void *bytes, size_t count);
int64_t window_seek(Window *window, int64_t offset, int whence);

/* Callbacks whose user data is a Window. */
SF_VIRTUAL_IO window_io(void);

#endif
