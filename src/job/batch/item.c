#include "job/batch/item.h"

#include "job/paths.h"

static Text name_of(const char *input) {
    return path_stem(text_of(input));
}

/* The seed is the same for every point of a sweep, so that only the swept value differs. It has 48
 * bits, which JSON and spreadsheets keep whole. */
BatchItem batch_item(const BatchPlan *plan, size_t number) {
    size_t takes = batch_take_count(plan), point = number / takes % plan->grid;
    BatchItem item = {.input = number / takes / plan->grid, .take = number % takes + 1};
    item.seed = key_for(key_for(plan->rendering.overrides.seed,
                                text_hash(name_of(plan->inputs.items[item.input]))),
                        item.take) >>
                16;
    for (size_t i = plan->setting_count; i-- > 0;) {
        item.values[i] = plan->settings[i].values[point % plan->settings[i].count];
        point /= plan->settings[i].count;
    }
    return item;
}

/* A # stays in a note's name, and nowhere else for an SFZ, where it starts a directive. */
static void add_part(const BatchPlan *plan, StringBuilder *name, Text part) {
    Quantity pitch;
    bool is_pitch = plan->sfz && !quantity_parse(part, MEASURE_PITCH, &pitch);
    path_add_part(name, part, plan->sfz && !is_pitch ? SFZ_UNSAFE "#" : "");
}

static void add_input(const BatchPlan *plan, StringBuilder *name, size_t input) {
    add_part(plan, name, name_of(plan->inputs.items[input]));
    if (batch_stroke(plan, input))
        builder_printf(name, "_stroke-%s", batch_stroke(plan, input));
}

static bool add_field(const BatchPlan *plan, const BatchItem *item, Text field,
                      StringBuilder *name) {
    bool is_sweep = text_is(field, "sweep");
    for (size_t i = 0; i < plan->setting_count; i++) {
        const BatchSetting *setting = &plan->settings[i];
        if (text_is(field, setting->key)) {
            add_part(plan, name, text_of(item->values[i]));
            return true;
        }
        if (is_sweep && setting->is_swept) {
            builder_printf(name, "_");
            add_part(plan, name, text_of(setting->key));
            builder_printf(name, "-");
            add_part(plan, name, text_of(item->values[i]));
        }
    }
    if (text_is(field, "name"))
        add_input(plan, name, item->input);
    else if (text_is(field, "take"))
        builder_printf(name, "%03zu", item->take);
    else if (text_is(field, "seed") && plan->takes > 0)
        builder_printf(name, "%llu", (unsigned long long)item->seed);
    else
        return is_sweep;
    return true;
}

bool batch_name(const BatchPlan *plan, const BatchItem *item, StringBuilder *name) {
    for (const char *at = plan->template; *at;) {
        size_t length = strcspn(at + 1, *at == '{' ? "}" : "{") + 1;
        if (*at != '{')
            builder_add(name, (Text){at, length});
        else if (!at[length] || !add_field(plan, item, (Text){at + 1, length - 1}, name))
            return false;
        at += length + (*at == '{');
    }
    Format format;
    if (!format_of_path(plan->template, &format))
        builder_printf(name, ".%s", format_names[plan->rendering.format]);
    return true;
}

void batch_add_folder(const BatchPlan *plan, StringBuilder *path) {
    builder_printf(path, "%s%s", plan->folder,
                   text_ends_with(text_of(plan->folder), "/") ? "" : "/");
}

const char *batch_companion_ending(const BatchPlan *plan, Companion companion) {
    return companion == COMPANION_LABELS  ? label_format_names[plan->label_format]
           : companion == COMPANION_BEATS ? "beats.txt"
                                          : "regions.txt";
}

bool batch_paths_find(const BatchPlan *plan, const BatchItem *item, BatchPaths *paths,
                      Report *report) {
    paths->sound.bytes.count = 0;
    batch_add_folder(plan, &paths->sound);
    paths->name_at = paths->sound.bytes.count;
    batch_name(plan, item, &paths->sound);
    bool has_failed = paths->sound.has_failed;
    for (Companion c = 0; c < COMPANION_COUNT; c++) {
        paths->companions[c].bytes.count = 0;
        if (plan->has_companion[c])
            path_add_with_extension(&paths->companions[c], builder_text(&paths->sound),
                                    batch_companion_ending(plan, c));
        has_failed |= paths->companions[c].has_failed;
    }
    return !has_failed || report_no_memory(report);
}

void batch_paths_free(BatchPaths *paths) {
    builder_free(&paths->sound);
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        builder_free(&paths->companions[c]);
}
