#include "base/files/file_set.h"

#include <limits.h>
#include <search.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

typedef struct {
    const char *path; /* without links; empty where it is not known */
    dev_t device;
    ino_t inode;
} File;

static int compare_paths(const void *left, const void *right) {
    return strcmp(((const File *)left)->path, ((const File *)right)->path);
}

static int compare_inodes(const void *left, const void *right) {
    const File *a = left, *b = right;
    if (a->device != b->device)
        return a->device < b->device ? -1 : 1;
    return (a->inode > b->inode) - (a->inode < b->inode);
}

/* False for what is no regular file. */
static bool identify(const char *path, char whole[PATH_MAX], File *file) {
    struct stat status;
    bool is_standard = strcmp(path, "-") == 0;
    if ((is_standard ? fstat(STDIN_FILENO, &status) : stat(path, &status)) != 0 ||
        !S_ISREG(status.st_mode))
        return false;
    *file =
        (File){!is_standard && realpath(path, whole) ? whole : "", status.st_dev, status.st_ino};
    return true;
}

/* A deleted file's inode may go to a new file, so an inode counts only while its path leads to it.
 */
static bool is_still_there(const File *file) {
    struct stat status;
    return !*file->path || (stat(file->path, &status) == 0 && status.st_dev == file->device &&
                            status.st_ino == file->inode);
}

static bool has_path(const FileSet *set, const File *file) {
    return *file->path && tfind(file, &set->by_path, compare_paths);
}

static bool insert(FileSet *set, File file) {
    File *kept = arena_alloc(&set->arena, sizeof *kept);
    file.path = arena_string(&set->arena, text_of(file.path));
    if (!kept || !file.path)
        return false;
    *kept = file;
    return tsearch(kept, &set->by_path, compare_paths) &&
           tsearch(kept, &set->by_inode, compare_inodes);
}

bool file_set_add(FileSet *set, const char *path) {
    char whole[PATH_MAX];
    File file;
    if (!identify(path, whole, &file))
        return true;
    pthread_mutex_lock(&set->lock);
    bool ok = has_path(set, &file) || insert(set, file);
    pthread_mutex_unlock(&set->lock);
    return ok;
}

bool file_set_has(FileSet *set, const char *path) {
    char whole[PATH_MAX];
    File file;
    if (!identify(path, whole, &file))
        return false;
    pthread_mutex_lock(&set->lock);
    const File *const *twin = tfind(&file, &set->by_inode, compare_inodes);
    bool has = has_path(set, &file) || (twin && is_still_there(*twin));
    pthread_mutex_unlock(&set->lock);
    return has;
}

void file_set_free(FileSet *set) {
    while (set->by_path)
        tdelete(*(const File **)set->by_path, &set->by_path, compare_paths);
    while (set->by_inode)
        tdelete(*(const File **)set->by_inode, &set->by_inode, compare_inodes);
    arena_free(&set->arena);
}
