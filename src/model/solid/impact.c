#include "model/solid/impact.h"

#include "base/array.h"
#include "base/maths.h"
#include "dsp/signal.h"
#include "model/solid/waves.h"

#include <string.h>

static const double longest_seconds = 0.012;

/* A contact starts on the asperities of two surfaces, so none is shorter than this. */
static const double shortest_seconds = 2e-5;

/* Of the interpolation of a short pulse. Long ones that go with it are as late. */
static const double latency_frames = 2;

static double in_series(double a, double b) {
    return 1 / (1 / a + 1 / b);
}

/* A floor gives way too, with as much of it as the waves have reached. */
static double moving_mass_kg(const Thing *thing, const Partner *partner, double seconds) {
    return in_series(reached_mass_kg(thing, seconds),
                     partner->thing.is_floor ? reached_mass_kg(&partner->thing, seconds)
                                             : partner->mass_kg);
}

/* Hertz: a mass m that meets a surface of radius R and modulus E at a speed v stays for
 * 2.87 (m^2 / (R E^2 v))^0.2. That time decides how much of each thing takes part. */
Impact impact_between(const Thing *thing, double corner_metres, const Partner *partner,
                      double speed) {
    Elasticity law = thing->material.elasticity;
    double modulus = in_series(thing->material.modulus_pa * sqrt(law.across), partner->surface_pa);
    double spring = in_series(corner_metres, partner->tip_metres) * modulus * modulus * speed;
    double mass = in_series(thing_mass_kg(thing), partner->mass_kg), seconds = 0;
    for (int pass = 0; pass < 4; pass++) {
        if (pass > 0)
            mass = moving_mass_kg(thing, partner, seconds);
        seconds =
            clamp(2.87 * maths_pow(mass * mass / spring, 0.2), shortest_seconds, longest_seconds);
    }
    Impact impact = {{{seconds, 1.5 * mass * speed}}, speed};
    for (size_t p = 1; p < IMPACT_PULSES && seconds < longest_seconds; p++) {
        seconds = fmin(3 * seconds, longest_seconds);
        double more = moving_mass_kg(thing, partner, seconds) - mass;
        impact.pulses[p] = (ForcePulse){seconds, fmax(more, 0) * speed};
        mass += fmax(more, 0);
    }
    return impact;
}

Impact impact_scaled(Impact impact, double factor) {
    for (size_t p = 0; p < IMPACT_PULSES; p++)
        impact.pulses[p].impulse *= factor;
    impact.speed *= factor;
    return impact;
}

static double pulse_spectrum(ForcePulse pulse, double frequency_hz) {
    double cycles = frequency_hz * pulse.seconds, square = cycles * cycles;
    return pulse.impulse / sqrt(1 + square * (1.5 + 5 * square * cycles));
}

double impact_spectrum(Impact impact, double frequency_hz) {
    double sum = 0;
    for (size_t p = 0; p < IMPACT_PULSES; p++)
        sum += impact.pulses[p].impulse > 0 ? pulse_spectrum(impact.pulses[p], frequency_hz) : 0;
    return sum;
}

double impact_mass_kg(Impact impact, double frequency_hz) {
    return impact.speed > 0 ? impact_spectrum(impact, frequency_hz) / (2 * impact.speed) : 0;
}

/* sin^1.5, at a share of its length. Its mean is 0.5564. */
static inline float pulse_at(float share) {
    float parabola = 4 * share * (1 - share);
    parabola = (parabola + fabsf(parabola)) / 2;
    float sine = parabola * (0.775F + 0.225F * parabola);
    return sine * sqrtf(sine);
}

/* Sampling would alias it. Each of many slices goes to the frames round it, by Lagrange's
 * interpolation. */
static void add_short_pulse(ImpactForce *force, double frames, double impulse) {
    constexpr int slices = 32;
    static const double divisors[INTERPOLATED_FRAMES] = {-120, 24, -12, 12, -24, 120};
    for (int slice = 0; slice < slices; slice++) {
        double time = frames * (slice + 0.5) / slices;
        double x = time - (double)(size_t)time + latency_frames;
        for (size_t k = 0; k < INTERPOLATED_FRAMES; k++) {
            double part = impulse * pulse_at(((float)slice + 0.5F) / (float)slices) /
                          (0.5564 * slices * divisors[k]);
            for (size_t j = 0; j < INTERPOLATED_FRAMES; j++)
                part *= j == k ? 1 : x - (double)j;
            force->head[(size_t)time + k] += (float)part;
            force->head[(size_t)time + k + 1] -= (float)part;
        }
    }
}

ImpactForce impact_force(Impact impact, double rate, int64_t delay_frames) {
    ImpactForce force = {.age = -delay_frames};
    for (size_t p = 0; p < IMPACT_PULSES; p++) {
        ForcePulse pulse = impact.pulses[p];
        force.frames[p] = pulse.seconds * rate;
        if (force.frames[p] >= SHORT_PULSE_FRAMES)
            force.heights[p] = pulse.impulse / (0.5564 * force.frames[p]);
        else if (pulse.impulse != 0)
            add_short_pulse(&force, force.frames[p], pulse.impulse);
    }
    force.lag_frames = force.frames[0] < (double)SHORT_PULSE_FRAMES ? latency_frames + 0.5 : 0;
    return force;
}

/* `before` is the middle of the frame before the first, in frames from the pulse's start. */
static void add_changes(float *restrict changes, int count, float before, float share_a_frame,
                        float height) {
    enum { AT_ONCE = 8 };
    float pulse[CHUNK + AT_ONCE];
    for (int first = 0; first <= count; first += AT_ONCE)
        for (int n = first; n < first + AT_ONCE; n++)
            pulse[n] = height * pulse_at((before + (float)n) * share_a_frame);
    for (int n = 0; n < count; n++)
        changes[n] += pulse[n + 1] - pulse[n];
}

bool impact_force_render(ImpactForce *force, float *changes, size_t frames) {
    int64_t first = force->age > 0 ? force->age : 0, end = force->age + (int64_t)frames;
    double longest = SHORT_PULSE_FRAMES + INTERPOLATED_FRAMES;
    memset(changes, 0, frames * sizeof *changes);
    for (int64_t age = first; age < end && (double)age < longest; age++)
        changes[age - force->age] = force->head[age];
    for (size_t p = 0; p < IMPACT_PULSES; p++) {
        if (force->heights[p] == 0)
            continue;
        double length = force->frames[p], lag = force->lag_frames;
        longest = fmax(longest, lag + length + 1);
        int count = (int)fmin((double)(end - first), ceil(lag + length + 1) - (double)first);
        if (count > 0)
            add_changes(changes + (first - force->age), count, (float)((double)first - lag - 0.5),
                        (float)(1 / length), (float)force->heights[p]);
    }
    force->age = end;
    return (double)end < longest;
}
