/* The kernel for noise grains side by side. It is a part of kernels.c, and of no other file. */
#ifndef PHISM_DSP_GRAIN_KERNELS_H
#define PHISM_DSP_GRAIN_KERNELS_H

#include "dsp/resonator.h"
#include "dsp/vector/vector.h"

/* Each stage takes this many frames before the next, so that its states stay in registers. */
enum { STAGE_FRAMES = 64, BAND_PASSES_ABREAST = 3 };

/* The envelope stops at a negligible level, so that no filter's state becomes denormal. */
INLINED void excite_lanes(Tile *restrict noise, NoiseLanes *restrict lanes, size_t frames) {
    Tile level = tile_load(lanes->level);
    Integers least = (Integers)((Vector){} + NEGLIGIBLE);
    Bits counters[PARTS], keys[PARTS];
    EACH_PART(p) {
        counters[p] = (Bits)load((const float *)lanes->counters + p * LANES);
        keys[p] = (Bits)load((const float *)lanes->keys + p * LANES);
    }
    for (size_t n = 0; n < frames; n++)
        EACH_PART(p) {
            Vector next = level.parts[p] - level.parts[p] * load(lanes->loss + p * LANES);
            level.parts[p] = (Vector)larger((Integers)next, least);
            noise[n].parts[p] = floats_of((Integers)mixed_bits(counters[p], keys[p])) * next;
            counters[p] += 1;
        }
    tile_store(lanes->level, level);
    memcpy(lanes->counters, counters, sizeof counters);
}

/* Adds the output of `count` filters to `sound`, or writes it if they are the first. */
INLINED void filter_lanes(Tile *restrict sound, const Tile *restrict noise,
                          BandPassLanes *restrict filters, size_t count, bool is_first,
                          size_t frames) {
    Tile lows[BAND_PASSES_ABREAST], bands[BAND_PASSES_ABREAST];
    EACH_ABREAST(r) {
        lows[r] = tile_load(filters[r].low);
        bands[r] = tile_load(filters[r].band);
    }
    for (size_t n = 0; n < frames; n++)
        EACH_PART(p) {
            Vector sum = is_first ? (Vector){} : sound[n].parts[p];
            EACH_ABREAST(r) {
                Vector band =
                    (bands[r].parts[p] * load(filters[r].damping + p * LANES) + noise[n].parts[p]) -
                    lows[r].parts[p] * load(filters[r].tuning + p * LANES);
                Vector heard = band * load(filters[r].gain + p * LANES);
                bands[r].parts[p] = band;
                lows[r].parts[p] += band;
                sum = is_first && r == 0 ? heard : sum + heard;
            }
            sound[n].parts[p] = sum;
        }
    EACH_ABREAST(r) {
        tile_store(filters[r].low, lows[r]);
        tile_store(filters[r].band, bands[r]);
    }
}

INLINED void pan_lanes(StereoSums *restrict sums, const Tile *restrict sound,
                       const NoiseLanes *restrict lanes, size_t frames) {
    for (size_t n = 0; n < frames; n++) {
        UNROLLED
        for (size_t c = 0; c < 2; c++) {
            Four sum = four_load(sums[n].sides[c]) +
                       tile_folded(tile_times(sound[n], tile_load(lanes->gains[c])));
            memcpy(sums[n].sides[c], &sum, sizeof sum);
        }
    }
}

static inline void noise_grains(StereoSums *sums, NoiseLanes *lanes, size_t frames) {
    for (size_t n = 0; n < frames; n += STAGE_FRAMES) {
        size_t span = smaller(frames - n, STAGE_FRAMES);
        Tile noise[STAGE_FRAMES], sound[STAGE_FRAMES];
        excite_lanes(noise, lanes, span);
        if (lanes->count == 1)
            filter_lanes(sound, noise, lanes->filters, 1, true, span);
        else if (lanes->count == 2)
            filter_lanes(sound, noise, lanes->filters, 2, true, span);
        else
            filter_lanes(sound, noise, lanes->filters, BAND_PASSES_ABREAST, true, span);
        for (size_t r = BAND_PASSES_ABREAST; r < lanes->count; r++)
            filter_lanes(sound, noise, lanes->filters + r, 1, false, span);
        pan_lanes(sums + n, sound, lanes, span);
    }
}

#endif
