/* The target for packs: each input is read, and its groups are planned and their scores read, as by
 * `phism build --dry-run`. */
#include "trial.h"

#include "base/files/file_set.h"
#include "base/source.h"
#include "job/batch/item.h"
#include "job/pack/build.h"
#include "job/pack/group.h"
#include "job/paths.h"

#include <stdlib.h>

enum { MOST_FILES = 12 };

static bool never(void) {
    return false;
}

static void drop_messages(void *context, Report *report, const char *subject, bool is_repeat) {
    (void)context, (void)subject, (void)is_repeat;
    trial_require(!report->system_failed, "no input is a failure of the system", report);
    report_clear(report);
}

/* So that an input can name no file outside the current folder. A template is not opened. */
static bool is_confined(const Pack *pack) {
    for (const Given *key = pack->keys.items; key < pack->keys.items + pack->keys.count; key++)
        if (key->value && strcmp(key->option->name, "name") != 0 &&
            strcmp(key->option->name, "line") != 0 &&
            (strchr(key->value, '/') || *key->value == '.' || strcmp(key->value, "-") == 0))
            return false;
    return true;
}

static void check_paths(const Pack *pack, const PackGroup *group, Session *session) {
    GroupBatch batch;
    BatchPaths paths = {};
    Report *report = &batch.session.report;
    bool is_planned = group_open(&batch, pack, group, session);
    trial_require(is_planned == (report->errors == 0), "a failure, and nothing else, has an error",
                  report);
    for (size_t number = 0; is_planned && number < batch.plan.count; number++) {
        BatchItem item = batch_item(&batch.plan, number);
        trial_require(batch_paths_find(&batch.plan, &item, &paths, report) &&
                          !path_goes_up(builder_text(&paths.sound)),
                      "a file stays in the directory", report);
    }
    batch_paths_free(&paths);
    group_close(&batch);
}

static void try_to_build(const Pack *pack, Session *session) {
    size_t count = 0;
    for (size_t g = 0; g < pack->groups.count; g++)
        count += group_count_files(pack, &pack->groups.items[g], session);
    if (count > MOST_FILES)
        return;
    for (size_t g = 0; g < pack->groups.count; g++)
        check_paths(pack, &pack->groups.items[g], session);
    BatchResult result = {};
    pack_build(session, pack, BATCH_TRY, &(BatchListener){never, nullptr, drop_messages}, &result);
    batch_result_free(&result);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const Option jobs = {"jobs", 0, "N"};
    FileSet inputs = FILE_SET_EMPTY;
    Session session = {"build",
                       {&(Given){&jobs, "1"}, 1, 1},
                       .report = {20, .inputs = &inputs},
                       .kernels = kernels_select(CPU_AVX512)};
    Report *report = &session.report;
    Pack pack = {};
    const Source *source =
        source_of_text(&pack.arena, "input", (Text){(const char *)data, size}, report);
    bool was_read = source && pack_read(&pack, source, report);
    trial_require(was_read == (report->errors == 0), "a failure, and nothing else, has an error",
                  report);
    for (size_t i = 0; source && i < report->messages.count; i++)
        trial_require(report->messages.items[i].file, "a fault has a place", report);
    if (was_read && is_confined(&pack))
        try_to_build(&pack, &session);
    drop_messages(nullptr, report, nullptr, false);
    pack_free(&pack);
    library_free(&session.library);
    file_set_free(&inputs);
    return 0;
}
