#include "job/export/credits.h"

#include <stdlib.h>

enum { LINE_WIDTH = 80 };

static int compare_sources(Credit a, Credit b) {
    int order = strcmp(a.text, b.text);
    return order != 0 ? order : strcmp(a.licence, b.licence);
}

static int compare_credits(Credit a, Credit b) {
    int order = compare_sources(a, b);
    return order != 0 ? order : strcmp(a.preset, b.preset);
}

void credits_add(Credits *credits, Credit credit) {
    size_t at = 0, count = credits->list.count;
    while (at < count && compare_credits(credits->list.items[at], credit) < 0)
        at++;
    if (at < count && compare_credits(credits->list.items[at], credit) == 0)
        return;
    Credit own = {arena_string(&credits->arena, text_of(credit.preset)),
                  arena_string(&credits->arena, text_of(credit.licence)),
                  arena_string(&credits->arena, text_of(credit.text))};
    if (!own.preset || !own.licence || !own.text || !ARRAY_PUSH(credits->list, own)) {
        credits->has_failed = true;
        return;
    }
    Credit *items = credits->list.items;
    memmove(items + at + 1, items + at, (count - at) * sizeof *items);
    items[at] = own;
}

void credits_add_preset(Credits *credits, const Preset *preset) {
    for (size_t i = 0; i < preset->rights.count; i++) {
        Credit credit = preset->rights.credits[i];
        StringBuilder name = {};
        builder_printf(&name, "%s", preset->name);
        if (credit.preset && strcmp(credit.preset, preset->name) != 0)
            builder_printf(&name, " (through %s)", credit.preset);
        credit.preset = builder_text(&name).start;
        credits_add(credits, credit);
        credits->has_failed |= name.has_failed;
        builder_free(&name);
    }
}

static bool is_heard(const Timeline *timeline, const Track *track) {
    bool is_cut = timeline->duration > 0 && !timeline->loops;
    for (size_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        if (event_excites(track, event) && !(is_cut && event->frame >= timeline->duration))
            return true;
    }
    return false;
}

void credits_add_heard(Credits *credits, const Score *score, const Timeline *timeline) {
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Track *track = &timeline->tracks.items[t];
        const Preset *preset = score->voices.items[track->voice].preset;
        if (preset && preset->rights.count > 0 && is_heard(timeline, track))
            credits_add_preset(credits, preset);
    }
}

/* Creative Commons asks for a link to the licence, and its addresses follow from SPDX's names. */
static void add_licence(StringBuilder *text, const char *licence) {
    builder_printf(text, "  Licence: %s", licence);
    const char *version = strrchr(licence, '-');
    if (strcmp(licence, "LicenseRef-CC-BY") == 0) {
        builder_printf(text, " (Creative Commons Attribution; no version is stated)");
    } else if (strncmp(licence, "CC-BY-", strlen("CC-BY-")) == 0 && !strchr(licence, ' ') &&
               is_digit(version[1])) {
        builder_printf(text, ", https://creativecommons.org/licenses/");
        for (const char *c = licence + strlen("CC-"); c < version; c++)
            builder_printf(text, "%c", lower_case(*c));
        builder_printf(text, "/%s/", version + 1);
    }
    builder_printf(text, "\n");
}

void credits_add_sources(const Credits *credits, StringBuilder *text) {
    const Credit *items = credits->list.items;
    size_t line_start = 0;
    for (size_t i = 0; i < credits->list.count; i++) {
        if (i == 0 || compare_sources(items[i - 1], items[i]) != 0) {
            builder_printf(text, "\n");
            builder_add_safe(text, text_of(*items[i].text ? items[i].text : "(no name is given)"));
            builder_printf(text, "\n");
            add_licence(text, items[i].licence);
            line_start = text->bytes.count;
            builder_printf(text, "  Presets: ");
        } else if (text->bytes.count - line_start + strlen(items[i].preset) + 3 > LINE_WIDTH) {
            line_start = text->bytes.count + 2;
            builder_printf(text, ",\n    ");
        } else {
            builder_printf(text, ", ");
        }
        builder_add_safe(text, text_of(items[i].preset));
        if (i + 1 == credits->list.count || compare_sources(items[i], items[i + 1]) != 0)
            builder_printf(text, "\n");
    }
    text->has_failed |= credits->has_failed;
}

void credits_add_text(const Credits *credits, StringBuilder *text) {
    builder_printf(text, "Sound synthesised with phism. %s\n",
                   credits->list.count == 0 ? "No preset that was heard asks for credit."
                                            : "Some of its presets hold figures that were\n"
                                              "measured from these recordings:");
    credits_add_sources(credits, text);
}

void credits_free(Credits *credits) {
    arena_free(&credits->arena);
    free(credits->list.items);
    *credits = (Credits){};
}
