/* The mallet player (Cook, Figures 3 and 4): a transform from a voice's events to those played. */
#ifndef PHISM_SCORE_EXPAND_PLAYER_H
#define PHISM_SCORE_EXPAND_PLAYER_H

#include "engine/timeline.h"

/* Gives a roll's second mallet its own touch, and on a voice with `mallets` adds the player's
 * slips. The events must be in order, and stay so. False when memory runs out. */
bool player_perform(Track *track, double rate, Key key);

#endif
