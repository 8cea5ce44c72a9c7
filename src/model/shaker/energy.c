#include "model/shaker/energy.h"

#include "dsp/resonator.h"

#include <stdlib.h>

void energy_start(Energy *energy, const Kernels *kernels, Key key) {
    *energy = (Energy){.kernels = kernels, .decay_factor = -1};
    poisson_start(&energy->poisson, kernels, key);
}

void energy_free(Energy *energy) {
    free(energy->shakes.items);
}

void energy_set_decay(Energy *energy, double factor) {
    if (factor != energy->decay_factor)
        scan_pole_prepare(&energy->decay, factor);
    energy->decay_factor = factor;
}

bool energy_play(Energy *energy, const Gesture *gesture) {
    Stroke stroke = {.length = gesture->over, .amount = gesture->amount};
    if (gesture->action == ACTION_SCRAPE) {
        energy->scrape = stroke;
        energy->notch_phase = 1;
        return true;
    }
    if (gesture->action == ACTION_SHAKE && stroke.length > 1)
        return ARRAY_PUSH(energy->shakes, stroke);
    energy->system += (float)gesture->amount;
    energy->is_struck = true;
    return true;
}

static size_t frames_left(const Stroke *stroke, size_t frames) {
    return smaller(frames, (size_t)(stroke->length - stroke->age));
}

/* Shaken objects do reach the wall: if chance has brought no collision round the middle of the
 * stroke, one is added. It matters only for a handful of objects. */
static bool ensure_collision(const Energy *energy, Stroke *shake, Transposed *counts, bool any,
                             size_t first, size_t length) {
    int64_t opens = shake->length * 35 / 100 - shake->age;
    int64_t closes = shake->length * 75 / 100 - shake->age;
    for (int64_t n = any ? (opens > 0 ? opens : 0) : closes;
         !shake->has_collided && n < (int64_t)length; n++) {
        float *count = &counts->cells[cell_of(first + (size_t)n)];
        if (n == closes && *count == 0)
            *count = energy->strength;
        any |= shake->has_collided = *count > 0;
    }
    return any;
}

static bool add_shakes(Energy *energy, Transposed *drive, Transposed *counts, bool any,
                       size_t frames) {
    size_t kept = 0;
    transposed_clear(drive);
    for (size_t i = 0; i < energy->shakes.count; i++) {
        Stroke shake = energy->shakes.items[i];
        double step = 1 / (double)shake.length;
        size_t wait = shake.age < 0 ? smaller((size_t)-shake.age, frames) : 0;
        shake.age += (int64_t)wait;
        size_t span = frames_left(&shake, frames - wait);
        if (span > 0)
            energy->kernels->scan_swell(drive, (float)(((double)shake.age + 0.5) * step),
                                        (float)step, (float)(2 * shake.amount * step), wait, span);
        any = ensure_collision(energy, &shake, counts, any, wait, span);
        shake.age += (int64_t)span;
        if (shake.age < shake.length)
            energy->shakes.items[kept++] = shake;
    }
    energy->shakes.count = kept;
    return any;
}

/* A falling sawtooth: the stick drops into each notch with a collision, then climbs out. */
static bool add_scrape(Energy *energy, Transposed *levels, Transposed *counts, size_t frames) {
    Stroke *scrape = &energy->scrape;
    double share = clamp(((double)scrape->age + CHUNK / 2.0) / (double)scrape->length, 0, 1);
    double step = lerp(energy->notches_a_frame, energy->last_notches_a_frame, share);
    size_t span = frames_left(scrape, frames);
    bool any = false;
    for (size_t n = 0; n < span;) {
        if (energy->notch_phase >= 1) {
            energy->notch_phase -= 1;
            counts->cells[cell_of(n)] += energy->strength;
            any = true;
        }
        size_t run = smaller(span - n, (size_t)((1 - energy->notch_phase) / step) + 1);
        energy->kernels->scan_line(levels, (float)(scrape->amount * (1 - energy->notch_phase)),
                                   (float)(-scrape->amount * step), n, run);
        energy->notch_phase += (double)run * step;
        n += run;
    }
    scrape->age += (int64_t)span;
    return any;
}

static bool will_force_collision(const Energy *energy) {
    for (size_t i = 0; i < energy->shakes.count; i++)
        if (!energy->shakes.items[i].has_collided)
            return true;
    return energy->is_struck || energy->scrape.age < energy->scrape.length;
}

/* Adds the collisions that gestures force to those of chance, and weighs them all by the energy. */
static bool weigh_chunk(Energy *energy, Transposed *hits, bool any, size_t frames) {
    const Kernels *kernels = energy->kernels;
    Transposed drive, more;
    any |= energy->is_struck;
    if (energy->is_struck)
        hits->cells[0] += energy->strength;
    energy->is_struck = false;
    bool is_shaken = energy->shakes.count > 0;
    if (is_shaken)
        any = add_shakes(energy, &drive, hits, any, frames);
    bool is_scraped = energy->scrape.age < energy->scrape.length,
         has_more = is_scraped || energy->flow > 0;
    if (has_more)
        transposed_clear(&more);
    if (is_scraped)
        any |= add_scrape(energy, &more, hits, frames);
    if (any && energy->flow > 0)
        kernels->line(more.cells, (float)energy->flow, 0, CHUNK);
    const ScanPole *decay = &energy->decay;
    energy->system =
        flushed(any || is_shaken
                    ? kernels->scan_weigh(hits, is_shaken ? &drive : nullptr,
                                          has_more ? &more : nullptr, decay, energy->system, frames)
                    : energy->system * decay->coarse[(frames - 1) / TILE] *
                          decay->fine[(frames - 1) % TILE]);
    return any;
}

void energy_collide(Energy *energy, Hits *hits, size_t frames) {
    poisson_draw(&energy->poisson, hits, energy->strength, frames);
    for (size_t n = 0; n < chunks_in(frames); n++) {
        hits->may_come[n] |= will_force_collision(energy);
        hits->any[n] =
            weigh_chunk(energy, &hits->strengths[n], hits->any[n], frames_of_chunk(n, frames));
    }
}

/* Gestures only add to the energy. The factor of 2 leaves room for rounding. */
size_t energy_lasting_chunks(const Energy *energy, float floor) {
    int64_t driven = energy->flow > 0 ? GROUP_FRAMES : energy->scrape.length - energy->scrape.age;
    for (size_t i = 0; i < energy->shakes.count; i++) {
        int64_t left = energy->shakes.items[i].length - energy->shakes.items[i].age;
        driven = left > driven ? left : driven;
    }
    float least = 2 * (floor > NEGLIGIBLE ? floor : NEGLIGIBLE), system = energy->system;
    float fade = flushed(energy->decay.coarse[TILE - 1] * energy->decay.fine[TILE - 1]);
    size_t count = 0;
    for (; count + 1 < GROUP_CHUNKS; count++) {
        system = flushed(system * fade);
        if (system < least && (int64_t)(count + 1) * CHUNK >= driven)
            break;
    }
    return count;
}

float energy_left(const Energy *energy) {
    bool is_driven =
        energy->flow > 0 || energy->shakes.count > 0 || energy->scrape.age < energy->scrape.length;
    return is_driven ? INFINITY : energy->system;
}
