/* Functions whose results are the same on every machine. Whatever reaches a sample uses these:
 * libm's vary with its version and the CPU. (sqrt, floor and fabs are exact, and so are safe.) */
#ifndef PHISM_BASE_MATHS_H
#define PHISM_BASE_MATHS_H

#include <math.h>

#define PI 3.14159265358979323846
#define NEPERS_OF_60_DB 6.907755278982137

/* In air at 20 degrees, in metres a second. */
constexpr double SOUND_SPEED = 343;

double maths_exp(double x);
double maths_exp2(double x);
double maths_log2(double x);
double maths_pow(double base, double exponent);

/* Angles are in turns: 1 is a whole circle. */
double maths_sin_turns(double turns);
double maths_cos_turns(double turns);

double amplitude_of_db(double db);
double db_of_amplitude(double amplitude);

/* MIDI note 69 is 440 Hz. */
double hz_of_note(double note);
double note_of_hz(double hz);

/* The factor for one frame that makes a fall of 60 dB take `decay_seconds`. */
double decay_factor(double decay_seconds, double rate);

static inline double clamp(double x, double low, double high) {
    return x < low ? low : x > high ? high : x;
}

static inline double lerp(double from, double to, double share) {
    return from + (to - from) * share;
}

#endif
