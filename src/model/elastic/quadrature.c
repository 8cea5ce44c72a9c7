#include "model/elastic/quadrature.h"

#include "base/maths.h"

constexpr int NEWTON_STEPS = 6;

typedef struct {
    double value, slope;
} Legendre;

static Legendre legendre(size_t degree, double x) {
    Legendre last = {1, 0};
    double before = 0;
    for (size_t k = 1; k <= degree; k++) {
        double n = (double)k, value = ((2 * n - 1) * x * last.value - (n - 1) * before) / n;
        before = last.value;
        last = (Legendre){value, x * last.slope + n * last.value};
    }
    return last;
}

Rule gauss_rule(size_t count) {
    Rule rule = {count};
    for (size_t i = 0; i < count; i++) {
        double x = -maths_cos_turns(((double)i + 0.75) / (2 * (double)count + 1));
        Legendre p = legendre(count, x);
        for (int step = 0; step < NEWTON_STEPS; step++) {
            x -= p.value / p.slope;
            p = legendre(count, x);
        }
        rule.points[i] = x;
        rule.weights[i] = 2 / ((1 - x * x) * p.slope * p.slope);
    }
    return rule;
}

/* The points are the zeros of (1 - x^2) P'(x), whose slope is -n (n + 1) P(x). */
Rule lobatto_rule(size_t count) {
    Rule rule = {count};
    double n = (double)count - 1;
    for (size_t i = 0; i < count; i++) {
        double x = i == 0 ? -1 : i == count - 1 ? 1 : -maths_cos_turns((double)i / (2 * n));
        Legendre p = legendre(count - 1, x);
        for (int step = 0; step < NEWTON_STEPS; step++) {
            x += (1 - x * x) * p.slope / (n * (n + 1) * p.value);
            p = legendre(count - 1, x);
        }
        rule.points[i] = x;
        rule.weights[i] = 2 / (n * (n + 1) * p.value * p.value);
    }
    return rule;
}

void lagrange_at(Lagrange *lagrange, const Rule *nodes, double x) {
    for (size_t i = 0; i < nodes->count; i++) {
        double value = 1, slope = 0, at_node = 1;
        for (size_t j = 0; j < nodes->count; j++) {
            if (j == i)
                continue;
            slope = slope * (x - nodes->points[j]) + value;
            value *= x - nodes->points[j];
            at_node *= nodes->points[i] - nodes->points[j];
        }
        lagrange->values[i] = value / at_node;
        lagrange->slopes[i] = slope / at_node;
    }
}
