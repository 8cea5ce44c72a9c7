/* The words by which a sound is found, and how well a query fits them. The page's script, in
 * job/page/search.js, follows the same rules over the same words. */
#ifndef PHISM_PRESET_SEARCH_WORDS_H
#define PHISM_PRESET_SEARCH_WORDS_H

#include "base/hint.h"
#include "base/string_builder.h"
#include "preset/preset.h"

/* Where a word is from, with the most telling first. */
typedef enum {
    FIELD_NAME,
    FIELD_NAME_SYNONYMS,
    FIELD_TAGS,
    FIELD_DESCRIPTION,
    FIELD_TAG_SYNONYMS,
    FIELD_DESCRIPTION_SYNONYMS,
    FIELD_COUNT
} SearchField;

/* Valid when zeroed. Each field has words in lower case, with a space after each. */
typedef struct {
    StringBuilder fields[FIELD_COUNT];
} SearchWords;

/* Words that a query may have, but that say nothing. Ends with nullptr. */
extern const char *const search_stop_words[];

/* Takes the next word off the text: letters and digits, or a whole KEY=VALUE. False at the end. */
bool search_next_word(Text *rest, Text *word);

/* The folder of a built-in preset, such as "drums"; empty for a user's. */
const char *preset_family(const Preset *preset);

void search_words_add(SearchWords *words, SearchField field, Text text);

/* Takes a word out of every field but the name. */
void search_words_drop(SearchWords *words, Text word);

/* Its name, tags, family, description, strokes and licence, and their synonyms. Its heading is
 * enough. */
void search_words_add_preset(SearchWords *words, const Preset *preset);

/* Offers each of its words, as what a mistyped one may have meant. */
void search_offer_words(const Preset *preset, Hint *hint);

/* A word of the query for a thing that the preset only stands in for; else empty. */
Text search_stand_in_word(const Preset *preset, Text query);

bool search_words_have_failed(const SearchWords *words);
void search_words_free(SearchWords *words);

/* How well one word of a query fits, in any number or tense; 0 for not at all. */
int search_fit_whole(const SearchWords *words, Text word);

/* Whether it starts or ends a longer word. With `is_unfinished`, any part counts, and the start of
 * a synonym. */
bool search_fit_part(const SearchWords *words, Text word, bool is_unfinished);

#endif
