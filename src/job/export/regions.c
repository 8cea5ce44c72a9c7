#include "job/export/regions.h"

#include "base/string_builder.h"

#include <math.h>
#include <stdlib.h>

/* A window lasts 10 ms, so a gap of under 50 ms has fewer than five. */
enum { WINDOWS_A_SECOND = 100, LEAST_GAP_WINDOWS = 5 };

/* 40 dB under the loudest window. */
static const float least_power_share = 1e-4F;

typedef struct {
    int64_t start, end; /* in frames */
    size_t track;
} Region;

typedef ARRAY(Region) Regions;

typedef struct {
    const Timeline *timeline;
    int64_t now;
    double energy;       /* of the window so far, over the channels */
    ARRAY(float) powers; /* of the windows before it */
} Envelope;

static int64_t window_start(const Timeline *timeline, size_t window) {
    return (int64_t)window * timeline->rate / WINDOWS_A_SECOND;
}

static bool end_window(Envelope *envelope) {
    int64_t length = envelope->now - window_start(envelope->timeline, envelope->powers.count);
    double energy = envelope->energy;
    envelope->energy = 0;
    return length == 0 || ARRAY_PUSH(envelope->powers, (float)(energy / (double)length));
}

static bool follow(void *context, const float *const *channels, size_t frames) {
    Envelope *envelope = context;
    for (size_t n = 0; n < frames;) {
        int64_t end = window_start(envelope->timeline, envelope->powers.count + 1);
        for (; n < frames && envelope->now < end; n++, envelope->now++)
            for (size_t c = 0; c < envelope->timeline->channels; c++)
                envelope->energy += (double)channels[c][n] * channels[c][n];
        if (envelope->now == end && !end_window(envelope))
            return false;
    }
    return true;
}

static bool add_regions(const Envelope *envelope, size_t track, Regions *regions) {
    const float *powers = envelope->powers.items;
    float peak = 0;
    for (size_t w = 0; w < envelope->powers.count; w++)
        peak = fmaxf(peak, powers[w]);
    for (size_t w = 0, gap = LEAST_GAP_WINDOWS; peak > 0 && w < envelope->powers.count; w++) {
        if (powers[w] < least_power_share * peak) {
            gap++;
            continue;
        }
        if (gap >= LEAST_GAP_WINDOWS &&
            !ARRAY_PUSH(*regions, ((Region){window_start(envelope->timeline, w), .track = track})))
            return false;
        int64_t end = window_start(envelope->timeline, w + 1);
        regions->items[regions->count - 1].end = end < envelope->now ? end : envelope->now;
        gap = 0;
    }
    return true;
}

static int by_start(const void *left, const void *right) {
    const Region *a = left, *b = right;
    return a->start != b->start ? (a->start > b->start) - (a->start < b->start)
                                : (a->track > b->track) - (a->track < b->track);
}

static bool write_lines(const Timeline *timeline, Regions regions, Output *output, Report *report) {
    if (regions.count > 1)
        qsort(regions.items, regions.count, sizeof(Region), by_start);
    StringBuilder lines = {};
    bool ok = true;
    for (size_t i = 0; ok && i < regions.count; i++) {
        Region region = regions.items[i];
        builder_printf(&lines, "%.6f\t%.6f\t", (double)region.start / timeline->rate,
                       (double)region.end / timeline->rate);
        builder_add_safe(&lines, text_of(timeline->tracks.items[region.track].name));
        builder_printf(&lines, "\n");
        ok = builder_drain(&lines, i + 1 < regions.count ? BUILDER_BATCH_BYTES : 0, output, report);
    }
    builder_free(&lines);
    return ok;
}

bool regions_write(const Mixdown *mix, const RenderResult *result, const Runner *runner,
                   Output *output, Report *report) {
    Regions regions = {};
    bool ok = true;
    for (size_t t = 0; ok && t < mix->timeline.tracks.count; t++) {
        Mixdown solo = *mix;
        solo.timeline.tracks.items += t;
        solo.timeline.tracks.count = 1;
        solo.timeline.cache = nullptr;
        solo.ending = render_ending(result);
        solo.mastering = (Mastering){};
        Envelope envelope = {&solo.timeline};
        Pass pass = {.listen = follow, .listener = &envelope, .done = 1};
        ok = pass_run(&pass, &solo, runner, &(Measured){}, report) &&
             ((end_window(&envelope) && add_regions(&envelope, t, &regions)) ||
              report_no_memory(report));
        free(envelope.powers.items);
    }
    ok = ok && write_lines(&mix->timeline, regions, output, report);
    free(regions.items);
    return ok;
}
