/* How a hit ends. */
#ifndef PHISM_FIT_DENSE_TAIL_H
#define PHISM_FIT_DENSE_TAIL_H

#include "fit/dense/filter_bank.h"

/* Twice the time after which the sound stays 30 dB under its loudest. */
double tail_decay_seconds(const Contours *whole);

/* A band of the bank's last sound that ends level has sunk into the recording's hiss or hum. From
 * there on, its wanted power goes on falling. Points at the end that nobody would hear are dropped.
 */
void tail_clean(const FilterBank *bank, const Contours *whole, double decay_seconds,
                Contours *wanted);

#endif
