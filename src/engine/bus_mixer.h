/* Sums streams, on several threads, to the same bits as on one. A stream's name puts it on one of a
 * fixed number of buses; a bus is summed in the order of the names, and the buses in pairs. */
#ifndef PHISM_ENGINE_BUS_MIXER_H
#define PHISM_ENGINE_BUS_MIXER_H

#include "engine/reverb.h"

typedef struct Desk Desk;

/* NULL when memory runs out. No thread starts until there has been much to do. A desk that may work
 * ahead reads its streams at any time, so none may be added or touched after the first frame. */
Desk *desk_create(const Kernels *kernels, size_t channels, size_t jobs, bool may_work_ahead);
void desk_destroy(Desk *desk);

/* The name and the stream's source must outlive the desk. */
bool desk_add(Desk *desk, const char *name, Stream stream);

Stream desk_stream(Desk *desk);

#endif
