/* The kernel for NoiseBands. It runs one frame at a time with a band in each lane, and sums the
 * lanes last. */
#ifndef PHISM_DSP_NOISE_KERNELS_H
#define PHISM_DSP_NOISE_KERNELS_H

#include "dsp/vector/octet.h"

enum { BAND_VECTORS = DENSE_BANDS / LANES };

/* What drives the bands for one hold. The impulses come in its first frame. */
typedef struct {
    Vector amplitudes[BAND_VECTORS], impulses[BAND_VECTORS];
} NoiseHold;

/* The grains never fall under this power, which keeps their products from being denormal. */
#define FAINTEST_GRAIN 1e-10F

/* How a grain's power is shared out among the bands from `first` on. */
INLINED Vector grain_weights(const BandGrain *grain, size_t first) {
    if (grain->turns_a_band == 0) {
        float span = DENSE_BANDS - 1 + 2 * NARROW_GRAIN_BANDS;
        Vector apart = magnitude(ramp_from(first) + (NARROW_GRAIN_BANDS - grain->place * span));
        return at_least(NARROW_GRAIN_BANDS - apart, 0) *
               (span / (NARROW_GRAIN_BANDS * NARROW_GRAIN_BANDS));
    }
    Vector turns = ramp_from(first) * grain->turns_a_band + grain->place;
    Vector height = 1 - 1.5F * magnitude(turns - nearest(turns));
    return height * height * (1 / 0.4375F);
}

INLINED void plan_holds(NoiseHold *holds, size_t hold_count, NoiseBands *bands,
                        const BandGrain *grains, size_t grain_count) {
    Vector smooth[BAND_VECTORS], rough[BAND_VECTORS], grain[BAND_VECTORS];
    Vector signs = 1 - 2 * floats_of((Integers)(count_from(1) & 1));
    const size_t count = BAND_VECTORS;
    EACH_ABREAST(v) {
        smooth[v] = load(bands->smooth + v * LANES);
        rough[v] = load(bands->rough + v * LANES);
        grain[v] = load(bands->grain + v * LANES);
    }
    for (size_t h = 0, g = 0; h < hold_count; h++) {
        EACH_ABREAST(v) holds[h].impulses[v] = (Vector){};
        for (; g < grain_count && grains[g].hold == h; g++)
            EACH_ABREAST(v) {
                Vector weights = grain_weights(&grains[g], v * LANES);
                grain[v] += weights * grains[g].power;
                holds[h].impulses[v] += square_root(weights) * rough[v] * (signs * grains[g].click);
            }
        EACH_ABREAST(v) {
            smooth[v] += load(bands->smooth_slopes + v * LANES);
            rough[v] += load(bands->rough_slopes + v * LANES);
            holds[h].amplitudes[v] =
                square_root(smooth[v] * smooth[v] + rough[v] * rough[v] * grain[v]) * 0x1p-31F;
            grain[v] = at_least(grain[v] * bands->grain_factor, FAINTEST_GRAIN);
        }
    }
    EACH_ABREAST(v) {
        store(bands->smooth + v * LANES, smooth[v]);
        store(bands->rough + v * LANES, rough[v]);
        store(bands->grain + v * LANES, grain[v]);
    }
}

/* One vector of bands, as it runs. */
typedef struct {
    Bits draws;
    Vector y[2], d[2];
} BandRun;

/* Two vectors, an octet apart, keep the processor busy while each waits for its last frame. */
INLINED Vector hiss_frame(BandRun runs[2], const NoiseBands *bands, size_t first,
                          const NoiseHold *hold, bool has_impulses) {
    Vector x[2];
    const size_t count = 2;
    EACH_ABREAST(r) {
        size_t b = first + r * OCTET;
        BandRun *run = &runs[r];
        run->draws = next_draws(run->draws);
        x[r] = floats_of((Integers)run->draws) * hold->amplitudes[b / LANES];
        if (has_impulses)
            x[r] += hold->impulses[b / LANES];
        EACH_ABREAST(s) {
            const BandSection *section = &bands->sections[s];
            x[r] = run->d[s] = (load(section->retention + b) * run->d[s] + x[r]) -
                               load(section->stiffness + b) * run->y[s];
            run->y[s] += x[r];
        }
    }
    return x[0] + x[1];
}

/* The first of the holds is what is left of one that has begun. */
INLINED void hiss(Rows *rows, bool is_first, NoiseBands *bands, size_t first,
                  const NoiseHold *holds, size_t frames) {
    BandRun runs[2];
    const size_t count = 2, part = first % OCTET / LANES;
    EACH_ABREAST(r) {
        memcpy(&runs[r].draws, bands->draws + first + r * OCTET, sizeof(Bits));
        EACH_ABREAST(s) {
            runs[r].y[s] = load(bands->sections[s].y + first + r * OCTET);
            runs[r].d[s] = load(bands->sections[s].d + first + r * OCTET);
        }
    }
    RowReader reader = row_reader(rows, part, is_first);
    for (size_t n = 0, end = smaller(bands->held_frames, frames);; holds++) {
        for (; n < end; n++)
            rows->frames[n].parts[part] =
                read_row(&reader) + hiss_frame(runs, bands, first, holds, false);
        if (n == frames)
            break;
        end = smaller(n + HOLD_FRAMES, frames);
        rows->frames[n++].parts[part] =
            read_row(&reader) + hiss_frame(runs, bands, first, holds + 1, true);
    }
    EACH_ABREAST(r) {
        memcpy(bands->draws + first + r * OCTET, &runs[r].draws, sizeof(Bits));
        EACH_ABREAST(s) {
            Vector y = runs[r].y[s], d = runs[r].d[s];
            Integers is_heard = magnitude(y) + magnitude(d) > 1e-18F;
            store(bands->sections[s].y + first + r * OCTET, choose(is_heard, y, (Vector){}));
            store(bands->sections[s].d + first + r * OCTET, choose(is_heard, d, (Vector){}));
        }
    }
}

/* Whether a tile of bands can give nothing but zeros. */
static inline bool tile_of_bands_rests(const NoiseBands *bands, size_t first) {
    const float *const arrays[] = {
        bands->smooth,        bands->smooth_slopes, bands->rough,
        bands->rough_slopes,  bands->amplitudes,    bands->sections[0].y,
        bands->sections[0].d, bands->sections[1].y, bands->sections[1].d};
    Tile sizes = {};
    UNROLLED
    for (size_t a = 0; a < COUNT_OF(arrays); a++)
        EACH_PART(p) sizes.parts[p] += magnitude(load(arrays[a] + first + p * LANES));
    return tile_sum(sizes) == 0;
}

static void noise_bands(float *out, NoiseBands *bands, const BandGrain *grains, size_t grain_count,
                        size_t frames) {
    NoiseHold holds[1 + CHUNK / HOLD_FRAMES];
    Rows rows;
    size_t hold_count = holds_begun(bands, frames);
    bool rests[] = {tile_of_bands_rests(bands, 0), tile_of_bands_rests(bands, TILE)};
    memcpy(holds[0].amplitudes, bands->amplitudes, sizeof bands->amplitudes);
    plan_holds(holds + 1, hold_count, bands, grains, grain_count);
    memcpy(bands->amplitudes, holds[hold_count].amplitudes, sizeof bands->amplitudes);
    for (size_t first = 0; first < DENSE_BANDS; first += TILE)
        for (size_t lane = 0; !rests[first / TILE] && lane < OCTET; lane += LANES)
            hiss(&rows, first == 0 || rests[0], bands, first + lane, holds, frames);
    bands->held_frames += hold_count * HOLD_FRAMES - frames;
    if (!rests[0] || !rests[1])
        add_row_sums(out, &rows, frames);
}

static void aim_bands(NoiseBands *bands, const float *powers, const float *gains,
                      const float *depths, Key key, size_t frames) {
    bands->held_frames = 0;
    float share = 1 / (float)holds_begun(bands, frames);
    for (size_t b = 0; b < DENSE_BANDS; b += LANES) {
        Vector power = load(powers + b), rough_power = power * load(depths + b);
        Vector smooth = load(bands->smooth + b), rough = load(bands->rough + b);
        Integers is_off = (power == 0) & (magnitude(smooth) + magnitude(rough) < 1e-14F);
        smooth = choose(is_off, (Vector){}, smooth);
        rough = choose(is_off, (Vector){}, rough);
        store(bands->smooth + b, smooth);
        store(bands->rough + b, rough);
        store(bands->smooth_slopes + b,
              (load(gains + b) * square_root(power - rough_power) - smooth) * share);
        store(bands->rough_slopes + b,
              (load(gains + b) * square_root(rough_power) - rough) * share);
        Bits draws = hashed(key, count_from(b)) | 1;
        memcpy(bands->draws + b, &draws, sizeof draws);
    }
}

#endif
