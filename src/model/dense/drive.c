#include "model/dense/drive.h"

#include "dsp/drift.h"

/* The swell is drawn for the whole sound, and for this many places across the bands. */
enum { SWELL_PLACES = 4 };

static const double usual_notches_a_second = 40, fewest_notches_a_second = 0.001;

/* Stick and slip: at a scatter of 1, a scrape's speed wanders by about this many octaves and its
 * level by this many dB, with a turn in this time. */
static const double wander_octaves = 0.3, wander_db = 3, wander_seconds = 0.17;

enum { KEY_SPEED = 100, KEY_LEVEL };

/* The speed that it has got to. */
static double speed_of(const Scrape *scrape, const double *parts) {
    double first = parts[PART_SPEED] == OTHERWISE ? usual_notches_a_second : parts[PART_SPEED];
    double last = parts[PART_SPEED_END];
    first = fmax(first, fewest_notches_a_second);
    return lerp(first, last == OTHERWISE || last == 0 ? first : last,
                scrape->seconds / scrape->length_seconds);
}

double scrape_advance(Scrape *scrape, const double *values, double seconds, bool *has_dropped) {
    double speed = speed_of(scrape, values + DENSE_PARTS);
    double scatter = dense_scatter(values, values[STRUCK_JITTER]), gain = 1;
    if (scatter > 0) {
        double turns = scrape->seconds / wander_seconds;
        speed *= maths_exp2(scatter * wander_octaves *
                            random_drift(key_for(scrape->key, KEY_SPEED), turns));
        gain = amplitude_of_db(2 * scatter * wander_db *
                               (random_drift(key_for(scrape->key, KEY_LEVEL), turns) - 0.5));
    }
    *has_dropped = scrape->seconds == 0 || scrape->phase >= 1;
    double from = scrape->phase - floor(scrape->phase);
    scrape->phase = from + speed * seconds;
    scrape->seconds += seconds;
    /* The mean of 3.5 (1 - phase)^6 over the step, so that no speed changes the level. */
    double to = scrape->phase - floor(scrape->phase);
    double area = maths_pow(1 - from, 7) - maths_pow(1 - to, 7) + floor(scrape->phase);
    return gain * area / (2 * speed * seconds);
}

void swell_powers(const Kernels *kernels, const double *values, Key key, double seconds,
                  float powers[DENSE_BANDS]) {
    double depth_db = values[DENSE_SWELL], turns = seconds / values[DENSE_SWELL_TIME];
    double places_db[SWELL_PLACES] = {};
    if (depth_db > 0) {
        double shared = random_drift(key_for(key, SWELL_PLACES), turns);
        /* The mean of a power whose level is uniform over +-x nepers is sinh(x) / x. */
        double x = sqrt(3) * depth_db * (NEPERS_OF_60_DB / 30);
        double mean_db = db_of_amplitude((maths_exp(x) - maths_exp(-x)) / (2 * x)) / 2;
        for (size_t p = 0; p < SWELL_PLACES; p++) {
            double own = random_drift(key_for(key, p), turns * 1.37 + 0.25 * (double)p);
            places_db[p] = depth_db * (0.8 * shared + 0.6 * own) - mean_db;
        }
    }
    for (size_t b = 0; b < DENSE_BANDS; b++) {
        double place = (double)b * (SWELL_PLACES - 1) / DENSE_BANDS;
        size_t below = (size_t)place;
        powers[b] = (float)lerp(places_db[below], places_db[below + 1], place - (double)below);
    }
    kernels->dense->powers_of_db(powers, powers, DENSE_BANDS);
}
