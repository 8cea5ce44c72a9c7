#include "model/solid/vibration.h"

#include "dsp/phasor.h"
#include "model/parts/side.h"
#include "model/solid/shapes.h"

#include <stdlib.h>

/* Modes outside these are silent at any rate, so that no rate has a louder sound. */
static const double lowest_heard_hz = 6, highest_heard_hz = 22000;

/* An octet stops under this squared amplitude, or this share of the loudest one's. Neither follows
 * the voice's gain, since a stop changes the order in which the others are summed. */
static const float resting_power = 1e-14F, masked_share = 1e-9F;

/* That act at once. Later impacts wait their turn. */
constexpr size_t MOST_FORCES = 48;

typedef struct {
    SurfacePoint point;
    Impact whole;
    ImpactForce impact;
    const float *fed; /* in place of the impact */
    float *gains;     /* once it has started */
    bool is_spent;
} Force;

struct Vibration {
    const Kernels *kernels;
    double rate, pitch, support_loss;
    double side; /* 0 for the usual sound; else the way that its lowest mode beams */
    SolidModes modes;
    size_t octet_count;
    ModeOctet *octets, **ringing;
    ShapeOctet *shapes;
    float *weights;
    float *quadratures; /* what a mode's imaginary part loses for each unit that is fed to it */
    ARRAY(Force) forces;
};

void vibration_destroy(Vibration *vibration) {
    if (!vibration)
        return;
    for (size_t f = 0; f < vibration->forces.count; f++)
        free(vibration->forces.items[f].gains);
    free(vibration->forces.items);
    free(vibration->modes.items);
    free(vibration->octets);
    free((void *)vibration->ringing);
    free(vibration->shapes);
    free(vibration->weights);
    free(vibration);
}

Vibration *vibration_create(const Thing *thing, const Solution *solution, double most_an_octave,
                            Key key, const Setup *setup) {
    SolidModes modes = {};
    Vibration *vibration = solid_modes_list(&modes, thing, solution, most_an_octave, key)
                               ? malloc(sizeof *vibration)
                               : nullptr;
    if (!vibration) {
        free(modes.items);
        return nullptr;
    }
    size_t count = modes.count > 0 ? octets_of(modes.count) : 1;
    *vibration = (Vibration){setup->kernels,
                             setup->rate,
                             .side = setup->is_side ? copysign(1, random_signed(key, 0)) : 0,
                             .modes = modes,
                             .octet_count = count,
                             .octets = calloc(count, sizeof(ModeOctet)),
                             .ringing = (ModeOctet **)calloc(count, sizeof(ModeOctet *)),
                             .shapes = calloc(count, sizeof(ShapeOctet)),
                             .weights = calloc(2 * count * OCTET, sizeof(float))};
    if (vibration->octets && vibration->ringing && vibration->shapes && vibration->weights) {
        shapes_lay_out(vibration->shapes, &modes);
        vibration->quadratures = vibration->weights + count * OCTET;
        return vibration;
    }
    vibration_destroy(vibration);
    return nullptr;
}

const SolidModes *vibration_modes(const Vibration *vibration) {
    return &vibration->modes;
}

static bool is_heard(const SolidMode *mode, double hz) {
    return mode->is_click || (hz > lowest_heard_hz && hz < highest_heard_hz);
}

static double loss_of(const Vibration *vibration, const SolidMode *mode) {
    return mode->own_loss * vibration->pitch + mode->grip * vibration->support_loss;
}

/* A click has the poles (-1 +- i) w, and is too broad for a sampled resonator to keep its shape.
 * This gain gives one at `turns` the click's own response at that frequency. */
static double click_gain(double own_turns, double turns) {
    double w = 2 * PI * turns, own = 2 * PI * own_turns;
    Phasor back = phasor_polar(1, -turns), one = {1, 0};
    Phasor near = phasor_minus(one, (Phasor){maths_exp(-w), 0});
    Phasor far = phasor_minus(one, phasor_polar(maths_exp(-w), -2 * turns));
    double sampled = phasor_power(phasor_minus(one, back)) / phasor_power(phasor_times(near, far));
    return w / sqrt((4 * own * own * own * own + w * w * w * w) * sampled);
}

/* A thing that has been solved lies between the microphones, and so does its click. Its pieces and
 * what it meets have only drawn modes, and lie to one side. */
static double side_of(const Vibration *vibration, size_t m, double hz) {
    enum { MANY_LOBES = 16 };
    if (!vibration->modes.items[0].solved)
        return side_weight(MANY_LOBES + m, hz);
    return vibration->modes.items[m].is_click ? 0 : side_weight(m, hz);
}

/* The kernel's resonator is fed the force's changes, which makes it a band-pass filter, and
 * multiplies its ringing by 1 / cos(w / 2). */
void vibration_tune(Vibration *vibration, double pitch, double support_loss) {
    if (pitch == vibration->pitch && support_loss == vibration->support_loss)
        return;
    vibration->pitch = pitch;
    vibration->support_loss = support_loss;
    for (size_t m = 0; m < vibration->modes.count; m++) {
        const SolidMode *mode = &vibration->modes.items[m];
        double hz = mode->frequency_hz * pitch, turns = hz / vibration->rate;
        double loss = loss_of(vibration, mode) / vibration->rate, gain = maths_cos_turns(turns / 2);
        if (mode->is_click) {
            gain = click_gain(turns, fmin(turns, 0.25));
            turns = fmin(turns, 0.25);
            loss = 2 * PI * turns;
        }
        if (vibration->side != 0)
            gain *= vibration->side * side_of(vibration, m, hz);
        ModeOctet *octet = &vibration->octets[m / OCTET];
        octet->turns[m % OCTET] = (float)fmin(turns, 0.5);
        octet->losses[m % OCTET] = (float)loss;
        octet->damping = 1;
        if (turns < HIGHEST_TURNS)
            vibration->quadratures[m] =
                (float)(maths_exp(fmin(loss, 2)) / maths_sin_turns(fmax(turns, 2e-6)));
        vibration->weights[m] =
            is_heard(mode, hz) && turns < HIGHEST_TURNS ? (float)(mode->pascals * gain) : 0;
    }
}

double vibration_energy(const Vibration *vibration, Impact impact, double seconds) {
    double energy = 0;
    for (size_t m = 0; m < vibration->modes.count; m++) {
        const SolidMode *mode = &vibration->modes.items[m];
        double hz = mode->frequency_hz * vibration->pitch;
        double amplitude = solid_mode_amplitude(mode, mode->usual_shape, impact, hz);
        if (is_heard(mode, hz))
            energy +=
                amplitude * amplitude / 2 * seconds / (1 + 2 * loss_of(vibration, mode) * seconds);
    }
    return energy;
}

bool vibration_push(Vibration *vibration, SurfacePoint point, Impact impact, int64_t delay_frames) {
    Force force = {point, impact, impact_force(impact, vibration->rate, delay_frames)};
    return ARRAY_PUSH(vibration->forces, force);
}

bool vibration_feed(Vibration *vibration, SurfacePoint point, const float *impulses) {
    return ARRAY_PUSH(vibration->forces, ((Force){point, .fed = impulses}));
}

static void weigh(float *restrict gains, const float *restrict weights) {
    for (size_t i = 0; i < OCTET; i++)
        gains[i] *= weights[i];
}

/* The mass that an impact has changes slowly with the frequency. An octet of modes that lie close
 * together has that of its middle. */
static void yield(const Vibration *vibration, Impact impact, float *gains) {
    const SolidMode *modes = vibration->modes.items;
    double mass_kg = 0, next_hz = 0;
    for (size_t first = 0; first < vibration->modes.count; first += OCTET) {
        size_t end = smaller(first + OCTET, vibration->modes.count);
        bool is_narrow = !modes[end - 1].is_click &&
                         modes[end - 1].frequency_hz < 1.25 * modes[first].frequency_hz;
        for (size_t m = is_narrow ? (first + end) / 2 : first; m < end; m++) {
            if (modes[m].frequency_hz > next_hz) {
                mass_kg = impact_mass_kg(impact, modes[m].frequency_hz * vibration->pitch);
                next_hz = 1.1 * modes[m].frequency_hz;
            }
            if (is_narrow) {
                shapes_yield(gains + first, &vibration->shapes[first / OCTET], (float)mass_kg);
                break;
            }
            gains[m] = (float)solid_mode_yielded(&modes[m], gains[m], mass_kg);
        }
    }
}

static bool find_gains(const Vibration *vibration, Force *force) {
    if (!(force->gains = calloc(vibration->octet_count * OCTET, sizeof(float))))
        return false;
    shapes_at(force->gains, vibration->shapes, &vibration->modes, force->point);
    if (!force->fed)
        yield(vibration, force->whole, force->gains);
    for (size_t o = 0; o < vibration->octet_count; o++)
        weigh(force->gains + o * OCTET, vibration->weights + o * OCTET);
    return true;
}

static void stop_masked(Vibration *vibration) {
    float loudest = 0;
    for (size_t o = 0; o < vibration->octet_count; o++)
        loudest = vibration->octets[o].power > loudest ? vibration->octets[o].power : loudest;
    for (ModeOctet *octet = vibration->octets; octet < vibration->octets + vibration->octet_count;
         octet++)
        if (octet->power > 0 && octet->power < masked_share * loudest) {
            memset(octet->re, 0, sizeof octet->re);
            memset(octet->im, 0, sizeof octet->im);
            octet->power = 0;
        }
}

static void ring(Vibration *vibration, float *out, const ModeForce *forces, size_t force_count,
                 size_t frames) {
    size_t count = 0;
    if (force_count == 0)
        stop_masked(vibration);
    for (size_t o = 0; o < vibration->octet_count; o++) {
        ModeOctet *octet = &vibration->octets[o];
        if (force_count > 0 || octet->power > resting_power)
            vibration->ringing[count++] = octet;
    }
    const DenseKernels *kernels = vibration->kernels->dense;
    if (force_count > 0)
        kernels->drive_octets(out, vibration->ringing, count, 1, forces, force_count, frames);
    else
        kernels->ring_octets(out, vibration->ringing, count, 1, frames);
}

static double bound_of(const Vibration *vibration) {
    double bound = vibration->forces.count > 0 ? INFINITY : 0;
    for (size_t o = 0; o < vibration->octet_count; o++)
        if (vibration->octets[o].power > resting_power)
            bound += sqrtf(OCTET * vibration->octets[o].power);
    return bound;
}

/* A fed force starts and ends with the call, since the next one is at another point. This takes the
 * place of the change by which it would end in the next frame. */
static void let_go(ModeOctet *restrict octets, size_t count, const float *restrict gains,
                   const float *restrict quadratures, float last_impulse) {
    for (size_t o = 0; o < count; o++)
        for (size_t i = 0; i < OCTET; i++)
            octets[o].im[i] += last_impulse * gains[o * OCTET + i] * quadratures[o * OCTET + i];
}

/* False when nothing is left of it after these frames. */
static bool render_force(Force *force, float *changes, size_t frames) {
    if (!force->fed)
        return impact_force_render(&force->impact, changes, frames);
    changes[0] = force->fed[0];
    for (size_t n = 1; n < frames; n++)
        changes[n] = force->fed[n] - force->fed[n - 1];
    return false;
}

/* Every force that starts within a whole chunk takes part, so that a short call gives the start of
 * a long one. */
bool vibration_render(Vibration *vibration, float *out, size_t frames, double *bound) {
    float signals[MOST_FORCES][CHUNK];
    ModeForce acting[MOST_FORCES];
    size_t count = 0, kept = 0;
    Force *first = vibration->forces.items;
    for (size_t f = 0; f < vibration->forces.count; f++) {
        Force *force = first + f;
        force->is_spent = force->fed;
        if (force->impact.age <= -CHUNK) {
            force->impact.age += (int64_t)frames;
        } else if (count < MOST_FORCES) {
            if (!force->gains && !find_gains(vibration, force))
                return false;
            acting[count] = (ModeForce){signals[count], force->gains};
            force->is_spent = !render_force(force, signals[count++], frames);
        }
    }
    ring(vibration, out, acting, count, frames);
    for (size_t f = 0; f < vibration->forces.count; f++) {
        if (first[f].fed && first[f].gains)
            let_go(vibration->octets, vibration->octet_count, first[f].gains,
                   vibration->quadratures, first[f].fed[frames - 1]);
        if (first[f].is_spent)
            free(first[f].gains);
        else
            first[kept++] = first[f];
    }
    vibration->forces.count = kept;
    *bound += bound_of(vibration);
    return true;
}
