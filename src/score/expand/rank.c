#include "score/expand/rank.h"

#include "score/expand/draw.h"
#include "score/time/resolve.h"

#include <stdlib.h>

typedef struct {
    int64_t frame;
    uint32_t voice, index;
} Entry;

static int by_voice_and_time(const void *left, const void *right) {
    const Entry *a = left, *b = right;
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

bool rank_statements(const Score *score, const Clock *clock, uint32_t **ranks) {
    size_t count = score->statements.count;
    *ranks = NULL;
    if (count == 0 || !has_ranges(score))
        return true;
    Entry *entries = malloc(count * sizeof *entries);
    *ranks = malloc(count * sizeof **ranks);
    if (!entries || !*ranks) {
        free(entries);
        return false;
    }
    Moment moment = {0};
    Report unheard = {.most_kept = 1}; /* the expansion reports a time's faults */
    for (uint32_t i = 0; i < count; i++) {
        const Statement *statement = &score->statements.items[i];
        Sum time;
        sum_of_arg(score, &score->args.items[statement->args.first], statement_time_kind(statement),
                   &time);
        moment = statement->is_relative ? moment : (Moment){0};
        sum_advance(clock, &time, 1, 0, &moment, &unheard);
        entries[i] = (Entry){moment_frame(clock, moment), statement->voice, i};
    }
    report_clear(&unheard);
    qsort(entries, count, sizeof *entries, by_voice_and_time);
    for (uint32_t i = 0, first = 0; i < count; i++) {
        first = entries[i].voice == entries[first].voice ? first : i;
        (*ranks)[entries[i].index] = i - first;
    }
    free(entries);
    return true;
}
