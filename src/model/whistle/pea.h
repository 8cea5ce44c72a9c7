/* The pea in a whistle, simulated in two dimensions (Cook, Figures 8 and 9). */
#ifndef PHISM_MODEL_WHISTLE_PEA_H
#define PHISM_MODEL_WHISTLE_PEA_H

#include "dsp/random.h"

/* At full breath, the pea takes about this many steps to go round. */
enum { PEA_STEPS_AN_ORBIT = 48 };

/* Its centre moves in a circle of radius 1, with the fipple at the top. Time is in steps. */
typedef struct {
    double x, y, speed_x, speed_y;
    double nearness; /* 1 at the fipple, 0 far from it */
    Key key;
    uint64_t steps;
} Pea;

Pea pea_at_rest(Key key);

/* `air_speed` is 1 at full breath. */
void pea_step(Pea *pea, double air_speed);

#endif
