#include "preset/search/rank.h"

#include "preset/search/words.h"

#include <stdlib.h>

enum {
    SHORTEST_PART = 4,   /* "bell" is worth finding in cowbell, but not "ice" in dice */
    PART_POINTS = -1000, /* under any match of whole words */
    OVERTAKEN_POINTS = -12,
    LONGEST_CHAIN = 16,
};

static bool is_plain_word(Text word) {
    for (size_t i = 0; i < word.length; i++)
        if (is_digit(word.start[i]) || word.start[i] == '=')
            return false;
    return true;
}

/* A word that none has in whole is taken as unfinished. False when it fits nothing at all. */
static bool score_word(Match *matches, const SearchWords *words, size_t count, Text word) {
    bool is_unfinished = true, is_found = false;
    for (size_t i = 0; is_unfinished && i < count; i++)
        is_unfinished = search_fit_whole(&words[i], word) == 0;
    bool tries_parts = is_unfinished || (word.length >= SHORTEST_PART && is_plain_word(word));
    for (size_t i = 0; i < count; i++) {
        int points = search_fit_whole(&words[i], word);
        if (points == 0 && tries_parts && search_fit_part(&words[i], word, is_unfinished))
            points = PART_POINTS;
        matches[i].score += points;
        matches[i].missed += points == 0;
        is_found |= points != 0;
    }
    return is_found;
}

static bool has_telling_word(Text query) {
    for (Text word; search_next_word(&query, &word);)
        if (text_index(word, search_stop_words) < 0)
            return true;
    return false;
}

static void score_query(Match *matches, const SearchWords *words, size_t count, Text query,
                        Text *unknown) {
    bool drops_stop_words = has_telling_word(query);
    Text rest = query, word;
    if (!search_next_word(&rest, &word) && text_trim(query).length > 0 &&
        !score_word(matches, words, count, text_trim(query)))
        *unknown = text_trim(query);
    while (search_next_word(&query, &word))
        if (!(drops_stop_words && text_index(word, search_stop_words) >= 0) &&
            !score_word(matches, words, count, word))
            *unknown = word;
}

static Match *successor_of(const Match *match, Match *matches, size_t count) {
    for (size_t i = 0; match->preset->prefer && i < count; i++)
        if (text_is(text_of(match->preset->prefer), matches[i].preset->name))
            return &matches[i];
    return nullptr;
}

/* Users' files may name each other in a circle, so a chain is followed only so far. */
static void raise_successors(Match *matches, size_t count) {
    for (size_t i = 0; i < count; i++) {
        Match *match = &matches[i], *next;
        for (size_t step = 0; match->missed == 0 && step < LONGEST_CHAIN &&
                              (next = successor_of(match, matches, count));
             step++, match = next)
            if (next->missed > 0 || next->score <= match->score)
                *next = (Match){next->preset, 0, match->score + 1};
    }
    for (size_t i = 0; i < count; i++)
        matches[i].score += matches[i].preset->prefer ? OVERTAKEN_POINTS : 0;
}

static int best_first(const void *one, const void *other) {
    const Match *a = one, *b = other;
    if (a->missed != b->missed)
        return a->missed < b->missed ? -1 : 1;
    if (a->score != b->score)
        return a->score > b->score ? -1 : 1;
    return strcmp(a->preset->name, b->preset->name);
}

bool search_rank(Match *matches, size_t count, Text query, Text *unknown) {
    SearchWords *words = calloc(count + 1, sizeof *words);
    bool ok = words;
    *unknown = (Text){};
    for (size_t i = 0; ok && i < count; i++) {
        search_words_add_preset(&words[i], matches[i].preset);
        ok = !search_words_have_failed(&words[i]);
    }
    if (ok && count > 0) {
        score_query(matches, words, count, query, unknown);
        raise_successors(matches, count);
        qsort(matches, count, sizeof *matches, best_first);
    }
    for (size_t i = 0; words && i < count; i++)
        search_words_free(&words[i]);
    free(words);
    return ok;
}
