#include "job/pack/stamps.h"

#include "base/order.h"
#include "base/scratch_file.h"
#include "dsp/random.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The stamps follow it, in the machine's byte order. A torn file only lacks some. */
static const char heading[] = "phism times, 1\n";

uint64_t stamp_of(const char *path, uint64_t content) {
    struct stat status;
    if (stat(path, &status) != 0 || !S_ISREG(status.st_mode))
        return 0;
    Key key = key_for(key_for(content, (uint64_t)status.st_size), (uint64_t)status.st_mtim.tv_sec);
    return key_for(key, (uint64_t)status.st_mtim.tv_nsec) | 1;
}

/* Also drops repeats. */
static void sort(Stamps *stamps) {
    size_t sorted = 1, kept = stamps->count > 0;
    while (sorted < stamps->count && stamps->items[sorted - 1] < stamps->items[sorted])
        sorted++;
    if (sorted >= stamps->count)
        return;
    qsort(stamps->items, stamps->count, sizeof(uint64_t), by_uint64);
    for (size_t i = 1; i < stamps->count; i++)
        if (stamps->items[i] != stamps->items[kept - 1])
            stamps->items[kept++] = stamps->items[i];
    stamps->count = kept;
}

static void add_from(Stamps *stamps, int file) {
    char start[sizeof heading];
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) ||
        status.st_size <= (off_t)sizeof start || !scratch_file_read(file, start, sizeof start, 0) ||
        memcmp(start, heading, sizeof start) != 0)
        return;
    size_t count = ((size_t)status.st_size - sizeof start) / sizeof(uint64_t);
    if (count > 0 && ARRAY_RESERVE(*stamps, stamps->count + count) &&
        scratch_file_read(file, stamps->items + stamps->count, count * sizeof(uint64_t),
                          sizeof start))
        stamps->count += count;
}

void stamps_read(Stamps *stamps, const char *path) {
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file >= 0) {
        add_from(stamps, file);
        close(file);
    }
    sort(stamps);
}

bool stamps_have(const Stamps *stamps, uint64_t stamp) {
    return stamps->count > 0 &&
           bsearch(&stamp, stamps->items, stamps->count, sizeof stamp, by_uint64);
}

int stamps_lock(const char *path) {
    int file = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC, 0666);
    struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
    while (file >= 0 && fcntl(file, F_SETLKW, &whole) != 0 && errno == EINTR)
        continue;
    return file;
}

void stamps_append(const char *path, uint64_t stamp) {
    int file = stamps_lock(path);
    if (file < 0)
        return;
    off_t size = lseek(file, 0, SEEK_END);
    size_t count =
        size > (off_t)sizeof heading ? ((size_t)size - sizeof heading) / sizeof stamp : 0;
    if (count > 0 || scratch_file_write(file, heading, sizeof heading, 0))
        (void)scratch_file_write(file, &stamp, sizeof stamp,
                                 (off_t)(sizeof heading + count * sizeof stamp));
    close(file);
}

void stamps_write(Stamps *stamps, int file, bool keeps_others) {
    if (keeps_others)
        add_from(stamps, file);
    sort(stamps);
    if (ftruncate(file, 0) == 0 && scratch_file_write(file, heading, sizeof heading, 0))
        (void)scratch_file_write(file, stamps->items, stamps->count * sizeof(uint64_t),
                                 sizeof heading);
}
