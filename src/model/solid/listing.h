/* A solid's modes, as `phism modes` lists them. */
#ifndef PHISM_MODEL_SOLID_LISTING_H
#define PHISM_MODEL_SOLID_LISTING_H

#include "model/model.h"

/* Levels are those of a usual blow at `position`, or at a usual point without one. */
bool solid_list_modes(const Instrument *instrument, const double *values, ModeListing *listing);

#endif
