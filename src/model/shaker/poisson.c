#include "model/shaker/poisson.h"

#include <string.h>

static void draw_times(Chance *chance) {
    chance->kernels->arrivals(chance->times, chance->key, chance->drawn, DRAWN_AT_ONCE);
    chance->next = 0;
}

/* They fit: at the fewest objects and the highest rate, 2^31 frames are 1,200 mean waits. */
static void find_frames(Chance *chance) {
    chance->kernels->whole_parts(chance->frames, chance->times, chance->lead,
                                 1 / chance->collisions_a_frame, DRAWN_AT_ONCE);
}

static void move_origin(Chance *chance, int32_t frames) {
    chance->lead -= frames * chance->collisions_a_frame;
    chance->now -= frames;
}

/* The origin moves to the last collision, so that it does not depend on where a pile ends. */
static void next_batch(Chance *chance) {
    chance->lead += chance->times[DRAWN_AT_ONCE - 1];
    move_origin(chance, chance->frames[DRAWN_AT_ONCE - 1]);
    chance->drawn += DRAWN_AT_ONCE;
    draw_times(chance);
    find_frames(chance);
}

void chance_start(Chance *chance, const Kernels *kernels, Key key) {
    *chance = (Chance){.kernels = kernels, .key = key};
    draw_times(chance);
}

void chance_set_rate(Chance *chance, double collisions_a_frame) {
    if (collisions_a_frame == chance->collisions_a_frame)
        return;
    move_origin(chance, chance->now);
    chance->collisions_a_frame = collisions_a_frame;
    find_frames(chance);
}

/* Returns the frame of the first collision that is left for later. */
static size_t place_collisions(Chance *chance, Hits *hits, float strength, size_t frames) {
    for (;; next_batch(chance))
        for (size_t i = chance->next; i < DRAWN_AT_ONCE; i++) {
            size_t frame = (uint32_t)(chance->frames[i] - chance->now);
            if (frame >= frames) {
                chance->next = i;
                return frame;
            }
            hits->strengths[frame / CHUNK].cells[cell_of(frame)] += strength;
            hits->any[frame / CHUNK] = true;
        }
}

void chance_draw(Chance *chance, Hits *hits, float strength, size_t frames) {
    size_t last = chunks_in(frames) - 1;
    memset(hits->strengths, 0, (last + 1) * sizeof(Sheet));
    memset(hits->any, 0, sizeof hits->any);
    size_t later = place_collisions(chance, hits, strength, frames);
    chance->now += (int32_t)frames;
    for (size_t n = 0; n < last; n++)
        hits->may_come[n] = hits->any[n] | (hits->strengths[n + 1].cells[0] > 0);
    hits->may_come[last] = hits->any[last] | (later <= (last + 1) * CHUNK);
}
