/* The times at which a hit's envelopes have their points. */
#ifndef PHISM_FIT_DENSE_KNOTS_H
#define PHISM_FIT_DENSE_KNOTS_H

#include "fit/dense/filter_bank.h"

/* They are evenly spaced in the logarithm of time, with more wherever the bank's last sound has a
 * loud event that those would miss, such as a second contact. False when memory runs out. */
bool knots_choose(const FilterBank *bank, Contours *contours);

#endif
