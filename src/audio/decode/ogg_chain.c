#include "audio/decode/ogg_chain.h"

#include <ogg/ogg.h>

enum { BYTES_AT_ONCE = 16384 };

/* The link's first stream, which is the one that is decoded. */
typedef struct {
    int serial;
    long next_page;
    bool has_started, has_content, has_sound, has_ended;
} Link;

/* False for a page that starts the next link. */
static bool take_page(Link *link, const ogg_page *page, Flaws *flaws) {
    if (ogg_page_bos(page) && link->has_content)
        return false;
    if (!link->has_started)
        *link = (Link){ogg_page_serialno(page), ogg_page_pageno(page), true};
    link->has_content |= !ogg_page_bos(page);
    if (ogg_page_serialno(page) != link->serial)
        return true;
    flaws->has_gap |= link->has_ended || ogg_page_pageno(page) != link->next_page;
    link->next_page = ogg_page_pageno(page) + 1;
    link->has_sound |= ogg_page_granulepos(page) > 0;
    link->has_ended |= ogg_page_eos(page) != 0;
    return true;
}

bool ogg_fit_link(Window *window, Flaws *flaws, bool *is_worth_opening) {
    ogg_sync_state sync;
    ogg_sync_init(&sync);
    Link link = {};
    bool ok = true;
    for (int64_t at = 0, fed = 0; ok;) {
        ogg_page page;
        long length = ogg_sync_pageseek(&sync, &page);
        if (length > 0 && !take_page(&link, &page, flaws)) {
            window->end = window->start + at;
            break;
        }
        at += length < 0 ? -length : length;
        if (length != 0)
            continue;
        char *buffer = ogg_sync_buffer(&sync, BYTES_AT_ONCE);
        size_t count = buffer ? window_peek(window, fed, buffer, BYTES_AT_ONCE) : 0;
        ok = buffer && ogg_sync_wrote(&sync, (long)count) == 0;
        fed += (int64_t)count;
        if (count == 0)
            break;
    }
    ogg_sync_clear(&sync);
    flaws->is_cut_short |= !link.has_ended;
    *is_worth_opening = link.has_sound || link.has_ended;
    return ok;
}
