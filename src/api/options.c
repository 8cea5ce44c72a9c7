#include "api/options.h"

#include "job/export/destination.h"

#include <stdio.h>
#include <stdlib.h>

/* Their values are KEY=VALUE, and there is one for each key. */
static const Option keyed_options[] = {SET_OPTION, MAP_OPTION, {0}};

static const Option score_options[] = {KIT_OPTION, {0}};

/* They name what phism_write writes besides the sound. An empty value turns one off. */
static const Option companion_options[] = {LABELS_OPTION, BEATS_OPTION,   REGIONS_OPTION,
                                           STEMS_OPTION,  CREDITS_OPTION, {0}};

static const Option *find_in(const Option *options, const char *name, Hint *hint) {
    for (const Option *option = options; option->name; option++) {
        if (strcmp(option->name, name) == 0)
            return option;
        hint_offer(hint, option->name);
    }
    return nullptr;
}

static const Option *find_option(const char *name, Session *session) {
    Hint hint = hint_for(text_of(name));
    const Option *option = find_in(rendering_options, name, &hint);
    if (option || (option = find_in(keyed_options, name, &hint)) ||
        (option = find_in(score_options, name, &hint)) ||
        (option = find_in(companion_options, name, &hint)))
        return option;
    char word[256];
    snprintf(word, sizeof word, "--%s", name);
    if (strcmp(name, "output") == 0)
        report_error(&session->report, NOWHERE, "--output is the path of phism_write");
    else if (strcmp(name, "line") == 0)
        report_error(&session->report, NOWHERE, "--line is the text of phism_load");
    else if (strcmp(name, "play") == 0)
        report_error(&session->report, NOWHERE, "the library starts no player; use phism_read");
    else
        unknown_option(session, word, &hint);
    return nullptr;
}

static bool read_switch(const Option *option, const char *value, bool *is_on, Report *report) {
    static const char *const on[] = {"", "1", "true", "yes", "on", nullptr};
    static const char *const off[] = {"0", "false", "no", "off", nullptr};
    *is_on = !value || text_index(text_of(value), on) >= 0;
    return *is_on || text_index(text_of(value), off) >= 0 ||
           report_error(report, NOWHERE, "--%s is a switch; give it 1 or 0, not `%s`", option->name,
                        value);
}

/* What depends on the score, as the keys of --set do, is checked when one is loaded. */
static bool check_value(Given given, Session *session) {
    if (!given.value)
        return as_failure(missing_value(session, given.option));
    GivenOptions all = session->options;
    session->options = (GivenOptions){&given, 1, 1};
    Rendering rendering;
    bool ok = session_read_environment(session) && rendering_read_each(session, &rendering);
    session->options = all;
    library_free(&session->library);
    return ok;
}

/* A --set that holds several keys is never replaced, or the others would go in silence. */
static bool replaces(Given given, Given old) {
    if (given.option != old.option)
        return false;
    bool is_keyed = false;
    for (const Option *option = keyed_options; option->name; option++)
        is_keyed |= option == given.option;
    size_t key = strcspn(old.value, "=");
    return !is_keyed || (strncmp(old.value, given.value, key + 1) == 0 &&
                         !(old.value[key] && strchr(old.value + key + 1, '=')));
}

static bool add(GivenOptions *options, Given given, Report *report) {
    char *value = strdup(given.value);
    given.value = value;
    if (value && ARRAY_PUSH(*options, given))
        return true;
    free(value);
    return report_no_memory(report);
}

/* Looks only at the first `count`. */
static void remove_replaced(GivenOptions *options, Given given, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < options->count; i++)
        if (i < count && replaces(given, options->items[i]))
            free((char *)options->items[i].value);
        else
            options->items[kept++] = options->items[i];
    options->count = kept;
}

bool options_set(GivenOptions *options, const char *name, const char *value, Session *session) {
    const Option *option = find_option(name + strspn(name, "-"), session);
    if (!option)
        return false;
    Given given = {option, option->value ? value : ""};
    bool is_on = true;
    for (const Option *companion = companion_options; companion->name; companion++)
        is_on &= option != companion || !value || *value;
    size_t count = options->count;
    if (!(option->value ? check_value(given, session)
                        : read_switch(option, value, &is_on, &session->report)) ||
        (is_on && !add(options, given, &session->report)))
        return false;
    remove_replaced(options, given, count);
    return true;
}

bool options_copy(const GivenOptions *options, GivenOptions *copy, Report *report) {
    for (size_t i = 0; i < options->count; i++)
        if (!add(copy, options->items[i], report))
            return false;
    return true;
}

void options_free(GivenOptions *options) {
    for (size_t i = 0; i < options->count; i++)
        free((char *)options->items[i].value);
    free(options->items);
    *options = (GivenOptions){};
}
