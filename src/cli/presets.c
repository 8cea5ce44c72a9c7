#include "cli/command.h"
#include "cli/describe.h"

#include <stdlib.h>

static bool has_every_tag(const Session *session, const Preset *preset) {
    for (size_t i = 0; i < session->options.count; i++) {
        Given given = session->options.items[i];
        if (given.option->letter == 't' && text_index(text_of(given.value), preset->tags) < 0)
            return false;
    }
    return true;
}

/* A user's broken preset is reported, and the rest are still listed. */
static void list_all(Session *session, bool as_json, StringBuilder *builder) {
    Names names = {0};
    builder->has_failed |= !library_names(&session->library, &names);
    size_t listed = 0;
    const char *tag = option_value(session, "tag");
    Hint hint = hint_for(text_of(tag ? tag : ""));
    builder_printf(builder, "%s", as_json ? "[" : "");
    for (size_t i = 0; i < names.count; i++) {
        Word name = {text_of(names.items[i]), NOWHERE};
        const Preset *preset = library_find_heading(&session->library, name, &session->report);
        if (!preset)
            continue;
        for (const char *const *own = preset->tags; *own; own++)
            if (!strstr(hint.list, *own))
                hint_offer(&hint, *own);
        if (!has_every_tag(session, preset))
            continue;
        listed++;
        if (as_json) {
            builder_printf(builder, "%s\n  {", listed > 1 ? "," : "");
            describe_heading(builder, preset, ", ");
            builder_printf(builder, "}");
        } else {
            int padding = 19 - (int)strlen(preset->name);
            builder_add_safe(builder, text_of(preset->name));
            builder_printf(builder, "%*s %-9s ", padding > 0 ? padding : 0, "",
                           preset->instrument.model->name);
            builder_add_safe(builder, text_of(preset->description));
            builder_printf(builder, "\n");
        }
    }
    builder_printf(builder, "%s", as_json ? "\n]\n" : "");
    if (tag && listed == 0)
        report_warning(&session->report, NOWHERE, "no preset has those tags; %s",
                       hint_sentence(&hint));
    free(names.items);
}

static void run(Session *session) {
    bool as_json = option_value(session, "json");
    StringBuilder builder = {0};
    if (session->operand_count == 0) {
        list_all(session, as_json, &builder);
    } else {
        Word name = {text_of(session->operands[0]), NOWHERE};
        const Preset *preset = library_find(&session->library, name, &session->report);
        if (!preset)
            return;
        (as_json ? describe_as_json : describe_as_text)(&builder, preset);
    }
    builder_save(&builder, "-", &session->report);
}

static const Option options[] = {
    {"json", 0, NULL, "print JSON"},
    {"tag", 't', "TAG", "list only those with this tag; repeatable"},
    {0},
};

const Command presets_command = {
    .name = "presets",
    .operands = "[NAME]",
    .summary = "List the presets, or show one with all its parameters.",
    .details = "The list includes your own, from the folders in PHISM_PRESET_PATH. NAME may also\n"
               "be a JSON file.\n",
    .examples = "  phism presets\n"
                "  phism presets --tag footstep\n"
                "  phism presets maraca\n"
                "  phism presets --json | jq -r '.[].name'\n",
    .options = options,
    .most_operands = 1,
    .run = run,
};
