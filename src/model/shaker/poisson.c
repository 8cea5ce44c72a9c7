#include "model/shaker/poisson.h"

#include <string.h>

static void draw_times(Poisson *poisson) {
    poisson->kernels->arrivals(poisson->times, poisson->key, poisson->drawn, DRAWN_AT_ONCE);
    poisson->next = 0;
}

/* They fit: at the fewest objects and the highest rate, 2^31 frames are 1,200 mean waits. */
static void find_frames(Poisson *poisson) {
    poisson->kernels->whole_parts(poisson->frames, poisson->times, poisson->lead,
                                  1 / poisson->collisions_a_frame, DRAWN_AT_ONCE);
}

static void move_origin(Poisson *poisson, int32_t frames) {
    poisson->lead -= frames * poisson->collisions_a_frame;
    poisson->now -= frames;
}

/* The origin moves to the last collision, so that it does not depend on where a group ends. */
static void next_batch(Poisson *poisson) {
    poisson->lead += poisson->times[DRAWN_AT_ONCE - 1];
    move_origin(poisson, poisson->frames[DRAWN_AT_ONCE - 1]);
    poisson->drawn += DRAWN_AT_ONCE;
    draw_times(poisson);
    find_frames(poisson);
}

void poisson_start(Poisson *poisson, const Kernels *kernels, Key key) {
    *poisson = (Poisson){.kernels = kernels, .key = key};
    draw_times(poisson);
}

void poisson_set_rate(Poisson *poisson, double collisions_a_frame) {
    if (collisions_a_frame == poisson->collisions_a_frame)
        return;
    move_origin(poisson, poisson->now);
    poisson->collisions_a_frame = collisions_a_frame;
    find_frames(poisson);
}

/* Returns the frame of the first collision that is left for later. */
static size_t place_collisions(Poisson *poisson, Hits *hits, float strength, size_t frames) {
    for (;; next_batch(poisson))
        for (size_t i = poisson->next; i < DRAWN_AT_ONCE; i++) {
            size_t frame = (uint32_t)(poisson->frames[i] - poisson->now);
            if (frame >= frames) {
                poisson->next = i;
                return frame;
            }
            hits->strengths[frame / CHUNK].cells[cell_of(frame)] += strength;
            hits->any[frame / CHUNK] = true;
        }
}

void poisson_draw(Poisson *poisson, Hits *hits, float strength, size_t frames) {
    size_t last = chunks_in(frames) - 1;
    memset(hits->strengths, 0, (last + 1) * sizeof(Transposed));
    memset(hits->any, 0, sizeof hits->any);
    size_t later = place_collisions(poisson, hits, strength, frames);
    poisson->now += (int32_t)frames;
    for (size_t n = 0; n < last; n++)
        hits->may_come[n] = hits->any[n] | (hits->strengths[n + 1].cells[0] > 0);
    hits->may_come[last] = hits->any[last] | (later <= (last + 1) * CHUNK);
}
