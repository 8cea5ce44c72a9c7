#include "job/pack/build.h"
#include "base/source.h"
#include "cli/batch_display.h"
#include "cli/command.h"
#include "cli/interrupt.h"

#include <errno.h>
#include <limits.h>
#include <unistd.h>

/* Adds a path from the environment in a form that holds in any folder. */
static void add_whole(StringBuilder *paths, const char *start, const char *path) {
    builder_printf(paths, "%s%s%s", *path == '/' ? "" : start, *path == '/' ? "" : "/", path);
}

/* A pack's paths are from its own folder, and so are the commands in its manifest. */
static bool enter_folder(Session *session, const char *folder, StringBuilder kept[2]) {
    char start[PATH_MAX], each[PATH_MAX];
    if (!getcwd(start, sizeof start) || (*folder && chdir(folder) != 0))
        return report_system(&session->report, errno, "cannot enter the pack's folder");
    for (const char *cursor = session->library.search_path; search_path_next(&cursor, each);) {
        add_whole(&kept[0], start, each);
        builder_printf(&kept[0], ":");
    }
    add_whole(&kept[1], start, session->temporary_folder);
    session->library.search_path = builder_text(&kept[0]).start;
    session->temporary_folder = builder_text(&kept[1]).start;
    return !(kept[0].has_failed || kept[1].has_failed) || report_no_memory(&session->report);
}

static void build(Session *session, const Pack *pack, BatchMode mode, const char *folder) {
    BatchDisplay display = batch_display_start(session, folder);
    BatchListener listener = batch_display_listener(&display);
    BatchResult result = {};
    interrupts_defer();
    bool has_run = pack_build(session, pack, mode, &listener, &result);
    progress_finish(&display.progress);
    listener.messages(&display, &session->report, nullptr, false);
    if (interrupts_check(&session->report) && has_run)
        batch_display_result(&display, session, mode, &result);
    batch_result_free(&result);
}

static void run(Session *session) {
    Report *report = &session->report;
    bool checks = option_value(session, "check"), tries = option_value(session, "dry-run");
    if (checks && (tries || option_value(session, "prune"))) {
        usage_error(session, "--check changes nothing, so leave out --%s",
                    tries ? "dry-run" : "prune");
        return;
    }
    Pack pack = {};
    StringBuilder kept[2] = {};
    Text path = text_of(session->operands[0]);
    const char *folder = arena_string(&pack.arena, path_folder(path));
    const Source *source = source_read(&pack.arena, path.start, NOWHERE, report);
    Source within = source ? *source : (Source){};
    if ((folder || report_no_memory(report)) && source && pack_read(&pack, &within, report) &&
        enter_folder(session, folder, kept)) {
        within.name += strlen(folder);
        build(session, &pack, checks ? BATCH_CHECK : tries ? BATCH_TRY : BATCH_WRITE, folder);
    }
    report->last.place = NOWHERE;
    pack_free(&pack);
    builder_free(&kept[0]);
    builder_free(&kept[1]);
}

static const Option options[] = {
    {"dry-run", 0, nullptr, "write nothing; print each file that would be made, and why"},
    {"check", 0, nullptr,
     "write nothing; render all, and name each file that is missing or differs"},
    {"prune", 0, nullptr, "delete the unaltered files that the pack no longer makes"},
    {"shard", 0, "K/N", "only this share of each group's files, with K from 1"},
    {"jobs", 'j', "N", "use at most this many threads"},
    {"strict", 0, nullptr, "treat warnings as errors"},
    {"quiet", 'q', nullptr, "show no warnings and no progress"},
    {0},
};

const Command build_command = {
    .name = "build",
    .operands = "PACK [GROUP...]",
    .summary = "Make the sounds of a pack, and later only those that have changed.",
    .details =
        "A pack is a text file of groups. Each is made as `batch` would, in DIRECTORY/GROUP,\n"
        "and its keys are the long options of `batch`. See phism-pack(5).\n"
        "  directory = sounds\n"
        "  [steps]\n"
        "  input = step-wood step-gravel\n"
        "  variations = 6\n"
        "  [smash]\n"
        "  line = 0 prop-crate break\n",
    .examples = "  phism build game.pack\n"
                "  phism build game.pack steps --dry-run\n"
                "  phism build game.pack --prune\n",
    .options = options,
    .least_operands = 1,
    .most_operands = SIZE_MAX,
    .run = run,
};
