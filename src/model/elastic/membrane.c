/* A round membrane with a fixed edge, whose modes are Bessel functions. */
#include "base/maths.h"
#include "model/elastic/mode_set.h"

static const double radius = 0.5;

/* Miller's recurrence, downwards from an order at which the function is negligible. The sum of
 * J0 + 2 J2 + 2 J4 ... is 1. */
static double bessel(unsigned order, double x) {
    if (x < 1e-3)
        return order == 0;
    double above = 0, value = 1e-200, sum = 0, wanted = 0;
    for (unsigned n = order + (unsigned)(1.2 * x) + 16; n > 0; n--) {
        double below = 2 * n / x * value - above;
        sum += n % 2 == 0 ? 2 * value : 0;
        above = value;
        value = below;
        wanted = n - 1 == order ? value : wanted;
    }
    return wanted / (sum + value);
}

/* The next zero after `from`, which is not itself one. */
static double next_zero(unsigned order, double from) {
    bool is_positive = bessel(order, from) > 0;
    double step = 1;
    while ((bessel(order, from + step) > 0) == is_positive)
        from += step;
    for (int halving = 0; halving < 32; halving++) {
        step /= 2;
        from += (bessel(order, from + step) > 0) == is_positive ? step : 0;
    }
    return from;
}

/* A wave of wavenumber k drags a layer of air 1 / k deep on each side. This is the mean of that
 * over the mode's Hankel transform. */
static double air_depth(unsigned order, double zero) {
    double step = zero / 40, sum = 0;
    for (int i = 0; i < 100; i++) {
        double x = (i + 0.5) * step, transform = bessel(order, x) / (zero * zero - x * x);
        sum += transform * transform * step;
    }
    return 4 * radius * zero * zero * sum;
}

static void describe(SolvedMode *mode, unsigned order, double zero) {
    double scale = 1 / (sqrt(order > 0 ? PI / 2 : PI) * radius * bessel(order + 1, zero));
    mode->order = order;
    mode->surface = 2;
    mode->wavenumber = zero / radius;
    mode->air_depth = air_depth(order, zero);
    for (size_t p = 0; p < LINE_POINTS; p++) {
        double place = 2 * (double)p / (LINE_POINTS - 1) - 1;
        double value = scale * bessel(order, zero * fabs(place));
        mode->lines[0][p] = (float)(place < 0 && order % 2 ? -value : value);
    }
}

void solve_membrane(ModeSet *set) {
    set->line_count = 1;
    set->line_shares[0] = 1;
    set->horizon = 19.5 / radius; /* about as many modes as a set holds */
    for (unsigned order = 0; order < set->horizon * radius; order++) {
        SolvedMode *mode;
        double zero = next_zero(order, order + 1);
        while ((mode = mode_set_admit(set, MOST_SOLVED_MODES, zero / radius))) {
            describe(mode, order, zero);
            zero = next_zero(order, zero + 1);
        }
    }
}
