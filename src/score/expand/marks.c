#include "score/expand/marks.h"

#include "score/time/resolve.h"

#include <stdlib.h>

static int by_time_and_name(const void *left, const void *right) {
    const Mark *a = left, *b = right;
    return a->seconds != b->seconds ? (a->seconds < b->seconds ? -1 : 1) : strcmp(a->name, b->name);
}

static bool resolve_mark(const Clock *clock, const ScoreMark *written, Mark *mark, Report *report) {
    Moment moment;
    if (!time_resolve(clock, &written->at, TIME_POINT, &moment, report))
        return false;
    double seconds = moment_seconds(clock, moment);
    *mark = (Mark){written->name, moment_frame(clock, moment), seconds > 0 ? seconds : 0};
    return seconds <= LIMIT_SECONDS ||
           report_error(report, written->at.word.place,
                        "this mark is past the limit of 24 hours of sound");
}

bool timeline_add_marks(Timeline *timeline, const Score *score, const Clock *clock,
                        Report *report) {
    Moment start;
    if (!(timeline->clock = clock_keep(clock, &timeline->arena)))
        return report_no_memory(report);
    timeline->has_start = score->header.has_start;
    if (timeline->has_start) {
        if (!time_resolve(clock, &score->header.start, TIME_LENGTH, &start, report))
            return false;
        timeline->start = moment_frame(clock, start);
    }
    size_t count = score->marks.count;
    if (count == 0)
        return true;
    Mark *marks = arena_alloc(&timeline->arena, count * sizeof *marks);
    if (!marks)
        return report_no_memory(report);
    bool ok = true;
    for (size_t i = 0; i < count; i++)
        ok &= resolve_mark(clock, &score->marks.items[i], &marks[i], report);
    if (!ok)
        return false;
    qsort(marks, count, sizeof *marks, by_time_and_name);
    timeline->marks = marks;
    timeline->mark_count = count;
    return true;
}
