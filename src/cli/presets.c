#include "cli/command.h"
#include "cli/describe.h"
#include "preset/search/rank.h"
#include "preset/search/words.h"

#include <stdlib.h>

enum { MOST_NEAREST = 4 };

/* A family is a folder of built-in presets, or what names have before a hyphen. */
static bool is_of_family(const Preset *preset, Text family) {
    family.length -= text_ends_with(family, "-");
    return family.length > 0 &&
           (text_is(family, preset_family(preset)) ||
            (strlen(preset->name) > family.length && preset->name[family.length] == '-' &&
             text_equal((Text){preset->name, family.length}, family)));
}

static bool is_barred(const Session *session, const Preset *preset) {
    return preset->rights.licence && option_value(session, "free");
}

/* Its `prefer`, unless --free bars that one. */
static const char *advice_for(Session *session, const Preset *preset) {
    Report unheard = {.most_kept = 1};
    const Preset *better =
        preset->prefer && option_value(session, "free")
            ? library_find_heading(&session->library, (Word){text_of(preset->prefer), NOWHERE},
                                   &unheard)
            : nullptr;
    report_clear(&unheard);
    return better && is_barred(session, better) ? nullptr : preset->prefer;
}

/* By the options other than --search and --free. With a letter, only the options of that one count.
 */
static bool is_wanted(const Session *session, const Preset *preset, char letter) {
    for (size_t i = 0; i < session->options.count; i++) {
        Given given = session->options.items[i];
        char own = given.option->letter;
        if (letter && own != letter)
            continue;
        if ((own == 't' && text_index(text_of(given.value), preset->tags) < 0) ||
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
    static const char *const prefixes[] = {"kit",   "hand",     "step",     "object", "prop",
                                           "foley", "ambience", "acoustic", nullptr};
    const char *tag = option_value(session, "tag"), *family = option_value(session, "family");
    Search search = {hint_for(text_of(tag ? tag : "")), hint_for(text_of(family ? family : "")),
                     !tag, !family};
    hint_offer_all(&search.families, prefixes);
    return search;
}

static void search_note(Search *search, const Session *session, const Preset *preset) {
    for (const char *const *tag = preset->tags; *tag; tag++)
        offer_once(&search->tags, *tag);
    offer_once(&search->families, preset_family(preset));
    search->has_tags |= is_wanted(session, preset, 't');
    search->has_family |= is_wanted(session, preset, 'f');
}

typedef ARRAY(Match) Matches;

static void explain_words(Session *session, const Matches *matches, Text unknown) {
    StringBuilder nearest = {};
    size_t named = 0;
    for (size_t i = 0; i < matches->count && named < MOST_NEAREST; i++) {
        const Match *match = &matches->items[i];
        if (match->missed == matches->items[0].missed && match->score > 0 &&
            !advice_for(session, match->preset) && !is_barred(session, match->preset))
            builder_printf(&nearest, "%s%s", named++ ? ", " : "; the nearest are ",
                           match->preset->name);
    }
    Hint hint = hint_for(unknown);
    for (size_t i = 0; unknown.length > 0 && i < matches->count; i++)
        if (!is_barred(session, matches->items[i].preset))
            search_offer_words(matches->items[i].preset, &hint);
    bool names_nearest = named > 0 && !hint_is_close(&hint);
    Report *report = &session->report;
    if (matches->count > 0 && matches->items[0].missed == 0)
        report_warning(report, NOWHERE, "no preset matches with those other options%s",
                       builder_text(&nearest).start);
    else if (unknown.length == 0)
        report_warning(report, NOWHERE, "no preset matches all of those words%s",
                       builder_text(&nearest).start);
    else
        report_warning(report, NOWHERE, "no preset matches `%.*s`%s%s", TEXT_ARG(unknown),
                       names_nearest ? builder_text(&nearest).start : "; ",
                       names_nearest          ? ""
                       : hint_is_close(&hint) ? hint_sentence(&hint)
                                              : "try a thing, a material or what happens to it");
    builder_free(&nearest);
}

static void explain_nothing(Session *session, const Matches *matches, Text unknown) {
    Search search = search_start(session);
    for (size_t i = 0; i < matches->count; i++)
        search_note(&search, session, matches->items[i].preset);
    Report *report = &session->report;
    if (!search.has_tags)
        report_warning(report, NOWHERE, "no preset has those tags; %s",
                       hint_sentence(&search.tags));
    else if (!search.has_family)
        report_warning(report, NOWHERE, "no preset is of that family; %s",
                       hint_sentence(&search.families));
    else
        explain_words(session, matches, unknown);
}

/* A user's broken preset is reported, and the rest are still listed. */
static bool read_headings(Session *session, Matches *matches) {
    Names names = {};
    bool ok = library_names(&session->library, &names);
    for (size_t i = 0; ok && i < names.count; i++) {
        Word name = {text_of(names.items[i]), NOWHERE};
        const Preset *preset = library_find_heading(&session->library, name, &session->report);
        ok = !preset || ARRAY_PUSH(*matches, (Match){preset});
    }
    free(names.items);
    return ok;
}

static void add_line(StringBuilder *builder, const Preset *preset, const char *advice) {
    int padding = 19 - (int)strlen(preset->name);
    builder_add_safe(builder, text_of(preset->name));
    builder_printf(builder, "%*s %-9s ", padding > 0 ? padding : 0, "",
                   preset->instrument.model->name);
    builder_add_safe(builder, text_of(preset->description));
    if (preset->rights.licence)
        builder_printf(builder, " [%s]", preset->rights.licence);
    if (advice) {
        builder_printf(builder, " (prefer ");
        builder_add_safe(builder, text_of(advice));
        builder_printf(builder, ")");
    }
    builder_printf(builder, "\n");
}

static void list_all(Session *session, bool as_json, StringBuilder *builder) {
    StringBuilder query = {};
    for (size_t i = 0; i < session->options.count; i++)
        if (session->options.items[i].option->letter == 's')
            builder_printf(&query, "%s ", session->options.items[i].value);
    Matches matches = {};
    Text unknown = {}, words = text_trim(builder_text(&query));
    builder->has_failed |=
        query.has_failed || !read_headings(session, &matches) ||
        (words.length > 0 && !search_rank(matches.items, matches.count, words, &unknown));
    size_t listed = 0, barred = 0;
    builder_printf(builder, "%s", as_json ? "[" : "");
    for (size_t i = 0; i < matches.count && matches.items[i].missed == 0; i++) {
        const Preset *preset = matches.items[i].preset;
        if (!is_wanted(session, preset, 0))
            continue;
        if (is_barred(session, preset)) {
            barred++;
            continue;
        }
        Text missing = listed++ == 0 ? search_stand_in_word(preset, words) : (Text){};
        if (missing.length > 0)
            report_advice(&session->report, NOWHERE,
                          "no preset is made for `%.*s`; these are the nearest", TEXT_ARG(missing));
        if (as_json) {
            builder_printf(builder, "%s\n  {", listed > 1 ? "," : "");
            describe_heading(builder, preset, ", ");
            builder_printf(builder, "}");
        } else {
            add_line(builder, preset, advice_for(session, preset));
        }
    }
    builder_printf(builder, "%s", as_json ? "\n]\n" : "");
    if (barred > 0 &&
        (words.length > 0 || option_value(session, "tag") || option_value(session, "family")))
        report_advice(&session->report, NOWHERE, "--free leaves out %zu %s for credit", barred,
                      barred == 1 ? "match that asks" : "matches that ask");
    else if (listed == 0 && !builder->has_failed)
        explain_nothing(session, &matches, unknown);
    free(matches.items);
    builder_free(&query);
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
    {"search", 's', "WORDS", "those that fit all these words, from the best", .since = SINCE_0_2},
    {"family", 'f', "FAMILY", "only a family, such as kit, ambience or drums", .since = SINCE_0_2},
    {"free", 0, nullptr, "only those that ask for no credit", .since = SINCE_0_3},
    {0},
};

const Command presets_command = {
    .name = "presets",
    .operands = "[NAME]",
    .summary = "List the presets, or show one with all its parameters.",
    .details = "The list includes your own, from the folders in PHISM_PRESET_PATH. NAME may also\n"
               "be a JSON file. A licence in brackets asks for credit, and `prefer` names a more\n"
               "lifelike preset of the same thing.\n",
    .examples = "  phism presets\n"
                "  phism presets --tag footstep\n"
                "  phism presets --search 'heavy metal impact'\n"
                "  phism presets --free --search footsteps\n"
                "  phism presets --family kit --search cymbal\n"
                "  phism presets acoustic-snare\n"
                "  phism presets --json | jq -r '.[].name'\n",
    .options = options,
    .most_operands = 1,
    .run = run,
};
