/* Beans in a shaken sphere (Cook, Figures 7 and 8), in metres and seconds. It is worked in the
 * shell's own frame, where a shake is one more gravity. */
#ifndef PHISM_MODEL_PARTICLES_BEANS_H
#define PHISM_MODEL_PARTICLES_BEANS_H

#include "base/array.h"
#include "dsp/random.h"

#define BEAN_STEP_SECONDS 0.00025

typedef struct {
    size_t count;
    double shell_radius, bean_radius;
    double wall_loss, bean_loss; /* the share of the closing speed that a hit takes */
    double friction, gravity;
} BeanPlan;

/* How many fit, when they start on a cubic lattice. */
size_t beans_that_fit(double shell_radius, double bean_radius);

typedef struct {
    double seconds; /* since the first step */
    double speed;   /* along the wall's normal */
    size_t bean;
} WallHit;

/* What a hit sounds with: the square of its speed, over that of the hardest shake. */
double hit_strength(WallHit hit);

typedef ARRAY(WallHit) WallHits;

typedef struct Beans Beans;

/* They start at rest, or where nothing is lost, as they were dropped. nullptr when memory runs out.
 */
Beans *beans_create(const BeanPlan *plan, Key key);
void beans_destroy(Beans *beans);

/* Moves the shell by one stroke, from the next step on. In no time at all, it is a jolt. False when
 * memory runs out. */
bool beans_shake(Beans *beans, double amount, double seconds, Key key);

/* Adds the step's hits in the order of time. False when memory runs out. */
bool beans_step(Beans *beans, WallHits *hits);

/* The time at which the next step starts. */
double beans_seconds(const Beans *beans);

bool beans_are_at_rest(const Beans *beans);

/* Kinetic and potential, for a mass of 1, from the bottom of the shell. */
double beans_energy(const Beans *beans);

/* How far the outermost bean's surface is from the centre. */
double beans_reach(const Beans *beans);

#endif
