/* Picture rates and SMPTE timecode. */
#ifndef PHISM_SCORE_TIME_TIMECODE_H
#define PHISM_SCORE_TIME_TIMECODE_H

#include "base/report.h"

typedef struct {
    const char *name;
    int nominal;  /* the frames that a second of timecode has */
    bool is_slow; /* it runs at 1000/1001 of that */
    bool drops;
} FrameRate;

/* Ends with one that has no name. */
extern const FrameRate frame_rates[];

/* nullptr after a reported failure. */
const FrameRate *frame_rate_read(Word word, Report *report);

double seconds_of_pictures(const FrameRate *rate, double pictures);

typedef struct {
    int hours, minutes, seconds, frames;
    bool drops; /* it has `;` before its frames */
} Timecode;

/* True for HH:MM:SS:FF, whether or not there is such a frame. */
bool timecode_parse(Text text, Timecode *timecode);

/* How many frames come before it in the day. Returns nullptr, or why there is no such frame. */
const char *timecode_count(Timecode timecode, const FrameRate *rate, double *pictures);

double pictures_a_day(const FrameRate *rate, bool drops);

#endif
