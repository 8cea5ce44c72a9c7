/* Puts a stream of sound through an impulse response: a voice through its body, or the mix through
 * the room. It reads its source a block ahead, on a grid that starts with the source's first event.
 */
#ifndef PHISM_ENGINE_REVERB_H
#define PHISM_ENGINE_REVERB_H

#include "engine/tap.h"
#include "model/parts/response_cache.h"

/* Anything that adds its sound to the output, in order. As voice.h has it for a voice. */
typedef struct {
    bool (*mix)(void *source, float *const out[], int64_t start, size_t frames);
    int64_t (*end)(const void *source);
    void *source;
    bool (*rests)(const void *source, int64_t start, int64_t end); /* optional */
} Stream;

typedef struct {
    const SharedResponse *response;
    const Kernels *kernels;
    size_t lanes;   /* that it writes */
    bool has_sends; /* its source has as many again, which are what it convolves */
    int64_t first_frame;
    double dry, wet;
} ReverbPlan;

typedef struct Reverb Reverb;

/* nullptr when memory runs out. The response must outlive it. */
Reverb *reverb_create(Stream in, const ReverbPlan *plan);
void reverb_destroy(Reverb *reverb);

Stream reverb_stream(Reverb *reverb);

/* From now on it adds its sound there too. */
void reverb_tap(Reverb *reverb, const Tap *tap);

#endif
