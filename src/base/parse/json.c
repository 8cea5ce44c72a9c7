#include "base/parse/json.h"

#include "base/limit.h"

#include <cJSON.h>
#include <strings.h>

typedef struct {
    Place at;
    Report *report;
} Checker;

static char char_at(Place place) {
    return place.source->text.start[place.offset];
}

static bool is_space(char c) {
    return c == ' ' || c == '\n' || c == '\t';
}

Place json_skip_space(Place place) {
    while (is_space(char_at(place)))
        place.offset++;
    return place;
}

static bool take(Checker *checker, char c) {
    checker->at = json_skip_space(checker->at);
    bool found = char_at(checker->at) == c;
    checker->at.offset += found;
    return found;
}

static bool unexpected(Checker *checker, const char *wanted) {
    Place at = checker->at;
    switch (char_at(at)) {
    case 0:
        while (at.offset > 0 && is_space(at.source->text.start[at.offset - 1]))
            at.offset--;
        return report_error(checker->report, at, "the JSON ends too soon; expected %s", wanted);
    case '/':
    case '#':
        return report_error(checker->report, at, "JSON has no comments; remove this one");
    case '\'':
        return report_error(checker->report, at, "JSON strings take double quotes");
    default:
        return report_error(checker->report, at, "broken JSON; expected %s", wanted);
    }
}

/* cJSON takes a \u with other characters for zero, and ends the string there. */
static bool is_escape(const char *c) {
    if (c[1] != 'u')
        return c[1] && strchr("\"\\/bfnrt", c[1]);
    for (size_t i = 2; i < 6; i++)
        if (!is_digit(c[i]) && (lower_case(c[i]) < 'a' || lower_case(c[i]) > 'f'))
            return false;
    return strncmp(c, "\\u0000", 6) != 0;
}

static bool check_string(Checker *checker) {
    Place opening = {checker->at.source, checker->at.offset - 1};
    for (;; checker->at.offset++) {
        const char *text = opening.source->text.start, *c = text + checker->at.offset;
        while (*c != '"' && *c != '\\' && (unsigned char)*c > '\n')
            c++;
        checker->at.offset = (size_t)(c - text);
        if (*c == '"') {
            checker->at.offset++;
            return true;
        }
        if (*c == 0 || *c == '\n')
            return report_error(checker->report, opening,
                                "this string does not end on its line; add the closing quote");
        if (*c == '\\' && !is_escape(c))
            return report_error(checker->report, checker->at,
                                "a bad escape in a JSON string; %swrite a backslash as \\\\",
                                c[1] == 'u' ? "give \\u four hexadecimal digits, above 0000, or "
                                            : "");
        checker->at.offset += *c == '\\';
    }
}

static const char *after_digits(const char *c) {
    while (is_digit(*c))
        c++;
    return c;
}

static size_t literal_length(const char *start) {
    static const char *const words[] = {"true", "false", "null"};
    for (size_t i = 0; i < COUNT_OF(words); i++)
        if (*start == words[i][0] && strncmp(start, words[i], strlen(words[i])) == 0)
            return strlen(words[i]);
    const char *c = start + (*start == '-');
    if (!is_digit(*c))
        return 0;
    c = after_digits(c);
    if (*c == '.' && is_digit(c[1]))
        c = after_digits(c + 1);
    if (lower_case(*c) == 'e') {
        const char *exponent = c + 1 + (c[1] == '+' || c[1] == '-');
        if (is_digit(*exponent))
            c = after_digits(exponent);
    }
    return (size_t)(c - start);
}

static bool check_value(Checker *checker, int depth);

static bool check_container(Checker *checker, char closing, int depth) {
    if (depth >= LIMIT_JSON_DEPTH)
        return report_error(checker->report, checker->at,
                            "JSON is nested deeper than the limit of %d", LIMIT_JSON_DEPTH);
    if (take(checker, closing))
        return true;
    for (;;) {
        if (closing == '}') {
            if (!take(checker, '"'))
                return unexpected(checker, "a key in double quotes");
            if (!check_string(checker))
                return false;
            if (!take(checker, ':'))
                return unexpected(checker, "`:` after the key");
        }
        if (!check_value(checker, depth + 1))
            return false;
        if (take(checker, closing))
            return true;
        Place comma = checker->at;
        if (!take(checker, ','))
            return unexpected(checker, closing == '}' ? "`,` or `}`" : "`,` or `]`");
        if (take(checker, closing))
            return report_error(checker->report, comma,
                                "JSON allows no trailing comma; remove this one");
    }
}

static bool check_value(Checker *checker, int depth) {
    if (take(checker, '"'))
        return check_string(checker);
    if (take(checker, '{'))
        return check_container(checker, '}', depth);
    if (take(checker, '['))
        return check_container(checker, ']', depth);
    size_t length = literal_length(checker->at.source->text.start + checker->at.offset);
    if (length == 0)
        return unexpected(checker, "a number, a string in double quotes, an array or an object");
    checker->at.offset += length;
    return true;
}

static JsonKind kind_at(Place place) {
    switch (char_at(place)) {
    case '{':
        return JSON_OBJECT;
    case '[':
        return JSON_ARRAY;
    case '"':
        return JSON_STRING;
    case 'n':
        return JSON_NULL;
    default:
        return JSON_LITERAL;
    }
}

bool json_parse(Place place, Json *value, Report *report) {
    place = json_skip_space(place);
    Checker checker = {place, report};
    bool ok = check_value(&checker, 0);
    *value = (Json){kind_at(place), place, checker.at.offset};
    return ok;
}

bool json_parse_source(const Source *source, Json *value, Report *report) {
    if (!json_parse((Place){source, 0}, value, report))
        return false;
    Checker rest = {json_skip_space((Place){source, value->end}), report};
    return !char_at(rest.at) || unexpected(&rest, "the end of the file");
}

JsonWalk json_walk(Json container) {
    Place first = {container.place.source, container.place.offset + 1};
    return (JsonWalk){first, container.kind == JSON_OBJECT};
}

/* In checked text, from one quote to the other. */
static const char *closing_quote(const char *c) {
    for (;;) {
        const char *escapes = c = strchr(c + 1, '"');
        while (escapes[-1] == '\\')
            escapes--;
        if ((c - escapes) % 2 == 0)
            return c;
    }
}

/* The end of a checked array or object, found without reading its literals. */
static size_t container_end(Place place) {
    const char *text = place.source->text.start, *c = text + place.offset;
    size_t depth = 0;
    do {
        c += strcspn(c, "\"[]{}");
        if (*c == '"')
            c = closing_quote(c);
        else
            depth = *c == '[' || *c == '{' ? depth + 1 : depth - 1;
        c++;
    } while (depth > 0);
    return (size_t)(c - text);
}

/* Takes a value of checked text, and the `,` or `:` after it. */
static Json step(JsonWalk *walk) {
    const char *text = walk->next.source->text.start;
    Place start = json_skip_space(walk->next);
    Json value = {kind_at(start), start};
    if (value.kind == JSON_ARRAY || value.kind == JSON_OBJECT)
        value.end = container_end(start);
    else if (value.kind == JSON_STRING)
        value.end = (size_t)(closing_quote(text + start.offset) + 1 - text);
    else
        value.end = start.offset + literal_length(text + start.offset);
    walk->next = json_skip_space((Place){walk->next.source, value.end});
    walk->next.offset += char_at(walk->next) == ',' || char_at(walk->next) == ':';
    return value;
}

bool json_next(JsonWalk *walk, Json *key, Json *value) {
    walk->next = json_skip_space(walk->next);
    if (char_at(walk->next) == ']' || char_at(walk->next) == '}')
        return false;
    if (walk->has_keys) {
        Json name = step(walk);
        if (key)
            *key = name;
    }
    *value = step(walk);
    return true;
}

size_t json_count(Json container) {
    size_t count = 0;
    Json item;
    for (JsonWalk walk = json_walk(container); json_next(&walk, nullptr, &item);)
        count++;
    return count;
}

/* The first escape that is half a surrogate pair without its other half, or NOWHERE. */
static Place lone_surrogate(Json string) {
    const char *text = string.place.source->text.start;
    for (size_t at = string.place.offset; at < string.end; at += text[at] == '\\' ? 2 : 1) {
        if (strncasecmp(text + at, "\\ud", 3) != 0 || text[at + 3] < '8')
            continue;
        if (lower_case(text[at + 3]) >= 'c' || strncasecmp(text + at + 6, "\\ud", 3) != 0 ||
            lower_case(text[at + 9]) < 'c')
            return (Place){string.place.source, at};
        at += 6;
    }
    return NOWHERE;
}

bool json_word(Json value, Arena *arena, Word *word, Report *report) {
    Text raw = {value.place.source->text.start + value.place.offset,
                value.end - value.place.offset};
    *word = (Word){raw, value.place};
    if (value.kind == JSON_LITERAL)
        return true;
    if (value.kind != JSON_STRING)
        return report_error(report, value.place, "expected a number or a string here");
    word->text = text_trim((Text){raw.start + 1, raw.length - 2});
    word->place.offset += (size_t)(word->text.start - raw.start);
    if (!memchr(raw.start, '\\', raw.length))
        return true;
    cJSON *string = cJSON_ParseWithLength(raw.start, raw.length);
    if (!string && lone_surrogate(value).source)
        return report_error(report, lone_surrogate(value),
                            "a bad \\u escape: it is half of a surrogate pair; add the other half");
    if (!string)
        return report_no_memory(report);
    const char *copy = arena_string(arena, text_of(string->valuestring));
    cJSON_Delete(string);
    if (!copy)
        return report_no_memory(report);
    word->text = text_trim(text_of(copy));
    return true;
}

bool json_expect(Json value, JsonKind kind, const char *what, Report *report) {
    static const char *const names[] = {"null", "a number", "a string in double quotes",
                                        "an array: [...]", "an object: {...}"};
    return value.kind == kind ||
           report_error(report, value.place, "%s must be %s", what, names[kind]);
}
