#include "base/maths.h"

#include <sleef.h>

static const double octaves_per_db = 0.16609640474436812; /* log2(10) / 20 */

double maths_exp(double x) {
    return Sleef_cinz_expd1_u10purec(x);
}

double maths_exp2(double x) {
    return Sleef_cinz_exp2d1_u35purec(x);
}

double maths_log2(double x) {
    return Sleef_cinz_log2d1_u35purec(x);
}

double maths_pow(double base, double exponent) {
    return maths_exp2(exponent * maths_log2(base));
}

double maths_sin_turns(double turns) {
    return Sleef_cinz_sind1_u35purec(2 * PI * (turns - floor(turns + 0.5)));
}

double maths_cos_turns(double turns) {
    return Sleef_cinz_cosd1_u35purec(2 * PI * (turns - floor(turns + 0.5)));
}

double amplitude_of_db(double db) {
    return db == 0 ? 1 : maths_exp2(db * octaves_per_db);
}

double db_of_amplitude(double amplitude) {
    return maths_log2(amplitude) / octaves_per_db;
}

double hz_of_note(double note) {
    return 440 * maths_exp2((note - 69) / 12);
}

double note_of_hz(double hz) {
    return 69 + 12 * maths_log2(hz / 440);
}

double decay_factor(double decay_seconds, double rate) {
    return amplitude_of_db(-60 / (decay_seconds * rate));
}
