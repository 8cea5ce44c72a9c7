#include "cli/messages.h"

#include "base/stopwatch.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

static bool is_capable_terminal(void) {
    const char *terminal = getenv("TERM");
    return isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
}

static bool wants_colour(void) {
    const char *refusal = getenv("NO_COLOR");
    return is_capable_terminal() && !(refusal && *refusal);
}

void messages_print(Report *report, bool hides_warnings) {
    messages_print_styled(report, (MessageStyle){hides_warnings});
}

void messages_print_styled(Report *report, MessageStyle style) {
    style.has_colour = report->messages.count > 0 && wants_colour();
    StringBuilder text = {};
    fputs(report_take_text(report, &style, &text), stderr);
    builder_free(&text);
}

Progress progress_start(bool is_quiet) {
    return (Progress){.is_wanted = !is_quiet && isatty(STDERR_FILENO),
                      .started = stopwatch_seconds()};
}

void progress_show(Progress *progress, double share) {
    enum { WIDTH = 30 };
    double now = progress->is_wanted ? stopwatch_seconds() : 0, spent = now - progress->started;
    if (!progress->is_wanted || spent < 1 || now - progress->drawn < 0.1)
        return;
    char bar[WIDTH + 1] = {};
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
