#include "score/expand/choke.h"

#include <stdlib.h>

typedef struct {
    int64_t frame;
    uint32_t voice, index;
} Onset;

typedef ARRAY(Onset) Onsets;

static int by_frame(const void *left, const void *right) {
    const Onset *a = left, *b = right;
    if (a->frame != b->frame)
        return a->frame < b->frame ? -1 : 1;
    return a->voice != b->voice ? (a->voice < b->voice ? -1 : 1) : a->index < b->index ? -1 : 1;
}

Event choke_damp(const Event *gesture, int rate) {
    return (Event){.frame = gesture->frame,
                   .over = nearest_frame(action_seconds[ACTION_DAMP] * rate),
                   .hold = HOLD_FOREVER,
                   .seconds = gesture->seconds,
                   .amount = 1,
                   .origin = gesture->origin,
                   .order = UINT32_MAX,
                   .action = ACTION_DAMP};
}

static bool add_onsets(const Track *track, Onsets *onsets) {
    for (uint32_t i = 0; i < track->events.count; i++) {
        const Event *event = &track->events.items[i];
        if (event_excites(track, event) &&
            !ARRAY_PUSH(*onsets, ((Onset){event->frame, (uint32_t)track->voice, i})))
            return false;
    }
    return true;
}

/* Only the voices that started at the frame before can still ring: they damped all the others. */
static bool add_damps(Timeline *timeline, Onset *onsets, size_t count) {
    if (count > 1)
        qsort(onsets, count, sizeof *onsets, by_frame);
    Track *tracks = timeline->tracks.items;
    for (size_t ringing = 0, start = 0, end = 0; start < count; ringing = start, start = end) {
        while (end < count && onsets[end].frame == onsets[start].frame)
            end++;
        Event damp = choke_damp(&tracks[onsets[start].voice].events.items[onsets[start].index],
                                timeline->rate);
        for (size_t old = ringing, now = start; old < start; old++) {
            uint32_t voice = onsets[old].voice;
            while (now < end && onsets[now].voice < voice)
                now++;
            bool is_spared = (now < end && onsets[now].voice == voice) ||
                             (old > ringing && onsets[old - 1].voice == voice);
            if (!is_spared && !ARRAY_PUSH(tracks[voice].events, damp))
                return false;
        }
    }
    return true;
}

bool timeline_choke(const Score *score, Timeline *timeline, Report *report) {
    const ScoreVoice *voices = score->voices.items;
    size_t count = timeline->tracks.count;
    bool is_done[LIMIT_VOICES] = {}, ok = true;
    Onsets onsets = {};
    for (size_t first = 0; ok && first < count; first++) {
        if (!voices[first].choke || is_done[first])
            continue;
        onsets.count = 0;
        for (size_t v = first; ok && v < count; v++)
            if (same_choke_group(&voices[first], &voices[v])) {
                is_done[v] = true;
                ok = add_onsets(&timeline->tracks.items[v], &onsets);
            }
        ok = ok && add_damps(timeline, onsets.items, onsets.count);
    }
    free(onsets.items);
    for (size_t v = 0; v < count; v++)
        if (is_done[v])
            track_sort(&timeline->tracks.items[v]);
    return ok || report_no_memory(report);
}
