#include "fit/dense/tail.h"

/* As ratios of power: the most that a level ending falls, how far under the loudest it must lie,
 * and how far over it a band is still the hit's. */
static const double level_fall = 1.6, loudest_floor = 1e-3, over_floor = 2.5;

static const double faintest_kept = 1e-8, peak_seconds = 0.02;

static double total_at(const Contours *contours, size_t k) {
    double sum = 1e-30;
    for (size_t b = 0; b < DENSE_BANDS; b++)
        sum += contours->powers[k][b];
    return sum;
}

/* Over about 20 ms, so that a click does not count for more than it is heard. */
static double loudest_of(const Contours *contours) {
    double held = 0, loudest = 1e-30;
    for (size_t k = 1; k < contours->count; k++) {
        double seconds = contours->times[k] - contours->times[k - 1];
        double mean = (total_at(contours, k - 1) + total_at(contours, k)) / 2;
        held = lerp(held, mean, seconds / (seconds + peak_seconds));
        loudest = fmax(loudest, held);
    }
    return loudest;
}

double tail_decay_seconds(const Contours *whole) {
    double loudest = loudest_of(whole);
    size_t last = whole->count - 1, k = last;
    while (k > 0 && total_at(whole, k) < 1e-3 * loudest)
        k--;
    double fall_db = db_of_amplitude(loudest / total_at(whole, k)) / 2, seconds;
    if (k == last) {
        seconds = whole->times[k] * 30 / fmax(fall_db, 10);
    } else {
        double next_db = db_of_amplitude(loudest / total_at(whole, k + 1)) / 2;
        seconds = lerp(whole->times[k], whole->times[k + 1],
                       clamp((30 - fall_db) / (next_db - fall_db + 1e-9), 0, 1));
    }
    return clamp(2 * seconds, 0.01, 60);
}

static void fade_band(const Contours *whole, size_t b, double floor, double decay_seconds,
                      Contours *wanted) {
    size_t top = 0, last = 0;
    for (size_t k = 0; k < whole->count; k++) {
        top = whole->powers[k][b] > whole->powers[top][b] ? k : top;
        last = whole->powers[k][b] > over_floor * floor && whole->powers[k][b] > 1e-30 &&
                       whole->times[k] < 0.7 * whole->times[whole->count - 1]
                   ? k
                   : last;
    }
    double fall_db = db_of_amplitude((whole->powers[top][b] + 1e-30) / (floor + 1e-30)) / 2;
    double own_db_a_second =
        last > top
            ? fall_db / (whole->times[smaller(last + 1, whole->count - 1)] - whole->times[top])
            : 0;
    double db_a_second = fmax(own_db_a_second / 2, 20 / decay_seconds);
    for (size_t k = last + 1; k < wanted->count; k++)
        wanted->powers[k][b] *=
            amplitude_of_db(-2 * db_a_second * (whole->times[k] - whole->times[last]));
}

void tail_clean(const FilterBank *bank, const Contours *whole, double decay_seconds,
                Contours *wanted) {
    double seconds = (double)bank->hops * HOP_SECONDS, loudest = loudest_of(whole);
    double earlier[DENSE_BANDS], later[DENSE_BANDS];
    filter_bank_mean(bank, 0.5 * seconds, 0.7 * seconds, earlier);
    filter_bank_mean(bank, 0.7 * seconds, 0.9 * seconds, later);
    for (size_t b = 0; b < DENSE_BANDS; b++)
        if (earlier[b] < level_fall * later[b] && later[b] < loudest_floor * loudest / DENSE_BANDS)
            fade_band(whole, b, later[b], decay_seconds, wanted);
    while (wanted->count > 2 && total_at(wanted, wanted->count - 2) < faintest_kept * loudest)
        wanted->count--;
}
