#include "score/format/line.h"

typedef struct {
    Word line;
    size_t at;
} Cursor;

static char peek(const Cursor *cursor) {
    return (char)(cursor->at < cursor->line.text.length ? cursor->line.text.start[cursor->at] : 0);
}

static bool is_blank(char c) {
    return c == ' ' || c == '\t' || c == '\f' || c == '\v';
}

static void skip_blanks(Cursor *cursor) {
    while (is_blank(peek(cursor)))
        cursor->at++;
}

static Place place_of(const Cursor *cursor) {
    return (Place){cursor->line.place.source, cursor->line.place.offset + cursor->at};
}

/* `#` starts a comment only where a word would start, so F#3 is a note. */
static bool is_at_end(Cursor *cursor) {
    skip_blanks(cursor);
    return peek(cursor) == 0 || peek(cursor) == '#';
}

static bool take_word(Cursor *cursor, Word *word, Report *report) {
    Place opening = place_of(cursor);
    char quote = (char)(peek(cursor) == '"' || peek(cursor) == '\'' ? peek(cursor) : 0);
    cursor->at += quote != 0;
    size_t start = cursor->at;
    word->place = place_of(cursor);
    for (char c; (c = peek(cursor)) && (quote ? c != quote : !is_blank(c) && c != '=');)
        cursor->at++;
    word->text = text_trim((Text){cursor->line.text.start + start, cursor->at - start});
    if (quote && !peek(cursor))
        return report_error(report, opening, "this quote does not end; add the closing %c", quote);
    cursor->at += quote != 0;
    return true;
}

bool line_split(Word line, Fields *tokens, Report *report) {
    Cursor cursor = {line, 0};
    tokens->count = 0;
    while (!is_at_end(&cursor)) {
        if (peek(&cursor) == '=')
            return report_error(report, place_of(&cursor), "`=` has no key; write key=value");
        Field token = {.key.place = place_of(&cursor)};
        if (!take_word(&cursor, &token.value, report))
            return false;
        skip_blanks(&cursor);
        if (peek(&cursor) == '=') {
            token.key = token.value;
            cursor.at++;
            if (is_at_end(&cursor))
                return report_error(report, token.key.place, "`%.*s` has no value; write key=value",
                                    TEXT_ARG(token.key.text));
            if (!take_word(&cursor, &token.value, report))
                return false;
        }
        if (!fields_add(tokens, token, report))
            return false;
    }
    return true;
}

bool starts_like_number(Text text) {
    static const char minus[] = "\u2212";
    return text.length > 0 &&
           (is_digit(text.start[0]) || strchr("+-.,", text.start[0]) ||
            (text.length >= strlen(minus) && memcmp(text.start, minus, strlen(minus)) == 0));
}

bool line_fields(const Fields *tokens, size_t first, Fields *fields, Report *report) {
    for (size_t i = first; i < tokens->count; i++) {
        Field field = tokens->items[i];
        Text text = field.value.text;
        if (is_bare(&field)) {
            bool is_note = text.length > 0 && lower_case(text.start[0]) >= 'a' &&
                           lower_case(text.start[0]) <= 'h' &&
                           (is_digit(text.start[text.length - 1]) || is_chord(text));
            bool is_pitch = is_note || text_ends_with(text, "hz");
            if (!is_pitch && !starts_like_number(text))
                return report_error(report, field.value.place,
                                    "cannot read `%.*s`; write a pitch (C4, 440Hz), an amount from "
                                    "0 to 1, or key=value%s",
                                    TEXT_ARG(text),
                                    path_has_extension(text)
                                        ? ", such as input= before a sound file"
                                        : ", such as stroke= before a stroke's name");
            field.key.text = text_of(is_pitch ? "pitch" : "amount");
        }
        if (!fields_add(fields, field, report))
            return false;
    }
    return true;
}
