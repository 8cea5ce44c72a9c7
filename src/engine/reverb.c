#include "engine/reverb.h"

#include "dsp/convolver.h"

#include <stdlib.h>

struct Reverb {
    Stream in;
    ReverbPlan plan;
    int64_t tail_frames;
    size_t block;
    int64_t block_end;
    Convolver *convolvers[2];
    float *sound[2], *wet;
};

Reverb *reverb_create(Stream in, const ReverbPlan *plan) {
    const Response *response = plan->response;
    size_t block = convolver_block(response->frames, plan->most_ahead);
    Reverb *reverb = calloc(1, sizeof *reverb);
    if (!reverb)
        return NULL;
    *reverb = (Reverb){.in = in,
                       .plan = *plan,
                       .tail_frames = (int64_t)response->frames - 1,
                       .block = block,
                       .block_end = plan->first_frame,
                       .wet = malloc(block * sizeof(float))};
    bool ok = reverb->wet;
    for (size_t c = 0; ok && c < plan->channels; c++) {
        const float *side = response->sides[c] ? response->sides[c] : response->sides[0];
        reverb->convolvers[c] = convolver_create(plan->kernels, side, response->frames, block);
        reverb->sound[c] = malloc(block * sizeof(float));
        ok = reverb->convolvers[c] && reverb->sound[c];
    }
    if (ok)
        return reverb;
    reverb_destroy(reverb);
    return NULL;
}

void reverb_destroy(Reverb *reverb) {
    if (!reverb)
        return;
    for (size_t c = 0; c < 2; c++) {
        convolver_destroy(reverb->convolvers[c]);
        free(reverb->sound[c]);
    }
    free(reverb->wet);
    free(reverb);
}

static int64_t end(const void *source) {
    const Reverb *reverb = source;
    int64_t dry_end = reverb->in.end(reverb->in.source);
    return dry_end == INT64_MAX ? INT64_MAX : dry_end + reverb->tail_frames;
}

static bool next_block(Reverb *reverb) {
    const ReverbPlan *plan = &reverb->plan;
    size_t size = reverb->block * sizeof(float);
    for (size_t c = 0; c < plan->channels; c++)
        memset(reverb->sound[c], 0, size);
    if (!reverb->in.mix(reverb->in.source, reverb->sound, reverb->block_end, reverb->block))
        return false;
    reverb->block_end += (int64_t)reverb->block;
    for (size_t c = 0; c < plan->channels; c++) {
        memcpy(reverb->wet, reverb->sound[c], size);
        convolver_run(reverb->convolvers[c], reverb->wet);
        plan->kernels->mix(reverb->sound[c], reverb->sound[c], (float)plan->dry - 1, 0,
                           reverb->block);
        plan->kernels->mix(reverb->sound[c], reverb->wet, (float)plan->wet, 0, reverb->block);
    }
    return true;
}

static bool mix(void *source, float *const out[2], int64_t start, size_t frames) {
    Reverb *reverb = source;
    int64_t stop = start + (int64_t)frames;
    for (int64_t at = start > reverb->plan.first_frame ? start : reverb->plan.first_frame;
         at < stop;) {
        while (at >= reverb->block_end)
            if (!next_block(reverb))
                return false;
        int64_t until = stop < reverb->block_end ? stop : reverb->block_end;
        size_t offset = reverb->block - (size_t)(reverb->block_end - at);
        for (size_t c = 0; c < reverb->plan.channels; c++)
            reverb->plan.kernels->mix(out[c] + (at - start), reverb->sound[c] + offset, 1, 0,
                                      (size_t)(until - at));
        at = until;
    }
    return true;
}

Stream reverb_stream(Reverb *reverb) {
    return (Stream){mix, end, reverb};
}
