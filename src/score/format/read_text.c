#include "score/conductor.h"
#include "score/format/line.h"
#include "score/format/read.h"
#include "score/header.h"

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

static bool read_event(Score *score, const Fields *tokens, Report *report) {
    static const char *const parts[] = {"time", "voice", "action"};
    if (tokens->count < COUNT_OF(parts) && holds_cells(tokens->items[0].value.text))
        return report_error(report, start_of(&tokens->items[0]),
                            "this looks like a cue list; give it a header row, such as "
                            "`time,voice,action`");
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (i == tokens->count || !is_bare(&tokens->items[i]))
            return report_error(
                report,
                i < tokens->count ? start_of(&tokens->items[i])
                                  : end_of(tokens->items[i - 1].value),
                "the %s is missing; write TIME VOICE ACTION, as in `0 maraca shake`", parts[i]);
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
                            "write `voice NAME PRESET`, as in `voice left maraca pan=-0.5`");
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

/* `rate 48000`, or `rate=48000`. A room may also have `mix=`. */
static bool read_setting(Score *score, const Fields *tokens, Word keyword, Report *report) {
    size_t used = is_bare(&tokens->items[0]) ? 2 : 1;
    if (tokens->count < used || (used == 2 && !is_bare(&tokens->items[1])))
        return report_error(report, end_of(keyword), "`%.*s` has no value; write one after it",
                            TEXT_ARG(keyword.text));
    Field field = {keyword, tokens->items[used - 1].value};
    if (text_index(keyword.text, conductor_keys) >= 0)
        return read_conductor_line(score, field, tokens, used, report);
    bool is_room = text_is(keyword.text, "room");
    const Word *mix = NULL;
    if (is_room && tokens->count > used && text_is(tokens->items[used].key.text, "mix"))
        mix = &tokens->items[used++].value;
    if (tokens->count > used)
        return report_error(report, start_of(&tokens->items[used]),
                            "`%.*s` takes one value%s; remove this", TEXT_ARG(keyword.text),
                            is_room ? " and perhaps mix=0.2" : "");
    return is_room ? header_read_room(&score->header, score->library, &field.value, mix, report)
                   : score_read_header(score, field, report);
}

static const char *const other_header_words[] = {"room", "voice", NULL};

static bool is_header_word(Text word) {
    return text_index(word, header_keys) >= 0 || text_index(word, conductor_keys) >= 0 ||
           text_index(word, other_header_words) >= 0;
}

static bool read_header_line(Score *score, const Fields *tokens, Report *report) {
    const Field *first = &tokens->items[0];
    Word keyword = is_bare(first) ? first->value : first->key;
    if (text_is(keyword.text, "voice"))
        return read_voice(score, tokens, report);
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

static void read_lines(Score *score, const Source *source, bool wants_events, Report *report) {
    Text all = source->text;
    for (size_t at = 0; at < all.length && score_is_open(score, report);) {
        at += strspn(all.start + at, " \t");
        const char *end = memchr(all.start + at, '\n', all.length - at);
        Word line = {{all.start + at, end ? (size_t)(end - all.start) - at : all.length - at},
                     {source, at}};
        at += line.text.length + 1;
        Fields tokens;
        if (starts_like_number(line.text) != wants_events || !line_split(line, &tokens, report) ||
            tokens.count == 0)
            continue;
        if (wants_events)
            read_event(score, &tokens, report);
        else
            read_header_line(score, &tokens, report);
    }
}

/* Two passes, so that a voice may be declared below its events. */
void read_text_score(Score *score, const Source *source, Report *report) {
    read_lines(score, source, false, report);
    read_lines(score, source, true, report);
}

/* A voice that is called as a header word is, wins when an action follows it. */
static bool names_voice(Score *score, const Fields *tokens) {
    if (tokens->count < 2 || !is_bare(&tokens->items[0]) || !is_bare(&tokens->items[1]) ||
        action_find(tokens->items[1].value.text) < 0)
        return false;
    Text name = tokens->items[0].value.text;
    return score_find_voice(score, name) >= 0 || library_has(score->library, name);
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
        read_header_line(score, &tokens, report);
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
