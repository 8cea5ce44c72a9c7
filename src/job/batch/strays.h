/* Sound files in a batch's folder that the batch would not make. */
#ifndef PHISM_JOB_BATCH_STRAYS_H
#define PHISM_JOB_BATCH_STRAYS_H

#include "job/batch/plan.h"

/* Warns of each, as deep in the folder as the batch's own names go. */
void strays_warn(const BatchPlan *plan, Session *session);

#endif
