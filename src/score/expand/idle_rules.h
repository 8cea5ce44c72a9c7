/* What each model's parameters need, to have any effect. */
#ifndef PHISM_SCORE_EXPAND_IDLE_RULES_H
#define PHISM_SCORE_EXPAND_IDLE_RULES_H

#include "model/model.h"

/* All the values that a voice ever has, and all that it does. */
typedef struct {
    const Instrument *instrument;
    double least[MOST_PARAMS], most[MOST_PARAMS];
    uint32_t choices[MOST_PARAMS]; /* a bit for each */
    unsigned actions;              /* a bit for each */
    bool plays_own_pitch, plays_softly;
} Usage;

/* Gives each parameter that can have no effect a reason, and leaves the others alone. */
void idle_reasons(const Usage *usage, const char *reasons[MOST_PARAMS]);

/* The same for a value on one scrape; nullptr when it may have an effect. */
const char *idle_in_scrape(const Model *model, size_t param);

/* False for an instrument that sounds the same wherever it is struck. */
bool instrument_has_positions(const Instrument *instrument);

#endif
