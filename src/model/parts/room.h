/* The response of a room of any size, or of an open place, drawn from a key. */
#ifndef PHISM_MODEL_PARTS_ROOM_H
#define PHISM_MODEL_PARTS_ROOM_H

#include "dsp/random.h"

#include <stddef.h>

typedef struct {
    double metres;        /* across the room, or to what surrounds an open place */
    double decay_seconds; /* the time in which it falls 60 dB, from 500 to 1,000 Hz */
    double damping;       /* from 0, at which all frequencies last alike, to 1 */
    bool is_open;
    Key key;
} RoomShape;

size_t room_frames(const RoomShape *shape, double rate);

/* Writes what one of two microphones hears after the direct sound, into room_frames zeros. */
void room_draw(float *out, const RoomShape *shape, size_t side, double rate);

/* An open place gives back less than a room does, by this factor. */
static inline double room_strength(const RoomShape *shape) {
    return shape->is_open ? 0.35 : 1;
}

#endif
