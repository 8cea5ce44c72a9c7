#include "score/expand/rank.h"

#include "score/expand/draw.h"
#include "score/time/resolve.h"

#include <stdlib.h>

typedef struct {
    int64_t frame;
    uint32_t section, voice, index;
} Entry;

static int by_voice_and_time(const void *left, const void *right) {
    const Entry *a = left, *b = right;
    if (a->section != b->section)
        return a->section < b->section ? -1 : 1;
    if (a->voice != b->voice)
        return a->voice < b->voice ? -1 : 1;
    if (a->frame != b->frame)
        return a->frame < b->frame ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

static bool has_ranges(const Score *score) {
    for (size_t i = 0; i < score->args.count; i++)
        if (score->args.items[i].low != score->args.items[i].high ||
            score->args.items[i].key == ARG_CHANCE)
            return true;
    return score->spellings.count > 0;
}

/* `last_line` comes in as the time of the line above, and goes out as this one's. */
static Entry entry_of(const Score *score, const Clock *clock, uint32_t section, uint32_t index,
                      Moment *last_line, Report *unheard) {
    const Statement *statement = &score->statements.items[index];
    Sum time;
    sum_of_arg(score, &score->args.items[statement->args.first], statement_time_kind(statement),
               &time);
    *last_line = statement->is_relative ? *last_line : (Moment){};
    sum_advance(clock, &time, 1, 0, last_line, unheard);
    uint32_t voice =
        statement->plays_section
            ? LIMIT_VOICES + (uint32_t)(statement_section(score, statement) - score->sections.items)
            : statement->voice;
    return (Entry){moment_frame(clock, *last_line), section, voice, index};
}

/* The expansion reports the faults of times. */
static void fill_entries(const Score *score, const Clock *clock, Entry *entries) {
    Report unheard = {.most_kept = 1};
    Moment last_line = {};
    for (uint32_t i = 0; i < score->statements.count; i++)
        if (!score->statements.items[i].is_in_section)
            entries[i] = entry_of(score, clock, 0, i, &last_line, &unheard);
    for (uint32_t s = 0; s < score->sections.count; s++) {
        const Section *section = &score->sections.items[s];
        last_line = (Moment){};
        for (size_t i = 0; i < section->members.count; i++)
            entries[section->members.items[i]] =
                entry_of(score, clock, s + 1, section->members.items[i], &last_line, &unheard);
    }
    report_clear(&unheard);
}

bool rank_statements(const Score *score, const Clock *clock, uint32_t **ranks) {
    size_t count = score->statements.count;
    *ranks = nullptr;
    if (count == 0 || !has_ranges(score))
        return true;
    Entry *entries = calloc(count, sizeof *entries);
    *ranks = malloc(count * sizeof **ranks);
    if (!entries || !*ranks) {
        free(entries);
        return false;
    }
    fill_entries(score, clock, entries);
    qsort(entries, count, sizeof *entries, by_voice_and_time);
    for (uint32_t i = 0, first = 0; i < count; i++) {
        first =
            entries[i].voice == entries[first].voice && entries[i].section == entries[first].section
                ? first
                : i;
        (*ranks)[entries[i].index] = i - first;
    }
    free(entries);
    return true;
}
