#include "cli/command.h"
#include "cli/describe.h"
#include "preset/builtin.h"

#include <stdlib.h>

static bool holds(const char *string, Text word) {
    for (Text rest = text_of(string); rest.length >= word.length; rest = text_after(rest, 1)) {
        if (text_equal((Text){rest.start, word.length}, word))
            return true;
    }
    return false;
}

static bool mentions(const Preset *preset, Text word) {
    bool found = holds(preset->name, word) || holds(preset->description, word);
    for (const char *const *tag = preset->tags; *tag; tag++)
        found |= holds(*tag, word);
    return found;
}

static bool mentions_all(const Preset *preset, const char *words) {
    for (size_t length; *words; words += length + strspn(words + length, " ")) {
        length = strcspn(words, " ");
        if (!mentions(preset, (Text){words, length}))
            return false;
    }
    return true;
}

/* Empty for a user's preset. */
static const char *folder_of(const Preset *preset) {
    for (size_t i = 0; !preset->path && i < builtin_preset_count; i++)
        if (text_is(text_of(preset->name), builtin_presets[i].name))
            return builtin_presets[i].folder;
    return "";
}

/* A family is a folder of built-in presets, or what names have before a hyphen. */
static bool is_of_family(const Preset *preset, Text family) {
    family.length -= text_ends_with(family, "-");
    return family.length > 0 &&
           (text_is(family, folder_of(preset)) ||
            (strlen(preset->name) > family.length && preset->name[family.length] == '-' &&
             text_equal((Text){preset->name, family.length}, family)));
}

/* With a letter, only the options of that one count. */
static bool is_wanted(const Session *session, const Preset *preset, char letter) {
    if (!letter && preset->rights.licence && option_value(session, "free"))
        return false;
    for (size_t i = 0; i < session->options.count; i++) {
        Given given = session->options.items[i];
        char own = given.option->letter;
        if (letter && own != letter)
            continue;
        if ((own == 't' && text_index(text_of(given.value), preset->tags) < 0) ||
            (own == 's' && !mentions_all(preset, given.value)) ||
            (own == 'f' && !is_of_family(preset, text_of(given.value))))
            return false;
    }
    return true;
}

/* What there was to find, for when nothing is. */
typedef struct {
    Hint tags, families;
    bool has_tags, has_family;
} Search;

static void offer_once(Hint *hint, const char *word) {
    if (!strstr(hint->list, word))
        hint_offer(hint, word);
}

static Search search_start(const Session *session) {
    static const char *const prefixes[] = {"kit",   "hand",     "step", "object",
                                           "foley", "ambience", nullptr};
    const char *tag = option_value(session, "tag"), *family = option_value(session, "family");
    Search search = {hint_for(text_of(tag ? tag : "")), hint_for(text_of(family ? family : "")),
                     !tag, !family};
    hint_offer_all(&search.families, prefixes);
    return search;
}

static void search_note(Search *search, const Session *session, const Preset *preset) {
    for (const char *const *tag = preset->tags; *tag; tag++)
        offer_once(&search->tags, *tag);
    offer_once(&search->families, folder_of(preset));
    search->has_tags |= is_wanted(session, preset, 't');
    search->has_family |= is_wanted(session, preset, 'f');
}

static void explain_nothing(Search *search, Report *report) {
    if (!search->has_tags)
        report_warning(report, NOWHERE, "no preset has those tags; %s",
                       hint_sentence(&search->tags));
    else if (!search->has_family)
        report_warning(report, NOWHERE, "no preset is of that family; %s",
                       hint_sentence(&search->families));
    else
        report_warning(report, NOWHERE, "no preset matches; try fewer or shorter words");
}

/* A user's broken preset is reported, and the rest are still listed. */
static void list_all(Session *session, bool as_json, StringBuilder *builder) {
    Names names = {};
    builder->has_failed |= !library_names(&session->library, &names);
    size_t listed = 0;
    Search search = search_start(session);
    builder_printf(builder, "%s", as_json ? "[" : "");
    for (size_t i = 0; i < names.count; i++) {
        Word name = {text_of(names.items[i]), NOWHERE};
        const Preset *preset = library_find_heading(&session->library, name, &session->report);
        if (!preset)
            continue;
        search_note(&search, session, preset);
        if (!is_wanted(session, preset, 0))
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
            if (preset->rights.licence)
                builder_printf(builder, " [%s]", preset->rights.licence);
            builder_printf(builder, "\n");
        }
    }
    builder_printf(builder, "%s", as_json ? "\n]\n" : "");
    if (listed == 0)
        explain_nothing(&search, &session->report);
    free(names.items);
}

static void run(Session *session) {
    bool as_json = option_value(session, "json");
    StringBuilder builder = {};
    if (session->operand_count == 0) {
        list_all(session, as_json, &builder);
    } else if (option_value(session, "search") || option_value(session, "family") ||
               option_value(session, "free")) {
        report_error(
            &session->report, NOWHERE,
            "--search, --family and --free choose from the list; leave out the name, or quote "
            "several words");
        return;
    } else {
        Word name = {text_of(session->operands[0]), NOWHERE};
        const Preset *preset = library_find(&session->library, name, &session->report);
        if (!preset ||
            !library_read_strokes(&session->library, &preset->instrument, &session->report))
            return;
        (as_json ? describe_as_json : describe_as_text)(&builder, preset);
    }
    builder_save(&builder, "-", &session->report);
}

static const Option options[] = {
    {"json", 0, nullptr, "print JSON"},
    {"tag", 't', "TAG", "list only those with this tag; repeatable"},
    {"search", 's', "WORDS", "only those with all these in their name, description or tags",
     .since = SINCE_0_2},
    {"family", 'f', "FAMILY", "only a family, such as kit, ambience or drums", .since = SINCE_0_2},
    {"free", 0, nullptr, "only those that ask for no credit", .since = SINCE_0_3},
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
                "  phism presets --search water\n"
                "  phism presets --family kit --search cymbal\n"
                "  phism presets maraca\n"
                "  phism presets --json | jq -r '.[].name'\n",
    .options = options,
    .most_operands = 1,
    .run = run,
};
