#include "job/export/beats.h"

#include "base/string_builder.h"
#include "score/time/clock.h"

#include <math.h>

bool beats_write(const Timeline *timeline, int64_t frames, Output *output, Report *report) {
    const Clock *clock = timeline->clock;
    StringBuilder lines = {};
    bool ok = true;
    for (size_t s = 0; ok && s < clock->metres.count; s++) {
        const MetreSpan *span = &clock->metres.items[s];
        double end = s + 1 < clock->metres.count ? span[1].beats - BEAT_SLACK : INFINITY;
        for (int64_t beat = 0; ok; beat++) {
            double quarters = span->beats + 4.0 * (double)beat / span->metre.note;
            int64_t frame = moment_frame(clock, (Moment){quarters, 0, UNIT_BEATS});
            if (quarters >= end || frame >= frames)
                break;
            builder_printf(&lines, "%.6f\t%d\n", (double)frame / timeline->rate,
                           (int)(beat % span->metre.count) + 1);
            ok = builder_drain(&lines, BUILDER_BATCH_BYTES, output, report);
        }
    }
    ok = ok && builder_drain(&lines, 0, output, report);
    builder_free(&lines);
    return ok;
}
