/* An SFZ instrument over a batch's files, in the opcodes of SFZ version 1. */
#ifndef PHISM_JOB_BATCH_SFZ_H
#define PHISM_JOB_BATCH_SFZ_H

#include "job/batch/plan.h"

/* It follows from the plan alone, so a batch that makes no instrument is refused before any work.
 */
bool sfz_make(const BatchPlan *plan, Session *session, StringBuilder *sfz);

#endif
