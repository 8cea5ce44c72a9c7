/* Errors and warnings, gathered for the command line to print. Since every reader and writer of a
 * file is given the report, it also leads to the record of the files that have been read. */
#ifndef PHISM_BASE_REPORT_H
#define PHISM_BASE_REPORT_H

#include "base/array.h"
#include "base/place.h"

#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

typedef struct {
    bool is_error;
    char *text;
    const char *file;    /* nullptr when it has no place */
    size_t line, column; /* from 1; the column counts characters */
    const char *excerpt; /* the line, or the part of it round the place */
    size_t caret;        /* the place in the excerpt, in bytes */
    size_t order;
} Message;

/* Valid when zeroed. */
typedef struct {
    size_t most_kept;       /* further messages are only counted; 0 keeps all */
    bool strict;            /* warnings count as errors */
    struct FileSet *inputs; /* every file that the command has read, which no output may replace */
    bool spares_pipes;      /* all will be read again, so what can be read only once is an error */
    struct ReadLog *read_log; /* optional, and for one thread */
    ARRAY(Message) messages;
    size_t errors, dropped;
    bool system_failed, out_of_memory;
    struct {
        Place place;
        size_t line, column;
    } last; /* lines are counted on from here, so that many messages cost one pass */
} Report;

/* An empty one with the same settings and the same record, for another thread or another call. */
static inline Report report_like(const Report *other) {
    return (Report){other->most_kept, other->strict, other->inputs, other->spares_pipes,
                    other->read_log};
}

/* The reporters of failure return false, for `return report_error(...)`. */
PRINTF_LIKE(3) bool report_error(Report *report, Place place, const char *format, ...);
PRINTF_LIKE(3) void report_warning(Report *report, Place place, const char *format, ...);

/* A warning that --strict lets pass, for a command that an earlier release ran well without it. */
PRINTF_LIKE(3) void report_advice(Report *report, Place place, const char *format, ...);

/* A failure of the system and not of the input, followed by the text of errno value `cause`. */
PRINTF_LIKE(3) bool report_system(Report *report, int cause, const char *format, ...);

/* The same, in a form from which static analysis can tell that they are false. */
static inline bool as_failure(bool result) {
    (void)result;
    return false;
}
#define report_error(...) as_failure(report_error(__VA_ARGS__))
#define report_system(...) as_failure(report_system(__VA_ARGS__))

/* Ends the text of the messages from `first` up to `end` with, say, "(played at song.score:12)". */
void report_add_context(Report *report, size_t first, size_t end, const char *what, Place place);

/* Moves a message to a place, unless that is NOWHERE. */
void report_move(Report *report, size_t index, Place place);

/* Moves each message from `first` on that has no place. */
void report_give_place(Report *report, size_t first, Place place);

/* Ends the text of every error with this. */
void report_add_to_errors(Report *report, const char *more);

/* For a key that appears a second time. */
bool report_twice(Report *report, Word key);

static inline bool report_no_memory(Report *report) {
    report->errors++;
    report->system_failed = report->out_of_memory = true;
    return false;
}

/* Puts each file's messages in the order of their lines. */
void report_sort(Report *report);

/* Moves the messages of another thread or pass here, after `subject` unless that is nullptr. */
void report_take(Report *report, Report *other, const char *subject);

/* Frees the messages, and keeps the counts. */
void report_clear(Report *report);

#endif
