/* Brings a pack's directory up to date, or checks it. */
#ifndef PHISM_JOB_PACK_BUILD_H
#define PHISM_JOB_PACK_BUILD_H

#include "job/batch/run.h"
#include "job/pack/read.h"

/* The current folder must be the pack's. The session's operands after the first choose groups, and
 * its options hold for each of them. A bad group does not stop the rest, and a build that is
 * stopped still saves its manifest. False when it could not begin. */
bool pack_build(Session *session, const Pack *pack, BatchMode mode, const BatchListener *listener,
                BatchResult *result);

#endif
