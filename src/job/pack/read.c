#include "job/pack/read.h"

#include "base/string_builder.h"
#include "base/version.h"
#include "job/batch/options.h"
#include "job/rendering.h"
#include "score/format/line.h"

#include <stdlib.h>

/* With room for a sweep, a take and an extension in the 255 bytes that file systems allow. */
enum { LONGEST_GROUP_NAME = 100 };

static const Option own_keys[] = {
    {"input", 0, "PRESET or SCORE"}, {"line", 0, "LINE"}, {"version", 0, "1"}, {0}};

static bool is(const Option *option, const char *name) {
    return strcmp(option->name, name) == 0;
}

static bool repeats(const Option *option) {
    return option_is_setting(option) || is(option, "map") || is(option, "input") ||
           is(option, "line");
}

static Word part_of(Word word, size_t start, size_t end) {
    Text text = text_trim((Text){word.text.start + start, end - start});
    return (Word){text,
                  {word.place.source, word.place.offset + (size_t)(text.start - word.text.start)}};
}

static size_t find_char(Text text, char c) {
    const char *found = memchr(text.start, c, text.length);
    return found ? (size_t)(found - text.start) : text.length;
}

/* As in a score, a comment starts only where a word would, so F#3 is a note and 00:00:01;02 a time.
 */
static Word without_comment(Word line) {
    const char *text = line.text.start;
    char quote = 0;
    for (size_t i = 0; i < line.text.length; i++) {
        bool starts_word = i == 0 || strchr(" \t", text[i - 1]);
        if (quote)
            quote = text[i] == quote ? 0 : quote;
        else if (strchr("\"'", text[i]) && (starts_word || text[i - 1] == '='))
            quote = text[i];
        else if (strchr("#;", text[i]) && starts_word)
            return part_of(line, 0, i);
    }
    return part_of(line, 0, line.text.length);
}

static Word without_quotes(Word word) {
    Text text = word.text;
    bool is_quoted = text.length >= 2 && strchr("\"'", text.start[0]) &&
                     find_char(text_after(text, 1), text.start[0]) == text.length - 2;
    return is_quoted ? part_of(word, 1, text.length - 1) : word;
}

static bool check_group_name(Word name, Report *report) {
    Text text = name.text;
    bool is_safe = text.length > 0 && text.start[0] != '.' && !text_ends_with(text, ".");
    for (size_t i = 0; i < text.length; i++)
        is_safe &= !control_length(text_after(text, i)) && !strchr("/\\:*?\"<>|[", text.start[i]);
    if (!is_safe || text.length > LONGEST_GROUP_NAME)
        return report_error(report, name.place,
                            "a group's name is that of one folder; use up to %d letters, digits, - "
                            "and _, as in [door-slam]",
                            LONGEST_GROUP_NAME);
    return !(text_is(text, PACK_MANIFEST) || text_is(text, PACK_CREDITS)) ||
           report_error(report, name.place,
                        "the build writes a file of this name; rename the group");
}

/* A bad heading still starts a group, so that its keys are not taken for the last one's. */
static void read_heading(Pack *pack, Word line, Report *report) {
    size_t end = find_char(line.text, ']');
    Word name = without_quotes(part_of(line, 1, end));
    if (end == line.text.length)
        report_error(report, line.place, "this heading does not end; add the closing ]");
    else if (end + 1 < line.text.length)
        report_error(report, part_of(line, end + 1, line.text.length).place,
                     "a heading stands alone; start a new line here");
    else
        check_group_name(name, report);
    PackGroup group = {compose_name(&pack->arena, name.text), name.place, pack->keys.count};
    if (!group.name || !ARRAY_PUSH(pack->groups, group))
        report_no_memory(report);
}

static const Option *const lists[] = {own_keys, batch_options, rendering_options};

bool pack_has_key(Text name) {
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Option *option = lists[i]; option->name; option++)
            if (text_is(name, option->name))
                return text_index(name, KEYS("check", "shard", "strict", "quiet")) < 0;
    return false;
}

static const Option *find_key(Word key, Report *report) {
    Text name = key.text;
    while (name.length > 0 && name.start[0] == '-')
        name = text_after(name, 1);
    Hint hint = hint_for(name);
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const Option *option = lists[i]; option->name; option++) {
            if (text_is(name, option->name))
                return option;
            hint_offer(&hint, option->name);
        }
    if (hint_is_close(&hint))
        report_error(report, key.place, "unknown key `%.*s`; %s", TEXT_ARG(key.text),
                     hint_sentence(&hint));
    else if (starts_like_number(name) || find_char(name, ' ') < name.length)
        report_error(
            report, key.place,
            "cannot read this; write `KEY = VALUE`, or `line = ` before each line of a score");
    else
        report_error(
            report, key.place,
            "unknown key `%.*s`; use an option of `phism batch --help`, or for a parameter "
            "`set = %.*s=VALUE`",
            TEXT_ARG(key.text), TEXT_ARG(key.text));
    return nullptr;
}

static bool check_key(const Pack *pack, const Option *option, Word key, Report *report) {
    size_t groups = pack->groups.count;
    if (is(option, "check") || is(option, "shard"))
        return report_error(report, key.place,
                            "`%s` is for one run; write `phism build --%s` instead", option->name,
                            option->name);
    if (groups > 0 && (is(option, "directory") || is(option, "version")))
        return report_error(report, key.place,
                            "`%s` is the whole pack's; move it before the first group",
                            option->name);
    for (size_t i = groups ? pack->groups.items[groups - 1].first : 0;
         !repeats(option) && i < pack->keys.count; i++)
        if (pack->keys.items[i].option == option)
            return report_twice(report, key);
    return true;
}

/* Text without a start turns the key off. */
static bool add_key(Pack *pack, const Option *option, Text value, Place place, Report *report) {
    Given given = {option, value.start ? arena_string(&pack->arena, value) : nullptr, place};
    if ((value.start && !given.value) || !ARRAY_PUSH(pack->keys, given))
        return report_no_memory(report);
    (*(pack->groups.count ? &pack->groups.items[pack->groups.count - 1].count
                          : &pack->shared_count))++;
    return true;
}

/* One line may hold any number, and a comma after one is only punctuation. */
static bool add_inputs(Pack *pack, const Option *option, Word value, Report *report) {
    for (Word rest = value; rest.text.length > 0;) {
        bool is_quoted = strchr("\"'", rest.text.start[0]);
        size_t end = is_quoted ? 1 + find_char(text_after(rest.text, 1), rest.text.start[0])
                               : smaller(find_char(rest.text, ' '), find_char(rest.text, '\t'));
        if (is_quoted && end++ == rest.text.length)
            return report_error(report, rest.place, "this quote does not end; add the closing %c",
                                rest.text.start[0]);
        Word name = without_quotes(part_of(rest, 0, end));
        name.text.length -= !is_quoted && text_ends_with(name.text, ",");
        if (name.text.length > 0 && !add_key(pack, option, name.text, name.place, report))
            return false;
        rest = part_of(rest, end, rest.text.length);
    }
    return true;
}

/* Each KEY=VALUE on the line counts as an option of its own. Blanks round a comma do not count. */
static bool add_pairs(Pack *pack, const Option *option, Word value, Report *report) {
    Fields tokens;
    StringBuilder pair = {};
    Place place = value.place;
    bool ok = line_split(without_quotes(value), &tokens, report);
    for (size_t i = 0; ok && i < tokens.count; i++) {
        Field token = tokens.items[i];
        const Field *next = i + 1 < tokens.count ? &tokens.items[i + 1] : nullptr;
        if (is_bare(&token) && pair.bytes.count == 0) {
            ok = report_error(report, token.value.place, "cannot read `%.*s`; write `%s = %s`",
                              TEXT_ARG(token.value.text), option->name, option->value);
            break;
        }
        if (!is_bare(&token)) {
            place = token.key.place;
            builder_add(&pair, token.key.text);
            builder_printf(&pair, "=");
        }
        builder_add(&pair, token.value.text);
        if (next && is_bare(next) &&
            (text_ends_with(token.value.text, ",") || next->value.text.start[0] == ','))
            continue;
        ok = pair.has_failed ? report_no_memory(report)
                             : add_key(pack, option, builder_text(&pair), place, report);
        pair.bytes.count = 0;
    }
    builder_free(&pair);
    return ok;
}

static bool read_value(Pack *pack, const Option *option, Word value, Report *report) {
    static const char *const on[] = {"yes", "on", "true", "1", "", nullptr};
    static const char *const off[] = {"no", "off", "false", nullptr};
    Word plain = without_quotes(value);
    bool is_fixed = is(option, "directory") || is(option, "version") || is(option, "input") ||
                    is(option, "line");
    if (!is_fixed &&
        (text_index(plain.text, off) >= 0 || (!option->value && text_is(plain.text, "0"))))
        return add_key(pack, option, (Text){}, value.place, report);
    if (!option->value)
        return text_index(plain.text, on) >= 0
                   ? add_key(pack, option, text_of(""), value.place, report)
                   : report_error(report, value.place, "`%s` is a switch; write yes or no",
                                  option->name);
    if (plain.text.length == 0)
        return report_error(report, value.place, "`%s` has no value; write `%s = %s`%s",
                            option->name, option->name, option->value,
                            is_fixed ? "" : ", or `no` to turn it off");
    bool is_file = strcmp(option->value, "FILE") == 0;
    if ((is_file || is(option, "directory") || is(option, "name")) &&
        text_index(plain.text, KEYS("yes", "on", "true")) >= 0)
        return report_error(report, value.place, "`%s` is no switch; write `%s = %s`", option->name,
                            option->name, option->value);
    size_t backslash = find_char(plain.text, '\\');
    if (backslash < plain.text.length &&
        (is_file || text_index(text_of(option->name),
                               KEYS("directory", "name", "input", "room", "noise")) >= 0))
        return report_error(
            report, part_of(plain, backslash, plain.text.length).place,
            "a pack's paths have / between folders, on every system; write that here");
    if (is(option, "version"))
        return version_check(plain, "pack", PACK_VERSION, report) &&
               add_key(pack, option, (Text){}, value.place, report);
    if (is(option, "input"))
        return add_inputs(pack, option, value, report);
    if (repeats(option) && !is(option, "line"))
        return add_pairs(pack, option, value, report);
    return add_key(pack, option, plain.text, plain.place, report);
}

/* False when nothing more can be read: the pack is of a later version. */
static bool read_key(Pack *pack, Word line, Report *report) {
    size_t equals = find_char(line.text, '=');
    Word key = part_of(line, 0, equals),
         value = part_of(line, smaller(equals + 1, line.text.length), line.text.length);
    const Option *option = find_key(key, report);
    return !option || !check_key(pack, option, key, report) ||
           read_value(pack, option, value, report) || !is(option, "version");
}

static int compare_names(Text a, const char *b) {
    size_t i = 0;
    while (i < a.length && lower_case(a.start[i]) == lower_case(b[i]))
        i++;
    return (i < a.length ? lower_case(a.start[i]) : 0) - lower_case(b[i]);
}

static int by_name_and_place(const void *left, const void *right) {
    const PackGroup *a = *(const PackGroup *const *)left, *b = *(const PackGroup *const *)right;
    int order = compare_names(text_of(a->name), b->name);
    return order != 0 ? order : (a > b) - (a < b);
}

static int find_name(const void *name, const void *group) {
    return compare_names(*(const Text *)name, (*(const PackGroup *const *)group)->name);
}

const PackGroup *pack_find_group(const Pack *pack, Text name) {
    const PackGroup *const *found =
        bsearch(&name, pack->by_name, pack->groups.count, sizeof *found, find_name);
    return found ? *found : nullptr;
}

/* Names that differ only in case count as one, as they are on many disks. */
static void sort_groups(Pack *pack, Report *report) {
    size_t count = pack->groups.count;
    if (!(pack->by_name = arena_alloc(&pack->arena, count * sizeof *pack->by_name))) {
        report_no_memory(report);
        return;
    }
    for (size_t i = 0; i < count; i++)
        pack->by_name[i] = &pack->groups.items[i];
    qsort(pack->by_name, count, sizeof *pack->by_name, by_name_and_place);
    for (size_t i = 1; i < count; i++)
        if (compare_names(text_of(pack->by_name[i]->name), pack->by_name[i - 1]->name) == 0)
            report_error(report, pack->by_name[i]->place,
                         "there is a group `%s` already; rename one", pack->by_name[i - 1]->name);
}

static void check_whole(Pack *pack, Report *report) {
    for (size_t i = 0; i < pack->shared_count; i++) {
        if (!is(pack->keys.items[i].option, "directory"))
            continue;
        Text path = text_of(pack->keys.items[i].value);
        while (text_ends_with(path, "/"))
            path.length--;
        if (!(pack->directory = arena_string(&pack->arena, path)))
            report_no_memory(report);
    }
    Place start = {pack->source, 0};
    if (pack->groups.count == 0)
        report_error(report, start,
                     "this pack has no group; add one, as `[steps]` and then `input = step-wood`");
    else if (!pack->directory)
        report_error(report, start,
                     "this pack has no folder to write to; start it with `directory = sounds`");
}

bool pack_read(Pack *pack, const Source *source, Report *report) {
    size_t errors = report->errors;
    Word all = {source->text, {source, 0}};
    pack->source = source;
    for (size_t start = 0, end; start < all.text.length && !report->out_of_memory;
         start = end + 1) {
        end = start + find_char(text_after(all.text, start), '\n');
        Word line = without_comment(part_of(all, start, end));
        if (line.text.length > 0 && line.text.start[0] == '[')
            read_heading(pack, line, report);
        else if (line.text.length > 0 && !read_key(pack, line, report))
            return false;
    }
    if (report->errors == errors)
        check_whole(pack, report);
    sort_groups(pack, report);
    return report->errors == errors;
}

void pack_free(Pack *pack) {
    free(pack->keys.items);
    free(pack->groups.items);
    arena_free(&pack->arena);
}

/* `set`, `sweep` and `map` are replaced key by key. */
static bool replaces(Given own, Given shared) {
    if (!own.value || !shared.value || !repeats(own.option))
        return own.option == shared.option;
    bool are_alike = (option_is_setting(own.option) && option_is_setting(shared.option)) ||
                     (is(own.option, "map") && own.option == shared.option);
    return are_alike && strncmp(own.value, shared.value, strcspn(own.value, "=") + 1) == 0;
}

static int by_key_and_place(const void *left, const void *right) {
    const Given *a = left, *b = right;
    int order = strcmp(option_is_setting(a->option) ? "set" : a->option->name,
                       option_is_setting(b->option) ? "set" : b->option->name);
    return order != 0 ? order
                      : (a->place.offset > b->place.offset) - (a->place.offset < b->place.offset);
}

bool pack_group_options(const Pack *pack, const PackGroup *group, GivenOptions *options) {
    const Given *own = pack->keys.items + group->first;
    bool has_inputs = false, has_lines = false;
    for (size_t i = 0; i < group->count; i++) {
        has_inputs |= is(own[i].option, "input");
        has_lines |= is(own[i].option, "line");
        if (own[i].value && !ARRAY_PUSH(*options, own[i]))
            return false;
    }
    for (size_t s = 0; s < pack->shared_count; s++) {
        Given shared = pack->keys.items[s];
        bool is_kept = shared.value && !(is(shared.option, "line") && has_inputs && !has_lines);
        for (size_t i = 0; is_kept && i < group->count; i++)
            is_kept = !replaces(own[i], shared);
        if (is_kept && !ARRAY_PUSH(*options, shared))
            return false;
    }
    qsort(options->items, options->count, sizeof(Given), by_key_and_place);
    return true;
}
