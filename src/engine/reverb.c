#include "engine/reverb.h"

#include "dsp/convolver.h"

#include <stdlib.h>

struct Chamber {
    Stream in;
    ChamberPlan plan;
    int64_t tail_frames;
    size_t block;
    int64_t block_end;
    Convolver *convolvers[2];
    float *sound[2], *wet;
};

Chamber *chamber_create(Stream in, const ChamberPlan *plan) {
    const Response *response = plan->response;
    size_t block = convolver_block(response->frames, plan->most_ahead);
    Chamber *chamber = calloc(1, sizeof *chamber);
    if (!chamber)
        return NULL;
    *chamber = (Chamber){.in = in,
                         .plan = *plan,
                         .tail_frames = (int64_t)response->frames - 1,
                         .block = block,
                         .block_end = plan->first_frame,
                         .wet = malloc(block * sizeof(float))};
    bool ok = chamber->wet;
    for (size_t c = 0; ok && c < plan->channels; c++) {
        const float *side = response->sides[c] ? response->sides[c] : response->sides[0];
        chamber->convolvers[c] = convolver_create(plan->kernels, side, response->frames, block);
        chamber->sound[c] = malloc(block * sizeof(float));
        ok = chamber->convolvers[c] && chamber->sound[c];
    }
    if (ok)
        return chamber;
    chamber_destroy(chamber);
    return NULL;
}

void chamber_destroy(Chamber *chamber) {
    if (!chamber)
        return;
    for (size_t c = 0; c < 2; c++) {
        convolver_destroy(chamber->convolvers[c]);
        free(chamber->sound[c]);
    }
    free(chamber->wet);
    free(chamber);
}

static int64_t end(const void *source) {
    const Chamber *chamber = source;
    int64_t dry_end = chamber->in.end(chamber->in.source);
    return dry_end == INT64_MAX ? INT64_MAX : dry_end + chamber->tail_frames;
}

static bool next_block(Chamber *chamber) {
    const ChamberPlan *plan = &chamber->plan;
    size_t size = chamber->block * sizeof(float);
    for (size_t c = 0; c < plan->channels; c++)
        memset(chamber->sound[c], 0, size);
    if (!chamber->in.mix(chamber->in.source, chamber->sound, chamber->block_end, chamber->block))
        return false;
    chamber->block_end += (int64_t)chamber->block;
    for (size_t c = 0; c < plan->channels; c++) {
        memcpy(chamber->wet, chamber->sound[c], size);
        convolver_run(chamber->convolvers[c], chamber->wet);
        plan->kernels->mix(chamber->sound[c], chamber->sound[c], (float)plan->dry - 1, 0,
                           chamber->block);
        plan->kernels->mix(chamber->sound[c], chamber->wet, (float)plan->wet, 0, chamber->block);
    }
    return true;
}

static bool mix(void *source, float *const out[2], int64_t start, size_t frames) {
    Chamber *chamber = source;
    int64_t stop = start + (int64_t)frames;
    for (int64_t at = start > chamber->plan.first_frame ? start : chamber->plan.first_frame;
         at < stop;) {
        while (at >= chamber->block_end)
            if (!next_block(chamber))
                return false;
        int64_t until = stop < chamber->block_end ? stop : chamber->block_end;
        size_t offset = chamber->block - (size_t)(chamber->block_end - at);
        for (size_t c = 0; c < chamber->plan.channels; c++)
            chamber->plan.kernels->mix(out[c] + (at - start), chamber->sound[c] + offset, 1, 0,
                                       (size_t)(until - at));
        at = until;
    }
    return true;
}

Stream chamber_stream(Chamber *chamber) {
    return (Stream){mix, end, chamber};
}
