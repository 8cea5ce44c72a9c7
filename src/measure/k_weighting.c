#include "measure/k_weighting.h"

#include "base/array.h"
#include "base/maths.h"

/* The analogue filters that give the standard's coefficients at 48 kHz. */
static const double shelf_hz = 1681.974450955533, shelf_q = 0.7071752369554196,
                    shelf_db = 3.999843853973347, shelf_middle_share = 0.4996667741545416,
                    pass_hz = 38.13547087602444, pass_q = 0.5003270373238773;

/* A state that has faded is cleared this often, before it can become denormal. */
enum { FRAMES_BETWEEN_CLEARINGS = 256 };
static const double faded = 1e-30;

static double warped(double hz, int rate) {
    return maths_sin_turns(hz / rate / 2) / maths_cos_turns(hz / rate / 2);
}

/* By the bilinear transform. Returns what the coefficients have been divided by. */
static double place_poles(double poles[2], double k, double q) {
    double scale = 1 + k / q + k * k;
    poles[0] = 2 * (k * k - 1) / scale;
    poles[1] = (1 - k / q + k * k) / scale;
    return scale;
}

KWeighting k_weighting_at(int rate) {
    KWeighting filter = {};
    double k = warped(shelf_hz, rate), scale = place_poles(filter.shelf_poles, k, shelf_q);
    double high = amplitude_of_db(shelf_db);
    double middle = amplitude_of_db(shelf_middle_share * shelf_db) * k / shelf_q;
    filter.zeros[0] = (high + middle + k * k) / scale;
    filter.zeros[1] = 2 * (k * k - high) / scale;
    filter.zeros[2] = (high - middle + k * k) / scale;
    place_poles(filter.pass_poles, warped(pass_hz, rate), pass_q);
    return filter;
}

/* Each filter's latest output comes last in its sum, so that the rest need not wait for it. */
static void run(KWeighting *filter, const float *first, const float *second, size_t frames) {
    KWeighting f = *filter;
    for (size_t n = 0; n < frames; n++) {
        ChannelPair in = {first[n], second[n]};
        ChannelPair shelved = f.zeros[0] * in + f.zeros[1] * f.in[0] + f.zeros[2] * f.in[1] -
                              f.shelf_poles[1] * f.shelved[1] - f.shelf_poles[0] * f.shelved[0];
        ChannelPair out = (shelved - f.shelved[0]) - (f.shelved[0] - f.shelved[1]) -
                          f.pass_poles[1] * f.out[1] - f.pass_poles[0] * f.out[0];
        f.energy += out * out;
        f.in[1] = f.in[0];
        f.in[0] = in;
        f.shelved[1] = f.shelved[0];
        f.shelved[0] = shelved;
        f.out[1] = f.out[0];
        f.out[0] = out;
    }
    *filter = f;
}

static void clear_if_faded(ChannelPair state[2]) {
    for (size_t c = 0; c < 2; c++)
        if (fabs(state[0][c]) + fabs(state[1][c]) < faded)
            state[0][c] = state[1][c] = 0;
}

void k_weighting_add(KWeighting *filter, const float *first, const float *second, size_t frames) {
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, FRAMES_BETWEEN_CLEARINGS - filter->age);
        run(filter, first + done, second + done, part);
        filter->age = (filter->age + part) % FRAMES_BETWEEN_CLEARINGS;
        if (filter->age == 0) {
            clear_if_faded(filter->shelved);
            clear_if_faded(filter->out);
        }
    }
}
