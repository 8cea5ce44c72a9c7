/* A render, with what comes after the mix: noise, then the limiter, then saturation. */
#ifndef PHISM_ENGINE_MASTER_MASTER_H
#define PHISM_ENGINE_MASTER_MASTER_H

#include "engine/master/background.h"
#include "engine/master/limiter.h"
#include "engine/render.h"

/* When zeroed, it changes nothing. */
typedef struct {
    BackgroundSource noise;
    double noise_gain;     /* 0 for none; the timeline's gain comes on top */
    double noise_means[2]; /* are taken out of it */
    bool limits;
    Ceiling ceiling;
} Mastering;

typedef struct Master Master;

/* These are used as those of render.h are. The limiter's delay is taken out. */
Master *master_create(const Timeline *timeline, const RenderPlan *plan, const Mastering *mastering,
                      Report *report);
void master_destroy(Master *master);
bool master_next(Master *master, RenderPart *part);
RenderResult master_result(const Master *master);

#endif
