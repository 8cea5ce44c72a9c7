#include "cli/batch_display.h"

#include "cli/interrupt.h"

#include <stdio.h>
#include <unistd.h>

BatchDisplay batch_display_start(const Session *session, const char *folder) {
    return (BatchDisplay){progress_start(session->is_quiet), session->is_quiet, folder};
}

static void show_progress(void *context, double share) {
    progress_show(&((BatchDisplay *)context)->progress, share);
}

static void show_messages(void *context, Report *report, const char *subject, bool is_repeat) {
    BatchDisplay *display = context;
    progress_finish(&display->progress);
    messages_print_styled(report,
                          (MessageStyle){display->is_quiet, .subject = subject,
                                         .is_repeat = is_repeat, .folder = display->folder});
}

BatchListener batch_display_listener(BatchDisplay *display) {
    return (BatchListener){interrupts_pending,
                           display->progress.is_wanted ? show_progress : nullptr, show_messages,
                           display};
}

static void add_line(StringBuilder *lines, const char *folder, const char *path, const char *text) {
    builder_add_path(lines, folder, path);
    builder_printf(lines, ": ");
    builder_add_safe(lines, text_of(text));
    builder_printf(lines, "\n");
}

static void list_findings(const BatchDisplay *display, BatchResult *result, Report *report) {
    StringBuilder verdicts = {}, reasons = {};
    batch_result_sort(result);
    for (size_t i = 0; i < result->findings.count; i++) {
        const Finding *finding = &result->findings.items[i];
        add_line(&verdicts, display->folder, finding->path, finding->verdict);
        if (*finding->reason && !display->is_quiet)
            add_line(&reasons, display->folder, finding->path, finding->reason);
    }
    if (result->findings.count > 0)
        builder_save(&verdicts, "-", report);
    if (reasons.has_failed || result->lacks_memory)
        report_no_memory(report);
    fputs(builder_text(&reasons).start, stderr);
    builder_free(&reasons);
}

void batch_display_result(BatchDisplay *display, Session *session, BatchMode mode,
                          BatchResult *result) {
    static const char *const changed[] = {
        [BATCH_WRITE] = "written", [BATCH_CHECK] = "missing or different", [BATCH_TRY] = "to make"};
    const size_t *fates = result->fates;
    list_findings(display, result, &session->report);
    excuses_tell(&result->excuses, &session->report);
    session->found_difference = mode == BATCH_CHECK && result->findings.count > 0;
    char summary[200], pruned[40] = "";
    if (result->pruned > 0)
        snprintf(pruned, sizeof pruned, ", %zu %s", result->pruned,
                 mode == BATCH_TRY ? "to delete" : "deleted");
    snprintf(summary, sizeof summary, "%zu %s, %zu %s%s",
             fates[FATE_DIFFERENT] + fates[FATE_WRITTEN], changed[mode], fates[FATE_UNCHANGED],
             mode == BATCH_CHECK ? "the same" : "unchanged", pruned);
    if (fates[FATE_FAILED] > 0)
        report_error(&session->report, NOWHERE, "%zu of %zu files failed; %s", fates[FATE_FAILED],
                     result->count, summary);
    else if (!session->is_quiet && isatty(STDERR_FILENO))
        fprintf(stderr, "%s\n", summary);
}
