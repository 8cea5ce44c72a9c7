/* The kernels of dsp/dense.h, on each instruction set, against their equations in double. */
#include "dsp/dense.h"
#include "support/kernels.h"

enum { TILES = 5, FRAMES = 480 };

static const size_t steps[] = {64, 1, 15, 16, 17, 63};

static void draw_tiles(ModeTile tiles[TILES], float wander) {
    for (uint32_t t = 0; t < TILES; t++) {
        tiles[t] = (ModeTile){.damping = 1.5F, .growth = 1e-4F, .wander = wander, .number = t};
        fill(tiles[t].re, TILE, key_for(1, t));
        fill(tiles[t].im, TILE, key_for(2, t));
        for (size_t m = 0; m < TILE; m++) {
            tiles[t].turns[m] = (float)(0.3 * pow(0.003, random_unit(t, m)));
            tiles[t].losses[m] = (float)(2e-3 * random_unit(t, TILE + m));
        }
    }
}

static void ring(const Kernels *kernels, float out[FRAMES], ModeTile *tiles, size_t count) {
    ModeTile *each[TILES];
    for (size_t t = 0; t < count; t++)
        each[t] = &tiles[t];
    for (size_t n = 0, call = 0, run; n < FRAMES; n += run, call++) {
        run = smaller(steps[call % COUNT_OF(steps)], FRAMES - n);
        kernels->dense->ring_tiles(out + n, each, count, 1.25F, call, run);
    }
}

TEST_EACH_CPU(tiles_add_damped_sinusoids_and_know_their_power) {
    for (size_t count = 1; count <= TILES; count++) {
        ModeTile tiles[TILES], first[TILES];
        float out[FRAMES];
        double plain[FRAMES], error = 0;
        draw_tiles(tiles, 0);
        draw_tiles(first, 0);
        fill(out, FRAMES, 3);
        for (size_t n = 0; n < FRAMES; n++)
            plain[n] = out[n];
        ring(KERNELS, out, tiles, count);
        for (size_t t = 0; t < count; t++) {
            double power = 0;
            for (size_t m = 0; m < TILE; m++) {
                double complex state = first[t].re[m] + I * first[t].im[m];
                double complex pole =
                    cexp(1e-4 - 1.5 * first[t].losses[m] + 2 * M_PI * I * 1.25 * first[t].turns[m]);
                for (size_t n = 0; n < FRAMES; n++, state *= pole)
                    plain[n] += creal(state);
                power += cabs(state) * cabs(state);
            }
            ASSERT_NEAR(tiles[t].power / power, 1, 1e-3);
        }
        for (size_t n = 0; n < FRAMES; n++)
            error = worst(error, out[n], plain[n]);
        ASSERT_NEAR(error, 0, 2e-3);
    }
}

TEST_EACH_CPU(a_mode_past_half_the_rate_dies) {
    ModeTile tile = {.re = {1}, .turns = {0.45F}};
    float out[FRAMES] = {0};
    ring(KERNELS, out, &tile, 1);
    ASSERT_NEAR(tile.power, 0, 0);
}

static NoiseBands draw_bands(void) {
    NoiseBands bands = {.grain_factor = 0.99F, .key = 7, .counter = 1001};
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        for (size_t s = 0; s < 2; s++) {
            double radius = 0.9 + 0.08 * random_unit(s, b), angle = 0.05 + 0.09 * (double)b;
            bands.sections[s].retention[b] = (float)(radius * radius);
            bands.sections[s].stiffness[b] = (float)(1 - 2 * radius * cos(angle) + radius * radius);
            bands.sections[s].d[b] = (float)random_signed(2 + s, b);
        }
    }
    return bands;
}

static void hiss(const Kernels *kernels, float *out, NoiseBands *bands, size_t frames) {
    for (size_t n = 0, call = 0, run; n < frames; n += run, call++) {
        run = smaller(steps[call % COUNT_OF(steps)], frames - n);
        kernels->dense->noise_bands(out + n, bands, run);
    }
}

TEST_EACH_CPU(bands_are_two_resonators_in_cascade) {
    NoiseBands bands = draw_bands(), first = bands;
    float out[FRAMES] = {0};
    double plain[FRAMES] = {0}, error = 0;
    hiss(KERNELS, out, &bands, FRAMES);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double y[2] = {0}, d[2] = {first.sections[0].d[b], first.sections[1].d[b]};
        for (size_t n = 0; n < FRAMES; n++) {
            for (size_t s = 0; s < 2; s++) {
                const BandSection *section = &first.sections[s];
                d[s] = section->retention[b] * d[s] - section->stiffness[b] * y[s] + (s ? d[0] : 0);
                y[s] += d[s];
            }
            plain[n] += d[1];
        }
    }
    for (size_t n = 0; n < FRAMES; n++)
        error = worst(error, out[n], plain[n]);
    ASSERT_NEAR(error, 0, 1e-3);
}

/* Zeroed sections pass their input on, and a uniform noise has a third of its peak's power. */
TEST_EACH_CPU(the_noises_of_all_the_bands_add_in_power) {
    enum { COUNT = 1 << 15 };
    NoiseBands bands = {.grain_factor = 1, .key = 7};
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        bands.smooth_slopes[b] = 0x3p-15F;
        bands.rough[b] = 4;
        bands.grain[b] = 0.5F;
    }
    float *out = scratch(COUNT * sizeof *out);
    hiss(KERNELS, out, &bands, COUNT);
    double power = 0;
    for (size_t n = 0; n < COUNT; n++)
        power += out[n] * out[n] / COUNT;
    ASSERT_NEAR(power / DENSE_BANDS, (3 * 3 / 3.0 + 2 * 2) / 3, 0.08);
}

TEST_EACH_CPU(powers_follow_their_levels) {
    float levels[CHUNK], powers[CHUNK];
    for (size_t n = 0; n < CHUNK; n++)
        levels[n] = n ? 80 - 1.47F * (float)n : -400;
    KERNELS->dense->powers_of_db(powers, levels, CHUNK);
    ASSERT_NEAR(powers[0], 0, 0);
    for (size_t n = 1; n < CHUNK; n++)
        ASSERT_NEAR(powers[n] / pow(10, levels[n] / 10.0), 1, 2e-5);
}

static void play_all(const Kernels *kernels, float out[FRAMES]) {
    ModeTile tiles[TILES];
    NoiseBands bands = draw_bands();
    draw_tiles(tiles, 1e-4F);
    fill(bands.smooth, DENSE_BANDS, 4);
    fill(bands.rough_slopes, DENSE_BANDS, 5);
    fill(bands.grain, DENSE_BANDS, 6);
    fill(out, FRAMES, 7);
    kernels->dense->powers_of_db(out, out, FRAMES);
    ring(kernels, out, tiles, TILES);
    hiss(kernels, out, &bands, FRAMES);
}

TEST_EACH(the_wide_kernels_give_the_baselines_bits, CPU_LEVEL_COUNT - 1) {
    float plain[FRAMES], wide[FRAMES];
    play_all(kernels_select(CPU_BASELINE), plain);
    play_all(need_cpu((CpuLevel)(i + 1)), wide);
    ck_assert_mem_eq(plain, wide, sizeof plain);
}
