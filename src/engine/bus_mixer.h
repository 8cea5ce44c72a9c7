/* Sums streams, on several threads, to the same bits as on one. A stream's name puts it on one of a
 * fixed number of buses; a bus is summed in the order of the names, and the buses in pairs. */
#ifndef PHISM_ENGINE_BUS_MIXER_H
#define PHISM_ENGINE_BUS_MIXER_H

#include "engine/reverb.h"

typedef struct BusMixer BusMixer;

/* nullptr when memory runs out. No thread starts until there has been much to do. They work ahead
 * of what is asked for, up to frame `horizon`. Unless that is 0, they read the streams at any time,
 * so none may be added or touched after the first frame. */
BusMixer *bus_mixer_create(const Kernels *kernels, size_t lanes, size_t jobs, int64_t horizon);
void bus_mixer_destroy(BusMixer *mixer);

/* The name and the stream's source must outlive the bus mixer. */
bool bus_mixer_add(BusMixer *mixer, const char *name, Stream stream);

Stream bus_mixer_stream(BusMixer *mixer);

#endif
