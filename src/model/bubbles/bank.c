#include "model/bubbles/bank.h"

#include "dsp/phasor.h"

#include <stdlib.h>

enum { OCTETS_A_CALL = 30 };

typedef struct BubbleOctet {
    ModeOctet modes;
    float rises[OCTET];
} BubbleOctet;

void bubble_bank_free(BubbleBank *bank) {
    free(bank->octets.items);
}

/* It starts as a cosine, which has no DC, sampled at the middle of each frame. */
bool bubble_bank_add(BubbleBank *bank, Bubble bubble, float *out, size_t frames) {
    if (bubble.turns >= HIGHEST_TURNS)
        return true;
    if (bank->count == bank->octets.count * OCTET &&
        !ARRAY_PUSH(bank->octets, (BubbleOctet){.modes.damping = 1}))
        return false;
    double turns = fmin(bubble.turns + bubble.rise * (double)frames / 2, HIGHEST_TURNS);
    Phasor half = phasor_polar(maths_exp(-bubble.loss / 2), turns / 2);
    Phasor pole = phasor_times(half, half), state = phasor_scaled(half, bubble.amplitude);
    for (size_t n = 0; n < frames; n++, state = phasor_times(state, pole))
        out[n] += (float)state.re;
    BubbleOctet *octet = &bank->octets.items[bank->count / OCTET];
    size_t lane = bank->count++ % OCTET;
    octet->modes.re[lane] = (float)state.re;
    octet->modes.im[lane] = (float)state.im;
    octet->modes.turns[lane] = (float)(bubble.turns + bubble.rise * (double)frames);
    octet->modes.losses[lane] = (float)bubble.loss;
    octet->rises[lane] = (float)bubble.rise;
    return true;
}

/* The last bubble takes its lane. */
static void retire(BubbleBank *bank, BubbleOctet *octet, size_t lane) {
    bank->count--;
    BubbleOctet *last = &bank->octets.items[bank->count / OCTET];
    size_t from = bank->count % OCTET;
    octet->modes.re[lane] = last->modes.re[from];
    octet->modes.im[lane] = last->modes.im[from];
    octet->modes.turns[lane] = last->modes.turns[from];
    octet->modes.losses[lane] = last->modes.losses[from];
    octet->rises[lane] = last->rises[from];
    last->modes.re[from] = last->modes.im[from] = last->rises[from] = 0;
}

static void climb(BubbleOctet *octet, float frames) {
    for (size_t lane = 0; lane < OCTET; lane++)
        octet->modes.turns[lane] += octet->rises[lane] * frames;
}

void bubble_bank_ring(BubbleBank *bank, const Kernels *kernels, float *out, size_t frames,
                      float floor) {
    for (size_t i = bank->count; i-- > 0;) {
        BubbleOctet *octet = &bank->octets.items[i / OCTET];
        float re = octet->modes.re[i % OCTET], im = octet->modes.im[i % OCTET];
        if (re * re + im * im <= floor * floor)
            retire(bank, octet, i % OCTET);
    }
    size_t used = octets_of(bank->count);
    for (size_t first = 0; first < used; first += OCTETS_A_CALL) {
        BubbleOctet *octets = bank->octets.items + first;
        ModeOctet *modes[OCTETS_A_CALL];
        size_t count = smaller(used - first, OCTETS_A_CALL);
        for (size_t t = 0; t < count; t++) {
            climb(&octets[t], (float)frames / 2);
            modes[t] = &octets[t].modes;
        }
        kernels->dense->ring_octets(out, modes, count, 1, frames);
        for (size_t t = 0; t < count; t++)
            climb(&octets[t], (float)frames / 2);
    }
}
