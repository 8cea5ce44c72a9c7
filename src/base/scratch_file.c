#include "base/scratch_file.h"

#include "base/os/file.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

int scratch_file_open(Text folder) {
    char name[PATH_MAX];
    const char *slash = folder.length == 0 || text_ends_with(folder, "/") ? "" : "/";
    errno = ENAMETOOLONG;
    if (snprintf(name, sizeof name, "%.*s%s.phism-XXXXXX", (int)folder.length, folder.start,
                 slash) >= PATH_MAX)
        return -1;
    int file = file_open_unique(name);
    if (file < 0 || unlink(name) == 0)
        return file;
    int cause = errno;
    close(file);
    errno = cause;
    return -1;
}

static bool has_moved(ssize_t bytes) {
    if (bytes == 0)
        errno = EIO;
    return bytes > 0;
}

bool scratch_file_write(int file, const void *bytes, size_t count, off_t offset) {
    for (size_t done = 0; done < count;) {
        ssize_t part = pwrite(file, (const char *)bytes + done, count - done, offset + (off_t)done);
        if (!has_moved(part))
            return false;
        done += (size_t)part;
    }
    return true;
}

bool scratch_file_read(int file, void *bytes, size_t count, off_t offset) {
    for (size_t done = 0; done < count;) {
        ssize_t part = pread(file, (char *)bytes + done, count - done, offset + (off_t)done);
        if (!has_moved(part))
            return false;
        done += (size_t)part;
    }
    return true;
}
