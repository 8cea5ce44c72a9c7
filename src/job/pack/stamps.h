/* The record of sizes and times, by which a build knows an output to be unaltered without reading
 * it. It also shows which files a build made, where the manifest does not. It belongs to one
 * machine. Its file is also the lock between builds of one directory. */
#ifndef PHISM_JOB_PACK_STAMPS_H
#define PHISM_JOB_PACK_STAMPS_H

#include "base/array.h"

#include <stdint.h>

#define PACK_STAMPS ".phism-times"

/* A hash of the file's size and time, and of `content`, which stands for what it should hold. 0 for
 * what is no regular file. */
uint64_t stamp_of(const char *path, uint64_t content);

typedef ARRAY(uint64_t) Stamps;

/* Adds those of the file, and sorts them all. What cannot be read adds none. */
void stamps_read(Stamps *stamps, const char *path);

/* They must be sorted. */
bool stamps_have(const Stamps *stamps, uint64_t stamp);

/* Waits for other builds. Gives the open file, which the caller closes to unlock it, or -1. */
int stamps_lock(const char *path);

/* Adds one to the file at once, so that it outlives a kill. A failure is not reported. */
void stamps_append(const char *path, uint64_t stamp);

/* Into the locked file, with those that it has if `keeps_others`. A failure is not reported. */
void stamps_write(Stamps *stamps, int file, bool keeps_others);

#endif
