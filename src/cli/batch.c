#include "cli/command.h"
#include "cli/interrupt.h"
#include "cli/messages.h"
#include "job/batch/run.h"
#include "job/export/credits.h"

#include <stdio.h>
#include <unistd.h>

typedef struct {
    Progress progress;
    bool is_quiet;
} Display;

static void show_progress(void *context, double share) {
    progress_show(&((Display *)context)->progress, share);
}

static void show_messages(void *context, Report *report, const char *subject, bool is_repeat) {
    Display *display = context;
    progress_finish(&display->progress);
    messages_print_about(report, display->is_quiet, subject, is_repeat);
}

static void summarize(Session *session, BatchResult *result) {
    const size_t *fates = result->fates;
    bool checks = option_value(session, "check");
    if (session->found_difference)
        builder_save(&result->differences, "-", &session->report);
    char summary[160];
    snprintf(summary, sizeof summary,
             checks ? "%zu missing or different, %zu the same" : "%zu written, %zu unchanged",
             fates[checks ? FATE_DIFFERENT : FATE_WRITTEN], fates[FATE_UNCHANGED]);
    if (fates[FATE_FAILED] > 0)
        report_error(&session->report, NOWHERE, "%zu of %zu files failed; %s", fates[FATE_FAILED],
                     result->count, summary);
    else if (!session->is_quiet && isatty(STDERR_FILENO))
        fprintf(stderr, "%s\n", summary);
}

static void run(Session *session) {
    Display display = {progress_start(session->is_quiet), session->is_quiet};
    BatchListener listener = {.must_stop = interrupts_pending,
                              .progress = display.progress.is_wanted ? show_progress : nullptr,
                              .messages = show_messages,
                              .context = &display};
    BatchPlan plan = {};
    Batch *batch = batch_plan_read(&plan, session) ? batch_create(session, &plan) : nullptr;
    if (batch) {
        interrupts_defer();
        bool has_run = batch_run(batch, &listener);
        progress_finish(&display.progress);
        if (interrupts_check(&session->report) && has_run)
            summarize(session, batch_conclude(batch));
    }
    batch_destroy(batch);
    batch_plan_free(&plan);
}

static const Option options[] = {
    {"directory", 'd', "DIR", "where to write; it is made if need be"},
    {"variations", 'n', "N", "takes of each input, each with its own seed"},
    {"name", 0, "TEMPLATE", "from {name}, {take}, {seed}, {sweep} and {KEY}"},
    SET_OPTION,
    {"sweep", 0, "KEY=A,B,C",
     "a file for each value, or each step of A..B..STEP; several make a grid"},
    {"together", 0, nullptr, "one gain for all, so that the loudest meets --normalize", SINCE_0_2},
    {"manifest", 0, "FILE", "list the files, as JSON, or as CSV for a .csv"},
    {"labels", 0, "FORMAT", "txt, csv or json: list each file's strokes beside it", SINCE_0_2},
    {"beats", 0, "FORMAT", "txt: list each file's beats, in NAME.beats.txt", SINCE_0_3},
    {"regions", 0, "FORMAT", "txt: list where each voice is heard, in NAME.regions.txt", SINCE_0_3},
    {"sfz", 0, "FILE", "a sampler's instrument, by pitch, amount and take", SINCE_0_2},
    {"page", 0, "FILE", "an HTML page on which to see and hear every take", SINCE_0_2},
    CREDITS_OPTION,
    {"check", 0, nullptr, "write nothing; name each file that is missing or differs"},
    {"shard", 0, "K/N", "only this share of the files, with K from 1"},
    MAP_OPTION,
    KIT_OPTION,
    {0},
};

const Command batch_command = {
    .name = "batch",
    .operands = "INPUT...",
    .summary = "Render many scores or presets, with variations, on all cores.",
    .details =
        "An INPUT is a score, a folder of scores, or a preset. A file that is already right\n"
        "is left untouched, and a bad input does not stop the rest.\n",
    .examples = "  phism batch step-gravel --variations 50 --set transpose=-2..2 -d steps\n"
                "  phism batch prop-crate --sweep stick=felt,metal --sweep speed=1,4 -d hits\n"
                "  phism batch steel-pan --sweep pitch=C4..C6..3 --sweep amount=0.4,1 -d pan --sfz "
                "pan.sfz\n"
                "  phism batch scores -d fixtures --check\n",
    .options = options,
    .shared_options = rendering_options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
