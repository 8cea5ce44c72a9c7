/* Which sounds each release has corrected, so that a pack makes just those again after an upgrade.
 */
#ifndef PHISM_JOB_PACK_CORRECTIONS_H
#define PHISM_JOB_PACK_CORRECTIONS_H

#include "base/text.h"

/* It applies to a sound that has a label which ends so, such as "model:dense" or ".mid";
 * job/pack/sources.h lists the labels. An empty ending applies to every sound. */
typedef struct {
    const char *release, *ending;
} Correction;

/* Ends with a row of nullptr. */
extern const Correction corrections[];

/* Whether this program may give other bytes than `release` did, for a sound that has this label
 * among its sources. That is so for every label when the release is later, or is not known. */
bool corrected_since(const Correction *rows, Text release, Text label);

#endif
