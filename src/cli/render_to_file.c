#include "cli/render_to_file.h"

#include "cli/interrupt.h"
#include "cli/messages.h"
#include "cli/player.h"
#include "job/export/export.h"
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

static bool export_with_progress(Session *session, const Rendering *rendering,
                                 const Destination *to, const Timeline *timeline,
                                 Exported *exported) {
    Display display = {progress_start(session->is_quiet), &session->report};
    Export export = {rendering,
                     to,
                     {session->kernels, rendering_jobs(rendering), false, show_progress, &display}};
    bool ok = export_timeline(&export, timeline, exported, &session->report);
    progress_finish(&display.progress);
    return ok;
}

static bool is_not_interrupted(void *context, double share) {
    (void)context, (void)share;
    return !interrupts_pending();
}

/* All that the render has to say, it has said for the files. */
static void play(Session *session, const Rendering *rendering, const Levels *levels,
                 Player *player) {
    messages_print(&session->report, session->is_quiet);
    if (!player_start(player, &session->report))
        return;
    Destination to = {.path = player->path, .format = FORMAT_WAV};
    Export export = {
        rendering, &to, {session->kernels, rendering_jobs(rendering), false, is_not_interrupted}};
    Report repeated = {};
    export_again(&export, levels, &repeated);
    if (repeated.errors > 0 && !interrupts_pending())
        messages_print(&repeated, true);
    session->report.errors += repeated.errors;
    session->report.system_failed |= repeated.system_failed;
    report_clear(&repeated);
    player_finish(player, &session->report);
}

/* The files are complete before the first note is heard, so that stopping it loses nothing. */
void render_to_file(Session *session, const Rendering *rendering, const Score *score,
                    const char *input, Preparation preparation) {
    const char *path = option_value(session, "output");
    bool plays = option_value(session, "play");
    Player player;
    Destination to = {};
    Timeline timeline = {};
    if ((!plays || player_find(&player, &session->report)) &&
        destination_choose(session, rendering, plays && !path ? "/dev/null" : path, input, &to) &&
        score_expand(score, &rendering->overrides, &timeline, &session->report) &&
        (!preparation.run || preparation.run(preparation.context, &timeline, &session->report)) &&
        destination_add_companions(session, &timeline, &to) &&
        destination_add_credits(session, score, &timeline, &to)) {
        messages_print(&session->report, session->is_quiet);
        interrupts_defer();
        Exported exported;
        bool ok = export_with_progress(session, rendering, &to, &timeline, &exported);
        if (ok && timeline.piped)
            timeline.piped->stream->report(timeline.piped->stream, &session->report);
        if (ok && to.path == to.made_name && !session->is_quiet)
            fprintf(stderr, "wrote %s\n", to.path);
        if (ok && plays)
            play(session, rendering, &exported.levels, &player);
    }
    destination_free(&to);
    timeline_free(&timeline);
}
