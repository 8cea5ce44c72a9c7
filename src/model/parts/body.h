/* Impulse responses for a voice's body and for the room: built in, or from a file. */
#ifndef PHISM_MODEL_PARTS_BODY_H
#define PHISM_MODEL_PARTS_BODY_H

#include "model/model.h"
#include "model/parts/room.h"

/* The values of `body_names`, and of a room, which may also be outdoors. */
enum { BODY_TUBE = 1, BODY_DRUM_SHELL, BODY_ROOM, BODY_HALL, BODY_OUTDOORS };

typedef struct {
    size_t frames;
    float *sides[2]; /* the second is nullptr when it is the same as the first */
} Response;

typedef struct {
    double value;     /* of a `body` parameter */
    const Clip *clip; /* the file that it names, if any */
    double rate;
    size_t channels;
    double pitch_hz;       /* what the tube is tuned to, in some octave */
    bool has_direct_sound; /* a built-in room has, unless the dry sound is mixed in apart */
    size_t most_ahead;     /* how many frames its convolver may read ahead */
    RoomShape shape;       /* with a size, it is drawn in place of a built-in room */
} ResponsePlan;

/* True when they make the same response. */
bool response_plans_agree(const ResponsePlan *a, const ResponsePlan *b);

/* Free the result even after a failure, which means that memory ran out. */
bool response_make(Response *response, const ResponsePlan *plan);
void response_free(Response *response);

enum { RESPONSE_POWER_BINS = 4097 };

/* By frequency, and summed over its sides. */
typedef struct {
    double bins[RESPONSE_POWER_BINS];
    size_t sides;
} ResponsePower;

/* False when memory runs out. */
bool response_power(const Response *response, ResponsePower *power);

/* The gain that leaves a sound like the probe about as loud as it was. With no frames of one, it is
 * for a sound round 1 kHz. 0 when memory runs out. */
double response_level_gain(const ResponsePower *response, double rate, const float *probe,
                           size_t frames);

#endif
