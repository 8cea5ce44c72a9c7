/* MP3 and its older layers, straight from libmpg123. Through libsndfile, it prints notes on
 * standard error, and stops at a length that may be only an estimate. */
#ifndef PHISM_AUDIO_DECODE_MPEG_H
#define PHISM_AUDIO_DECODE_MPEG_H

#include "audio/decode/flaws.h"
#include "audio/decode/window.h"

typedef struct Mpeg Mpeg;

bool starts_like_mpeg(const Window *window);

/* nullptr when there is no frame, or with errno at ENOMEM. The window must outlive it. */
Mpeg *mpeg_open(Window *window, int *rate, size_t *channels);
void mpeg_close(Mpeg *mpeg);

/* Gives fewer frames than were asked for only at the end. */
size_t mpeg_read(Mpeg *mpeg, float *samples, size_t frames, Flaws *flaws);

#endif
