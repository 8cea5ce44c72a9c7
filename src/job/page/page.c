#include "job/page/page.h"

#include "base/os/memory.h"
#include "base/source.h"
#include "job/paths.h"

#include <math.h>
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

static void add_html(StringBuilder *html, Text text) {
    for (size_t i = 0; i < text.length; i++) {
        unsigned char c = (unsigned char)text.start[i];
        if (c < ' ' || strchr("&<>\"'", c))
            builder_printf(html, "&#%d;", c);
        else
            builder_add(html, (Text){text.start + i, 1});
    }
}

static void add_url(StringBuilder *html, Text path) {
    for (size_t i = 0; i < path.length; i++) {
        char c = path.start[i];
        bool is_plain =
            is_digit(c) || (lower_case(c) >= 'a' && lower_case(c) <= 'z') || strchr("-._~/", c);
        builder_printf(html, is_plain ? "%c" : "%%%02X", (unsigned char)c);
    }
}

static void add_base64(StringBuilder *html, Text bytes) {
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < bytes.length; at += 3) {
        size_t count = smaller(3, bytes.length - at), bits = 0;
        for (size_t i = 0; i < 3; i++)
            bits = bits << 8 | (i < count ? (unsigned char)bytes.start[at + i] : 0U);
        char group[] = "====";
        for (size_t i = 0; i <= count; i++)
            group[i] = digits[bits >> (18 - 6 * i) & 63];
        builder_add(html, (Text){group, 4});
    }
}

static void add_figure(StringBuilder *card, const char *name, double value, int decimals,
                       const char *unit) {
    builder_printf(card, "<div><dt>%s</dt><dd>", name);
    if (isfinite(value))
        builder_printf(card, "%.*f %s</dd></div>", decimals, value, unit);
    else
        builder_printf(card, "none</dd></div>");
}

bool page_card(const BatchTake *take, Thumbnail *thumbnail, StringBuilder *card, Report *report) {
    StringBuilder png = {}, way = {}, command = {};
    thumbnail_finish(thumbnail, &png);
    path_add_relative(&way, take->plan->page, take->path);
    take_add_command(take, &command);
    builder_printf(card, "<article tabindex=\"-1\">\n<h2>");
    add_html(card, text_of(take->name));
    builder_printf(card, "</h2>\n<figure><img alt=\"Spectrogram\" src=\"data:image/png;base64,");
    add_base64(card, builder_text(&png));
    builder_printf(card, "\"></figure>\n<audio controls preload=\"none\"%s src=\"",
                   take->timeline->loops ? " loop" : "");
    add_url(card, builder_text(&way));
    builder_printf(card, "\"></audio>\n<dl>");
    add_figure(card, "Length", (double)take->measured->render.frames / take->timeline->rate, 2,
               "s");
    add_figure(card, "Peak", take_peak_db(take), 1, "dB");
    add_figure(card, "True peak", take_true_peak_db(take), 1, "dB");
    add_figure(card, "Loudness", take->measured->lufs, 1, "LUFS");
    builder_printf(card, "</dl>\n<footer><code>");
    add_html(card, builder_text(&command));
    builder_printf(card, "</code><button type=\"button\">Copy</button></footer>\n</article>\n");
    bool ok = !(png.has_failed || way.has_failed || command.has_failed || card->has_failed);
    builder_free(&png);
    builder_free(&way);
    builder_free(&command);
    return ok || report_no_memory(report);
}

static const char head[] =
    "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
    "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
    "<link rel=\"icon\" href=\"data:,\">\n";

static const char controls[] =
    "<input type=\"search\" placeholder=\"Filter\" aria-label=\"Filter the takes\">\n"
    "<p class=\"keys\"><span><kbd>&larr;</kbd><kbd>&rarr;</kbd><kbd>&uarr;</kbd><kbd>&darr;</kbd> "
    "move and play</span> <span><kbd>Space</kbd> play or stop</span> "
    "<span><kbd>C</kbd> copy the command</span> <span><kbd>/</kbd> filter</span></p>\n";

void page_join(const BatchPlan *plan, const StringBuilder *cards, size_t count,
               StringBuilder *page) {
    size_t shown = 0;
    for (size_t i = 0; i < count; i++)
        shown += cards[i].bytes.count > 0;
    builder_printf(page, "%s<title>", head);
    add_html(page, text_of(plan->folder));
    builder_printf(page, "</title>\n<style>\n%s</style>\n<header>\n<h1>", page_css);
    add_html(page, text_of(plan->folder));
    builder_printf(page, "</h1>\n<output>%zu take%s</output>\n%s</header>\n<main>\n", shown,
                   shown == 1 ? "" : "s", controls);
    for (size_t i = 0; i < count; i++)
        builder_add(page, builder_text(&cards[i]));
    builder_printf(page, "</main>\n<script>\n%s</script>\n</html>\n", page_js);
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

bool page_has_same_text(const char *path, Text fresh) {
    Report unheard = {.most_kept = 1};
    Bytes bytes = {};
    bool is_same = is_same_file(path, path) && bytes_read(path, NOWHERE, &bytes, &unheard);
    for (Text stored = {bytes.items, bytes.count}; is_same && stored.length + fresh.length > 0;) {
        Text a = take_until_picture(&stored), b = take_until_picture(&fresh);
        is_same = a.length == b.length && memcmp(a.start, b.start, a.length) == 0;
    }
    free(bytes.items);
    report_clear(&unheard);
    return is_same;
}
