#include "dsp/biquads.h"

#include "base/maths.h"

#include <string.h>

static const double smoothing_seconds = 0.004;

enum { KEPT, CROSSED, FED, INPUT_SHARE, BAND_SHARE, LOW_SHARE, TERMS };

typedef double Sides [[gnu::vector_size(2 * sizeof(double))]];

Biquad biquad_of(double corner, double damping, double high, double band, double low) {
    double kept = 1 / (1 + corner * (corner + damping));
    return (Biquad){
        {kept, corner * kept, corner * corner * kept, high, band - damping * high, low - high}};
}

static bool is_open(const Biquad *biquad) {
    const double *terms = biquad->terms;
    return terms[INPUT_SHARE] == 1 && terms[BAND_SHARE] == 0 && terms[LOW_SHARE] == 0;
}

static void settle(Biquads *biquads) {
    biquads->is_moving = false;
    for (size_t f = 0; f < 2; f++)
        for (size_t t = 0; t < TERMS; t++)
            biquads->is_moving |= biquads->now[f].terms[t] != biquads->aims[f].terms[t];
    biquads->is_on =
        biquads->is_moving || !is_open(&biquads->aims[0]) || !is_open(&biquads->aims[1]);
    if (!biquads->is_on)
        memset(biquads->states, 0, sizeof biquads->states);
}

void biquads_aim(Biquads *biquads, Biquad first, Biquad second) {
    biquads->aims[0] = first;
    biquads->aims[1] = second;
    for (size_t f = 0; !biquads->is_on && f < 2; f++) {
        const double *aim = biquads->aims[f].terms;
        biquads->now[f] = (Biquad){{aim[KEPT], aim[CROSSED], aim[FED], 1}};
    }
    settle(biquads);
}

void biquads_jump(Biquads *biquads) {
    if (!biquads->is_moving)
        return;
    memcpy(biquads->now, biquads->aims, sizeof biquads->now);
    settle(biquads);
}

static inline Sides step(const double terms[TERMS], Sides states[2], Sides in) {
    Sides rest = in - states[1];
    Sides band = terms[KEPT] * states[0] + terms[CROSSED] * rest;
    Sides rise = terms[CROSSED] * states[0] + terms[FED] * rest, low = states[1] + rise;
    states[0] = band + (band - states[0]);
    states[1] = low + rise;
    return terms[INPUT_SHARE] * in + terms[BAND_SHARE] * band + terms[LOW_SHARE] * low;
}

/* `slopes` are what each term gains a frame, or nullptr. */
[[gnu::always_inline]] static inline void filter(Biquads *biquads, const Biquad slopes[2],
                                                 float *const out[2], const float *const in[2],
                                                 size_t frames) {
    Biquad now[2] = {biquads->now[0], biquads->now[1]};
    Sides states[2][2];
    memcpy(states, biquads->states, sizeof states);
    for (size_t n = 0; n < frames; n++) {
        for (size_t f = 0; slopes && f < 2; f++)
            for (size_t t = 0; t < TERMS; t++)
                now[f].terms[t] += slopes[f].terms[t];
        Sides sound = step(now[0].terms, states[0], (Sides){in[0][n], in[1][n]});
        sound = step(now[1].terms, states[1], sound);
        out[1][n] = (float)sound[1];
        out[0][n] = (float)sound[0];
    }
    memcpy(biquads->states, states, sizeof states);
}

static void filter_moving(Biquads *biquads, float *const out[2], const float *const in[2],
                          size_t frames, double rate) {
    double share = control_share(smoothing_seconds, rate);
    Biquad slopes[2], ends[2];
    for (size_t f = 0; f < 2; f++)
        for (size_t t = 0; t < TERMS; t++) {
            double now = biquads->now[f].terms[t];
            double next = control_approach(now, biquads->aims[f].terms[t], share);
            slopes[f].terms[t] = (next - now) / CONTROL_FRAMES;
            ends[f].terms[t] =
                frames == CONTROL_FRAMES ? next : now + slopes[f].terms[t] * (double)frames;
        }
    filter(biquads, slopes, out, in, frames);
    memcpy(biquads->now, ends, sizeof ends);
    settle(biquads);
}

void biquads_run(Biquads *biquads, float *const out[2], const float *const in[2], size_t frames,
                 double rate) {
    if (biquads->is_moving)
        filter_moving(biquads, out, in, frames, rate);
    else
        filter(biquads, nullptr, out, in, frames);
    if (!biquads_ring(biquads, 1e-20)) /* long before they would be denormal */
        memset(biquads->states, 0, sizeof biquads->states);
}

bool biquads_ring(const Biquads *biquads, double floor) {
    double sum = 0;
    for (size_t f = 0; f < 2; f++)
        for (size_t c = 0; c < 2; c++)
            sum += fabs(biquads->states[f][0][c]) + fabs(biquads->states[f][1][c]);
    return sum > floor;
}
