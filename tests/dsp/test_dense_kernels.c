/* The kernels of dsp/dense.h, on each instruction set, against their equations in double. */
#include "dsp/dense.h"
#include "support/kernels.h"

enum { OCTETS = 11, FRAMES = 480 };

static const size_t steps[] = {64, 1, 2, 15, 16, 17, CHUNK, 63};

static void draw_octets(ModeOctet octets[OCTETS]) {
    for (uint32_t o = 0; o < OCTETS; o++) {
        octets[o] = (ModeOctet){.damping = 1.5F};
        fill(octets[o].re, OCTET, key_for(1, o));
        fill(octets[o].im, OCTET, key_for(2, o));
        for (size_t m = 0; m < OCTET; m++) {
            octets[o].turns[m] = (float)(0.3 * pow(0.003, random_unit(o, m)));
            octets[o].losses[m] = (float)(2e-3 * random_unit(o, OCTET + m));
        }
    }
}

static void ring(const Kernels *kernels, float out[FRAMES], ModeOctet *octets, size_t count) {
    ModeOctet *each[OCTETS];
    for (size_t o = 0; o < count; o++)
        each[o] = &octets[o];
    for (size_t n = 0, call = 0, run; n < FRAMES; n += run, call++) {
        run = smaller(steps[call % COUNT_OF(steps)], FRAMES - n);
        kernels->dense->ring_octets(out + n, each, count, 1.25F, run);
    }
}

TEST_EACH_CPU(octets_add_damped_sinusoids_and_know_their_power) {
    for (size_t count = 1; count <= OCTETS; count++) {
        ModeOctet octets[OCTETS], first[OCTETS];
        float out[FRAMES];
        double plain[FRAMES], error = 0;
        draw_octets(octets);
        draw_octets(first);
        fill(out, FRAMES, 3);
        for (size_t n = 0; n < FRAMES; n++)
            plain[n] = out[n];
        ring(KERNELS, out, octets, count);
        for (size_t o = 0; o < count; o++) {
            double power = 0;
            for (size_t m = 0; m < OCTET; m++) {
                double complex state = first[o].re[m] + I * first[o].im[m];
                double complex pole =
                    cexp(-1.5 * first[o].losses[m] + 2 * M_PI * I * 1.25 * first[o].turns[m]);
                for (size_t n = 0; n < FRAMES; n++, state *= pole)
                    plain[n] += creal(state);
                power += cabs(state) * cabs(state);
            }
            ASSERT_NEAR(octets[o].power / power, 1, 1e-3);
        }
        for (size_t n = 0; n < FRAMES; n++)
            error = worst(error, out[n], plain[n]);
        ASSERT_NEAR(error, 0, 2e-3);
    }
}

TEST_EACH_CPU(a_mode_past_half_the_rate_dies) {
    ModeOctet octet = {.re = {1}, .turns = {0.45F}};
    float out[FRAMES] = {};
    ring(KERNELS, out, &octet, 1);
    ASSERT_NEAR(octet.power, 0, 0);
}

/* An impulse into the two-pole resonator rings as r^n sin((n + 1) w) / sin(w), a frame later. */
TEST_EACH_CPU(forces_ring_each_mode_by_its_gain) {
    ModeOctet octets[OCTETS], *each[OCTETS];
    float gains[2][OCTETS * OCTET], signals[2][CHUNK] = {{[3] = 1}, {[90] = -0.5F}};
    float out[CHUNK] = {};
    draw_octets(octets);
    for (size_t o = 0; o < OCTETS; o++) {
        each[o] = &octets[o];
        for (size_t m = 0; m < OCTET; m++)
            octets[o].re[m] = octets[o].im[m] = 0;
    }
    for (size_t f = 0; f < 2; f++)
        fill(gains[f], COUNT_OF(gains[f]), f);
    const ModeForce forces[] = {{signals[0], gains[0]}, {signals[1], gains[1]}};
    KERNELS->dense->drive_octets(out, each, OCTETS, 1, forces, 2, CHUNK);
    double error = 0, peak = 0;
    for (size_t n = 0; n < CHUNK; n++) {
        double plain = 0;
        for (size_t m = 0; m < COUNT_OF(gains[0]); m++) {
            double w = 2 * M_PI * octets[m / OCTET].turns[m % OCTET];
            double loss = 1.5 * octets[m / OCTET].losses[m % OCTET];
            for (size_t f = 0; f < 2; f++) {
                double age = fmax((double)n - (f ? 90 : 3), 0);
                plain +=
                    gains[f][m] * (f ? -0.5 : 1) * exp(-loss * (age - 1)) * sin(age * w) / sin(w);
            }
        }
        error = worst(error, out[n], plain);
        peak = fmax(peak, fabs(plain));
    }
    ASSERT_NEAR(error / peak, 0, 1e-4);
}

static NoiseBands draw_bands(void) {
    NoiseBands bands = {.grain_factor = 0.99F};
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
        kernels->dense->noise_bands(out + n, bands, nullptr, 0, run);
    }
}

TEST_EACH_CPU(bands_are_two_resonators_in_cascade) {
    NoiseBands bands = draw_bands(), first = bands;
    float out[FRAMES] = {};
    double plain[FRAMES] = {}, error = 0;
    hiss(KERNELS, out, &bands, FRAMES);
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double y[2] = {}, d[2] = {first.sections[0].d[b], first.sections[1].d[b]};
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
    NoiseBands bands = {.grain_factor = 1};
    float powers[DENSE_BANDS], gains[DENSE_BANDS], depths[DENSE_BANDS];
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        powers[b] = 6.25F;
        gains[b] = 2;
        depths[b] = 0.64F; /* so `smooth` rises to 3, and `rough` stays at 4 */
        bands.rough[b] = 4;
        bands.grain[b] = 0.25F;
    }
    KERNELS->dense->aim_bands(&bands, powers, gains, depths, 7, COUNT);
    float *out = scratch(COUNT * sizeof *out);
    hiss(KERNELS, out, &bands, COUNT);
    double power = 0;
    for (size_t n = 0; n < COUNT; n++)
        power += out[n] * out[n] / COUNT;
    ASSERT_NEAR(power / DENSE_BANDS, (3 * 3 / 3.0 + 2 * 2) / 3, 0.08);
    for (size_t lag = 1; lag <= 2 * (size_t)HOLD_FRAMES; lag++) {
        double likeness = 0;
        for (size_t n = lag; n < COUNT; n++)
            likeness += out[n] * out[n - lag] / COUNT;
        ASSERT_NEAR(likeness / power, 0, 4 / sqrt(COUNT));
    }
}

static NoiseBands draw_driven_bands(const Kernels *kernels) {
    NoiseBands bands = draw_bands();
    for (size_t b = 0; b < DENSE_BANDS; b++)
        bands.grain[b] = (float)random_unit(6, b);
    fill(bands.smooth, DENSE_BANDS, 4);
    kernels->dense->aim_bands(&bands, bands.grain, bands.grain, bands.grain, 7, FRAMES);
    return bands;
}

TEST_EACH_CPU(the_bands_sound_the_same_however_the_frames_are_cut_up) {
    NoiseBands whole = draw_driven_bands(KERNELS), cut = whole;
    float once[CHUNK] = {}, in_parts[CHUNK] = {};
    KERNELS->dense->noise_bands(once, &whole, nullptr, 0, CHUNK);
    hiss(KERNELS, in_parts, &cut, CHUNK);
    ck_assert_mem_eq(once, in_parts, sizeof once);
}

/* With no draws there is no noise, so one band gives only the click, and `grain` keeps its weight.
 */
TEST_EACH_CPU(a_grain_is_shared_out_with_a_mean_of_one_and_clicks_in_its_hold) {
    enum { PLACES = 380, HOLD = 3, CLICK_FRAME = HOLD * HOLD_FRAMES };
    for (size_t b = 0; b < 2 * (size_t)DENSE_BANDS; b++) {
        double power = 0, clicks = 0;
        for (size_t p = 0; p < PLACES; p++) {
            NoiseBands bands = {.grain_factor = 1};
            float out[TILE] = {};
            bands.rough[b / 2] = 0.5F;
            BandGrain grain = {HOLD, (float)p / PLACES, b % 2 ? 0.03F : 0, .power = 3, .click = 4};
            KERNELS->dense->noise_bands(out, &bands, &grain, 1, TILE);
            power += bands.grain[b / 2] / PLACES;
            clicks += out[CLICK_FRAME] * fabsf(out[CLICK_FRAME]) / PLACES;
        }
        ASSERT_NEAR(power, 3, 0.01);
        ASSERT_NEAR(clicks, b / 2 % 2 ? 4 : -4, 0.01);
    }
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
    const BandGrain grains[] = {{1, 0.3F, 0.05F, 2, 1}, {1, 0.6F, 0, 3, -1}, {9, 0.1F, 0, 1, 0}};
    ModeOctet octets[OCTETS];
    NoiseBands bands = draw_driven_bands(kernels);
    draw_octets(octets);
    fill(out, FRAMES, 7);
    kernels->dense->powers_of_db(out, out, FRAMES);
    ring(kernels, out, octets, OCTETS);
    kernels->dense->noise_bands(out, &bands, grains, COUNT_OF(grains), 41);
    hiss(kernels, out, &bands, FRAMES);
}

TEST_EACH(the_wide_kernels_give_the_baselines_bits, CPU_LEVEL_COUNT - 1) {
    float plain[FRAMES], wide[FRAMES];
    play_all(kernels_select(CPU_BASELINE), plain);
    play_all(need_cpu((CpuLevel)(i + 1)), wide);
    ck_assert_mem_eq(plain, wide, sizeof plain);
}
