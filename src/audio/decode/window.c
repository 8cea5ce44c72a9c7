#include "audio/decode/window.h"

#include <errno.h>
#include <stdio.h>
#include <unistd.h>

static size_t storage_read(Storage *storage, int64_t offset, char *bytes, size_t count) {
    if (storage->file < 0) {
        memcpy(bytes, storage->memory.start + offset, count);
        return count;
    }
    size_t done = 0;
    while (done < count) {
        ssize_t got = pread(storage->file, bytes + done, count - done, offset + (off_t)done);
        if (got < 0 && errno == EINTR)
            continue;
        if (got <= 0) {
            storage->error = got < 0 ? errno : EIO; /* it has shrunk */
            break;
        }
        done += (size_t)got;
    }
    return done;
}

size_t window_peek(const Window *window, int64_t position, void *bytes, size_t count) {
    int64_t left = window_length(window) - position, prefix = (int64_t)window->prefix.length;
    size_t wanted = left > 0 ? smaller(count, (size_t)left) : 0,
           done = position < prefix ? smaller(wanted, (size_t)(prefix - position)) : 0;
    if (done > 0)
        memcpy(bytes, window->prefix.start + position, done);
    if (done < wanted)
        done += storage_read(window->storage, window->start + position + (int64_t)done - prefix,
                             (char *)bytes + done, wanted - done);
    memset((char *)bytes + done, 0, count - done);
    return done;
}

size_t window_read(Window *window, void *bytes, size_t count) {
    size_t done = window_peek(window, window->position, bytes, count);
    window->position += (int64_t)done;
    return done;
}

int64_t window_seek(Window *window, int64_t offset, int whence) {
    int64_t from = whence == SEEK_SET   ? 0
                   : whence == SEEK_CUR ? window->position
                                        : window_length(window);
    return offset < -from || offset > INT64_MAX - from ? -1 : (window->position = from + offset);
}

static sf_count_t length_of(void *user) {
    return window_length(user);
}

static sf_count_t seek(sf_count_t offset, int whence, void *user) {
    return window_seek(user, offset, whence);
}

static sf_count_t read_bytes(void *bytes, sf_count_t count, void *user) {
    return count > 0 ? (sf_count_t)window_read(user, bytes, (size_t)count) : 0;
}

static sf_count_t tell(void *user) {
    return ((const Window *)user)->position;
}

SF_VIRTUAL_IO window_io(void) {
    return (SF_VIRTUAL_IO){length_of, seek, read_bytes, nullptr, tell};
}
