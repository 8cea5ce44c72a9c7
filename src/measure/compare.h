/* Whether two sounds are the same, as far as their fingerprints show. */
#ifndef PHISM_MEASURE_COMPARE_H
#define PHISM_MEASURE_COMPARE_H

#include "measure/fingerprint.h"

typedef enum { MATCH_EXACT, MATCH_WITHIN_TOLERANCE, MATCH_DIFFERENT } Match;

#define DEFAULT_TOLERANCE_DB 1.0

/* The worst place decides, so a brief fault is not averaged away. The tolerance for pitch is 5
 * cents for each dB. Writes the verdict and each difference, as b against a, to `account`. Either
 * fingerprint may be coarsened to the other's step.
 *
 * The verdict names a shift in time or a gain. `cause` is the phrase of shift_describe, where both
 * sounds are at hand; with nullptr, the fingerprints are searched for one. */
Match fingerprint_compare(Fingerprint *a, Fingerprint *b, double tolerance_db,
                          const StringBuilder *cause, StringBuilder *account);

#endif
