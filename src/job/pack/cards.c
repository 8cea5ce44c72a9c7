#include "job/pack/cards.h"

#include "base/order.h"
#include "base/os/memory.h"
#include "base/source.h"
#include "base/version.h"
#include "job/page/page.h"

#include <inttypes.h>
#include <stdlib.h>

#define OPENING PAGE_CARD_MARK
#define CLOSING "</article>\n"

static Text from(Text text, const char *mark) {
    const char *found = memory_find(text.start, text.length, mark, strlen(mark));
    return text_after(text, found ? (size_t)(found - text.start) : text.length);
}

/* Without its picture, whose bytes differ between machines. */
static uint64_t checksum_of(Text card) {
    Text picture = from(card, "base64,");
    return key_for(text_hash((Text){card.start, card.length - picture.length}),
                   text_hash(from(picture, "\"")));
}

static uint64_t key_of(const StoredCards *stored, const StoredRow *row) {
    const Text parts[] = {row->file, row->recipe, row->sources, row->sha256,
                          text_of(PHISM_VERSION)};
    uint64_t key = stored->page_key;
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        key = key_for(key, text_hash(parts[i]));
    return key;
}

void cards_add_marked(const StoredCards *stored, const StoredRow *row, size_t grid, Text card,
                      StringBuilder *html) {
    builder_printf(html, OPENING "%" PRIx64 " %zx %" PRIx64 "-->\n", key_of(stored, row), grid,
                   checksum_of(card));
    builder_add(html, card);
}

/* The text ends in the closing tag, which stops each number. */
static void take_card(StoredCards *stored, Text html) {
    char *at;
    StoredCard card = {strtoull(html.start + strlen(OPENING), &at, 16), .html = html};
    card.grid = (size_t)strtoull(at, &at, 16);
    uint64_t checksum = strtoull(at, &at, 16);
    Text rest = from(html, "-->\n");
    if (rest.start == at && checksum == checksum_of(text_after(rest, strlen("-->\n"))))
        (void)ARRAY_PUSH(stored->cards, card);
}

void cards_read(StoredCards *stored) {
    stored->page_key = key_for(text_hash(text_of(stored->path)), text_hash(text_of(page_css)));
    Report unheard = {.most_kept = 1};
    Bytes bytes = {};
    if (!is_same_file(stored->path, stored->path) ||
        !bytes_read(stored->path, NOWHERE, &bytes, &unheard) ||
        !arena_adopt(&stored->arena, bytes.items)) {
        free(bytes.items);
        report_clear(&unheard);
        return;
    }
    for (Text rest = {bytes.items, bytes.count}; (rest = from(rest, OPENING)).length > 0;) {
        Text end = from(rest, CLOSING);
        if (end.length == 0)
            break;
        size_t length = rest.length - end.length + strlen(CLOSING);
        take_card(stored, (Text){rest.start, length});
        rest = text_after(rest, length);
    }
    if (stored->cards.count > 1)
        qsort(stored->cards.items, stored->cards.count, sizeof(StoredCard), by_uint64);
}

const StoredCard *cards_find(const StoredCards *stored, const StoredRow *row) {
    return stored->cards.count == 0
               ? nullptr
               : bsearch(&(StoredCard){key_of(stored, row)}, stored->cards.items,
                         stored->cards.count, sizeof(StoredCard), by_uint64);
}

void cards_free(StoredCards *stored) {
    free(stored->cards.items);
    arena_free(&stored->arena);
}
