#include "fit/solver.h"

#include "base/maths.h"

#include <stdlib.h>
#include <string.h>

static const double nudge = 1e-3, least_gain = 0.002;

typedef struct {
    size_t count, rows;
    float *slopes; /* row by row */
    double *errors, *normal, *factor, *gradient, *start, *step;
    size_t *used;
} Work;

void solver_free(Solver *solver) {
    free(solver->unknowns.items);
    free(solver->errors.items);
}

void solver_add_unknown(Solver *solver, double *value, double least, double most, double scale) {
    *value = clamp(*value, least, most);
    solver->has_failed |= !ARRAY_PUSH(solver->unknowns, ((Unknown){value, least, most, scale}));
}

void solver_add_error(Solver *solver, double error) {
    double softened = error * sqrt(2 / (1 + sqrt(1 + error * error / 4)));
    if (solver->errors.count < solver->errors.capacity)
        solver->errors.items[solver->errors.count++] = softened;
    else
        solver->has_failed |= !ARRAY_PUSH(solver->errors, softened);
}

double solver_cost(Solver *solver) {
    solver->errors.count = 0;
    solver->measure(solver->context);
    double cost = 0;
    for (size_t r = 0; r < solver->errors.count; r++)
        cost += solver->errors.items[r] * solver->errors.items[r];
    return cost;
}

/* An unknown that presses on its bound is left there. */
static void find_slopes(Solver *solver, Work *work) {
    memcpy(work->errors, solver->errors.items, work->rows * sizeof(double));
    for (size_t u = 0; u < work->count; u++) {
        Unknown unknown = solver->unknowns.items[u];
        double start = work->start[u] = *unknown.value, gradient = 0;
        *unknown.value += nudge * unknown.scale;
        solver_cost(solver);
        *unknown.value = start;
        for (size_t r = 0; r < work->rows; r++) {
            double slope = (solver->errors.items[r] - work->errors[r]) / nudge;
            work->slopes[r * work->count + u] = fabs(slope) > 1e-3 ? (float)slope : 0;
            gradient += slope * work->errors[r];
        }
        bool is_stuck = gradient > 0 ? start <= unknown.least : start >= unknown.most;
        work->gradient[u] = is_stuck ? 0 : gradient;
        for (size_t r = 0; is_stuck && r < work->rows; r++)
            work->slopes[r * work->count + u] = 0;
    }
}

static void find_normal(Work *work) {
    size_t count = work->count;
    memset(work->normal, 0, count * count * sizeof(double));
    for (const float *row = work->slopes; row < work->slopes + work->rows * count; row += count)
        for (size_t u = 0, used = 0; u < count; u++) {
            work->used[used] = u;
            used += row[u] != 0;
            for (size_t i = 0; row[u] != 0 && i < used; i++)
                work->normal[u * count + work->used[i]] += (double)row[u] * row[work->used[i]];
        }
}

/* By Cholesky's factors. */
static void find_step(Work *work, double damping) {
    size_t count = work->count;
    for (size_t i = 0; i < count; i++) {
        double *row = work->factor + i * count, side = -work->gradient[i];
        for (size_t j = 0; j <= i; j++) {
            const double *other = work->factor + j * count;
            double sum = work->normal[i * count + j];
            for (size_t k = 0; k < j; k++)
                sum -= row[k] * other[k];
            row[j] = j < i ? sum / other[j] : sqrt(fmax(sum, 0) + damping);
            side -= j < i ? row[j] * work->step[j] : 0;
        }
        work->step[i] = side / row[i];
    }
    for (size_t i = count; i-- > 0;) {
        work->step[i] /= work->factor[i * count + i];
        for (size_t j = 0; j < i; j++)
            work->step[j] -= work->factor[i * count + j] * work->step[i];
    }
}

static double move(Solver *solver, const Work *work, double share) {
    for (size_t u = 0; u < work->count; u++) {
        Unknown unknown = solver->unknowns.items[u];
        double step = share > 0 ? clamp(work->step[u], -3, 3) * unknown.scale : 0;
        *unknown.value = clamp(work->start[u] + step, unknown.least, unknown.most);
    }
    return solver_cost(solver);
}

static double descend(Solver *solver, Work *work, double cost, int most_steps) {
    double damping = 8;
    for (int count = 0, slow_steps = 0; count < most_steps && slow_steps < 2; count++) {
        find_slopes(solver, work);
        find_normal(work);
        double next = INFINITY;
        while (!(next < cost) && damping < 1e6) {
            find_step(work, damping);
            next = move(solver, work, 1);
            damping = next < cost ? fmax(damping / 3, 0.05) : damping * 5;
        }
        if (!(next < cost))
            return move(solver, work, 0);
        slow_steps = next > cost * (1 - least_gain) ? slow_steps + 1 : 0;
        cost = next;
    }
    return cost;
}

double solver_run(Solver *solver, int most_steps) {
    double cost = solver_cost(solver);
    size_t count = solver->unknowns.count, rows = solver->errors.count;
    double *numbers = calloc(rows + 2 * count * count + 3 * count + 1, sizeof(double));
    Work work = {count, rows, calloc(rows * count + 1, sizeof(float)), numbers,
                 .used = calloc(count + 1, sizeof(size_t))};
    solver->has_failed |= !numbers || !work.slopes || !work.used;
    if (numbers && work.slopes && work.used && !solver->has_failed) {
        work.normal = numbers + rows;
        work.factor = work.normal + count * count;
        work.gradient = work.factor + count * count;
        work.start = work.gradient + count;
        work.step = work.start + count;
        cost = descend(solver, &work, cost, most_steps);
    }
    free(numbers);
    free(work.slopes);
    free(work.used);
    solver->unknowns.count = 0;
    return cost;
}
