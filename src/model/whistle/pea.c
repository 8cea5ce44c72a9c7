#include "model/whistle/pea.h"

#include "base/maths.h"

/* The paper gives no figures for these. The swirl is set for PEA_STEPS_AN_ORBIT. */
static const double swirl = 0.143;      /* the air's turning, in radians a step */
static const double drag = 0.06;        /* the share of the pea's slip that a step removes */
static const double gravity = 0.00035;  /* 9.8 m/s^2 in a 6 mm circle, at 45 orbits a second */
static const double turbulence = 0.012; /* the largest random push at the fipple */
static const double rebound = 0.4;      /* of the speed into the wall */

/* Squared distances from the fipple, within which the pea acts fully, and at all. */
static const double full_reach = 0.15, outer_reach = 1.5;

Pea pea_at_rest(Key key) {
    return (Pea){.y = -1, .key = key};
}

static void bounce_off_wall(Pea *pea) {
    double squared = pea->x * pea->x + pea->y * pea->y;
    if (squared <= 1)
        return;
    double inverse = 1 / sqrt(squared);
    pea->x *= inverse;
    pea->y *= inverse;
    double outward = pea->speed_x * pea->x + pea->speed_y * pea->y;
    if (outward > 0) {
        pea->speed_x -= (1 + rebound) * outward * pea->x;
        pea->speed_y -= (1 + rebound) * outward * pea->y;
    }
}

void pea_step(Pea *pea, double air_speed) {
    double turning = swirl * air_speed;
    pea->speed_x += drag * (-turning * pea->y - pea->speed_x);
    pea->speed_y += drag * (turning * pea->x - pea->speed_y) - gravity;
    if (pea->nearness > 0) {
        double push = turbulence * air_speed * pea->nearness;
        pea->speed_x += push * random_signed(pea->key, 2 * pea->steps);
        pea->speed_y += push * random_signed(pea->key, 2 * pea->steps + 1);
    }
    pea->steps++;
    pea->x += pea->speed_x;
    pea->y += pea->speed_y;
    bounce_off_wall(pea);
    double squared = pea->x * pea->x + (pea->y - 1) * (pea->y - 1);
    double share = clamp((outer_reach - squared) * (1 / (outer_reach - full_reach)), 0, 1);
    pea->nearness = share * share * (3 - 2 * share);
}
