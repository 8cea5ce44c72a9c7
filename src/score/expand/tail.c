#include "score/expand/tail.h"

#include "engine/length.h"
#include "engine/render.h"

/* Enough for a gesture to set its parameters, and too little to be heard. */
static const double faint_amount = 1e-9;

static int64_t part_after(int64_t start, int64_t length, int64_t cut) {
    return start >= cut ? length : start + length > cut ? start + length - cut : 0;
}

/* What came before the cut happens all at once, and leaves the voice in the state that it would. */
static Event moved(Event event, int64_t cut) {
    if (event_end(&event) < cut && is_gesture(event.action) && event.action != ACTION_BREATH &&
        event.amount > 0)
        event.amount = faint_amount;
    if (event.hold != HOLD_FOREVER)
        event.hold = part_after(event.frame + event.over, event.hold, cut);
    event.over = part_after(event.frame, event.over, cut);
    event.frame = event.frame > cut ? event.frame - cut : 0;
    return event;
}

static bool add_ending(Timeline *ending, const Track *whole, int64_t cut) {
    Track fresh = *whole;
    memset(&fresh.events, 0, sizeof fresh.events);
    memset(&fresh.settings, 0, sizeof fresh.settings);
    fresh.values = nullptr;
    if (!ARRAY_PUSH(ending->tracks, fresh))
        return false;
    Track *track = &ending->tracks.items[ending->tracks.count - 1];
    bool ok = track_take_values(track, whole->values, whole->stated);
    for (size_t i = 0; ok && i < whole->settings.count; i++)
        ok = ARRAY_PUSH(track->settings, whole->settings.items[i]);
    for (size_t i = 0; ok && i < whole->events.count; i++)
        ok = ARRAY_PUSH(track->events, moved(whole->events.items[i], cut));
    return ok;
}

static bool count_down(void *context, const float *const *channels, size_t frames) {
    (void)channels;
    int64_t *frames_left = context;
    *frames_left -= (int64_t)frames;
    return *frames_left >= 0;
}

bool tail_check(const Timeline *timeline, Place place, Report *report) {
    int64_t limit = (int64_t)LIMIT_SECONDS * timeline->rate, most = timeline_most_frames(timeline);
    if (most <= limit)
        return true;
    int64_t frames_left = most - timeline_last_motion(timeline); /* the longest tail */
    Timeline ending = *timeline;
    memset(&ending.tracks, 0, sizeof ending.tracks);
    ending.arena = (Arena){};
    bool ok = true;
    for (size_t i = 0; ok && i < timeline->tracks.count; i++)
        ok = add_ending(&ending, &timeline->tracks.items[i], limit - frames_left) ||
             report_no_memory(report);
    RenderPlan plan = {.kernels = kernels_select(CPU_BASELINE),
                       .keeps_overs = true,
                       .write = count_down,
                       .context = &frames_left};
    RenderResult result;
    ok = ok && render_timeline(&ending, &plan, &result, report);
    timeline_free(&ending);
    return frames_left >= 0 ? ok
                            : report_error(report, place,
                                           "the sound rings on from here past the limit of 24 "
                                           "hours; end it sooner, or give a --duration");
}
