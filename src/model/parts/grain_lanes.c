#include "model/parts/grain_lanes.h"

#include <stdlib.h>
#include <string.h>

/* |1 + pole|^2 is the margin by which a state-variable filter is stable. This is 4,000 times the
 * step between the floats that its tuning can be. */
static const double least_margin = 1e-3;

static const double noise_scale = UNIT_NOISE * 0x1p-31;

#define NO_GRAIN SIZE_MAX

typedef struct WaitingGrain {
    NoiseGrain grain;
    size_t next; /* the one that starts after it in this chunk */
} WaitingGrain;

typedef struct GrainTile {
    NoiseLanes lanes;
    unsigned taken; /* a bit for each lane */
    /* A resonator's real part is its output. These weigh `low` and `band` into the other part. */
    float quadrature[TILE][BANK_WIDTH][2];
} GrainTile;

void grain_lanes_free(GrainLanes *lanes) {
    free(lanes->waiting.items);
    free(lanes->tiles.items);
}

bool grain_lanes_can_take(const NoiseGrain *grain) {
    for (size_t r = 0; r < grain->count; r++)
        if (phasor_power(phasor_plus(grain->resonators[r].pole, (Phasor){1, 0})) < least_margin)
            return false;
    return true;
}

/* There is room for every grain to sound at once, so a render needs no memory. */
bool grain_lanes_add(GrainLanes *lanes, const NoiseGrain *grain) {
    if (!ARRAY_RESERVE(lanes->tiles, (lanes->sounding + lanes->waiting.count) / TILE + 1) ||
        !ARRAY_RESERVE(lanes->waiting, lanes->waiting.count + 1))
        return false;
    lanes->waiting.items[lanes->waiting.count++].grain = *grain;
    return true;
}

/* With its zero at 0 Hz, a resonator is Re(gain) (1 - 1/z) over its two poles. */
static void set_filter(GrainTile *tile, size_t lane, size_t r, Resonator resonator) {
    BandPassLanes *filter = &tile->lanes.filters[r];
    Phasor pole = resonator.pole, gain = phasor_scaled(resonator.gain, noise_scale);
    filter->damping[lane] = flushed((float)phasor_power(pole));
    filter->tuning[lane] = (float)phasor_power((Phasor){1 - pole.re, pole.im});
    filter->gain[lane] = (float)gain.re;
    filter->low[lane] = filter->band[lane] = 0;
    double earlier = phasor_times(gain, phasor_conjugate(pole)).im;
    tile->quadrature[lane][r][0] = (float)(gain.im - earlier);
    tile->quadrature[lane][r][1] = (float)earlier;
}

static void start_grain(GrainTile *tile, size_t lane, const NoiseGrain *grain) {
    NoiseLanes *lanes = &tile->lanes;
    Key key = key_for(grain->key, 0);
    tile->taken |= 1U << lane;
    lanes->counters[lane] = (uint32_t)key;
    lanes->keys[lane] = (uint32_t)(key >> 32);
    lanes->level[lane] = 1;
    lanes->loss[lane] = (float)(1 - grain->decay_factor);
    lanes->gains[0][lane] = grain->gains[0];
    lanes->gains[1][lane] = grain->gains[1];
    lanes->count = grain->count > lanes->count ? grain->count : lanes->count;
    for (size_t r = 0; r < lanes->count; r++)
        set_filter(tile, lane, r, r < grain->count ? grain->resonators[r] : (Resonator){});
}

static bool lane_lasts(const GrainTile *tile, size_t lane, float floor) {
    const NoiseLanes *lanes = &tile->lanes;
    float left = lanes->level[lane];
    for (size_t r = 0; !grain_lasts(left, lanes->gains[0][lane], lanes->gains[1][lane], floor);
         r++) {
        if (r == lanes->count)
            return false;
        const BandPassLanes *filter = &lanes->filters[r];
        const float *weights = tile->quadrature[lane][r];
        left += fabsf(filter->band[lane] * filter->gain[lane]) +
                fabsf(filter->low[lane] * weights[0] + filter->band[lane] * weights[1]);
    }
    return true;
}

/* Returns how many it ends. A free lane runs on, unheard. */
static size_t end_grains(GrainTile *tile, float floor) {
    size_t count = 0;
    for (size_t lane = 0; lane < TILE; lane++) {
        if (!(tile->taken >> lane & 1) || lane_lasts(tile, lane, floor))
            continue;
        tile->taken &= ~(1U << lane);
        tile->lanes.gains[0][lane] = tile->lanes.gains[1][lane] = 0;
        count++;
    }
    return count;
}

/* Links those that start within `frames` in the order of time, and returns the first. They take
 * their lanes in that order, so a later grain cannot change how the earlier ones are summed. */
static size_t link_starts(GrainLanes *lanes, size_t frames) {
    WaitingGrain *waiting = lanes->waiting.items;
    size_t first = NO_GRAIN, firsts[CHUNK], lasts[CHUNK];
    uint64_t is_start[CHUNK / 64] = {};
    for (size_t i = 0; i < lanes->waiting.count; i++) {
        size_t frame = waiting[i].grain.delay;
        if (frame >= frames)
            continue;
        if (is_start[frame / 64] >> frame % 64 & 1)
            waiting[lasts[frame]].next = i;
        else
            firsts[frame] = i;
        is_start[frame / 64] |= (uint64_t)1 << frame % 64;
        lasts[frame] = i;
    }
    size_t *link = &first;
    for (size_t word = 0; word < COUNT_OF(is_start); word++)
        for (uint64_t bits = is_start[word]; bits; bits &= bits - 1) {
            size_t frame = word * 64 + (size_t)__builtin_ctzll(bits);
            *link = firsts[frame];
            link = &waiting[lasts[frame]].next;
        }
    *link = NO_GRAIN;
    return first;
}

static void keep_waiting(GrainLanes *lanes, size_t frames) {
    size_t kept = 0;
    for (size_t i = 0; i < lanes->waiting.count; i++) {
        WaitingGrain *waiting = &lanes->waiting.items[i];
        if (waiting->grain.delay < frames)
            continue;
        waiting->grain.delay -= frames;
        if (kept++ != i)
            lanes->waiting.items[kept - 1] = *waiting;
    }
    lanes->waiting.count = kept;
}

/* Its free lanes take the grains from `next` on. Returns the first that found no lane. */
static size_t render_tile(GrainLanes *lanes, GrainTile *tile, const Kernels *kernels,
                          StereoSums *sums, size_t frames, size_t next) {
    size_t done = 0;
    for (size_t lane = 0; lane < TILE && next != NO_GRAIN; lane++) {
        if (tile->taken >> lane & 1)
            continue;
        const WaitingGrain *waiting = &lanes->waiting.items[next];
        if (tile->taken)
            kernels->noise_grains(sums + done, &tile->lanes, waiting->grain.delay - done);
        done = waiting->grain.delay;
        start_grain(tile, lane, &waiting->grain);
        lanes->sounding++;
        next = waiting->next;
    }
    if (tile->taken)
        kernels->noise_grains(sums + done, &tile->lanes, frames - done);
    return next;
}

size_t grain_lanes_render(GrainLanes *lanes, const Kernels *kernels, float *out, size_t channels,
                          size_t frames, float floor) {
    size_t next = link_starts(lanes, frames);
    if (next != NO_GRAIN || lanes->sounding > 0) {
        ALIGNED StereoSums sums[CHUNK];
        memset(sums, 0, frames * sizeof *sums);
        for (size_t t = 0; t < lanes->tiles.count || next != NO_GRAIN; t++) {
            GrainTile *tile = &lanes->tiles.items[t];
            if (t == lanes->tiles.count)
                lanes->tiles.items[lanes->tiles.count++] = (GrainTile){.lanes.count = 1};
            next = render_tile(lanes, tile, kernels, sums, frames, next);
            lanes->sounding -= end_grains(tile, floor);
        }
        for (size_t c = 0; c < channels; c++)
            for (size_t n = 0; n < frames; n++) {
                const float *sum = sums[n].sides[c];
                out[c * SIGNAL_FRAMES + n] += (sum[0] + sum[2]) + (sum[1] + sum[3]);
            }
    }
    keep_waiting(lanes, frames);
    return lanes->sounding + lanes->waiting.count;
}
