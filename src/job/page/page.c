#include "job/page/page.h"

#include "base/order.h"
#include "base/os/memory.h"
#include "base/source.h"
#include "job/page/html.h"
#include "preset/search/words.h"

#include <stdlib.h>

bool page_check(const BatchPlan *plan, Session *session) {
    Format format = plan->rendering.format;
    if (format == FORMAT_RAW || format == FORMAT_AIFF)
        return usage_error(session, "browsers do not play %s; use another --format with --page",
                           format_names[format]);
    return plan->count <= LIMIT_PAGE_TAKES * plan->shards ||
           usage_error(session, "more than the limit of %d takes on a page; use --shard",
                       LIMIT_PAGE_TAKES);
}

/* Release 0.2.0 wrote no such line. */
#define GENERATOR "<meta name=\"generator\" content=\"phism\">\n"

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n" GENERATOR
    "<link rel=\"icon\" href=\"data:,\">\n";

static const char keys[] =
    "<p class=\"keys\"><span><kbd>&larr;</kbd><kbd>&rarr;</kbd><kbd>&uarr;</kbd><kbd>&darr;</kbd> "
    "move and play</span> <span><kbd>Space</kbd> play or stop</span> "
    "<span><kbd>C</kbd> copy the command</span> <span><kbd>/</kbd> filter</span></p>\n";

/* From the first `start` up to the next `end`; empty if either is missing. */
static Text between(Text text, const char *start, const char *end) {
    const char *from = memory_find(text.start, text.length, start, strlen(start));
    Text rest = from ? text_after(text, (size_t)(from - text.start) + strlen(start)) : (Text){""};
    const char *to = memory_find(rest.start, rest.length, end, strlen(end));
    return (Text){rest.start, to ? (size_t)(to - rest.start) : 0};
}

typedef struct {
    Text html, group; /* the latter is HTML too */
    bool is_overtaken, is_placed;
} Card;

/* The value of an attribute of the card's own element. */
static Text attribute_of(const Card *card, const char *start) {
    return between(between(card->html, "<article", ">"), start, "\"");
}

/* False when that leaves them all in one group. */
static bool group_by(Card *cards, size_t count, const char *attribute) {
    bool has_several = false;
    for (size_t i = 0; i < count; i++) {
        cards[i].group = attribute_of(&cards[i], attribute);
        has_several |= !is_same_text(cards[i].group, cards[0].group);
    }
    return has_several;
}

/* Leaves out the folders that hold them all, and the last slash. */
static void shorten_folders(Card *cards, size_t count) {
    Text shared = cards[0].group;
    for (size_t i = 0; i < count; i++)
        while (shared.length > 0 &&
               (shared.length >= cards[i].group.length ||
                memcmp(shared.start, cards[i].group.start, shared.length) != 0))
            shared = path_folder((Text){shared.start, shared.length - 1});
    for (size_t i = 0; i < count; i++) {
        Text rest = text_after(cards[i].group, shared.length);
        cards[i].group = rest.length > 0 ? (Text){rest.start, rest.length - 1} : text_of(".");
    }
}

/* Each group stands where its first card does, with the overtaken presets last. */
static void add_groups(Card *cards, size_t count, StringBuilder *page) {
    for (size_t first = 0; first < count; first++) {
        if (cards[first].is_placed)
            continue;
        builder_printf(page, "<h2>");
        builder_add(page, cards[first].group);
        builder_printf(page, "</h2>\n");
        for (int overtaken = 0; overtaken < 2; overtaken++)
            for (Card *card = cards + first; card < cards + count; card++)
                if (card->is_overtaken == overtaken &&
                    is_same_text(card->group, cards[first].group)) {
                    builder_add(page, card->html);
                    card->is_placed = true;
                }
    }
}

static void add_cards(Card *cards, size_t count, StringBuilder *page) {
    if (group_by(cards, count, "data-folder=\"")) {
        shorten_folders(cards, count);
        add_groups(cards, count, page);
    } else if (group_by(cards, count, "data-family=\"")) {
        add_groups(cards, count, page);
    } else {
        for (size_t i = 0; i < count; i++)
            builder_add(page, cards[i].html);
    }
}

static void add_header(const char *title, size_t count, StringBuilder *page) {
    builder_printf(page, "%s<title>", head);
    html_add_text(page, text_of(title));
    builder_printf(page, "</title>\n<style>\n%s</style>\n<header>\n<h1>", page_css);
    html_add_text(page, text_of(title));
    builder_printf(page, "</h1>\n<output>%zu take%s</output>\n", count, count == 1 ? "" : "s");
    builder_printf(page, "<input type=\"search\" placeholder=\"Filter\" autocomplete=\"off\" "
                         "aria-label=\"Filter the takes\" data-stop-words=\"");
    for (const char *const *word = search_stop_words; *word; word++)
        builder_printf(page, "%s%s", *word, word[1] ? " " : "\">\n</header>\n");
    builder_printf(page,
                   "%s<p class=\"scale\">Spectrograms are brightest at a take's strongest, and "
                   "black %d dB under that.</p>\n<nav></nav>\n",
                   keys, THUMBNAIL_RANGE_DB);
}

void page_join(const BatchPlan *plan, const StringBuilder *cards, size_t count,
               StringBuilder *page) {
    Card *shown = calloc(count + 1, sizeof *shown);
    size_t shown_count = 0;
    page->has_failed |= !shown;
    for (size_t i = 0; shown && i < count; i++) {
        Card card = {builder_text(&cards[i])};
        card.is_overtaken = attribute_of(&card, "data-prefer=\"").length > 0;
        if (card.html.length > 0)
            shown[shown_count++] = card;
    }
    add_header(plan->folder, shown_count, page);
    builder_printf(page, "<main>\n");
    add_cards(shown, shown_count, page);
    builder_printf(page,
                   "</main>\n<p class=\"nothing\" role=\"status\" hidden></p>\n"
                   "<script>\n%s%s</script>\n</html>\n",
                   search_js, page_js);
    free(shown);
}

/* Takes the text up to the end of a picture's header, which has its size, and drops the rest of it.
 */
static Text take_until_picture(Text *rest) {
    enum { HEADER_DIGITS = 44 };
    static const char start[] = "data:image/png;base64,";
    const char *picture = memory_find(rest->start, rest->length, start, strlen(start));
    Text taken = {rest->start,
                  picture ? smaller((size_t)(picture - rest->start) + strlen(start) + HEADER_DIGITS,
                                    rest->length)
                          : rest->length};
    *rest = text_after(*rest, taken.length);
    while (rest->length > 0 && *rest->start != '"')
        *rest = text_after(*rest, 1);
    return taken;
}

static bool is_same_but_for_pictures(Text stored, Text fresh) {
    while (stored.length + fresh.length > 0)
        if (!is_same_text(take_until_picture(&stored), take_until_picture(&fresh)))
            return false;
    return true;
}

static Text take_until_mark(Text *rest) {
    const char *mark =
        memory_find(rest->start, rest->length, PAGE_CARD_MARK, strlen(PAGE_CARD_MARK));
    Text taken = {rest->start, mark ? (size_t)(mark - rest->start) : rest->length};
    *rest = text_after(*rest, taken.length);
    while (rest->length > 0 && *rest->start != '>')
        *rest = text_after(*rest, 1);
    return taken;
}

static bool is_same_but_for_marks(Text stored, Text fresh) {
    while (stored.length + fresh.length > 0)
        if (!is_same_but_for_pictures(take_until_mark(&stored), take_until_mark(&fresh)))
            return false;
    return true;
}

/* A take's player and figures. Empty at the end. */
static Text take_player(Text *rest) {
    Text player = between(*rest, "<audio ", "</dl>");
    if (player.length > 0)
        *rest = text_after(*rest, (size_t)(player.start - rest->start) + player.length);
    return player;
}

static bool has_same_players(Text stored, Text fresh) {
    ARRAY(Text) players[2] = {};
    bool is_same = true;
    for (size_t i = 0; i < 2; i++) {
        Text rest = i == 0 ? stored : fresh;
        for (Text player; is_same && (player = take_player(&rest)).length > 0;)
            is_same = ARRAY_PUSH(players[i], player);
        if (players[i].count > 1)
            qsort(players[i].items, players[i].count, sizeof(Text), by_bytes);
    }
    is_same &= players[0].count == players[1].count;
    for (size_t i = 0; is_same && i < players[0].count; i++)
        is_same = is_same_text(players[0].items[i], players[1].items[i]);
    free(players[0].items);
    free(players[1].items);
    return is_same;
}

Excuse page_excuse(const char *path, Text fresh) {
    Report unheard = {.most_kept = 1};
    Bytes bytes = {};
    bool is_same =
        is_same_file(path, path) && bytes_read(path, NOWHERE, &bytes, &unheard) && bytes.count > 0;
    Text stored = {bytes.items, bytes.count};
    bool is_old =
        is_same && !memory_find(stored.start, stored.length, GENERATOR, strlen(GENERATOR));
    is_same = is_same && (is_old ? has_same_players : is_same_but_for_marks)(stored, fresh);
    free(bytes.items);
    report_clear(&unheard);
    return !is_same ? EXCUSE_NONE : is_old ? EXCUSE_LAYOUT : EXCUSE_PICTURES;
}
