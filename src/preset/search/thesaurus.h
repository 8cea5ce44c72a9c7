/* Other words that people use for what a preset says it is. */
#ifndef PHISM_PRESET_SEARCH_THESAURUS_H
#define PHISM_PRESET_SEARCH_THESAURUS_H

/* A preset that has one of the triggers among its own words is also found by these. Both lists
 * have spaces between their words. The trigger `a+b` needs both, and ranks by where `a` is. It goes
 * one way only: each anvil is a clang, but not each clang an anvil. */
typedef struct {
    const char *triggers, *words;
    bool is_stand_in; /* no preset is such a thing, and these are only the nearest */
} Synonyms;

/* Ends with a row of nullptr. */
extern const Synonyms thesaurus[];

#endif
