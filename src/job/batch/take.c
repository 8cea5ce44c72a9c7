#include "job/batch/take.h"

#include "base/maths.h"
#include "base/source.h"
#include "job/words.h"
#include "score/format/read.h"

bool take_read_score(BatchTake *take, Score *score, Report *report) {
    const BatchPlan *plan = take->plan;
    const BatchItem *item = take->item;
    const char *input = plan->inputs.items[item->input];
    StringBuilder line = {};
    for (size_t i = 0; i < plan->setting_count; i++)
        if (!plan->settings[i].is_option)
            builder_printf(&line, strchr(item->values[i], ' ') ? "%s%s=\"%s\"" : "%s%s=%s",
                           line.bytes.count ? " " : "", plan->settings[i].key, item->values[i]);
    if (batch_stroke(plan, item->input))
        builder_printf(&line, " stroke=%s", batch_stroke(plan, item->input));
    const Source *source = source_of_builder(&line, &score->arena, report);
    if (!source)
        return false;
    Word settings = {source->text, {source, 0}};
    if (input == plan->lines_name) {
        Source *lines = source_of_text(&score->arena, plan->lines->name, plan->lines->text, report);
        if (lines)
            lines->lines_before = plan->lines->lines_before;
        return score_read_source(score, lines, report) && score_set_voices(score, settings, report);
    }
    take->is_preset = input_is_preset(score->library, input);
    if (take->is_preset)
        return score_read_gesture(score, (Word){text_of(input), NOWHERE}, settings,
                                  &take->rendering->overrides, report);
    return score_read_file(score, input, report) && score_set_voices(score, settings, report);
}

static void add_shell_word(StringBuilder *command, const char *before, const char *word) {
    bool is_plain =
        *word &&
        !word[strspn(word,
                     "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_+-=.,/:@%")];
    builder_printf(command, "%s%s", before, is_plain ? "" : "'");
    for (Text rest = text_of(word); rest.length > 0; rest = text_after(rest, 1)) {
        for (size_t good = utf8_prefix_length(rest); good > 0; good--, rest = text_after(rest, 1))
            builder_add(command, *rest.start == '\'' ? text_of("'\\''") : (Text){rest.start, 1});
        if (rest.length == 0)
            break;
        builder_printf(command, "'\"$(printf '\\%o')\"'",
                       (unsigned char)*rest.start); /* not UTF-8 */
    }
    builder_printf(command, "%s", is_plain ? "" : "'");
}

bool option_shapes_the_sound(const Option *option, bool is_preset) {
    static const char *const idle[] = {"seed", "jobs", "quiet", "strict", nullptr};
    for (const Option *shared = rendering_options; shared->name; shared++)
        if (shared == option)
            return text_index(text_of(option->name), idle) < 0;
    return !is_preset && (strcmp(option->name, "map") == 0 || strcmp(option->name, "kit") == 0);
}

static bool is_replaced(const BatchTake *take, const char *name) {
    const BatchPlan *plan = take->plan;
    for (size_t i = 0; i < plan->setting_count; i++)
        if (plan->settings[i].is_option && strcmp(plan->settings[i].key, name) == 0)
            return true;
    return plan->is_together && (strcmp(name, "normalize") == 0 || strcmp(name, "gain") == 0 ||
                                 (strcmp(name, "ceiling") == 0 && !take->rendering->limits));
}

static void add_settings(const BatchTake *take, StringBuilder *command) {
    const BatchSetting *settings = take->plan->settings;
    for (size_t i = 0; i < take->plan->setting_count; i++) {
        const char *before = settings[i].is_option ? " --" : take->is_preset ? " " : " --set ";
        add_shell_word(command, before, settings[i].key);
        add_shell_word(command, settings[i].is_option ? " " : "=", take->item->values[i]);
    }
}

void take_add_command(const BatchTake *take, StringBuilder *command) {
    const char *input = take->plan->inputs.items[take->item->input];
    builder_printf(command, "phism %s", take->is_preset ? "sound" : "render");
    bool is_inline = input == take->plan->lines_name;
    for (size_t i = 0; is_inline && i < take->session->options.count; i++)
        if (strcmp(take->session->options.items[i].option->name, "line") == 0)
            add_shell_word(command, " -e ", take->session->options.items[i].value);
    if (!is_inline)
        add_shell_word(command, input[0] == '-' ? " ./" : " ", input);
    if (batch_stroke(take->plan, take->item->input))
        builder_printf(command, " stroke=%s", batch_stroke(take->plan, take->item->input));
    add_settings(take, command);
    for (size_t i = 0; i < take->session->options.count; i++) {
        Given given = take->session->options.items[i];
        if (!option_shapes_the_sound(given.option, take->is_preset) ||
            is_replaced(take, given.option->name))
            continue;
        builder_printf(command, " --%s", given.option->name);
        if (given.option->value)
            add_shell_word(command, " ", given.value);
    }
    if (take->plan->is_together) {
        builder_printf(command, " --gain ");
        builder_number(command, take->rendering->gain_db);
    }
    builder_printf(command, " --seed %llu", (unsigned long long)take->timeline->seed);
    add_shell_word(command, " -o ", take->path);
}

double take_peak_db(const BatchTake *take) {
    double peak = take->measured->render.peak;
    return peak > 0 ? db_of_amplitude(fmin(peak, 1)) : -INFINITY;
}

double take_true_peak_db(const BatchTake *take) {
    return take->measured->true_peak > 0 ? db_of_amplitude(take->measured->true_peak) : -INFINITY;
}
