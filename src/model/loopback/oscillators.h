/* The oscillators of one strike of loopback FM, with their envelopes (Hsu and Smyth, equation 11).
 */
#ifndef PHISM_MODEL_LOOPBACK_OSCILLATORS_H
#define PHISM_MODEL_LOOPBACK_OSCILLATORS_H

#include "dsp/kernels.h"

enum { MOST_OSCILLATORS = 2 * TILE };

typedef enum { FORM_RECURSIVE, FORM_CLOSED, FORM_BANDLIMITED } Form;
typedef enum { GLIDE_NONE, GLIDE_LINEAR, GLIDE_EXPONENTIAL } GlideKind;

/* What may change while they sound. */
typedef struct {
    GlideKind glide;
    double feedback, feedback_end, glide_seconds;
    bool has_own_timbre;
    double timbre;
    bool modes_are_carriers;
    size_t count;
    double mode_hz[MOST_OSCILLATORS], decay_seconds[MOST_OSCILLATORS];
} FmTuning;

/* B at a time after the strike. */
double fm_feedback(const FmTuning *tuning, double seconds);

/* b0 at that feedback: the tuning's own, or by equation 5. */
double fm_timbre(const FmTuning *tuning, double feedback);

/* A mode's carrier over its stated frequency. Equation 3 is met at the glide's end. */
double fm_carrier_ratio(const FmTuning *tuning);

typedef struct {
    const Kernels *kernels;
    Form form;
    double rate;
    int64_t age;
    double phases[MOST_OSCILLATORS];
    float levels[MOST_OSCILLATORS];
    OnePole decays[MOST_OSCILLATORS];
    FmLanes lanes[MOST_OSCILLATORS / TILE];
} Oscillators;

/* They must be zeroed first. */
void oscillators_start(Oscillators *oscillators, const Kernels *kernels, Form form, double rate,
                       const double *amplitudes, size_t count);

void oscillators_tune(Oscillators *oscillators, const FmTuning *tuning);

/* Writes their sum, without its mean. False once they are all under `floor`. */
bool oscillators_render(Oscillators *oscillators, const FmTuning *tuning, Signal out, size_t frames,
                        float floor);

#endif
