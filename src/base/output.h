/* A destination for bytes. A file appears under its name only when it is complete. */
#ifndef PHISM_BASE_OUTPUT_H
#define PHISM_BASE_OUTPUT_H

#include "base/report.h"

typedef struct Output Output;

typedef enum {
    OUTPUT_REPLACE,
    OUTPUT_KEEP_IF_SAME, /* a file that has these bytes already is not touched */
    OUTPUT_COMPARE,      /* nothing is written */
} OutputMode;

/* Refuses a file that is in the report's record of inputs. Every output is checked when it is
 * opened and again when it is complete, so a caller needs this only to know sooner. */
bool output_check(const char *path, Report *report);

/* "-" is standard output. A device or a FIFO is written in place, and a symbolic link is followed.
 * nullptr after a reported failure. */
Output *output_open(const char *path, OutputMode mode, Report *report);

/* False for a pipe or a terminal, where bytes can only be appended. */
bool output_can_seek(const Output *output);

/* Before any write: where it cannot seek, the bytes wait in a temporary file in the folder until
 * the commit. */
bool output_make_seekable(Output *output, const char *folder);

/* Writes at `offset` from the start; where it cannot seek, that must be the end. Where SIGPIPE
 * is ignored, a reader that has left is a failure that is not reported. */
bool output_write(Output *output, const void *bytes, size_t count, uint64_t offset);

/* Of what has been written. */
uint64_t output_size(const Output *output);

/* Ends the writing, so that several outputs can be made sure of before any replaces an older file.
 * The file stays without a name while there are descriptors to spare, and else takes a hidden one.
 * Only a commit or a discard may follow. */
bool output_seal(Output *output);

/* After the seal, in a mode that compares: how many of its first bytes the older file shares. */
uint64_t output_shared_size(const Output *output);

/* Both end the output and free it. Without a commit, an older file stays as it was. `is_same`,
 * unless nullptr, tells whether a mode that compares found the same bytes. */
bool output_commit(Output *output, bool *is_same);
void output_discard(Output *output);

/* Opens, writes and commits. */
bool output_save(const char *path, OutputMode mode, Text content, bool *is_same, Report *report);

/* True when both paths lead to one regular file. As `a`, "-" is standard input. */
bool is_same_file(const char *a, const char *b);

/* Says before any work whether the file could be written, and leaves nothing behind. */
bool output_try(const char *path, Report *report);

#endif
