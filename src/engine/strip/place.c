#include "engine/strip/place.h"

#include "base/maths.h"

static const double nearest_metres = 0.25;

/* A source that closes at nearly the speed of sound rises by no more than this ratio. */
static const double highest_shift = 16;

Bearing bearing_of(const Whereabouts *source) {
    double square = 0, receding = 0;
    for (int axis = 0; axis < 3; axis++) {
        square += source->metres[axis] * source->metres[axis];
        receding += source->metres[axis] * source->metres_a_second[axis];
    }
    double metres = fmax(sqrt(square), nearest_metres);
    double stretch = fmax(1 + receding / metres / SOUND_SPEED, 1 / highest_shift);
    return (Bearing){metres, source->metres[0] / metres,
                     receding == 0 ? 0 : -12 * maths_log2(stretch)};
}

/* ISO 9613-1, at 20 degrees, 50% humidity and one atmosphere: the classical loss, and the
 * relaxations of oxygen and of nitrogen. */
static double air_db_a_metre(double hz) {
    constexpr double OXYGEN_HZ = 35400;
    constexpr double NITROGEN_HZ = 332;
    double square = hz * hz;
    return 8.686 * square *
           (1.84e-11 + 6.14e-6 / (OXYGEN_HZ + square / OXYGEN_HZ) +
            1.155e-6 / (NITROGEN_HZ + square / NITROGEN_HZ));
}

/* The loss in dB grows nearly as the square of the frequency, and so does that of four equal
 * one-pole filters. They are matched to the standard where it takes about 10 dB. Each has a zero
 * too, which undoes the bilinear transform's warping of the frequencies, whatever the rate. */
Biquad air_filter(double metres, double rate) {
    constexpr double UNWARPING = 0.6;
    double hz = fmin(fmin(8000 * maths_pow(100 / fmax(metres, 1), 0.6), 10000), 0.38 * rate);
    double tangent = maths_sin_turns(hz / rate / 2) / maths_cos_turns(hz / rate / 2);
    double each_pole = metres > 0 ? amplitude_of_db(air_db_a_metre(hz) * metres / 2) - 1 : 0;
    double pole = UNWARPING + each_pole * (1 / (tangent * tangent) + UNWARPING);
    double zero_over_pole = sqrt(UNWARPING / pole);
    return biquad_of(1 / sqrt(pole), 2, zero_over_pole * zero_over_pole, 2 * zero_over_pole, 1);
}
