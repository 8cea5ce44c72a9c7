#include "job/batch/outputs.h"

#include "base/files/file_set.h"
#include "job/batch/item.h"
#include "job/paths.h"

#include <stdio.h>

enum { HEAD_BYTES = 128, LONG_HEAD_BYTES = 256 };

/* Without blanks, quotes and a byte-order mark, since another tool may have saved the file. */
static bool read_head(const char *path, char *head, size_t size) {
    FILE *file = is_same_file(path, path) ? fopen(path, "rbe") : nullptr;
    if (!file)
        return false;
    size_t length = 0;
    for (int c; length + 1 < size && (c = getc(file)) > 0;)
        if (!strchr(" \t\r\n\"\xEF\xBB\xBF", c))
            head[length++] = (char)c;
    head[length] = 0;
    fclose(file);
    return true;
}

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

bool looks_like_manifest(const char *path) {
    char head[HEAD_BYTES];
    return read_head(path, head, sizeof head) && (!*head || starts_with(head, "file,input,") ||
                                                  (*head == '{' && strstr(head, "files:[")));
}

bool looks_like_index(const char *path) {
    static const char *const starts[] = {"Soundsynthesisedwithphism.", "//Madebyphism",
                                         "file,input,",
                                         "{version:1,phism:", "{version:1,files:[{file:"};
    char head[LONG_HEAD_BYTES];
    if (!read_head(path, head, sizeof head))
        return false;
    for (size_t i = 0; i < COUNT_OF(starts); i++)
        if (starts_with(head, starts[i]))
            return true;
    return strstr(head, "<metaname=generatorcontent=phism>");
}

bool looks_like_labels(const char *path, LabelFormat format) {
    char head[HEAD_BYTES];
    LabelFormat own;
    if (!label_format_of_path(path, &own) || own != format || !read_head(path, head, sizeof head))
        return false;
    return format == LABELS_CSV ? starts_with(head, "start,end,voice,action,amount,pitch")
                                : starts_with(head, "[{start:") || starts_with(head, "[]");
}

static bool add_labels_of(const BatchPlan *plan, size_t input, FileSet *labels, Report *report) {
    size_t count = plan->grid * batch_take_count(plan);
    BatchPaths paths = {};
    bool ok = true;
    for (size_t number = input * count; ok && number < (input + 1) * count; number++) {
        BatchItem item = batch_item(plan, number);
        const Bytes *path = &paths.companions[COMPANION_LABELS].bytes;
        ok = batch_paths_find(plan, &item, &paths, report) &&
             (is_same_file(path->items, plan->inputs.items[input]) ||
              file_set_add(labels, path->items) || report_no_memory(report));
    }
    batch_paths_free(&paths);
    return ok;
}

/* Labels that no other input makes are a score like any other, and get labels in their turn. */
static bool find_own_labels(const BatchPlan *plan, FileSet *own, Report *report) {
    const size_t *listed = plan->listed_labels.items;
    size_t count = plan->listed_labels.count;
    for (size_t input = 0, next = 0; input < plan->inputs.count; input++)
        if (next < count && listed[next] == input)
            next++;
        else if (!add_labels_of(plan, input, own, report))
            return false;
    for (size_t i = 0; i < count; i++)
        if (!file_set_has(own, plan->inputs.items[listed[i]]) &&
            !add_labels_of(plan, listed[i], own, report))
            return false;
    return true;
}

bool batch_drop_own_labels(BatchPlan *plan, Report *report) {
    if (plan->listed_labels.count == 0)
        return true;
    FileSet own = FILE_SET_EMPTY;
    bool ok = find_own_labels(plan, &own, report);
    size_t kept = 0;
    for (size_t input = 0, next = 0; input < plan->inputs.count; input++) {
        bool is_listed =
            next < plan->listed_labels.count && plan->listed_labels.items[next] == input;
        next += is_listed;
        if (!is_listed || !file_set_has(&own, plan->inputs.items[input]))
            plan->inputs.items[kept++] = plan->inputs.items[input];
    }
    plan->inputs.count = kept;
    plan->listed_labels.count = 0;
    file_set_free(&own);
    return ok;
}

static bool check_items(const BatchPlan *plan, Report *report) {
    BatchPaths paths = {};
    bool ok = true;
    for (size_t number = plan->shard; ok && number < plan->count; number += plan->shards) {
        BatchItem item = batch_item(plan, number);
        ok = batch_paths_find(plan, &item, &paths, report) &&
             output_check(paths.sound.bytes.items, report);
        for (Companion c = 0; ok && c < COMPANION_COUNT; c++)
            ok = !plan->has_companion[c] || output_check(paths.companions[c].bytes.items, report);
    }
    batch_paths_free(&paths);
    return ok;
}

bool batch_outputs_prepare(const BatchPlan *plan, Report *report) {
    const char *const indexes[] = {plan->manifest, plan->page, plan->sfz, plan->credits};
    bool ok = check_items(plan, report);
    for (size_t i = 0; ok && i < COUNT_OF(indexes); i++)
        ok = !indexes[i] || output_check(indexes[i], report);
    StringBuilder folder = {};
    batch_add_folder(plan, &folder);
    ok = ok && (folder.has_failed ? report_no_memory(report)
                                  : path_make_folders(folder.bytes.items, report));
    builder_free(&folder);
    for (size_t i = 0; ok && i < COUNT_OF(indexes); i++)
        ok = !indexes[i] ||
             (path_make_folders(indexes[i], report) && output_try(indexes[i], report));
    return ok;
}
