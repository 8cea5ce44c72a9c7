/* A file without a name, for what is too large to keep in memory. Any thread may use it. Each
 * function sets errno when it fails. */
#ifndef PHISM_BASE_SCRATCH_FILE_H
#define PHISM_BASE_SCRATCH_FILE_H

#include "base/text.h"

#include <sys/types.h>

/* Its descriptor, or -1. An empty `folder` is the current one. */
int scratch_file_open(Text folder);

bool scratch_file_write(int file, const void *bytes, size_t count, off_t offset);
bool scratch_file_read(int file, void *bytes, size_t count, off_t offset);

#endif
