/* The kernel for ModeOctet. It runs one frame at a time with a mode in each lane, and sums the
 * lanes last. */
#ifndef PHISM_DSP_MODE_KERNELS_H
#define PHISM_DSP_MODE_KERNELS_H

#include "dsp/vector/octet.h"

/* This many keep the processor busy while each waits for its last frame. */
enum { OCTETS_ABREAST = 5 };

/* What one vector of modes needs for a run of frames. Here d is the step to the next frame, and the
 * next d is found from this y, so that it need not wait for the next. */
typedef struct {
    Vector y, d;
    Vector stiffness, carry;          /* k, and r^2 - k */
    Vector real_step, imaginary_step; /* the pole, less 1 */
} ModeRun;

static inline void mode_run_start(ModeRun *run, const ModeOctet *octet, size_t lane, float pitch) {
    Vector turns = load(octet->turns + lane) * pitch;
    Vector nepers = at_least(load(octet->losses + lane) * -octet->damping, -2);
    nepers = choose(turns > HIGHEST_TURNS, (Vector){} - 0.1F, nepers);
    Vector half = at_most(at_least(turns, 1e-6F), HIGHEST_TURNS) * 0.5F;
    Vector sine = sin_quarter(half), cosine = sin_quarter(0.25F - half);
    /* exp(x) - 1, as a Pade approximant */
    Vector excess = nepers / ((nepers * (1.0F / 12) - 0.5F) * nepers + 1);
    Vector radius = excess + 1, chord = (radius + radius) * sine;
    run->y = load(octet->re + lane);
    run->stiffness = excess * excess + (chord + chord) * sine;
    run->carry = ((excess + 2) * excess - run->stiffness) + 1;
    run->real_step = excess - chord * sine;
    run->imaginary_step = chord * cosine;
    run->d = run->y * run->real_step - load(octet->im + lane) * run->imaginary_step;
}

static inline void mode_runs_finish(ModeOctet *octet, const ModeRun runs[OCTET_PARTS]) {
    Tile powers = {};
    EACH_OCTET_PART(p) {
        Vector re = runs[p].y, im = (re * runs[p].real_step - runs[p].d) / runs[p].imaginary_step;
        Integers is_heard = magnitude(re) + magnitude(im) > 1e-12F;
        re = choose(is_heard, re, (Vector){});
        im = choose(is_heard, im, (Vector){});
        store(octet->re + p * LANES, re);
        store(octet->im + p * LANES, im);
        powers.parts[p] = re * re + im * im;
    }
    octet->power = tile_sum(powers);
}

/* The forces on a run of octets, which starts at this mode of their gains. */
typedef struct {
    const ModeForce *items;
    size_t count, first_mode;
} Forces;

INLINED void ring_abreast(Rows *rows, RowReader reader, ModeRun runs[][OCTET_PARTS], size_t part,
                          size_t count, Forces forces, size_t frames) {
    Vector y[OCTETS_ABREAST], d[OCTETS_ABREAST];
    EACH_ABREAST(o) {
        y[o] = runs[o][part].y;
        d[o] = runs[o][part].d;
    }
    for (size_t n = 0; n < frames; n++) {
        for (size_t f = 0; f < forces.count; f++) {
            const float *gains = forces.items[f].gains + forces.first_mode + part * LANES;
            float force = forces.items[f].signal[n];
            if (force != 0) /* an impact takes only a few frames */
                EACH_ABREAST(o) d[o] += load(gains + o * OCTET) * force;
        }
        Vector sum = read_row(&reader);
        EACH_ABREAST(o) {
            Vector pull = runs[o][part].stiffness * y[o];
            sum += y[o];
            y[o] += d[o];
            d[o] = runs[o][part].carry * d[o] - pull;
        }
        rows->frames[n].parts[part] = sum;
    }
    EACH_ABREAST(o) {
        runs[o][part].y = y[o];
        runs[o][part].d = d[o];
    }
}

INLINED void run_octets(float *out, ModeOctet *const *octets, size_t count, float pitch,
                        Forces forces, size_t frames) {
    Rows rows;
    ModeRun runs[OCTETS_ABREAST][OCTET_PARTS];
    size_t passes = (count + OCTETS_ABREAST - 1) / OCTETS_ABREAST;
    for (size_t done = 0, some; done < count; done += some, passes--) {
        some = (count - done) / passes;
        forces.first_mode = done * OCTET;
        for (size_t o = 0; o < some; o++)
            EACH_OCTET_PART(p) mode_run_start(&runs[o][p], octets[done + o], p * LANES, pitch);
        for (size_t p = 0; p < OCTET_PARTS; p++) {
            UNROLLED
            for (size_t abreast = 1; abreast <= OCTETS_ABREAST; abreast++)
                if (some == abreast)
                    ring_abreast(&rows, row_reader(&rows, p, done == 0), runs, p, abreast, forces,
                                 frames);
        }
        for (size_t o = 0; o < some; o++)
            mode_runs_finish(octets[done + o], runs[o]);
    }
    if (count > 0)
        add_row_sums(out, &rows, frames);
}

static void ring_octets(float *out, ModeOctet *const *octets, size_t count, float pitch,
                        size_t frames) {
    run_octets(out, octets, count, pitch, (Forces){}, frames);
}

static void drive_octets(float *out, ModeOctet *const *octets, size_t count, float pitch,
                         const ModeForce *forces, size_t force_count, size_t frames) {
    run_octets(out, octets, count, pitch, (Forces){forces, force_count}, frames);
}

#endif
