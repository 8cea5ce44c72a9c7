/* Impulse responses for a voice's body and for the room: built in, or from a file. */
#ifndef PHISM_MODEL_PARTS_BODY_H
#define PHISM_MODEL_PARTS_BODY_H

#include "model/model.h"

typedef struct {
    size_t frames;
    float *sides[2]; /* the second is NULL when it is the same as the first */
} Response;

typedef struct {
    double value;     /* of a `body` parameter */
    const Clip *clip; /* the file that it names, if any */
    double rate;
    size_t channels;
    double pitch_hz;       /* what the tube is tuned to, in some octave */
    bool has_direct_sound; /* a built-in room has, unless the dry sound is mixed in apart */
} ResponsePlan;

/* Free the result even after a failure, which means that memory ran out. */
bool response_make(Response *response, const ResponsePlan *plan);
void response_free(Response *response);

/* The gain that leaves a sound like the probe about as loud as it was. With no frames of one, it is
 * for a sound round 1 kHz. 0 when memory runs out. */
double response_level_gain(const Response *response, double rate, const float *probe,
                           size_t frames);

/* Voices with one body often stand together, so the last response is kept. Valid when zeroed; its
 * owner frees `last`. */
typedef struct {
    ResponsePlan plan;
    Response last;
} ResponseCache;

/* Valid until the next call. NULL when memory runs out. */
const Response *response_cache_get(ResponseCache *cache, ResponsePlan plan);

#endif
