#include "measure/lines.h"

#include "measure/wave.h"

#include <stdlib.h>
#include <string.h>

/* A line is the highest bin within this many, and is judged against this many more. */
enum { CLEAR_BINS = 3, SURROUNDING_BINS = 41 };

double db_of_power(double power) {
    return power > 1e-10 ? db_of_amplitude(power) / 2 : SILENT_DB;
}

/* The median of bins spread over a quarter of the frequency to either side. */
static double surroundings(const double *power, size_t bins, size_t centre) {
    size_t reach = centre / 4 > SURROUNDING_BINS / 2 ? centre / 4 : SURROUNDING_BINS / 2;
    size_t first = centre > reach ? centre - reach : 0, last = smaller(centre + reach, bins - 1);
    double around[SURROUNDING_BINS];
    for (size_t i = 0; i < SURROUNDING_BINS; i++)
        around[i] = power[first + (last - first) * i / (SURROUNDING_BINS - 1)];
    return quantile(around, SURROUNDING_BINS, 0.5);
}

static bool is_summit(const double *power, size_t k) {
    for (size_t step = 1; step <= CLEAR_BINS; step++)
        if (power[k] <= power[k - step] || power[k] < power[k + step])
            return false;
    return true;
}

/* The top of the parabola through three levels. */
static Line line_at(const double *power, size_t bins, size_t k, double bin_hz) {
    double below = maths_log2(power[k - 1] + 1e-30), top = maths_log2(power[k] + 1e-30);
    double above = maths_log2(power[k + 1] + 1e-30), bend = below - 2 * top + above;
    double shift = bend < 0 ? 0.5 * (below - above) / bend : 0;
    return (Line){((double)k + shift) * bin_hz, db_of_power(power[k - 1] + power[k] + power[k + 1]),
                  db_of_power(power[k] / (surroundings(power, bins, k) + 1e-30))};
}

size_t lines_find(const double *power, size_t bins, double bin_hz, LineSearch search, Line *lines) {
    double strongest = 0;
    for (size_t k = 0; k < bins; k++)
        strongest = power[k] > strongest ? power[k] : strongest;
    double weakest = strongest * amplitude_of_db(-2 * search.depth_db);
    size_t count = 0;
    for (size_t k = CLEAR_BINS; k + CLEAR_BINS < bins; k++) {
        if (power[k] <= weakest || !is_summit(power, k))
            continue;
        if (count == search.most && db_of_power(3 * power[k]) < lines[count - 1].level_db)
            continue;
        Line line = line_at(power, bins, k, bin_hz);
        size_t rank = count;
        while (rank > 0 && lines[rank - 1].level_db < line.level_db)
            rank--;
        if (line.prominence_db < search.least_prominence_db || line.level_db <= SILENT_DB ||
            rank == search.most)
            continue;
        count = smaller(count + 1, search.most);
        memmove(lines + rank + 1, lines + rank, (count - 1 - rank) * sizeof *lines);
        lines[rank] = line;
    }
    return count;
}
