#include "score/transform/merge.h"

#include "score/expand/expand.h"
#include "score/expand/review.h"
#include "score/room.h"
#include "score/time/tempo_map.h"
#include "score/transform/flat_clock.h"
#include "score/transform/flatten.h"

#include <math.h>

static int64_t last_frame(const Timeline *timeline) {
    int64_t last = 0;
    for (size_t t = 0; t < timeline->tracks.count; t++)
        for (size_t e = 0; e < timeline->tracks.items[t].events.count; e++) {
            const Event *event = &timeline->tracks.items[t].events.items[e];
            int64_t end =
                event_end(event) > event->frame + 1 ? event_end(event) - 1 : event->frame + 1;
            last = end > last ? end : last;
        }
    return last;
}

/* Its duration; else its length; else the next bar line of a metre; else the next whole beat. */
static double part_seconds(const Score *part, const Timeline *timeline, const Clock *clock) {
    if (timeline->duration > 0)
        return (double)timeline->duration / timeline->rate;
    if (part->header.has_length)
        return timeline->length_seconds;
    double beats =
        fmax(clock_convert(clock, (double)last_frame(timeline), UNIT_FRAMES, UNIT_BEATS),
             clock_convert(clock, timeline->sections_end_seconds, UNIT_BASE, UNIT_BEATS) -
                 1000 * BEAT_SLACK);
    beats = clock_has_metre(clock) ? bars_length(clock, 0, ceil(clock_bars(clock, beats)))
                                   : ceil(beats);
    return clock_convert(clock, beats, UNIT_BEATS, UNIT_BASE);
}

static bool add_marks(Merge *merge, const Score *part, const Timeline *timeline, double start,
                      Report *report) {
    if (merge->count > 0 && !merge->is_concat) {
        if (timeline->mark_count > 0)
            report_advice(report, NOWHERE,
                          "a merge keeps the first score's marks, and leaves out those of %s",
                          part->source->name);
        return true;
    }
    for (size_t i = 0; i < timeline->mark_count; i++) {
        ScoreMark mark = {timeline->marks[i].name,
                          time_of(tidy(start + timeline->marks[i].seconds), UNIT_BASE, NOWHERE)};
        if (!ARRAY_PUSH(merge->flat->marks, mark))
            return report_no_memory(report);
    }
    return true;
}

static void note_end(Merge *merge, const Score *part, const Timeline *timeline, double end) {
    if (end >= merge->end_seconds)
        merge->end_is_stated =
            timeline->duration > 0 || part->header.has_length || timeline->sections_end_seconds > 0;
    merge->end_seconds = fmax(merge->end_seconds, end);
    merge->lacks_duration |= timeline->duration == 0;
    merge->length_seconds = merge->has_several ? 0 : timeline->length_seconds;
}

bool merge_add(Merge *merge, const Score *part, const FrameRate *fps, Report *report) {
    Header *header = &merge->flat->header, shared = *header, own = part->header;
    shared.has_duration = false;
    own.seed = shared.has_seed ? shared.seed : own.seed;
    room_settle(&header->room, own.seed);
    shared.fps = own.fps = fps ? fps : own.fps;
    double start = merge->is_concat ? merge->end_seconds : 0;
    Timeline timeline = {};
    Clock clock = {};
    bool ok = score_expand_only(part, &shared, &timeline, report) &&
              (!merge->has_several || timeline_end_at_duration(part, &timeline, report)) &&
              clock_start(&clock, part, &own, timeline.rate, report) &&
              flat_add_timeline(merge->flat, part, &timeline, start, report) &&
              add_marks(merge, part, &timeline, start, report);
    if (ok)
        note_end(merge, part, &timeline, start + part_seconds(part, &timeline, &clock));
    timeline_free(&timeline);
    if (merge->count++ == 0) {
        merge->clock = clock;
        header->fps = own.fps;
        header->has_start = own.has_start;
        header->start = own.start;
        return ok;
    }
    ok = ok && (!merge->is_concat || clock_append(&merge->clock, &clock, start) ||
                report_no_memory(report));
    clock_free(&clock);
    return ok &&
           (start <= LIMIT_SECONDS ||
            report_error(report, NOWHERE, "%s would start past the limit of 24 hours of sound",
                         part->source->name));
}

void merge_finish(Merge *merge, bool ends_on_bar) {
    Header *header = &merge->flat->header;
    double length = merge->length_seconds > 0 ? merge->length_seconds : merge->end_seconds;
    header->has_duration = !merge->lacks_duration;
    header->duration = time_of(merge->end_seconds, UNIT_BASE, NOWHERE);
    header->has_length = header->has_duration ? merge->length_seconds > 0
                                              : merge->end_is_stated ||
                                                    (ends_on_bar && clock_has_metre(&merge->clock));
    header->length = time_of(tidy(fmin(length, LIMIT_SECONDS)), UNIT_BASE, NOWHERE);
}
