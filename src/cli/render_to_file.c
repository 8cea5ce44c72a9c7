#include "cli/render_to_file.h"

#include "cli/interrupt.h"
#include "cli/messages.h"
#include "job/destination.h"
#include "job/export.h"
#include "score/expand/expand.h"

#include <stdio.h>

typedef struct {
    Progress progress;
    Report *report;
} Display;

static bool show_progress(void *context, double share) {
    Display *display = context;
    progress_show(&display->progress, share);
    return interrupts_check(display->report);
}

void render_to_file(Session *session, const Rendering *rendering, const Score *score,
                    const char *input) {
    Destination to;
    Timeline timeline = {0};
    if (destination_choose(session, rendering, option_value(session, "output"), input, &to) &&
        score_expand(score, &rendering->overrides, &timeline, &session->report)) {
        messages_print(&session->report, session->is_quiet);
        interrupts_defer();
        Display display = {progress_start(session->is_quiet), &session->report};
        Export export = {rendering,     session->kernels, to.path,
                         to.format,     OUTPUT_REPLACE,   false,
                         show_progress, &display,         rendering_jobs(rendering)};
        Exported exported;
        bool ok = export_timeline(&export, &timeline, &exported, &session->report);
        progress_finish(&display.progress);
        if (ok && to.path == to.made_name && !session->is_quiet)
            fprintf(stderr, "wrote %s\n", to.path);
    }
    timeline_free(&timeline);
}
