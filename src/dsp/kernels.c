/* Compiled once for each instruction set, with KERNEL_TABLE as the name of its table. */
#include "dsp/vector/filter_kernels.h"
#include "dsp/vector/grain_kernels.h"
#include "dsp/vector/tap_kernels.h"
#include "dsp/vector/varying_kernels.h"

#ifndef KERNEL_TABLE
#define KERNEL_TABLE kernels_baseline
#endif

static inline Bits hash(Key key, uint64_t counter, size_t frame) {
    return hashed(key, count_from((uint32_t)counter + frame));
}

static void noise(float *out, Key key, uint64_t counter, float scale, size_t frames) {
    key = key_for(key, counter >> 32);
    for (size_t n = 0; n < whole_tiles(frames); n += LANES)
        store(out + n, floats_of((Integers)hash(key, counter, n)) * (scale * 0x1p-31F));
}

/* -ln u for a uniform u, from its exponent and the series of 2 artanh((m - 1) / (m + 1)). */
static inline Vector wait_of(Bits draw) {
    Bits u = (Bits)(floats_of((Integers)(draw >> 1)) + 0.5F);
    Vector halvings = floats_of(127 + 31 - (Integers)(u >> 23));
    Vector m = (Vector)((u & 0x7FFFFFU) | 0x3F800000U);
    Vector z = (m - 1) / (m + 1), square = z * z;
    Vector sum = square * (2.0F / 11) + 2.0F / 9;
    sum = ((sum * square + 2.0F / 7) * square + 2.0F / 5) * square + 2.0F / 3;
    return magnitude(halvings * 0.693147181F - z * (sum * square + 2));
}

/* A wait is a multiple of 2^-26 under 32. Split at 2^-12, each half adds up exactly in a float. */
static void arrivals(double *out, Key key, uint64_t counter, size_t count) {
    key = key_for(key, counter >> 32);
    ALIGNED float waits[CHUNK];
    for (size_t n = 0; n < count; n += LANES)
        store(waits + n, wait_of(hash(key, counter, n)));
    double before = 0;
    for (size_t n = 0; n < count; n += TILE) {
        Tile wait = tile_load(waits + n), high;
        EACH_PART(p) high.parts[p] = (wait.parts[p] + 0x1p11F) - 0x1p11F;
        float highs[TILE], lows[TILE];
        tile_store(highs, tile_running_sums(high));
        tile_store(lows, tile_running_sums(tile_minus(wait, high)));
        for (size_t i = 0; i < TILE; i++)
            out[n + i] = ((double)highs[i] + (double)lows[i]) + before;
        before += (double)highs[TILE - 1] + (double)lows[TILE - 1];
    }
}

static void whole_parts(int32_t *restrict out, const double *restrict in, double offset,
                        double scale, size_t count) {
    for (size_t n = 0; n < count; n += TILE)
        for (size_t i = 0; i < TILE; i++)
            out[n + i] = (int32_t)((in[n + i] + offset) * scale);
}

static void raised_cosine(float *out, float phase, float step, float height, size_t frames) {
    for (size_t n = 0; n < frames; n += LANES) {
        Vector sine = cos_turns((ramp_from(n) * step + phase) * 0.5F - 0.25F);
        add_some(out + n, sine * sine * height, frames - n);
    }
}

static void line(float *out, float first, float step, size_t frames) {
    for (size_t n = 0; n < frames; n += LANES)
        add_some(out + n, ramp_from(n) * step + first, frames - n);
}

/* cos kx = 2 cos x cos (k-1)x - cos (k-2)x */
static void tone(float *out, const ToneTile *tiles, const float *offsets, const float *harmonics,
                 size_t harmonic_count, size_t frames) {
    for (size_t n = 0; n < whole_tiles(frames); n += LANES) {
        const ToneTile *tile = &tiles[n / TILE];
        Vector k = ramp_from(n % TILE), steps = k + 1;
        Vector turns = steps * (k * (tile->bend * 0.5F) + tile->step) + tile->phase;
        Vector first = cos_turns(offsets ? turns + load(offsets + n) : turns);
        Vector now = first, before = (Vector){} + 1, sum = {};
        for (size_t h = 0; h < harmonic_count; h++) {
            sum += now * harmonics[h];
            Vector next = (first + first) * now - before;
            before = now;
            now = next;
        }
        store(out + n, sum * (steps * tile->slope + tile->level));
    }
}

/* cos_turns of whole tiles. Each is a long chain of steps, so several go side by side. */
static void take_cosines(float *turns, size_t frames) {
    enum { ABREAST = 4, WIDTH = ABREAST * LANES };
    size_t n = 0;
    for (; n + WIDTH <= frames; n += WIDTH) {
        Vector x[ABREAST];
        UNROLLED
        for (size_t v = 0; v < ABREAST; v++)
            x[v] = quarter_of_cosine(load(turns + n + v * LANES));
        sin_quarters(x, ABREAST);
        UNROLLED
        for (size_t v = 0; v < ABREAST; v++)
            store(turns + n + v * LANES, x[v]);
    }
    for (; n < frames; n += LANES)
        store(turns + n, cos_turns(load(turns + n)));
}

INLINED Vector fm_turns(const FmTile *tile, Vector k) {
    return k * (k * (tile->bend * 0.5F) + tile->step) + tile->phase;
}

/* With r = -b0, the first K harmonics add up to
 * (1 - r^2) (cos x - r - r^K (cos (K+1)x - r cos Kx)) / (1 - 2 r cos x + r^2). */
static float fm_closed(float *out, const FmTile *tiles, const OnePole *decay, float level,
                       size_t frames) {
    ALIGNED float cosines[CHUNK];
    for (size_t n = 0; n < frames; n += TILE)
        EACH_PART(p) {
            store(cosines + n + p * LANES, fm_turns(&tiles[n / TILE], ramp_from(p * LANES)));
        }
    take_cosines(cosines, whole_tiles(frames));
    for (size_t n = 0; n < frames; n += TILE) {
        const FmTile *tile = &tiles[n / TILE];
        UNROLLED
        for (size_t part = 0; part < TILE; part += LANES) {
            Vector k = ramp_from(part), cosine = load(cosines + n + part);
            Vector r = -(k * tile->timbre_slope + tile->timbre);
            Vector below = (1 - r) * (1 - r) + (r + r) * (1 - cosine), sum = (cosine - r) / below;
            if (tile->rest != 0) {
                Vector turns = fm_turns(tile, k);
                turns -= nearest(turns);
                Vector next = cos_turns(turns * (tile->harmonics + 1));
                Vector share = k * tile->share_slope + tile->share, none = {};
                share = choose(share > 1, none + 1, choose(share < 0, none, share));
                sum += (share * next - (next - r * cos_turns(turns * tile->harmonics)) / below) *
                       tile->rest;
            }
            store(out + n + part,
                  load(out + n + part) + sum * (1 - r * r) * (load(decay->powers + part) * level));
        }
        level *= decay->powers[frames - n < TILE ? frames - n : TILE];
    }
    return level;
}

static void fm_recursive(float *restrict out, FmLanes *restrict lanes, float levels[TILE],
                         const float *feedback, const float *timbre, size_t frames) {
    Tile phase = tile_load(lanes->phase), mean = tile_load(lanes->mean), level = tile_load(levels);
    for (size_t n = 0; n < frames; n++) {
        size_t t = n / TILE;
        float share = (float)(n % TILE) / TILE,
              b0 = timbre[t] + (timbre[t + 1] - timbre[t]) * share;
        float b = feedback[t] + (feedback[t + 1] - feedback[t]) * share;
        Tile heard;
        UNROLLED
        for (size_t p = 0; p < PARTS; p++) {
            Vector cosine = sin_quarter(0.25F - magnitude(phase.parts[p])),
                   carrier = load(lanes->carrier + p * LANES);
            Vector next = (phase.parts[p] + carrier) + (carrier * b) * cosine,
                   swing = (cosine - b0) - mean.parts[p];
            phase.parts[p] = next - nearest(next);
            mean.parts[p] += swing * load(lanes->following + p * LANES);
            heard.parts[p] = swing * level.parts[p];
            level.parts[p] *= load(lanes->fade + p * LANES);
        }
        out[n] += tile_sum(heard);
    }
    memcpy(lanes->phase, &phase, sizeof phase);
    memcpy(lanes->mean, &mean, sizeof mean);
    memcpy(levels, &level, sizeof level);
}

static void multiply_spectra(float *sum, const float *a, const float *b, size_t count) {
    for (size_t k = 0; k < count; k += LANES) {
        Vector a_re = load(a + k), a_im = load(a + count + k), b_re = load(b + k),
               b_im = load(b + count + k);
        store(sum + k, load(sum + k) + (a_re * b_re - a_im * b_im));
        store(sum + count + k, load(sum + count + k) + (a_re * b_im + a_im * b_re));
    }
}

static void multiply(float *out, const float *in, size_t frames) {
    for (size_t n = 0; n < whole_tiles(frames); n += LANES)
        store(out + n, load(out + n) * load(in + n));
}

/* A step may be as wide as the delay. Each frame's arithmetic is the same at any width. */
#define LOOP_IN_STEPS(Step)                                                                        \
    for (size_t n = 0; n < frames; n += sizeof(Step) / sizeof(float)) {                            \
        Step sums[2], past;                                                                        \
        memcpy(&past, in + n, sizeof past);                                                        \
        sums[0] = past * gain;                                                                     \
        sums[1] = past * 0;                                                                        \
        UNROLLED                                                                                   \
        for (size_t k = LOOP_TAPS; k-- > 0;) {                                                     \
            memcpy(&past, line + n - delay - k, sizeof past);                                      \
            sums[k % 2] += past * own_weights[k];                                                  \
        }                                                                                          \
        past = sums[0] + sums[1];                                                                  \
        memcpy(line + n, &past, sizeof past);                                                      \
    }

static void loop(float *line, const float *in, float gain, const float weights[LOOP_TAPS],
                 size_t delay, size_t frames) {
    float own_weights[LOOP_TAPS]; /* which the stores cannot touch */
    memcpy(own_weights, weights, sizeof own_weights);
    if (delay >= LANES) {
        LOOP_IN_STEPS(Vector)
    } else if (delay >= 4) {
        LOOP_IN_STEPS(Four)
    } else {
        LOOP_IN_STEPS(float)
    }
}

static void mix(float *out, const float *in, float gain, float slope, size_t frames) {
    enum { WIDTH = 2 * TILE };
    size_t n = 0;
    for (; slope == 0 && n + WIDTH <= frames; n += WIDTH) {
        UNROLLED
        for (size_t i = 0; i < WIDTH; i += LANES)
            store(out + n + i, load(out + n + i) + load(in + n + i) * gain);
    }
    for (; n + LANES <= frames; n += LANES)
        store(out + n, load(out + n) + load(in + n) * (ramp_from(n + 1) * slope + gain));
    for (; n < frames; n++)
        out[n] += in[n] * ((float)(int32_t)(n + 1) * slope + gain);
}

/* As integers, magnitudes keep their order, and infinity and NaN come last. */
static float peak(const float *in, size_t count) {
    enum { ABREAST = 4, WIDTH = ABREAST * LANES };
    Integers tops[ABREAST] = {{0}};
    size_t n = 0;
    for (; n + WIDTH <= count; n += WIDTH) {
        UNROLLED
        for (size_t v = 0; v < ABREAST; v++)
            tops[v] = larger(tops[v], (Integers)magnitude(load(in + n + v * LANES)));
    }
    Integers most = larger(larger(tops[0], tops[1]), larger(tops[2], tops[3]));
    for (; n + LANES <= count; n += LANES)
        most = larger(most, (Integers)magnitude(load(in + n)));
    if (n < count)
        most = larger(most, (Integers)magnitude(load_some(in + n, count - n)));
    int32_t bits = 0;
    for (size_t i = 0; i < LANES; i++)
        bits = most[i] > bits ? most[i] : bits;
    float result;
    memcpy(&result, &bits, sizeof result);
    return result;
}

static inline Bits quantized(Vector v, Vector dither, int bits) {
    Vector top = (Vector){} + (float)(1 << (bits - 1));
    v = v * top + dither;
    v = choose(v > top - 1, top - 1, choose(v < -top, -top, v));
    return (Bits) __builtin_convertvector(nearest(v), Integers) << (32 - bits);
}

static void quantize(int32_t *out, const float *in, const float *dither, int bits, size_t count) {
    size_t n = 0;
    for (; n + LANES <= count; n += LANES) {
        Bits result = quantized(load(in + n), dither ? load(dither + n) : (Vector){}, bits);
        memcpy(out + n, &result, sizeof result);
    }
    Bits rest = quantized(load_some(in + n, count - n),
                          dither ? load_some(dither + n, count - n) : (Vector){}, bits);
    memcpy(out + n, &rest, (count - n) * sizeof *out);
}

const Kernels KERNEL_TABLE = {
    .dense = LANES > 4 ? &dense_avx2 : &dense_baseline,
    .noise = noise,
    .arrivals = arrivals,
    .whole_parts = whole_parts,
    .one_pole = one_pole,
    .resonate = resonate,
    .resonate_across = resonate_across,
    .noise_grains = noise_grains,
    .ring = ring,
    .raised_cosine = raised_cosine,
    .line = line,
    .tone = tone,
    .fm_closed = fm_closed,
    .fm_recursive = fm_recursive,
    .multiply_spectra = multiply_spectra,
    .multiply = multiply,
    .taps = taps,
    .loop = loop,
    .mix = mix,
    .peak = peak,
    .quantize = quantize,
    .scan_weigh = scan_weigh,
    .scan_bursts = scan_bursts,
    .scan_swell = scan_swell,
    .scan_line = scan_line,
    .scan_marks = scan_marks,
    .scan_resonate = scan_resonate,
    .draw_turns = draw_turns,
    .scan_retune = scan_retune,
    .scan_untranspose = scan_untranspose,
};
