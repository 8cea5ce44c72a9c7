/* The force between two things that collide. */
#ifndef PHISM_MODEL_SOLID_IMPACT_H
#define PHISM_MODEL_SOLID_IMPACT_H

#include "model/solid/materials.h"

typedef struct {
    double seconds, impulse; /* the latter in N s */
} ForcePulse;

constexpr size_t IMPACT_PULSES = 5;

/* Pulses that start together. The first stops the mass that is near the point of contact, and each
 * longer one the mass that the waves have reached by its end. */
typedef struct {
    ForcePulse pulses[IMPACT_PULSES];
    double speed; /* at which the two met, scaled as the pulses are; 0 for a force from elsewhere */
} Impact;

/* `corner_metres` is the radius of the thing's surface where it is met. */
Impact impact_between(const Thing *thing, double corner_metres, const Partner *partner,
                      double speed);

Impact impact_scaled(Impact impact, double factor);

/* The magnitude of its spectrum in N s, smoothed over the nulls. */
double impact_spectrum(Impact impact, double frequency_hz);

/* A mode that is lighter than this at the point of contact gives way, and takes less of the impact:
 * nothing rebounds at more than twice the speed that it was met with. */
double impact_mass_kg(Impact impact, double frequency_hz);

/* Pulses of fewer frames than this are interpolated, and longer ones sampled. */
enum { SHORT_PULSE_FRAMES = 16, INTERPOLATED_FRAMES = 6 };

/* An impact under way. */
typedef struct {
    float head[SHORT_PULSE_FRAMES + INTERPOLATED_FRAMES]; /* the short pulses, as changes */
    double frames[IMPACT_PULSES], heights[IMPACT_PULSES];
    double lag_frames; /* of the long pulses */
    int64_t age;       /* under 0 before it starts */
} ImpactForce;

ImpactForce impact_force(Impact impact, double rate, int64_t delay_frames);

/* Writes the change in impulse from each frame to the next. False when nothing is left after them.
 */
bool impact_force_render(ImpactForce *force, float *changes, size_t frames);

#endif
