/* The files and presets that some work has read, by the names that it asked for. A pack keeps it,
 * to know what decides each sound. */
#ifndef PHISM_BASE_FILES_READ_LOG_H
#define PHISM_BASE_FILES_READ_LOG_H

#include "base/report.h"

typedef enum {
    READ_FILE,
    READ_PRESET,  /* a name, which a user's file may answer to before a built-in preset does */
    READ_BUILTIN, /* a name that only a built-in preset can answer to */
} ReadKind;

typedef struct {
    ReadKind kind;
    char *name;
} Read;

/* Valid when zeroed. Each read is there once. */
typedef struct ReadLog {
    ARRAY(Read) reads;
} ReadLog;

/* Adds to the report's log, if it has one. */
bool read_log_add(Report *report, ReadKind kind, Text name);

bool read_log_has_files(const ReadLog *log);

/* Leaves it empty, and ready for use. */
void read_log_free(ReadLog *log);

#endif
