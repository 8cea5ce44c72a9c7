#include "model/bubbles/vessel.h"

/* Of the lowest resonance. The open end radiates more of the higher ones. */
static const double quality = 20, lowest_hz = 20, narrowest_hz = 1;

void vessel_tune(Vessel *vessel, double air_metres, double decay_scale, double lift, double rate) {
    double first_hz = fmax(SOUND_SPEED / (4 * air_metres), lowest_hz);
    for (size_t m = 0; m < VESSEL_MODES; m++) {
        double harmonic = 2 * (double)m + 1, turns = first_hz * harmonic / rate;
        double width_hz =
            clamp(first_hz * sqrt(harmonic) / (quality * decay_scale), narrowest_hz, first_hz);
        double radius = turns < 0.5 ? maths_exp(-PI * width_hz / rate) : 0;
        vessel->poles[m] = phasor_polar(radius, turns);
        vessel->gains[m] = turns < 0.5 ? 2 * (1 - radius) * lift / sqrt(harmonic) : 0;
    }
}

bool vessel_resonate(Vessel *vessel, float *sound, size_t frames, float floor) {
    for (size_t n = 0; n < frames; n++) {
        double sum = sound[n];
        for (size_t m = 0; m < VESSEL_MODES; m++) {
            Phasor *state = &vessel->states[m];
            double half = vessel->gains[m] * sound[n] / 2; /* the trapezoid rule, for any rate */
            *state = phasor_times(*state, vessel->poles[m]);
            sum += state->re + half;
            state->re += 2 * half;
        }
        sound[n] = (float)sum;
    }
    double left = 0;
    for (Phasor *state = vessel->states; state < vessel->states + VESSEL_MODES; state++) {
        if (phasor_power(*state) < 1e-30)
            *state = (Phasor){};
        left += fabs(state->re) + fabs(state->im);
    }
    return left > floor;
}
