#include "base/os/extensions.h"

#include "base/os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

/* Linux, macOS and the BSDs have this folder. */
DescriptorPath descriptor_path(int file) {
    DescriptorPath path;
    snprintf(path.text, sizeof path.text, "/dev/fd/%d", file);
    return path;
}

#ifdef HAS_LINUX_CALLS

int file_open_unnamed(const char *folder) {
    return access("/proc/self/fd", X_OK) == 0 ? open(folder, O_WRONLY | O_TMPFILE | O_CLOEXEC, 0666)
                                              : -1;
}

bool file_give_name(int file, const char *path) {
    char open_file[32];
    snprintf(open_file, sizeof open_file, "/proc/self/fd/%d", file);
    return linkat(AT_FDCWD, open_file, AT_FDCWD, path, AT_SYMLINK_FOLLOW) == 0;
}

int file_open_unique(char *pattern) {
    return mkostemp(pattern, O_CLOEXEC);
}

bool file_wait_readable(int file, double seconds) {
    double whole, fraction = modf(fmax(seconds, 0), &whole);
    struct timespec wait = {(time_t)whole, (long)(fraction * 1e9)};
    return ppoll(&(struct pollfd){file, POLLIN, 0}, 1, &wait, nullptr) > 0;
}

#else

int file_open_unnamed(const char *folder) {
    (void)folder;
    errno = ENOTSUP;
    return -1;
}

bool file_give_name(int file, const char *path) {
    (void)file;
    (void)path;
    errno = ENOTSUP;
    return false;
}

int file_open_unique(char *pattern) {
    int file = mkstemp(pattern);
    if (file >= 0)
        (void)fcntl(file, F_SETFD, FD_CLOEXEC); /* this fails only for a bad descriptor */
    return file;
}

bool file_wait_readable(int file, double seconds) {
    return poll(&(struct pollfd){file, POLLIN, 0}, 1, (int)ceil(1000 * fmax(seconds, 0))) > 0;
}

#endif
