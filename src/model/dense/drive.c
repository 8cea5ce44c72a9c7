#include "model/dense/drive.h"

#include "base/maths.h"

/* The swell is drawn for the whole sound, and for this many places across the bands. */
enum { SWELL_PLACES = 4 };

double scrape_advance(Scrape *scrape, const double *values, double seconds, bool *has_dropped) {
    double last_speed = values[values[DENSE_SPEED_END] > 0 ? DENSE_SPEED_END : DENSE_SPEED];
    double speed = lerp(values[DENSE_SPEED], last_speed, scrape->seconds / scrape->length_seconds);
    *has_dropped = scrape->seconds == 0 || scrape->phase >= 1;
    double from = scrape->phase - floor(scrape->phase);
    scrape->phase = from + speed * seconds;
    scrape->seconds += seconds;
    /* The mean of 3.5 (1 - phase)^6 over the step, so that no speed changes the level. */
    double to = scrape->phase - floor(scrape->phase);
    double area = maths_pow(1 - from, 7) - maths_pow(1 - to, 7) + floor(scrape->phase);
    return area / (2 * speed * seconds);
}

/* Random values joined by smooth curves, with a variance near 1. */
static double drift(Key key, double turns) {
    uint64_t whole = (uint64_t)turns;
    double way = turns - (double)whole;
    return 2 * lerp(random_signed(key, whole), random_signed(key, whole + 1),
                    way * way * (3 - 2 * way));
}

void swell_powers(const Kernels *kernels, const double *values, Key key, double seconds,
                  float powers[DENSE_BANDS]) {
    double depth_db = values[DENSE_SWELL], turns = seconds / values[DENSE_SWELL_TIME];
    double places_db[SWELL_PLACES] = {0};
    if (depth_db > 0) {
        double shared = drift(key_for(key, SWELL_PLACES), turns);
        /* The mean of a power whose level is uniform over +-x nepers is sinh(x) / x. */
        double x = sqrt(3) * depth_db * (NEPERS_OF_60_DB / 30);
        double mean_db = db_of_amplitude((maths_exp(x) - maths_exp(-x)) / (2 * x)) / 2;
        for (size_t p = 0; p < SWELL_PLACES; p++) {
            double own = drift(key_for(key, p), turns * 1.37 + 0.25 * (double)p);
            places_db[p] = depth_db * (0.8 * shared + 0.6 * own) - mean_db;
        }
    }
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double place = (double)b * (SWELL_PLACES - 1) / DENSE_BANDS;
        size_t below = (size_t)place;
        powers[b] = (float)lerp(places_db[below], places_db[below + 1], place - (double)below);
    }
    kernels->powers_of_db(powers, powers, DENSE_BANDS);
}
