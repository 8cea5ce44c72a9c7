/* Each kernel, on each instruction set, against a plain loop in double. */
#include "support/kernels.h"

TEST(the_cap_chooses_the_table) {
#ifdef __x86_64__
    ck_assert((kernels_select(CPU_AVX2) != kernels_select(CPU_BASELINE)) ==
              !!__builtin_cpu_supports("avx2"));
    ck_assert((kernels_select(CPU_AVX512) != kernels_select(CPU_AVX2)) ==
              !!__builtin_cpu_supports("avx512f"));
#else
    ck_assert(kernels_select(CPU_AVX512) == kernels_select(CPU_BASELINE));
#endif
}

static uint32_t plain_hash(Key key, uint32_t counter) {
    key = key_for(key, 0);
    uint32_t x = counter + (uint32_t)key;
    x = ((x ^ x >> 16) * 0x7FEB352DU) ^ (uint32_t)(key >> 32);
    x = (x ^ x >> 15) * 0x846CA68BU;
    return x ^ x >> 16;
}

TEST_EACH_CPU(noise_and_arrivals_follow_the_hash) {
    Signal noise;
    double times[CHUNK];
    int32_t frames[CHUNK];
    KERNELS->noise(noise, 77, 1001, 0.5F, CHUNK);
    KERNELS->arrivals(times, 77, 1001, CHUNK);
    KERNELS->whole_parts(frames, times, -3, 1234.5, CHUNK);
    for (uint32_t n = 0; n < CHUNK; n++) {
        uint32_t bits = plain_hash(77, 1001 + n);
        double wait = times[n] - (n > 0 ? times[n - 1] : 0);
        ASSERT_NEAR(noise[n], (int32_t)bits / 0x1p32, 1e-7);
        ASSERT_NEAR(wait, -log(((bits >> 1) + 0.5) / 0x1p31), 3e-6);
        ASSERT_NEAR(wait, (float)wait, 0);
        ASSERT_NEAR(frames[n], trunc((times[n] - 3) * 1234.5), 0);
    }
}

TEST(noise_is_white_and_keys_are_independent) {
    enum { COUNT = 1 << 20 };
    float *a = scratch(COUNT * sizeof *a), *b = scratch(COUNT * sizeof *b);
    kernels_select(CPU_AVX512)->noise(a, 1, 0, UNIT_NOISE, COUNT);
    kernels_select(CPU_AVX512)->noise(b, 2, 0, UNIT_NOISE, COUNT);
    for (size_t lag = 0; lag <= 64; lag++) {
        double own = 0, cross = 0;
        for (size_t n = lag; n < COUNT; n++) {
            own += a[n] * a[n - lag];
            cross += a[n] * b[n - lag];
        }
        ASSERT_NEAR(own / COUNT, lag == 0, 4.5 / sqrt(COUNT));
        ASSERT_NEAR(cross / COUNT, 0, 4.5 / sqrt(COUNT));
    }
}

TEST_EACH_CPU(one_pole) {
    OnePole pole;
    one_pole_prepare(&pole, 0.95);
    Signal in, out;
    float state = 0;
    double plain = 0, error = 0;
    for (size_t call = 0; call < COUNT_OF(lengths); call++) {
        bool has_input = call % 3 != 2;
        fill(in, COUNT_OF(in), call);
        state = KERNELS->one_pole(out, has_input ? in : nullptr, &pole, state, lengths[call]);
        for (size_t n = 0; n < lengths[call]; n++) {
            plain = 0.95 * plain + (has_input ? in[n] : 0);
            error = worst(error, out[n], plain);
        }
    }
    ASSERT_NEAR(error, 0, 3e-6);
}

static Bank bank_of(size_t count, double first_turns) {
    Bank bank = {.count = count};
    for (size_t r = 0; r < count; r++)
        bank_set(&bank, r,
                 (Resonator){phasor_polar(0.999 - 0.05 * (double)r, first_turns + 0.06 * (double)r),
                             {0.1, -0.05}});
    return bank;
}

static double bank_error(const Kernels *kernels, size_t count, double first_turns) {
    Bank bank = bank_of(count, first_turns);
    BankTiles tiles;
    double complex plain[BANK_WIDTH] = {};
    double error = 0;
    bank_prepare(&tiles, &bank);
    for (size_t call = 0; call < COUNT_OF(lengths); call++) {
        Signal in, out = {};
        fill(in, COUNT_OF(in), call);
        kernels->resonate(out, in, &bank, &tiles, lengths[call]);
        for (size_t n = 0; n < COUNT_OF(out); n++) {
            double sum = 0;
            for (size_t r = 0; r < count && n < lengths[call]; r++) {
                plain[r] =
                    plain[r] * (bank.pole_re[r] + I * bank.pole_im[r]) + (0.1 - 0.05 * I) * in[n];
                sum += creal(plain[r]);
            }
            error = worst(error, out[n], sum);
        }
    }
    return error;
}

TEST_EACH_CPU(resonators) {
    for (size_t count = 1; count <= BANK_WIDTH; count++)
        ASSERT_NEAR(bank_error(KERNELS, count, 0.01), 0, 1e-5);
    for (int step = 0; step < 10; step++)
        ASSERT_NEAR(bank_error(KERNELS, 1, 0.0001 + 0.0555 * step), 0, 3e-5);
}

static double complex pole_of_lane(size_t lane, size_t r) {
    return (0.999 - 0.03 * (double)r) *
           cexp(2 * M_PI * I * (0.0002 + 0.025 * (double)lane + 0.01 * (double)r));
}

static NoiseLanes lanes_of(size_t count) {
    NoiseLanes lanes = {.count = count};
    fill(lanes.gains[0], TILE, 1);
    fill(lanes.gains[1], TILE, 2);
    for (size_t lane = 0; lane < TILE; lane++) {
        lanes.counters[lane] = (uint32_t)key_for(lane, 0);
        lanes.keys[lane] = (uint32_t)(key_for(lane, 0) >> 32);
        lanes.level[lane] = 1;
        lanes.loss[lane] = 0.001F * (float)lane;
        for (size_t r = 0; r < count; r++) {
            lanes.filters[r].damping[lane] = (float)pow(cabs(pole_of_lane(lane, r)), 2);
            lanes.filters[r].tuning[lane] = (float)pow(cabs(1 - pole_of_lane(lane, r)), 2);
            lanes.filters[r].gain[lane] = 0x1p-31F * 0.01F * (float)(r + 1);
        }
    }
    return lanes;
}

/* The plain filter is (1 - 1/z) over two poles, in direct form. */
static double lanes_error(const Kernels *kernels, size_t count) {
    NoiseLanes lanes = lanes_of(count);
    double past[TILE][BANK_WIDTH][2] = {}, error = 0;
    for (size_t call = 0, age = 0; call < COUNT_OF(lengths); call++) {
        StereoSums sums[CHUNK + 1];
        for (size_t n = 0; n <= CHUNK; n++)
            sums[n] = (StereoSums){{{1}, {0, 0, 1}}};
        kernels->noise_grains(sums, &lanes, lengths[call]);
        for (size_t n = 0; n <= CHUNK; age += n++ < lengths[call]) {
            double plain[2] = {1, 1};
            for (size_t lane = 0; lane < TILE && n < lengths[call]; lane++) {
                double x = (int32_t)plain_hash(lane, (uint32_t)age) / 0x1p31 *
                           pow(1 - 0.001 * (double)lane, (double)age + 1);
                for (size_t r = 0; r < count; r++) {
                    double complex pole = pole_of_lane(lane, r);
                    double *w = past[lane][r];
                    double now = x + 2 * creal(pole) * w[0] - pow(cabs(pole), 2) * w[1];
                    for (size_t c = 0; c < 2; c++)
                        plain[c] += (now - w[0]) * 0.01 * (double)(r + 1) * lanes.gains[c][lane];
                    w[1] = w[0];
                    w[0] = now;
                }
            }
            for (size_t c = 0; c < 2; c++) {
                const float *sum = sums[n].sides[c];
                error = worst(error, (double)sum[0] + sum[1] + sum[2] + sum[3], plain[c]);
            }
        }
    }
    return error;
}

TEST_EACH_CPU(noise_grains_side_by_side) {
    static const size_t counts[] = {1, 2, 3, BANK_WIDTH};
    for (size_t c = 0; c < COUNT_OF(counts); c++)
        ASSERT_NEAR(lanes_error(KERNELS, counts[c]), 0, 1e-5);
}

TEST_EACH_CPU(a_banks_whole_chunk_has_the_bits_of_its_tiles) {
    for (size_t count = 0; count <= BANK_WIDTH; count++) {
        Bank whole = bank_of(count, 0.01), tiled = whole;
        BankTiles tiles;
        bank_prepare(&tiles, &whole);
        for (Key call = 0; call < 3; call++) {
            Signal in, together, apart;
            fill(in, COUNT_OF(in), call);
            fill(together, COUNT_OF(together), 9);
            fill(apart, COUNT_OF(apart), 9);
            KERNELS->resonate(together, in, &whole, &tiles, CHUNK);
            for (size_t n = 0; n < CHUNK; n += TILE)
                KERNELS->resonate(apart + n, in + n, &tiled, &tiles, TILE);
            ck_assert_mem_eq(together, apart, sizeof apart);
        }
    }
}

/* A bank of `count` through calls of 1 to 20 frames, each with new poles. */
static double retuned_error(const Kernels *kernels, size_t count) {
    static const float turns[] = {0,     0.00002F, 0.1F, 0.25F, 0.3F,
                                  0.45F, 0.4999F,  0.5F, 0.01F, 1e6F};
    LiveBank bank = {.count = count};
    double complex plain[BANK_WIDTH] = {};
    double error = 0;
    for (size_t frames = 1; frames <= 20; frames++) {
        Signal in, out;
        fill(in, COUNT_OF(in), frames);
        for (size_t r = 0; r < count; r++) {
            bank.radii[r] = 0.999F - 0.02F * (float)r;
            bank.turns[r] = turns[(frames * BANK_WIDTH + r) % COUNT_OF(turns)];
            bank.gains[2 * r] = 0.1F;
            bank.gains[2 * r + 1] = -0.05F;
        }
        kernels->resonate_across(out, in, &bank, frames);
        for (size_t n = 0; n < frames; n++) {
            double sum = 0;
            for (size_t r = 0; r < count; r++) {
                double angle = bank.turns[r], radius = angle < 0.5 ? bank.radii[r] : 0;
                plain[r] =
                    plain[r] * radius * cexp(2 * M_PI * I * angle) + (0.1 - 0.05 * I) * in[n];
                sum += creal(plain[r]);
            }
            error = worst(error, out[n], sum);
        }
    }
    return error;
}

TEST_EACH_CPU(resonators_that_are_retuned) {
    for (size_t count = 1; count <= BANK_WIDTH; count++)
        ASSERT_NEAR(retuned_error(KERNELS, count), 0, 1e-5);
}

/* The worst case for floats is among them: a 17 s decay at a low pitch and 192 kHz. */
TEST_EACH_CPU(ringing_modes_stay_true_for_seconds) {
    const double rate = 192000, hz[] = {32.7, 5000}, decays[] = {17, 2};
    Ring rings[2] = {{.re = 1}, {.im = 1}}, *modes[] = {&rings[0], &rings[1]};
    double complex poles[2], plain[2] = {1, I};
    for (size_t m = 0; m < 2; m++) {
        poles[m] = pow(10, -3 / (decays[m] * rate)) * cexp(2 * I * M_PI * hz[m] / rate);
        ring_prepare(&rings[m], (Phasor){creal(poles[m]), cimag(poles[m])});
    }
    double error = 0;
    for (size_t call = 0; call < 10000; call++) {
        Signal out;
        size_t frames = lengths[call % COUNT_OF(lengths)];
        KERNELS->ring(out, modes, 2, frames);
        for (size_t n = 0; n < frames; n++) {
            plain[0] *= poles[0];
            plain[1] *= poles[1];
            error = worst(error, out[n], creal(plain[0] + plain[1]));
        }
    }
    ASSERT_NEAR(error, 0, 1e-4);
}

TEST_EACH_CPU(tone) {
    const float harmonics[] = {1, 0.3F, 0.05F};
    const ToneTile tiles[] = {{0.3F, 0.06F, 1e-4F, 0.5F, 0.01F}, {0.9F, 0.15F, -1e-4F, 1, -0.02F}};
    Signal out;
    Signal offsets;
    fill(offsets, CHUNK, 1);
    KERNELS->tone(out, tiles, offsets, harmonics, 3, (size_t)2 * TILE);
    for (size_t t = 0; t < 2; t++) {
        double phase = tiles[t].phase;
        for (int k = 0; k < TILE; k++) {
            double sum = 0;
            phase += tiles[t].step + (double)k * tiles[t].bend;
            for (int h = 0; h < 3; h++)
                sum += harmonics[h] * cos(2 * M_PI * (phase + offsets[t * TILE + k]) * (h + 1));
            ASSERT_NEAR(out[t * TILE + k], sum * (tiles[t].level + (k + 1.0) * tiles[t].slope),
                        5e-6);
        }
    }
}

TEST_EACH_CPU(arithmetic_on_signals) {
    for (size_t call = 0; call < COUNT_OF(lengths); call++) {
        size_t frames = lengths[call];
        Signal in, sum = {}, product, difference;
        fill(in, COUNT_OF(in), call);
        memcpy(product, in, sizeof in);
        KERNELS->mix(sum, in, 0.5F, 0.001F, frames);
        KERNELS->mix(sum, in, 2, 0, frames);
        KERNELS->line(sum, 1, -0.002F, frames);
        KERNELS->raised_cosine(sum, 0.1F, 0.003F, 3, frames);
        KERNELS->multiply(product, in, frames);
        KERNELS->taps(difference, in + 2, (const float[]){1, 0.5F, -1}, 3, frames);
        double error = 0, peak = 0;
        for (size_t n = 0; n < frames; n++) {
            double x = (double)n;
            error = worst(error, sum[n],
                          in[n] * (2.5 + 0.001 * (x + 1)) + 1 - 0.002 * x +
                              1.5 * (1 - cos(2 * M_PI * (0.1 + 0.003 * x))));
            error = worst(error, product[n], (double)in[n] * in[n]);
            error = worst(error, difference[n], in[n + 2] + 0.5 * in[n + 1] - in[n]);
            peak = worst(peak, in[n], 0);
        }
        ASSERT_NEAR(error, 0, 3e-6);
        ASSERT_NEAR(sum[frames], 0, 0);
        ASSERT_NEAR(KERNELS->peak(in, frames), peak, 0);
        in[frames - 1] = NAN;
        ck_assert(isnan(KERNELS->peak(in, frames)));
    }
}

TEST_EACH_CPU(loops_of_any_delay) {
    enum { PAST = 64 };
    float weights[LOOP_TAPS];
    for (size_t k = 0; k < LOOP_TAPS; k++)
        weights[k] = (float)(0.15 * random_signed(3, k));
    for (size_t delay = 1; delay < 40; delay++) {
        Signal in;
        float line[PAST + CHUNK + TILE] = {};
        double plain[PAST + CHUNK] = {}, error = 0;
        fill(in, COUNT_OF(in), delay);
        KERNELS->loop(line + PAST, in, 0.5F, weights, delay, 100);
        KERNELS->loop(line + PAST + 100, in + 100, 0.5F, weights, delay, CHUNK - 100);
        for (size_t n = PAST; n < PAST + CHUNK; n++) {
            plain[n] = 0.5 * in[n - PAST];
            for (size_t k = 0; k < LOOP_TAPS; k++)
                plain[n] += weights[k] * plain[n - delay - k];
            error = worst(error, line[n], plain[n]);
        }
        ASSERT_NEAR(error, 0, 1e-6);
    }
}

TEST_EACH_CPU(long_filters_and_spectra) {
    enum { TAPS = 37 };
    float in[TAPS + CHUNK + TILE], weights[TAPS];
    Signal out, sum = {};
    fill(in, COUNT_OF(in), 1);
    fill(weights, TAPS, 2);
    KERNELS->taps(out, in + TAPS, weights, TAPS, 200);
    KERNELS->multiply_spectra(sum, in, in + 64, 32);
    double error = 0;
    for (size_t n = 0; n < 200; n++) {
        double plain = 0;
        for (size_t k = 0; k < TAPS; k++)
            plain += (double)weights[k] * in[TAPS + n - k];
        error = worst(error, out[n], plain);
    }
    for (size_t k = 0; k < 32; k++) {
        double complex product = (in[k] + I * in[32 + k]) * (in[64 + k] + I * in[96 + k]);
        error = worst(worst(error, sum[k], creal(product)), sum[32 + k], cimag(product));
    }
    ASSERT_NEAR(error, 0, 3e-6);
}

TEST_EACH_CPU(taps_are_added_in_their_order) {
    enum { MOST = 100 };
    float in[MOST + CHUNK], weights[MOST];
    fill(in, COUNT_OF(in), 1);
    fill(weights, MOST, 2);
    double error = 0;
    for (size_t count = 1; count <= MOST; count++) {
        Signal out;
        KERNELS->taps(out, in + MOST, weights, count, CHUNK - TILE);
        for (size_t n = 0; n < CHUNK - TILE; n++) {
            float plain = 0;
            for (size_t k = 0; k < count; k++)
                plain += weights[k] * in[MOST + n - k];
            error = worst(error, out[n], plain);
        }
    }
    ASSERT_NEAR(error, 0, 0);
}

TEST_EACH_CPU(loopback_oscillators) {
    OnePole decay;
    one_pole_prepare(&decay, 0.99);
    FmTile tile = {0.2F, 0.03F, 1e-4F, -0.5F, 0, 3, 0.125F, 0.9F, -0.1F};
    FmLanes lanes = {.carrier = {0.01F, [15] = 0.02F}, .fade = {0.99F, [15] = 1}};
    Signal closed = {}, recursive = {};
    float levels[TILE] = {1, [15] = 0.5F};
    ASSERT_NEAR(KERNELS->fm_closed(closed, &tile, &decay, 2, TILE), 2 * pow(0.99, TILE), 1e-6);
    KERNELS->fm_recursive(recursive, &lanes, levels, (const float[]){0.6F, 0.6F},
                          (const float[]){-0.3F, -0.3F}, TILE);
    double low = 0, high = 0;
    for (int n = 0; n < TILE; n++) {
        double sum = 0, phase = 0.2 + n * (0.03 + n * 0.5e-4);
        for (int k = 1; k <= 4; k++)
            sum += 0.75 * pow(0.5, k - 1) * cos(2 * M_PI * k * phase) *
                   (k < 4 ? 1 : fmax(0, 0.9 - 0.1 * n));
        ASSERT_NEAR(closed[n], 2 * pow(0.99, n) * sum, 1e-5);
        ASSERT_NEAR(recursive[n], pow(0.99, n) * (cos(low) + 0.3) + 0.5 * (cos(high) + 0.3), 1e-5);
        low += 2 * M_PI * 0.01 * (1 + 0.6 * cos(low));
        high += 2 * M_PI * 0.02 * (1 + 0.6 * cos(high));
    }
}

TEST_EACH_CPU(quantizing_rounds_and_saturates) {
    float in[101], dither[101];
    int32_t out[101];
    fill(in, 101, 5);
    memset(dither, 0, sizeof dither);
    in[0] = 1, in[1] = -1, in[2] = 3, in[100] = -3, in[3] = 0, dither[3] = 0.75F;
    for (int bits = 16; bits <= 24; bits += 8) {
        double top = 1 << (bits - 1);
        KERNELS->quantize(out, in, dither, bits, 101);
        for (size_t n = 0; n < 101; n++)
            ASSERT_NEAR(
                out[n],
                fmin(fmax(rint(in[n] * top + dither[n]), -top), top - 1) * (1 << (32 - bits)), 0);
    }
}
