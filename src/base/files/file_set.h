/* A set of regular files, each known under any of its names. Any thread may use it. */
#ifndef PHISM_BASE_FILES_FILE_SET_H
#define PHISM_BASE_FILES_FILE_SET_H

#include "base/arena.h"

#include <pthread.h>

/* It starts as FILE_SET_EMPTY. */
typedef struct FileSet {
    pthread_mutex_t lock;
    void *by_path, *by_inode; /* trees of tsearch */
    Arena arena;
} FileSet;

#define FILE_SET_EMPTY ((FileSet){.lock = PTHREAD_MUTEX_INITIALIZER})

void file_set_free(FileSet *set);

/* "-" is standard input. What is no regular file is left out. False when memory runs out. */
bool file_set_add(FileSet *set, const char *path);

/* True for a file that was added, and for one that has taken its place since. */
bool file_set_has(FileSet *set, const char *path);

#endif
