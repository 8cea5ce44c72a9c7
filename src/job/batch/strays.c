#include "job/batch/strays.h"

#include "base/files/file_set.h"
#include "job/batch/item.h"
#include "job/file_names.h"

#include <dirent.h>
#include <stdlib.h>

enum { MOST_NAMED = 10 };

typedef struct {
    const BatchPlan *plan;
    Session *session;
    StringBuilder path;
    size_t name_at, count;
} Search;

static void look_at_file(Search *search) {
    const char *path = builder_text(&search->path).start;
    if (is_sound_name(path) && is_same_file(path, path) &&
        !batch_plan_makes(search->plan, text_of(path + search->name_at)) &&
        !file_set_has(search->session->report.inputs, path) && ++search->count <= MOST_NAMED)
        report_advice(&search->session->report, NOWHERE, "%s is not one of this batch's files",
                      path);
}

/* What is no folder, or cannot be listed, has no strays. */
static void look_in_folder(Search *search, const char *template) {
    struct dirent **entries = nullptr;
    int count = scandir(builder_text(&search->path).start, &entries, nullptr, alphasort);
    size_t length = search->path.bytes.count;
    const char *slash = strchr(template, '/');
    for (int i = 0; i < count; i++) {
        search->path.bytes.count = length;
        builder_printf(&search->path, "%s", entries[i]->d_name);
        bool is_shown = entries[i]->d_name[0] != '.' && !search->path.has_failed;
        if (is_shown)
            look_at_file(search);
        builder_printf(&search->path, "/");
        if (is_shown && slash)
            look_in_folder(search, slash + 1);
        free(entries[i]);
    }
    free(entries);
}

void strays_warn(const BatchPlan *plan, Session *session) {
    Search search = {plan, session};
    batch_add_folder(plan, &search.path);
    search.name_at = search.path.bytes.count;
    look_in_folder(&search, plan->template);
    if (search.path.has_failed)
        report_no_memory(&session->report);
    if (search.count > MOST_NAMED)
        report_advice(&session->report, NOWHERE, "nor are %zu more sounds in %s",
                      search.count - MOST_NAMED, plan->folder);
    builder_free(&search.path);
}
