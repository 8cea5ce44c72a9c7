/* A thing's modes as they ring, under forces at any points. */
#ifndef PHISM_MODEL_SOLID_VIBRATION_H
#define PHISM_MODEL_SOLID_VIBRATION_H

#include "model/model.h"
#include "model/solid/impact.h"
#include "model/solid/modes.h"

typedef struct Vibration Vibration;

/* Has the modes of solid_modes_list, and needs tuning. nullptr when memory runs out. */
Vibration *vibration_create(const Thing *thing, const Solution *solution, double most_an_octave,
                            Key key, const Setup *setup);
void vibration_destroy(Vibration *vibration);

const SolidModes *vibration_modes(const Vibration *vibration);

/* Scales every frequency, and sets what the support takes, in nepers a second. */
void vibration_tune(Vibration *vibration, double pitch, double support_loss);

/* The integral of the squared pressure over some time after an impact at a usual point. */
double vibration_energy(const Vibration *vibration, Impact impact, double seconds);

/* False when memory runs out. */
bool vibration_push(Vibration *vibration, SurfacePoint point, Impact impact, int64_t delay_frames);

/* A force for the next render alone, as the impulse in each frame. The
 * signal must last until then. False when memory runs out. */
bool vibration_feed(Vibration *vibration, SurfacePoint point, const float *impulses);

/* Adds exactly `frames`, up to a chunk, and to `bound` more than any sample that is still to come:
 * infinity while a force is. False when memory runs out. */
bool vibration_render(Vibration *vibration, float *out, size_t frames, double *bound);

#endif
