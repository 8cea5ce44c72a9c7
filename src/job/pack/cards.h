/* The cards of a pack's page, which the next build takes from the page again, since drawing one
 * means rendering its sound. A comment before each says which sound it shows. */
#ifndef PHISM_JOB_PACK_CARDS_H
#define PHISM_JOB_PACK_CARDS_H

#include "base/string_builder.h"
#include "job/check/stored_rows.h"

typedef struct {
    uint64_t key;
    size_t grid; /* of the batch that it was made in */
    Text html;   /* with its comment */
} StoredCard;

/* Give the path, and zero the rest. */
typedef struct {
    const char *path;
    uint64_t page_key; /* from the path, and the style that the cards were made for */
    ARRAY(StoredCard) cards;
    Arena arena;
} StoredCards;

/* Adds those of the page that nobody has edited. What cannot be read adds none. It comes first. */
void cards_read(StoredCards *stored);
void cards_free(StoredCards *stored);

/* nullptr when there is none. */
const StoredCard *cards_find(const StoredCards *stored, const StoredRow *row);

/* Adds a new card, with its comment. */
void cards_add_marked(const StoredCards *stored, const StoredRow *row, size_t grid, Text card,
                      StringBuilder *html);

#endif
