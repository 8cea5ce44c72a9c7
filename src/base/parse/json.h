/* JSON with places. cJSON's trees have none and are large, so this walks the punctuation in the
 * source itself, and leaves escapes and output to cJSON. */
#ifndef PHISM_BASE_PARSE_JSON_H
#define PHISM_BASE_PARSE_JSON_H

#include "base/arena.h"
#include "base/report.h"

typedef enum { JSON_NULL, JSON_LITERAL, JSON_STRING, JSON_ARRAY, JSON_OBJECT } JsonKind;

/* A value that is known to be well formed. A literal is a number, `true` or `false`. */
typedef struct {
    JsonKind kind;
    Place place;
    size_t end;
} Json;

/* The first place from `place` on that is not white space. */
Place json_skip_space(Place place);

/* Checks the value that comes next. */
bool json_parse(Place place, Json *value, Report *report);

/* Checks that the whole source is one value. */
bool json_parse_source(const Source *source, Json *value, Report *report);

typedef struct {
    Place next;
    bool has_keys;
} JsonWalk;

/* Steps through an array or an object. `key` may be nullptr, and is not set for an array. */
JsonWalk json_walk(Json container);
bool json_next(JsonWalk *walk, Json *key, Json *value);

/* The value as it is written. */
static inline Text json_spelling(Json value) {
    return (Text){value.place.source->text.start + value.place.offset,
                  value.end - value.place.offset};
}

size_t json_count(Json container);

/* The text of a literal, or of a string without the spaces round it; any other kind is reported.
 * Only a string with escapes takes memory from the arena. */
bool json_word(Json value, Arena *arena, Word *word, Report *report);

/* Reports a value that is not of this kind. `what` names it, as in "`events`". */
bool json_expect(Json value, JsonKind kind, const char *what, Report *report);

#endif
