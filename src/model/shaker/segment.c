#include "model/shaker/segment.h"

#include "base/array.h"

/* Decides what is done in its first chunk, and returns whether that needs the collisions marked. */
static bool open_segment(Segment *segment) {
    const ShellModes *set = segment->set;
    segment->bursts = segment->excitation->bursts;
    segment->bursts.noise.counter += segment->first;
    segment->is_fed =
        segment->excitation->hits->may_come[segment->first / CHUNK] || set->envelope > 0;
    bool is_lifted = segment->rises, is_spread = false;
    for (size_t i = 0; i < set->count; i++) {
        segment->is_fed |= set->modes[i]->envelope > 0;
        is_lifted |= set->modes[i]->lift != 1;
        is_spread |= set->modes[i]->filter.reach != 0;
    }
    segment->is_listed = set->count > 0 && (is_lifted || set->one_at_a_time);
    bool shares_clicks = segment->excitation->click != 0 && !set->one_at_a_time;
    return segment->is_listed || (segment->is_fed && (is_spread || shares_clicks));
}

/* The draws of one segment must fit in a varying filter, and their counters must share a high word.
 */
static bool has_room_for(const Segment *segment, size_t count) {
    uint64_t first = segment->set->collisions * MOST_RESONANCES;
    return segment->collision_count + count <= CHUNK &&
           first >> 32 == (first + segment->collision_count * MOST_RESONANCES) >> 32;
}

/* Takes chunks for as long as they are sure to be fed as the first is, or not fed. */
static void gather_segment(Segment *segment, size_t group_frames) {
    const Hits *hits = segment->excitation->hits;
    bool is_marked = open_segment(segment);
    size_t first = segment->first / CHUNK;
    segment->hits = nullptr;
    segment->frames = segment->collision_count = 0;
    for (size_t n = first; n < chunks_in(group_frames); n++) {
        if (n > first &&
            ((segment->is_listed && segment->is_fed) || hits->may_come[n] != segment->is_fed))
            return;
        size_t count = 0;
        if (is_marked && hits->any[n])
            count =
                segment->set->kernels->scan_marks(&segment->marks[n - first], &hits->strengths[n]);
        else if (is_marked)
            segment->marks[n - first] = (Marks){{0}};
        if (!has_room_for(segment, count))
            return;
        segment->hits = hits->any[n] ? &hits->strengths[first] : segment->hits;
        segment->collision_count += count;
        segment->frames += frames_of_chunk(n, group_frames);
    }
}

static void list_collisions(Segment *segment) {
    const ShellModes *set = segment->set;
    int64_t age = segment->excitation->scrape_age + (int64_t)segment->first;
    int64_t length = segment->excitation->scrape_length;
    if (segment->collision_count > 0)
        marks_list(segment->marks, segment->marked);
    for (size_t i = 0; i < segment->collision_count; i++) {
        Key key = key_for(set->key, set->collisions + i);
        double along = age < length
                           ? (double)age / (double)length + 1 / (double)length * segment->marked[i]
                           : random_unit(key, DRAW_WHICH);
        size_t mode = smaller((size_t)(along * (double)set->count), set->count - 1);
        segment->collisions[i] = (Collision){key, segment->marked[i], mode};
    }
    segment->mark_count = segment->collision_count;
    if (!segment->rises)
        return;
    segment->mark_count = 0;
    for (size_t n = set->frames_to_rise; n < segment->frames; n += RISE_STEP_FRAMES) {
        segment->marks[n / CHUNK].lanes[n % CHUNK / TILE] |= 1U << n % TILE;
        segment->marked[segment->mark_count++] = (uint16_t)n;
    }
    if (segment->collision_count > 0)
        segment->mark_count = marks_list(segment->marks, segment->marked);
}

void segment_take(Segment *segment, ShellModes *set, const Excitation *excitation, size_t first,
                  size_t group_frames) {
    segment->set = set;
    segment->excitation = excitation;
    segment->first = first;
    segment->rises = set->rise_a_step != 1;
    gather_segment(segment, group_frames);
    if (segment->is_listed)
        list_collisions(segment);
}
