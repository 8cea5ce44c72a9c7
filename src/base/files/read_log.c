#include "base/files/read_log.h"

#include <stdlib.h>

bool read_log_add(Report *report, ReadKind kind, Text name) {
    ReadLog *log = report->read_log;
    if (!log)
        return true;
    for (size_t i = 0; i < log->reads.count; i++) {
        Read old = log->reads.items[i];
        if (old.kind == kind && strncmp(old.name, name.start, name.length) == 0 &&
            !old.name[name.length])
            return true;
    }
    Read read = {kind, strndup(name.start, name.length)};
    if (read.name && ARRAY_PUSH(log->reads, read))
        return true;
    free(read.name);
    return report_no_memory(report);
}

bool read_log_has_files(const ReadLog *log) {
    for (size_t i = 0; i < log->reads.count; i++)
        if (log->reads.items[i].kind == READ_FILE)
            return true;
    return false;
}

void read_log_free(ReadLog *log) {
    for (size_t i = 0; i < log->reads.count; i++)
        free(log->reads.items[i].name);
    free(log->reads.items);
    *log = (ReadLog){};
}
