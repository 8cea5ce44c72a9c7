#include "fit/dense/knots.h"

enum { ZONES = 3, CLOSEST_HOPS = 1 };

/* Each zone of bands is smoothed until chance moves its level by about 1.3 dB. */
static const size_t zone_edges[ZONES + 1] = {0, 11, 21, DENSE_BANDS};
static const size_t zone_reaches[ZONES] = {14, 4, 2};

/* After this, what moves the lowest zone is the beating of its few modes. */
static const double beating_seconds = 0.3;

static const double growth = 1.35, widest_seconds = 0.45;
static const double tolerance_db = 5.5, faintest_share = 5e-4;

typedef float ZoneRow[ZONES];

static void measure_zones(const FilterBank *bank, ZoneRow *levels_db, ZoneRow *sums) {
    for (size_t h = 0; h < bank->hops; h++)
        for (size_t z = 0; z < ZONES; z++)
            for (size_t b = zone_edges[z]; b < zone_edges[z + 1]; b++)
                sums[h][z] += bank->powers[h][b];
    float loudest = 1e-30F;
    for (size_t h = 0; h < bank->hops; h++)
        for (size_t z = 0; z < ZONES; z++) {
            size_t reach = zone_reaches[z], first = h - smaller(h, reach);
            size_t end = smaller(h + reach, bank->hops);
            for (size_t other = first; other < end; other++)
                levels_db[h][z] += sums[other][z] / (float)(end - first);
            loudest = fmaxf(loudest, levels_db[h][z]);
        }
    for (size_t h = 0; h < bank->hops; h++)
        for (size_t z = 0; z < ZONES; z++)
            levels_db[h][z] =
                (float)db_of_amplitude(levels_db[h][z] + faintest_share * loudest) / 2;
}

typedef struct {
    size_t hop;
    double miss_db;
} Split;

/* Where a straight line between two knots misses most. */
static Split worst_between(ZoneRow *levels_db, size_t from, size_t to) {
    Split worst = {};
    for (size_t h = from + CLOSEST_HOPS; h + CLOSEST_HOPS <= to; h++)
        for (size_t z = (double)h * HOP_SECONDS > beating_seconds; z < ZONES; z++) {
            double way = (double)(h - from) / (double)(to - from);
            double miss = fabs(levels_db[h][z] - lerp(levels_db[from][z], levels_db[to][z], way));
            worst = miss > worst.miss_db ? (Split){h, miss} : worst;
        }
    return worst;
}

static size_t spread_knots(size_t last, size_t knots[MOST_FITTED_TIMES]) {
    size_t count = 0;
    for (size_t hop = 0;
         count == 0 || (hop + CLOSEST_HOPS <= last && (double)hop * 1.1 < (double)last);) {
        knots[count++] = hop;
        hop += (size_t)clamp((double)hop * (growth - 1), 1, widest_seconds / HOP_SECONDS);
    }
    knots[count++] = last;
    return count;
}

/* Douglas and Peucker's simplification of a line, from the spread knots on. */
bool knots_choose(const FilterBank *bank, Contours *contours) {
    ZoneRow *levels_db = calloc(2 * bank->hops, sizeof *levels_db);
    if (!levels_db)
        return false;
    measure_zones(bank, levels_db, levels_db + bank->hops);
    size_t knots[MOST_FITTED_TIMES], count = spread_knots(bank->hops - 1, knots);
    while (count < MOST_FITTED_TIMES) {
        Split worst = {0, tolerance_db};
        size_t after = 0;
        for (size_t k = 1; k < count; k++) {
            Split split = worst_between(levels_db, knots[k - 1], knots[k]);
            after = split.miss_db > worst.miss_db ? k : after;
            worst = split.miss_db > worst.miss_db ? split : worst;
        }
        if (after == 0)
            break;
        memmove(knots + after + 1, knots + after, (count++ - after) * sizeof *knots);
        knots[after] = worst.hop;
    }
    contours->count = count;
    for (size_t k = 0; k < count; k++)
        contours->times[k] = (double)knots[k] * HOP_SECONDS;
    free(levels_db);
    return true;
}
