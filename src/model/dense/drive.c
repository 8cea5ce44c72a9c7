#include "model/dense/drive.h"

#include "dsp/drift.h"

/* The swell is drawn for the whole sound, and for this many places across the bands. */
enum { SWELL_PLACES = 4 };

static const double usual_notches_a_second = 40, usual_metres_a_second = 0.5;

/* A roller bridges the small dips, so it meets longer bumps, and is duller and softer. */
static const struct {
    double bump_metres, level_speed, power;
} roller = {0.03, 2, 0.22}, slider = {0.012, 0.6, 0.25};

static const double travel_fade_seconds = 0.015, roughest_db = 11, tilt_an_octave = 2;

/* The speed that it has got to. */
static double speed_of(const Scrape *scrape, const double *values, double usual) {
    double first = values[DENSE_SPEED] == OTHERWISE ? usual : values[DENSE_SPEED];
    double last = values[DENSE_SPEED_END];
    bool keeps = last == OTHERWISE || (last == 0 && scrape->action == ACTION_SCRAPE);
    return lerp(first, keeps ? first : last, scrape->seconds / scrape->length_seconds);
}

double scrape_advance(Scrape *scrape, const double *values, double seconds, bool *has_dropped) {
    double speed = speed_of(scrape, values, usual_notches_a_second);
    *has_dropped = scrape->seconds == 0 || scrape->phase >= 1;
    double from = scrape->phase - floor(scrape->phase);
    scrape->phase = from + speed * seconds;
    scrape->seconds += seconds;
    /* The mean of 3.5 (1 - phase)^6 over the step, so that no speed changes the level. */
    double to = scrape->phase - floor(scrape->phase);
    double area = maths_pow(1 - from, 7) - maths_pow(1 - to, 7) + floor(scrape->phase);
    return area / (2 * speed * seconds);
}

/* One rough profile is read at the thing's speed (van den Doel, Kry and Pai 2001). A roller also
 * swells once a turn. */
double travel_advance(Scrape *travel, const double *values, double seconds, double *tilt_db) {
    bool rolls = travel->action == ACTION_ROLL;
    double speed = speed_of(travel, values, usual_metres_a_second),
           roughness = values[DENSE_ROUGHNESS];
    travel->phase += speed * seconds;
    travel->seconds += seconds;
    double bumps = travel->phase / (rolls ? roller : slider).bump_metres;
    double depth_db = roughest_db * roughness;
    double profile_db = depth_db * (0.7 * random_drift(travel->key, bumps) +
                                    0.5 * random_drift(~travel->key, bumps / 7) - depth_db / 14);
    double turn = rolls ? 1 - 0.6 * maths_cos_turns(travel->phase / (PI * values[DENSE_SIZE])) : 1;
    double fade =
        clamp(fmin(travel->seconds, travel->length_seconds - travel->seconds) / travel_fade_seconds,
              0, 1);
    double force = maths_pow(speed + 1e-9, 1.4);
    *tilt_db =
        clamp(tilt_an_octave * maths_log2((speed + 1e-9) / (rolls ? roller : slider).level_speed),
              -10, 6);
    return (rolls ? roller : slider).power * (0.3 + 1.75 * roughness) * force / (1 + force / 1.5) *
           turn * fade * fade * amplitude_of_db(2 * profile_db);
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
