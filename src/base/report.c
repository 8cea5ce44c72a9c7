#include "base/report.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXCERPT_REACH = 80, LONGEST_MESSAGE = 1200 };

static void count_lines(Report *report, Place place) {
    if (report->last.place.source != place.source || report->last.place.offset > place.offset) {
        report->last.place = (Place){place.source, 0};
        report->last.line = report->last.column = 1;
    }
    const char *text = place.source->text.start;
    for (size_t i = report->last.place.offset; i < place.offset; i++) {
        if (text[i] == '\n') {
            report->last.line++;
            report->last.column = 1;
        } else if (!is_continuation(text[i])) {
            report->last.column++;
        }
    }
    report->last.place = place;
}

static Text excerpt_at(Place place, size_t *caret) {
    Text all = place.source->text;
    size_t start = place.offset, end = place.offset;
    while (start > 0 && all.start[start - 1] != '\n' &&
           (place.offset - start < EXCERPT_REACH || is_continuation(all.start[start])))
        start--;
    while (end < all.length && all.start[end] != '\n' &&
           (end - place.offset < EXCERPT_REACH || is_continuation(all.start[end])))
        end++;
    *caret = place.offset - start;
    return (Text){all.start + start, end - start};
}

/* A message owns one allocation: its text, its file's name and its excerpt, end to end. */
static void keep(Report *report, bool is_error, Place place, const char *text) {
    Message message = {.is_error = is_error, .order = report->messages.count};
    Text file = {"", 0}, excerpt = {"", 0};
    if (place.source) {
        place.offset = smaller(place.offset, place.source->text.length);
        count_lines(report, place);
        message.line = place.source->lines_before + report->last.line;
        message.column = report->last.column;
        file = text_of(place.source->name);
        excerpt = excerpt_at(place, &message.caret);
    }
    size_t length = strlen(text);
    message.text = calloc(1, length + file.length + excerpt.length + 3);
    if (!message.text) {
        report_no_memory(report);
        return;
    }
    memcpy(message.text, text, length);
    if (place.source) {
        char *rest = message.text + length + 1;
        message.file = memcpy(rest, file.start, file.length);
        message.excerpt = memcpy(rest + file.length + 1, excerpt.start, excerpt.length);
    }
    if (!ARRAY_PUSH(report->messages, message)) {
        free(message.text);
        report_no_memory(report);
    }
}

__attribute__((format(printf, 5, 0))) static void
add(Report *report, bool is_error, Place place, int cause, const char *format, va_list arguments) {
    report->errors += is_error;
    bool is_first_error = is_error && report->errors == 1;
    if (report->most_kept && report->messages.count >= report->most_kept && !is_first_error) {
        report->dropped++;
        return;
    }
    char text[LONGEST_MESSAGE];
    vsnprintf(text, sizeof text, format, arguments);
    size_t used = strlen(text);
    if (cause)
        snprintf(text + used, sizeof text - used, ": %s", strerror(cause));
    keep(report, is_error, place, text);
}

bool(report_error)(Report *report, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add(report, true, place, 0, format, arguments);
    va_end(arguments);
    return false;
}

void report_warning(Report *report, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add(report, report->strict, place, 0, format, arguments);
    va_end(arguments);
}

void report_advice(Report *report, Place place, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    add(report, false, place, 0, format, arguments);
    va_end(arguments);
}

bool(report_system)(Report *report, int cause, const char *format, ...) {
    report->system_failed = true;
    va_list arguments;
    va_start(arguments, format);
    add(report, true, NOWHERE, cause, format, arguments);
    va_end(arguments);
    return false;
}

static bool add_to_text(Message *message, const char *more) {
    size_t length = strlen(message->text), added = strlen(more);
    size_t file = message->file ? strlen(message->file) + 1 : 0;
    size_t rest = 1 + (message->file ? file + strlen(message->excerpt) + 1 : 0);
    char *text = malloc(length + added + rest);
    if (!text)
        return false;
    memcpy(text, message->text, length);
    memcpy(text + length, more, added + 1);
    memcpy(text + length + added, message->text + length, rest);
    free(message->text);
    message->text = text;
    if (message->file) {
        message->file = text + length + added + 1;
        message->excerpt = message->file + file;
    }
    return true;
}

void report_add_context(Report *report, size_t first, size_t end, const char *what, Place place) {
    if (first >= end || !place.source)
        return;
    place.offset = smaller(place.offset, place.source->text.length);
    count_lines(report, place);
    size_t line = place.source->lines_before + report->last.line;
    char more[LONGEST_MESSAGE];
    snprintf(more, sizeof more, " (%s %s:%zu)", what, place.source->name, line);
    for (Message *message = report->messages.items + first; message < report->messages.items + end;
         message++) {
        bool is_there =
            message->file && message->line == line && !strcmp(message->file, place.source->name);
        if (!is_there && !add_to_text(message, more))
            report_no_memory(report);
    }
}

void report_move(Report *report, size_t index, Place place) {
    size_t count = report->messages.count;
    Message old = report->messages.items[index];
    if (place.source)
        keep(report, old.is_error, place, old.text);
    if (report->messages.count == count)
        return;
    report->messages.items[index] = report->messages.items[--report->messages.count];
    report->messages.items[index].order = old.order;
    free(old.text);
}

void report_give_place(Report *report, size_t first, Place place) {
    for (size_t i = first; i < report->messages.count; i++)
        if (!report->messages.items[i].file)
            report_move(report, i, place);
}

void report_add_to_errors(Report *report, const char *more) {
    for (size_t i = 0; i < report->messages.count; i++)
        if (report->messages.items[i].is_error && !add_to_text(&report->messages.items[i], more))
            report_no_memory(report);
}

bool report_twice(Report *report, Word key) {
    return report_error(report, key.place, "duplicate key: `%.*s` is given twice; keep one",
                        TEXT_ARG(key.text));
}

static int by_place(const void *left, const void *right) {
    const Message *a = left, *b = right;
    if (!a->file != !b->file)
        return a->file ? -1 : 1;
    int files = a->file ? strcmp(a->file, b->file) : 0;
    if (files)
        return files;
    if (a->line != b->line)
        return a->line < b->line ? -1 : 1;
    if (a->column != b->column)
        return a->column < b->column ? -1 : 1;
    return a->order < b->order ? -1 : 1;
}

void report_sort(Report *report) {
    if (report->messages.count > 1)
        qsort(report->messages.items, report->messages.count, sizeof(Message), by_place);
}

void report_clear(Report *report) {
    for (size_t i = 0; i < report->messages.count; i++)
        free(report->messages.items[i].text);
    free(report->messages.items);
    memset(&report->messages, 0, sizeof report->messages);
    report->dropped = 0;
    report->last.place = NOWHERE;
}

void report_take(Report *report, Report *other, const char *subject) {
    for (size_t i = 0; i < other->messages.count; i++) {
        const Message *message = &other->messages.items[i];
        const char *before = subject ? subject : "", *colon = subject ? ": " : "";
        if (message->is_error)
            report_error(report, NOWHERE, "%s%s%s", before, colon, message->text);
        else
            report_advice(report, NOWHERE, "%s%s%s", before, colon, message->text);
    }
    report->system_failed |= other->system_failed;
    if (other->out_of_memory)
        report_no_memory(report);
    report_clear(other);
}
