/* A score's tempo map, metre and marks, as MIDI's ticks and meta events. */
#ifndef PHISM_SCORE_MIDI_WRITE_CONDUCTOR_H
#define PHISM_SCORE_MIDI_WRITE_CONDUCTOR_H

#include "score/midi/midi_file.h"
#include "score/score.h"

typedef struct {
    int64_t tick;
    uint8_t kind, length, bytes[4];
    const char *text; /* of a marker, in place of the bytes */
} MetaEvent;

typedef struct {
    Clock clock;
    int ticks_a_beat;
    ARRAY(MetaEvent) events; /* in the order of their ticks */
    bool loses_tempo;        /* some tempo is slower than MIDI can hold, so all is at 120 */
    size_t lost_marks;
} ConductorTrack;

/* The score must be flat. Free the track even after a failure. */
bool conductor_track_start(ConductorTrack *track, const Score *flat, Report *report);
void conductor_track_free(ConductorTrack *track);

int64_t conductor_tick(const ConductorTrack *track, double seconds);

/* Makes the events up to `end_tick`. Unless the end is fixed, it is moved on to the last change or
 * mark. False when memory runs out. */
bool conductor_track_fill(ConductorTrack *track, const Score *flat, bool is_fixed,
                          int64_t *end_tick);

#endif
