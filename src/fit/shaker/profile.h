/* A noisy sound's spectrum and envelope, each finer than a grid has it, and averaged over takes. */
#ifndef PHISM_FIT_SHAKER_PROFILE_H
#define PHISM_FIT_SHAKER_PROFILE_H

#include "fit/prediction.h"
#include "fit/solver.h"

/* Valid when zeroed. */
typedef struct {
    double powers[SPECTRUM_POINTS];
    double energies[MOST_SLICES], counts[MOST_SLICES];
    double seconds; /* of steady noise that would tell as much of the spectrum */
} Profile;

/* False when memory runs out. */
bool profile_add(Profile *profile, const FrequencyAxis *axis, const Slicing *slicing, Wave take);

/* Each adds errors in dB, whatever the level. */
void profile_judge_spectrum(const Profile *profile, const FrequencyAxis *axis, double top_hz,
                            const double *powers, Solver *solver);
void profile_judge_envelope(const Profile *profile, const Slicing *slicing, const double *energies,
                            Solver *solver);

#endif
