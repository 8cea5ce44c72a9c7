/* An Ogg file may be a chain of whole streams, of which libsndfile reads only the first. */
#ifndef PHISM_AUDIO_DECODE_OGG_CHAIN_H
#define PHISM_AUDIO_DECODE_OGG_CHAIN_H

#include "audio/decode/flaws.h"
#include "audio/decode/window.h"

/* Moves the window's end to that of the link which it starts with. A link that is cut within its
 * headers is not worth opening: libsndfile would fail, and leak. False when memory runs out. */
bool ogg_fit_link(Window *window, Flaws *flaws, bool *is_worth_opening);

#endif
