#include "score/conductor.h"
#include "score/format/line.h"
#include "score/format/read.h"
#include "score/format/read_files.h"
#include "score/header.h"
#include "score/room.h"
#include "score/section.h"

#include <stdlib.h>

static Place end_of(Word word) {
    return (Place){word.place.source, word.place.offset + word.text.length};
}

static Place start_of(const Field *token) {
    return is_bare(token) ? token->value.place : token->key.place;
}

static bool holds_cells(Text word) {
    size_t separators = 0;
    for (size_t i = 0; i < word.length; i++)
        separators += word.start[i] == ',' || word.start[i] == ';';
    return separators >= 2;
}

static bool is_stray_time(Score *score, Text word) {
    Quantity seconds;
    return starts_like_number(word) && !quantity_parse(word, MEASURE_TIME, &seconds) &&
           score_find_voice(score, word) < 0 && score_find_section(score, word) < 0 &&
           !library_has(score->library, word);
}

static bool read_event(Score *score, const Fields *tokens, Report *report) {
    static const char *const parts[] = {"time", "voice", "action"};
    if (tokens->count < COUNT_OF(parts) && holds_cells(tokens->items[0].value.text))
        return report_error(report, start_of(&tokens->items[0]),
                            "this looks like a cue list; give it a header row, such as "
                            "`time,voice,action` or `start,end,label`");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (i == tokens->count || !is_bare(&tokens->items[i]))
            return report_error(
                report,
                i < tokens->count ? start_of(&tokens->items[i])
                                  : end_of(tokens->items[i - 1].value),
                "the %s is missing; write TIME VOICE ACTION, as in `0 hand-maraca shake`",
                parts[i]);
    if (is_stray_time(score, tokens->items[1].value.text))
        return report_error(
            report, tokens->items[1].value.place,
            "a second time stands where the voice belongs; if these are labels, remove the "
            "lines above them, and put tabs between start, end and text");
    EventWords words;
    words.time = tokens->items[0].value;
    words.voice = tokens->items[1].value;
    words.action = tokens->items[2].value;
    words.fields.count = 0;
    return line_fields(tokens, 3, &words.fields, report) && score_add_event(score, &words, report);
}

/* Without a PRESET, the name is the preset's. */
static bool read_voice(Score *score, const Fields *tokens, Report *report) {
    if (tokens->count < 2 || !is_bare(&tokens->items[0]) || !is_bare(&tokens->items[1]))
        return report_error(report, start_of(&tokens->items[0]),
                            "write `voice NAME PRESET`, as in `voice left hand-maraca pan=-0.5`");
    size_t preset = tokens->count > 2 && is_bare(&tokens->items[2]) ? 2 : 1;
    Fields fields;
    fields.count = 0;
    bool ok = line_fields(tokens, preset + 1, &fields, report);
    return score_add_voice(score, tokens->items[1].value, tokens->items[preset].value, &fields,
                           report) &&
           ok;
}

static bool read_conductor_line(Score *score, Field line, const Fields *tokens, size_t used,
                                Report *report) {
    Fields fields;
    fields.count = 0;
    for (size_t i = used; i < tokens->count; i++) {
        if (is_bare(&tokens->items[i]))
            return report_error(
                report, start_of(&tokens->items[i]),
                "`%.*s` takes one value and perhaps at=TIME; %s", TEXT_ARG(line.key.text),
                text_is(line.key.text, "mark") ? "put quotes round a name with spaces"
                                               : "remove this");
        fields.items[fields.count++] = tokens->items[i];
    }
    return score_add_conductor_line(score, line, &fields, report);
}

/* `rate 48000`, or `rate=48000`. */
static bool read_setting(Score *score, const Fields *tokens, Word keyword, Report *report) {
    size_t used = is_bare(&tokens->items[0]) ? 2 : 1;
    if (text_is(keyword.text, "room") && used == 2 && tokens->count > 1 &&
        !is_bare(&tokens->items[1]))
        return report_error(
            report, end_of(keyword),
            "`room` has no name; write one before its keys, as in `room room size=6`");
    if (tokens->count < used || (used == 2 && !is_bare(&tokens->items[1])))
        return report_error(report, end_of(keyword), "`%.*s` has no value; write one after it",
                            TEXT_ARG(keyword.text));
    Field field = {keyword, tokens->items[used - 1].value};
    if (text_index(keyword.text, conductor_keys) >= 0)
        return read_conductor_line(score, field, tokens, used, report);
    if (text_is(keyword.text, "room")) {
        Fields keys = {.count = tokens->count - used};
        memcpy(keys.items, tokens->items + used, keys.count * sizeof(Field));
        return room_read(&score->header.room, score->library, &field.value, &keys, report);
    }
    if (tokens->count > used)
        return report_error(report, start_of(&tokens->items[used]),
                            "`%.*s` takes one value; remove this", TEXT_ARG(keyword.text));
    return text_is(keyword.text, "include") ? score_add_include(score, field.value, report)
                                            : score_read_header(score, field, report);
}

/* `section NAME` opens one, and `section NAME FILE` is whole. */
static bool read_section(Score *score, const Fields *tokens, Report *report) {
    const Field *items = tokens->items;
    size_t used = 1;
    const Word *name =
        used < tokens->count && is_bare(&items[used]) ? &items[used++].value : nullptr;
    const Word *file =
        used < tokens->count && is_bare(&items[used]) ? &items[used++].value : nullptr;
    const Word *length = used < tokens->count && text_is(items[used].key.text, "length")
                             ? &items[used++].value
                             : nullptr;
    size_t count = score->sections.count;
    bool ok = score_add_section(score, name ? *name : (Word){text_of(""), start_of(items)}, file,
                                length, report);
    if (!file && score->sections.count > count)
        score->reading.open_section = score->sections.count;
    return (used == tokens->count ||
            report_error(
                report, start_of(&items[used]),
                "write `section NAME`, perhaps with a file and length=2bars; remove this")) &&
           ok;
}

static bool is_in_block(const Score *score) {
    size_t open = score->reading.open_section;
    return open > 0 && !score->sections.items[open - 1].file.text.start;
}

static bool read_end(Score *score, const Fields *tokens, Report *report) {
    if (!is_in_block(score))
        return report_error(
            report, start_of(tokens->items),
            "this `end` has no section to end; one that comes from a file needs none");
    score->reading.open_section = score->sections.items[score->reading.open_section - 1].outer;
    return (tokens->count == 1 && is_bare(tokens->items)) ||
           report_error(report, start_of(&tokens->items[tokens->count > 1]),
                        "`end` stands alone; remove this");
}

static const char *const other_header_words[] = {"room", "voice",   "section",
                                                 "end",  "include", nullptr};

static bool is_header_word(Text word) {
    return text_index(word, header_keys) >= 0 || text_index(word, conductor_keys) >= 0 ||
           text_index(word, other_header_words) >= 0;
}

static bool read_header_line(Score *score, const Fields *tokens, Report *report) {
    const Field *first = &tokens->items[0];
    Word keyword = is_bare(first) ? first->value : first->key;
    if (text_is(keyword.text, "voice"))
        return read_voice(score, tokens, report);
    if (text_is(keyword.text, "section"))
        return read_section(score, tokens, report);
    if (text_is(keyword.text, "end"))
        return read_end(score, tokens, report);
    if (is_header_word(keyword.text) && is_in_block(score))
        return report_error(
            report, keyword.place,
            "`%.*s` is for the whole score, so it cannot stand in a section; move it out",
            TEXT_ARG(keyword.text));
    if (is_header_word(keyword.text))
        return read_setting(score, tokens, keyword, report);
    if (keyword.text.length > 0 && keyword.text.start[0] == '/')
        return report_error(report, keyword.place,
                            "a comment starts with # in a text score, and JSON has no comments");
    Hint hint = hint_for(keyword.text);
    hint_offer_all(&hint, header_keys);
    hint_offer_all(&hint, conductor_keys);
    hint_offer_all(&hint, other_header_words);
    return report_error(report, keyword.place, "`%.*s` is neither a time nor a header word; %s%s",
                        TEXT_ARG(keyword.text),
                        hint_is_close(&hint) ? "" : "start an event with its time, or ",
                        hint_sentence(&hint));
}

/* From this offset on, events go to this section. */
typedef struct {
    size_t offset, section;
} Switch;

typedef ARRAY(Switch) Switches;

/* Steps to the next line of the wanted kind. */
static bool next_line(Score *score, Place *next, bool wants_event, Word *line, Report *report) {
    Text all = next->source->text;
    while (next->offset < all.length && score_is_open(score, report)) {
        size_t at = next->offset + strspn(all.start + next->offset, " \t");
        const char *end = memchr(all.start + at, '\n', all.length - at);
        *line = (Word){{all.start + at, end ? (size_t)(end - all.start) - at : all.length - at},
                       {next->source, at}};
        next->offset = at + line->text.length + 1;
        if (starts_like_number(line->text) == wants_event)
            return true;
    }
    return false;
}

static void read_header_lines(Score *score, const Source *source, Switches *switches,
                              Report *report) {
    size_t outer = score->reading.open_section;
    Word line;
    Fields tokens;
    for (Place next = {source, 0}; next_line(score, &next, false, &line, report);) {
        size_t open = score->reading.open_section;
        if (line_split(line, &tokens, report) && tokens.count > 0)
            read_header_line(score, &tokens, report);
        if (score->reading.open_section != open &&
            !ARRAY_PUSH(*switches, ((Switch){next.offset, score->reading.open_section})))
            report_no_memory(report);
    }
    if (score->reading.open_section != outer && score_is_open(score, report))
        report_error(report, score->sections.items[score->reading.open_section - 1].place,
                     "this section does not end; put `end` on a line after its events");
    score->reading.open_section = outer;
}

static void read_event_lines(Score *score, const Source *source, const Switches *switches,
                             Report *report) {
    size_t outer = score->reading.open_section, passed = 0;
    Word line;
    Fields tokens;
    for (Place next = {source, 0}; next_line(score, &next, true, &line, report);) {
        for (; passed < switches->count && switches->items[passed].offset <= line.place.offset;
             passed++)
            score_enter_section(score, switches->items[passed].section, report);
        if (line_split(line, &tokens, report) && tokens.count > 0)
            read_event(score, &tokens, report);
    }
    score_enter_section(score, outer, report);
}

/* Two passes, so that a voice or a section may be declared below its events. */
void read_text_score(Score *score, const Source *source, Report *report) {
    Switches switches = {};
    size_t first_section = score->sections.count;
    read_header_lines(score, source, &switches, report);
    score_read_named_files(score, first_section, report);
    read_event_lines(score, source, &switches, report);
    free(switches.items);
}

/* A voice that is called as a header word is, wins when an action follows it. */
static bool names_voice(Score *score, const Fields *tokens) {
    if (tokens->count < 2 || !is_bare(&tokens->items[0]) || !is_bare(&tokens->items[1]) ||
        action_find(tokens->items[1].value.text) < 0)
        return false;
    Text name = tokens->items[0].value.text;
    return score_find_voice(score, name) >= 0 || score_find_section(score, name) >= 0 ||
           library_has(score->library, name);
}

void read_live_line(Score *score, const Source *source, bool *has_time, Report *report) {
    Fields tokens;
    if (!line_split((Word){{source->text.start, strcspn(source->text.start, "\n")}, {source, 0}},
                    &tokens, report) ||
        tokens.count == 0)
        return;
    Word first = is_bare(&tokens.items[0]) ? tokens.items[0].value : tokens.items[0].key;
    *has_time = starts_like_number(first.text);
    if (is_header_word(first.text) && !names_voice(score, &tokens)) {
        size_t first_section = score->sections.count;
        score->source = source;
        read_header_line(score, &tokens, report);
        score_read_named_files(score, first_section, report);
        return;
    }
    if (!*has_time) {
        if (!fields_add(&tokens, tokens.items[0], report))
            return;
        memmove(tokens.items + 1, tokens.items, (tokens.count - 1) * sizeof(Field));
        tokens.items[0] = (Field){.value = {text_of("0"), first.place}};
        for (size_t i = 1; i < tokens.count; i++)
            if (text_is(tokens.items[i].key.text, "flam"))
                tokens.items[0].value.text = text_of("60");
    }
    read_event(score, &tokens, report);
}
