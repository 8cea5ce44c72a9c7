#include "dsp/resonator.h"

#include <string.h>

double radius_of_bandwidth(double bandwidth_hz, double rate) {
    return maths_exp(-PI * bandwidth_hz / rate);
}

Resonator resonator_all_pole(Phasor pole) {
    return (Resonator){pole, {pole.im, -pole.re}};
}

Resonator resonator_band_pass(Phasor pole) {
    Phasor gain = {pole.im, 1 - pole.re}; /* gain / (1 - pole) has no real part */
    return (Resonator){pole, phasor_scaled(gain, 1 / sqrt(phasor_power(gain)))};
}

void resonator_after_pole(Resonator resonator, double pole, Resonator parts[2]) {
    Phasor apart = {resonator.pole.re - pole, resonator.pole.im};
    Phasor share = phasor_scaled(phasor_times(resonator.gain, phasor_conjugate(apart)),
                                 1 / phasor_power(apart));
    parts[0] = (Resonator){resonator.pole, phasor_times(share, resonator.pole)};
    parts[1] = (Resonator){{pole, 0}, phasor_scaled(share, -pole)};
}

/* The real part of the sum of first ratio^n. */
static double geometric_sum(Phasor first, Phasor ratio) {
    Phasor below = {1 - ratio.re, -ratio.im};
    return phasor_times(first, phasor_conjugate(below)).re / phasor_power(below);
}

double resonator_correlation(Resonator a, Resonator b, size_t lag) {
    for (size_t i = 0; i < lag; i++)
        a.gain = phasor_times(a.gain, a.pole);
    return 0.5 * (geometric_sum(phasor_times(a.gain, b.gain), phasor_times(a.pole, b.pole)) +
                  geometric_sum(phasor_times(a.gain, phasor_conjugate(b.gain)),
                                phasor_times(a.pole, phasor_conjugate(b.pole))));
}

void one_pole_prepare(OnePole *pole, double factor) {
    double power = 1;
    for (size_t k = 0; k <= TILE; k++) {
        pole->powers[k] = flushed((float)power);
        power *= factor;
    }
}

void scan_pole_prepare(ScanPole *pole, double factor) {
    double fine = 1, coarse = 1;
    for (size_t k = 0; k < TILE; k++)
        pole->fine[k] = flushed((float)(fine *= factor));
    for (size_t k = 0; k < TILE; k++) {
        pole->coarse[k] = flushed((float)coarse);
        coarse = pole->coarse[k] == 0 ? 0 : coarse * fine;
    }
}

void bank_set(Bank *bank, size_t index, Resonator resonator) {
    bank->pole_re[index] = (float)resonator.pole.re;
    bank->pole_im[index] = (float)resonator.pole.im;
    bank->gain_re[index] = (float)resonator.gain.re;
    bank->gain_im[index] = (float)resonator.gain.im;
}

float bank_settle(Bank *bank) {
    float total = 0;
    for (size_t r = 0; r < bank->count; r++) {
        float level = flushed(fabsf(bank->re[r]) + fabsf(bank->im[r]));
        if (level == 0)
            bank->re[r] = bank->im[r] = 0;
        total += level;
    }
    return total;
}

/* 1 / (1 - pole / z) is the product of 1 + (pole / z)^d for d = 1, 2, 4 and so on. With its
 * conjugate each factor is real. */
static void prepare_doublings(BankTiles *tiles, const Bank *bank) {
    Phasor pole = {bank->pole_re[0], bank->pole_im[0]}, gain = {bank->gain_re[0], bank->gain_im[0]};
    Phasor before = phasor_scaled(phasor_times(gain, phasor_conjugate(pole)), -1);
    for (size_t i = 0; i < sizeof tiles->doublings / sizeof(float); i++) {
        tiles->doublings[i] = flushed((float)(i % 2 ? phasor_power(pole) : 2 * pole.re));
        pole = i % 2 ? phasor_times(pole, pole) : pole;
    }
    const float closing[2][4] = {{(float)gain.re, (float)gain.im},
                                 {(float)before.re, (float)before.im}};
    memcpy(tiles->closing, closing, sizeof closing);
}

void bank_prepare(BankTiles *tiles, const Bank *bank) {
    prepare_doublings(tiles, bank);
    memset(tiles->response, 0, sizeof tiles->response);
    for (size_t r = 0; r < bank->count; r++) {
        Phasor pole = {bank->pole_re[r], bank->pole_im[r]}, turn = pole;
        Phasor fed = {bank->gain_re[r], bank->gain_im[r]};
        for (size_t k = 0; k < TILE; k++) {
            tiles->response[TILE + k] += (float)fed.re;
            tiles->feed_re[r][TILE - 1 - k] = (float)fed.re;
            tiles->feed_im[r][TILE - 1 - k] = (float)fed.im;
            tiles->feed_re[r][TILE + k] = tiles->feed_im[r][TILE + k] = 0;
            tiles->turn_re[r][k] = (float)turn.re;
            tiles->turn_im[r][k] = (float)turn.im;
            fed = phasor_times(fed, pole);
            turn = phasor_times(turn, pole);
        }
    }
}

/* The powers are rounded to float only at the end. A float pole applied at every frame would put
 * a 17 s decay at 192 kHz out by 3%. */
void ring_prepare(Ring *ring, Phasor pole) {
    Phasor fine = {1, 0}, coarse = {1, 0};
    for (size_t k = 0; k < TILE; k++) {
        fine = phasor_times(fine, pole);
        ring->fine_re[k] = (float)fine.re;
        ring->fine_im[k] = (float)fine.im;
    }
    for (size_t k = 0; k < CHUNK / TILE; k++) {
        ring->coarse_re[k] = flushed((float)coarse.re);
        ring->coarse_im[k] = flushed((float)coarse.im);
        coarse = phasor_times(coarse, fine);
    }
}
