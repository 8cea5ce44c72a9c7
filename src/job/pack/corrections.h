/* Which sounds each release has corrected, so that a pack makes just those again after an upgrade.
 */
#ifndef PHISM_JOB_PACK_CORRECTIONS_H
#define PHISM_JOB_PACK_CORRECTIONS_H

#include "base/text.h"

/* Whether this program may give other bytes than `release` did, for a sound that has this label
 * among its sources. That is so for every label when the release is later, or is not known. */
bool corrected_since(Text release, Text label);

#endif
