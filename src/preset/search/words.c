#include "preset/search/words.h"

#include "model/named_stroke.h"
#include "preset/builtin.h"
#include "preset/search/thesaurus.h"

#include <ctype.h>
#include <stdio.h>

enum { SHORTEST_STEM = 3, POINTS_A_FIELD = 8, POINTS_OF_NOUN = 4, MOST_COUNTED_NAME_WORDS = 3 };

const char *const search_stop_words[] = {
    "a",  "an",  "and", "at",   "by",  "for",   "from",   "in",     "into",    "of",   "on",
    "or", "the", "to",  "with", "sfx", "sound", "sounds", "effect", "effects", nullptr};

static bool is_in_word(Text text, size_t at) {
    unsigned char c = (unsigned char)text.start[at];
    return isalnum(c) || c >= 0x80 || c == '#' ||
           (c == '.' && at > 0 && is_digit(text.start[at - 1]) && at + 1 < text.length &&
            is_digit(text.start[at + 1]));
}

bool search_next_word(Text *rest, Text *word) {
    while (rest->length > 0 && !is_in_word(*rest, 0))
        *rest = text_after(*rest, 1);
    size_t length = 0, to_space = 0;
    while (length < rest->length && is_in_word(*rest, length))
        length++;
    while (to_space < rest->length && (unsigned char)rest->start[to_space] > ' ')
        to_space++;
    *word = (Text){rest->start, memchr(rest->start, '=', to_space) ? to_space : length};
    *rest = text_after(*rest, word->length);
    return word->length > 0;
}

typedef struct {
    Text text;
    bool is_cut; /* of an ending that may have taken an e, or doubled a consonant */
} Stem;

static bool drop_ending(Text *word, const char *ending) {
    bool has_it = word->length >= SHORTEST_STEM + strlen(ending) && text_ends_with(*word, ending);
    word->length -= has_it ? strlen(ending) : 0;
    return has_it;
}

static Stem stem_of(Text word) {
    bool is_cut = word.length > SHORTEST_STEM &&
                  strchr("sxh", lower_case(word.start[word.length - 3])) &&
                  drop_ending(&word, "es");
    if (!is_cut && !text_ends_with(word, "ss"))
        drop_ending(&word, "s");
    is_cut = is_cut || drop_ending(&word, "ing") || drop_ending(&word, "ed");
    return (Stem){word, is_cut};
}

/* As "slid" from "slide", and "tapp" from "tap". */
static bool is_cut_from(Stem stem, Text whole) {
    Text cut = stem.text;
    if (!stem.is_cut)
        return false;
    if (text_ends_with(whole, "e") && text_equal((Text){whole.start, whole.length - 1}, cut))
        return true;
    return lower_case(cut.start[cut.length - 1]) == lower_case(cut.start[cut.length - 2]) &&
           text_equal((Text){cut.start, cut.length - 1}, whole);
}

static bool is_same_word(Text a, Text b) {
    if (lower_case(*a.start) != lower_case(*b.start))
        return false;
    if (memchr(a.start, '=', a.length))
        return text_equal(a, b);
    Stem one = stem_of(a), other = stem_of(b);
    return text_equal(one.text, other.text) || is_cut_from(one, other.text) ||
           is_cut_from(other, one.text);
}

/* Steps through words that have spaces between them. */
static bool next_listed(const char **at, Text *word) {
    *word = (Text){*at, strcspn(*at, " ")};
    *at += word->length + ((*at)[word->length] == ' ');
    return word->length > 0;
}

static bool field_has(const SearchWords *words, SearchField field, Text word) {
    Text own;
    for (const char *at = builder_text(&words->fields[field]).start; next_listed(&at, &own);)
        if (is_same_word(word, own))
            return true;
    return false;
}

void search_words_add(SearchWords *words, SearchField field, Text text) {
    for (Text word; search_next_word(&text, &word);) {
        if (field_has(words, field, word))
            continue;
        for (size_t i = 0; i < word.length; i++)
            builder_add(&words->fields[field], (Text){&(char){lower_case(word.start[i])}, 1});
        builder_printf(&words->fields[field], " ");
    }
}

void search_words_drop(SearchWords *words, Text word) {
    for (SearchField field = FIELD_NAME + 1; field < FIELD_COUNT; field++) {
        StringBuilder kept = {.has_failed = words->fields[field].has_failed};
        Text own;
        for (const char *at = builder_text(&words->fields[field]).start; next_listed(&at, &own);)
            if (!is_same_word(word, own))
                builder_printf(&kept, "%.*s ", TEXT_ARG(own));
        builder_free(&words->fields[field]);
        words->fields[field] = kept;
    }
}

static bool is_own_field(SearchField field) {
    return field == FIELD_NAME || field == FIELD_TAGS || field == FIELD_DESCRIPTION;
}

static bool has_own(const SearchWords *words, Text word) {
    return field_has(words, FIELD_NAME, word) || field_has(words, FIELD_TAGS, word) ||
           field_has(words, FIELD_DESCRIPTION, word);
}

static bool has_trigger(const SearchWords *words, SearchField field, const char *triggers) {
    for (Text trigger; next_listed(&triggers, &trigger);) {
        size_t length = strcspn(trigger.start, "+ ");
        if (field_has(words, field, (Text){trigger.start, length}) &&
            (length == trigger.length || has_own(words, text_after(trigger, length + 1))))
            return true;
    }
    return false;
}

/* A stand-in goes by the name alone, and ranks last. */
static void add_synonyms(SearchWords *words) {
    for (const Synonyms *row = thesaurus; row->triggers; row++)
        if (row->is_stand_in)
            search_words_add(
                words, FIELD_DESCRIPTION_SYNONYMS,
                text_of(has_trigger(words, FIELD_NAME, row->triggers) ? row->words : ""));
        else if (has_trigger(words, FIELD_NAME, row->triggers))
            search_words_add(words, FIELD_NAME_SYNONYMS, text_of(row->words));
        else if (has_trigger(words, FIELD_TAGS, row->triggers))
            search_words_add(words, FIELD_TAG_SYNONYMS, text_of(row->words));
        else if (has_trigger(words, FIELD_DESCRIPTION, row->triggers))
            search_words_add(words, FIELD_DESCRIPTION_SYNONYMS, text_of(row->words));
}

/* "steel-pan" is also written as one word. */
static void add_compounds(SearchWords *words, Text name) {
    Text before, word;
    if (!search_next_word(&name, &before))
        return;
    for (; search_next_word(&name, &word); before = word) {
        StringBuilder joined = {};
        builder_printf(&joined, "%.*s%.*s", TEXT_ARG(before), TEXT_ARG(word));
        search_words_add(words, FIELD_NAME_SYNONYMS, builder_text(&joined));
        words->fields[FIELD_NAME_SYNONYMS].has_failed |= joined.has_failed;
        builder_free(&joined);
    }
}

const char *preset_family(const Preset *preset) {
    for (size_t i = 0; !preset->path && i < builtin_preset_count; i++)
        if (text_is(text_of(preset->name), builtin_presets[i].name))
            return builtin_presets[i].folder;
    return "";
}

static bool names_a_stroke(const Preset *preset, Text word) {
    Text part;
    for (size_t i = 0; i < preset->instrument.stroke_count; i++)
        for (Text name = text_of(preset->instrument.strokes[i]->name);
             search_next_word(&name, &part);)
            if (is_same_word(word, part))
                return true;
    return false;
}

/* What its description says of one stroke brings no synonyms: a snare has a side stick, but is no
 * click. */
void search_words_add_preset(SearchWords *words, const Preset *preset) {
    search_words_add(words, FIELD_NAME, text_of(preset->name));
    for (const char *const *tag = preset->tags; *tag; tag++)
        search_words_add(words, FIELD_TAGS, text_of(*tag));
    if (strcmp(preset->instrument.model->name, "solid") == 0)
        search_words_add(words, FIELD_TAGS, text_of("solid thing"));
    for (Text rest = text_of(preset->description), word; search_next_word(&rest, &word);)
        if (!names_a_stroke(preset, word))
            search_words_add(words, FIELD_DESCRIPTION, word);
    for (size_t i = 0; i < preset->instrument.stroke_count; i++)
        search_words_add(words, FIELD_TAG_SYNONYMS, text_of(preset->instrument.strokes[i]->name));
    search_words_add(words, FIELD_TAG_SYNONYMS, text_of(preset_family(preset)));
    add_compounds(words, text_of(preset->name));
    add_synonyms(words);
    search_words_add(words, FIELD_DESCRIPTION, text_of(preset->description));
    if (preset->rights.licence)
        search_words_add(words, FIELD_DESCRIPTION_SYNONYMS, text_of(preset->rights.licence));
}

void search_offer_words(const Preset *preset, Hint *hint) {
    SearchWords words = {};
    search_words_add_preset(&words, preset);
    for (SearchField field = 0; field < FIELD_COUNT; field++) {
        Text own;
        for (const char *at = builder_text(&words.fields[field]).start; next_listed(&at, &own);) {
            char word[sizeof hint->best];
            snprintf(word, sizeof word, "%.*s", TEXT_ARG(own));
            hint_offer(hint, word);
        }
    }
    search_words_free(&words);
}

static bool list_has(const char *list, Text word) {
    for (Text own; next_listed(&list, &own);)
        if (is_same_word(word, own))
            return true;
    return false;
}

Text search_stand_in_word(const Preset *preset, Text query) {
    SearchWords words = {};
    search_words_add_preset(&words, preset);
    Text found = {};
    for (Text word; found.length == 0 && search_next_word(&query, &word);)
        for (const Synonyms *row = thesaurus; row->triggers; row++)
            if (row->is_stand_in && list_has(row->words, word) &&
                has_trigger(&words, FIELD_NAME, row->triggers) &&
                search_fit_whole(&words, word) == POINTS_A_FIELD)
                found = word;
    search_words_free(&words);
    return found;
}

bool search_words_have_failed(const SearchWords *words) {
    bool has_failed = false;
    for (SearchField field = 0; field < FIELD_COUNT; field++)
        has_failed |= words->fields[field].has_failed;
    return has_failed;
}

void search_words_free(SearchWords *words) {
    for (SearchField field = 0; field < FIELD_COUNT; field++)
        builder_free(&words->fields[field]);
}

/* The last word of a name is its noun, and a short name is the plainer thing. */
static int points_of_name(const SearchWords *words, Text word) {
    Text own, last = {};
    size_t count = 0;
    for (const char *at = builder_text(&words->fields[FIELD_NAME]).start; next_listed(&at, &own);
         count++)
        last = own;
    return (count > 0 && is_same_word(word, last) ? POINTS_OF_NOUN : 0) -
           (int)smaller(count, MOST_COUNTED_NAME_WORDS);
}

int search_fit_whole(const SearchWords *words, Text word) {
    for (SearchField field = 0; field < FIELD_COUNT; field++)
        if (field_has(words, field, word))
            return POINTS_A_FIELD * (int)(FIELD_COUNT - field) +
                   (field == FIELD_NAME ? points_of_name(words, word) : 0);
    return 0;
}

/* "bell" ends cowbell, but "lock" does not end woodblock: its l belongs with the b. */
static bool is_at_an_end(Text all, size_t at, Text word) {
    if (at == 0 || all.start[at - 1] == ' ')
        return true;
    const char *after = all.start + at + word.length;
    return after[*after == 's'] == ' ' &&
           !(strchr("lr", all.start[at]) && strchr("bcfgpt", all.start[at - 1]));
}

bool search_fit_part(const SearchWords *words, Text word, bool is_unfinished) {
    for (SearchField field = 0; field < FIELD_COUNT; field++) {
        Text all = builder_text(&words->fields[field]);
        for (size_t at = 0; at + word.length <= all.length; at++)
            if (text_equal((Text){all.start + at, word.length}, word) &&
                (is_own_field(field) ? is_unfinished || is_at_an_end(all, at, word)
                                     : is_unfinished && (at == 0 || all.start[at - 1] == ' ')))
                return true;
    }
    return false;
}
