/* The value that an argument has on one occasion. */
#ifndef PHISM_SCORE_EXPAND_DRAW_H
#define PHISM_SCORE_EXPAND_DRAW_H

#include "score/expand/expander.h"

/* A place in the ranges of the argument with this name. Draws are keyed by name, so that a new
 * parameter changes no old one's. */
double draw_share(const char *name, Key key);

/* A plain number, or a pitch in Hz. `model` is needed only for its own parameters. */
double draw(const Arg *arg, const Model *model, Key key);

void sum_of_arg(const Score *score, const Arg *arg, TimeKind kind, Sum *sum);

/* The same for a length that starts at a moment. */
bool draw_seconds(const Expander *expander, const Arg *arg, const Model *model, Key key,
                  Moment start, double *seconds);
bool draw_frames(const Expander *expander, const Arg *arg, Key key, Moment start, int64_t *frames);

/* A parameter's value in its own unit. */
bool draw_setting(const Expander *expander, const Arg *arg, const Model *model, Key key,
                  Moment moment, double *value);

#endif
