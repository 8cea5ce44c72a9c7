#include "cli/batch_display.h"
#include "cli/command.h"
#include "cli/interrupt.h"
#include "job/batch/indexes.h"
#include "job/batch/options.h"

static void run(Session *session) {
    BatchDisplay display = batch_display_start(session, "");
    BatchListener listener = batch_display_listener(&display);
    BatchPlan plan = {};
    BatchResult result = {};
    BatchMode mode = option_value(session, "check") ? BATCH_CHECK : BATCH_WRITE;
    Indexes *indexes =
        batch_plan_read(&plan, session) ? indexes_create(session, &plan, mode) : nullptr;
    if (indexes) {
        interrupts_defer();
        bool has_run = batch_run(session, &plan, mode, indexes_keeper(indexes), &listener, &result);
        progress_finish(&display.progress);
        if (interrupts_check(&session->report) && has_run) {
            indexes_save(indexes, &result);
            batch_display_result(&display, session, mode, &result);
        }
    }
    indexes_destroy(indexes);
    batch_result_free(&result);
    batch_plan_free(&plan);
}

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
    .options = batch_options,
    .shared_options = rendering_options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
