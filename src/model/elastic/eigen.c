/* Lanczos iteration on M^1/2 (K + shift M)^-1 M^1/2, with full reorthogonalization. Every sum has a
 * fixed order, so the result has the same bits on every machine. */
#include "model/elastic/eigen.h"

#include "base/array.h"
#include "dsp/random.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPARE_STEPS = 6, MOST_STEPS = 2 * MOST_EIGENPAIRS + SPARE_STEPS };

bool skyline_create(Skyline *skyline, size_t size) {
    *skyline = (Skyline){.size = size, .first = calloc(2 * size, sizeof(size_t))};
    if (skyline->first)
        skyline->start = skyline->first + size;
    return skyline->first;
}

void skyline_lay_out(Skyline *skyline) {
    skyline->cell_count = 0;
    for (size_t i = 0; i < skyline->size; i++) {
        skyline->start[i] = skyline->cell_count;
        skyline->cell_count += i + 1 - skyline->first[i];
    }
}

void skyline_free(Skyline *skyline) {
    free(skyline->first);
}

typedef double Pair __attribute__((vector_size(16)));

static inline Pair pair_at(const double *from) {
    Pair pair;
    memcpy(&pair, from, sizeof pair);
    return pair;
}

static inline double dot(const double *a, const double *b, size_t count) {
    Pair first = {}, second = {}, third = {}, fourth = {};
    size_t i = 0;
    for (; i + 8 <= count; i += 8) {
        first += pair_at(a + i) * pair_at(b + i);
        second += pair_at(a + i + 2) * pair_at(b + i + 2);
        third += pair_at(a + i + 4) * pair_at(b + i + 4);
        fourth += pair_at(a + i + 6) * pair_at(b + i + 6);
    }
    for (; i + 2 <= count; i += 2)
        first += pair_at(a + i) * pair_at(b + i);
    Pair sum = (first + second) + (third + fourth);
    return sum[0] + sum[1] + (i < count ? a[i] * b[i] : 0);
}

static inline void add_scaled(double *to, const double *from, double factor, size_t count) {
    size_t i = 0;
    for (; i + 4 <= count; i += 4) {
        Pair low = pair_at(to + i) + pair_at(from + i) * factor;
        Pair high = pair_at(to + i + 2) + pair_at(from + i + 2) * factor;
        memcpy(to + i, &low, sizeof low);
        memcpy(to + i + 2, &high, sizeof high);
    }
    for (; i < count; i++)
        to[i] += from[i] * factor;
}

typedef struct {
    const Eigenproblem *problem;
    size_t size;
    double shift;
    double *factor; /* Cholesky's L, with the reciprocals of its diagonal */
    double *roots;  /* of the masses */
    double *basis;  /* the rigid motions, and then the Lanczos vectors */
} Lanczos;

/* False when rounding has left the shifted matrix without a positive pivot. */
static bool factorize(const Lanczos *lanczos) {
    const Skyline *skyline = lanczos->problem->skyline;
    memcpy(lanczos->factor, lanczos->problem->stiffness, skyline->cell_count * sizeof(double));
    for (size_t i = 0; i < lanczos->size; i++) {
        size_t first = skyline->first[i];
        double *row = lanczos->factor + skyline->start[i];
        for (size_t j = first; j < i; j++) {
            size_t from = skyline->first[j] > first ? skyline->first[j] : first;
            const double *other = lanczos->factor + skyline_cell(skyline, j, from);
            row[j - first] =
                (row[j - first] - dot(row + (from - first), other, j - from)) * other[j - from];
        }
        double pivot = row[i - first] + lanczos->shift * lanczos->problem->masses[i] -
                       dot(row, row, i - first);
        if (!(pivot > 0))
            return false;
        row[i - first] = 1 / sqrt(pivot);
    }
    return true;
}

/* out = (K + shift M)^-1 M^1/2 in */
static void solve(const Lanczos *lanczos, double *out, const double *in) {
    const Skyline *skyline = lanczos->problem->skyline;
    for (size_t i = 0; i < lanczos->size; i++) {
        const double *row = lanczos->factor + skyline->start[i];
        size_t width = i - skyline->first[i];
        out[i] = (in[i] * lanczos->roots[i] - dot(row, out + (i - width), width)) * row[width];
    }
    for (size_t i = lanczos->size; i-- > 0;) {
        const double *row = lanczos->factor + skyline->start[i];
        size_t width = i - skyline->first[i];
        out[i] *= row[width];
        add_scaled(out + (i - width), row, -out[i], width);
    }
}

static void weigh(const Lanczos *lanczos, double *vector) {
    for (size_t i = 0; i < lanczos->size; i++)
        vector[i] *= lanczos->roots[i];
}

/* Makes a vector of the basis orthogonal to those before it, and of length 1. Returns the length
 * that it had in between. A pass that cancels much of the vector is repeated. */
static double orthonormalize(const Lanczos *lanczos, size_t index) {
    size_t size = lanczos->size;
    double *vector = lanczos->basis + index * size;
    double square = dot(vector, vector, size), before;
    do {
        before = square;
        for (size_t j = index; j-- > 0;)
            add_scaled(vector, lanczos->basis + j * size,
                       -dot(vector, lanczos->basis + j * size, size), size);
        square = dot(vector, vector, size);
    } while (square < 1e-4 * before);
    double length = sqrt(square), scale = length > 0 ? 1 / length : 0;
    for (size_t i = 0; i < size; i++)
        vector[i] *= scale;
    return length;
}

typedef struct {
    size_t size;
    double diagonal[MOST_STEPS], beside[MOST_STEPS]; /* beside[i] joins i and i + 1 */
    double vectors[MOST_STEPS][MOST_STEPS];
} Tridiagonal;

static void iterate(const Lanczos *lanczos, Tridiagonal *matrix) {
    size_t size = lanczos->size, rigid = lanczos->problem->rigid_count;
    if (rigid > 0)
        memcpy(lanczos->basis, lanczos->problem->rigid, rigid * size * sizeof(double));
    for (size_t i = 0; i < size; i++)
        lanczos->basis[rigid * size + i] = random_signed(0, i);
    for (size_t j = 0; j <= rigid; j++) {
        weigh(lanczos, lanczos->basis + j * size);
        orthonormalize(lanczos, j);
    }
    for (size_t step = 0; step < matrix->size; step++) {
        double *last = lanczos->basis + (rigid + step) * size, *next = last + size;
        solve(lanczos, next, last);
        weigh(lanczos, next);
        matrix->diagonal[step] = dot(next, last, size);
        matrix->beside[step] = orthonormalize(lanczos, rigid + step + 1);
    }
}

/* One implicit QR step, with Wilkinson's shift, on the rows from `low` to `high`. */
static void chase_bulge(Tridiagonal *matrix, size_t low, size_t high) {
    double *d = matrix->diagonal, *e = matrix->beside;
    double half = (d[high - 1] - d[high]) / 2, square = e[high - 1] * e[high - 1];
    double x = d[low] - d[high] + square / (half + copysign(sqrt(half * half + square), half));
    double bulge = e[low];
    for (size_t k = low; k < high; k++) {
        double length = sqrt(x * x + bulge * bulge);
        double c = length > 0 ? x / length : 1, s = length > 0 ? bulge / length : 0;
        if (k > low)
            e[k - 1] = length;
        double moved = s * (s * (d[k + 1] - d[k]) + 2 * c * e[k]);
        x = e[k] = c * s * (d[k + 1] - d[k]) + (c * c - s * s) * e[k];
        d[k] += moved;
        d[k + 1] -= moved;
        if (k + 1 < high) {
            bulge = s * e[k + 1];
            e[k + 1] *= c;
        }
        for (size_t i = 0; i < matrix->size; i++) {
            double a = matrix->vectors[k][i], b = matrix->vectors[k + 1][i];
            matrix->vectors[k][i] = c * a + s * b;
            matrix->vectors[k + 1][i] = c * b - s * a;
        }
    }
}

static bool is_split_after(const Tridiagonal *matrix, size_t row) {
    return !(fabs(matrix->beside[row]) >
             1e-13 * (fabs(matrix->diagonal[row]) + fabs(matrix->diagonal[row + 1])));
}

static void diagonalize(Tridiagonal *matrix) {
    for (size_t i = 0; i < matrix->size; i++)
        matrix->vectors[i][i] = 1;
    for (size_t high = matrix->size - 1, left = 30 * matrix->size; high > 0 && left > 0; left--) {
        size_t low = high;
        while (low > 0 && !is_split_after(matrix, low - 1))
            low--;
        if (low == high)
            high--;
        else
            chase_bulge(matrix, low, high);
    }
}

/* The largest Ritz values are the lowest modes. One more solve gives nodes without mass their
 * motion. */
static void gather(const Lanczos *lanczos, Tridiagonal *matrix, size_t wanted, Eigenpairs *pairs) {
    size_t size = lanczos->size;
    const double *basis = lanczos->basis + lanczos->problem->rigid_count * size;
    double *ritz = lanczos->basis + (lanczos->problem->rigid_count + matrix->size) * size;
    while (pairs->count < wanted) {
        size_t best = 0;
        for (size_t j = 1; j < matrix->size; j++)
            best = matrix->diagonal[j] > matrix->diagonal[best] ? j : best;
        double inverse = matrix->diagonal[best];
        if (!(inverse > 0))
            return;
        matrix->diagonal[best] = 0;
        if (1 / inverse <= lanczos->shift)
            continue;
        memset(ritz, 0, size * sizeof *ritz);
        for (size_t j = 0; j < matrix->size; j++)
            add_scaled(ritz, basis + j * size, matrix->vectors[best][j] / inverse, size);
        double *vector = pairs->vectors + pairs->count * size, mass = 0;
        solve(lanczos, vector, ritz);
        for (size_t i = 0; i < size; i++)
            mass += lanczos->problem->masses[i] * vector[i] * vector[i];
        double scale = 1 / sqrt(mass);
        for (size_t i = 0; i < size; i++)
            vector[i] *= scale;
        pairs->values[pairs->count++] = 1 / inverse - lanczos->shift;
    }
}

bool eigen_lowest(const Eigenproblem *problem, size_t wanted, Eigenpairs *pairs) {
    size_t size = problem->skyline->size, cells = problem->skyline->cell_count;
    Tridiagonal matrix = {.size = smaller(2 * wanted + SPARE_STEPS, size / 2)};
    size_t vectors = problem->rigid_count + matrix.size + 1;
    double *memory = malloc((cells + (1 + vectors) * size) * sizeof(double));
    *pairs = (Eigenpairs){.vectors = memory ? malloc(wanted * size * sizeof(double)) : nullptr};
    if (!pairs->vectors) {
        free(memory);
        return false;
    }
    Lanczos lanczos = {problem, size,           problem->shift,
                       memory,  memory + cells, memory + cells + size};
    for (size_t i = 0; i < size; i++)
        lanczos.roots[i] = sqrt(problem->masses[i]);
    bool is_definite = factorize(&lanczos);
    for (int tries = 0; !is_definite && tries < 8; tries++) {
        lanczos.shift *= 100;
        is_definite = factorize(&lanczos);
    }
    if (is_definite) {
        iterate(&lanczos, &matrix);
        diagonalize(&matrix);
        gather(&lanczos, &matrix, wanted, pairs);
    }
    free(memory);
    return true;
}
