#include "cli/messages.h"

#include "base/string_builder.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

static bool is_capable_terminal(void) {
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool wants_colour(void) {
    const char *refusal = getenv("NO_COLOR");
    return is_capable_terminal() && !(refusal && *refusal);
}

static void print_message(const Message *message, const char *subject, bool has_colour) {
    StringBuilder builder = {0};
    builder_add_safe(&builder, text_of(message->file ? message->file
                                       : subject     ? subject
                                                     : "phism"));
    if (message->file)
        builder_printf(&builder, ":%zu:%zu", message->line, message->column);
    const char *colour = message->is_error ? "\033[1;31m" : "\033[1;35m";
    builder_printf(&builder, ": %s%s:%s ", has_colour ? colour : "",
                   message->is_error ? "error" : "warning", has_colour ? "\033[0m" : "");
    builder_add_safe(&builder, text_of(message->text));
    if (message->file && *message->excerpt) {
        builder_printf(&builder, "\n  ");
        builder_add_safe(&builder, text_of(message->excerpt));
        int indent = 2;
        for (size_t i = 0; i < message->caret; i++)
            indent += !is_continuation(message->excerpt[i]);
        builder_printf(&builder, "\n%*s^", indent, "");
    }
    fprintf(stderr, "%s\n",
            builder.has_failed ? "phism: error: out of memory" : builder.bytes.items);
    builder_free(&builder);
}

void messages_print(Report *report, bool hides_warnings) {
    messages_print_about(report, hides_warnings, NULL, false);
}

void messages_print_about(Report *report, bool hides_warnings, const char *subject,
                          bool is_repeat) {
    bool has_colour = report->messages.count > 0 && wants_colour();
    report_sort(report);
    for (size_t i = 0; i < report->messages.count; i++)
        if ((report->messages.items[i].is_error || !hides_warnings) &&
            !(is_repeat && (report->messages.items[i].file || !subject)))
            print_message(&report->messages.items[i], subject, has_colour);
    if (report->dropped > 0 && (report->errors > 0 || !hides_warnings))
        fprintf(stderr, "phism: %zu more not shown; `phism check` lists them\n", report->dropped);
    if (report->out_of_memory)
        fprintf(stderr, "phism: error: out of memory\n");
    report->out_of_memory = false;
    report_clear(report);
}

double seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

Progress progress_start(bool is_quiet) {
    return (Progress){.is_wanted = !is_quiet && isatty(STDERR_FILENO), .started = seconds_now()};
}

void progress_show(Progress *progress, double share) {
    enum { WIDTH = 30 };
    double now = progress->is_wanted ? seconds_now() : 0, spent = now - progress->started;
    if (!progress->is_wanted || spent < 1 || now - progress->drawn < 0.1)
        return;
    char bar[WIDTH + 1] = {0};
    for (int i = 0; i < WIDTH; i++)
        bar[i] = i < share * WIDTH ? '#' : '-';
    double left = share > 1e-6 ? spent * (1 - share) / share + 0.5 : 0;
    fprintf(stderr, "\r[%s] %3d%%  %d:%02d left   ", bar, (int)(100 * share), (int)(left / 60),
            (int)left % 60);
    progress->drawn = now;
    progress->is_shown = true;
}

void progress_finish(Progress *progress) {
    if (progress->is_shown)
        fprintf(stderr, "\r%60s\r", "");
    progress->is_shown = false;
}
