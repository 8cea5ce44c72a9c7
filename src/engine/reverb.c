#include "engine/reverb.h"

#include <stdlib.h>

/* It sleeps while its source is silent and its tail has ended, and then holds no memory. */
struct Reverb {
    Stream in;
    ReverbPlan plan;
    size_t block;
    int64_t block_end;
    size_t blocks_to_ring;
    Convolver *convolvers[MOST_LANES];
    float *sound[MOST_LANES], *wet; /* in one allocation; nullptr when the last block was silence */
    const Tap *tap;                 /* or nullptr */
};

Reverb *reverb_create(Stream in, const ReverbPlan *plan) {
    Reverb *reverb = malloc(sizeof *reverb);
    if (reverb)
        *reverb = (Reverb){in, *plan, plan->response->sides[0]->block, plan->first_frame};
    return reverb;
}

static void fall_asleep(Reverb *reverb) {
    for (size_t c = 0; c < MOST_LANES; c++) {
        convolver_destroy(reverb->convolvers[c]);
        reverb->convolvers[c] = nullptr;
    }
    free(reverb->wet);
    reverb->wet = nullptr;
}

void reverb_destroy(Reverb *reverb) {
    if (reverb)
        fall_asleep(reverb);
    free(reverb);
}

static int64_t end(const void *source) {
    const Reverb *reverb = source;
    int64_t dry_end = reverb->in.end(reverb->in.source);
    return dry_end == INT64_MAX ? INT64_MAX : dry_end + (int64_t)reverb->plan.response->frames - 1;
}

static bool sleeps_until(const Reverb *reverb, int64_t frame) {
    return !reverb->wet && reverb->in.rests &&
           reverb->in.rests(reverb->in.source, reverb->block_end, frame);
}

/* The transform's rounding reaches the whole of a block that has any sound in it. */
static bool rests(const void *source, int64_t start, int64_t stop) {
    (void)start;
    const Reverb *reverb = source;
    int64_t block = (int64_t)reverb->block, ahead = stop - reverb->block_end;
    return sleeps_until(reverb, reverb->block_end + (ahead + block - 1) / block * block);
}

static bool take_block(Reverb *reverb) {
    size_t lanes = reverb->plan.lanes << reverb->plan.has_sends,
           size = reverb->block * sizeof(float);
    if (!reverb->wet && !(reverb->wet = malloc((1 + lanes) * size)))
        return false;
    for (size_t c = 0; c < lanes; c++)
        reverb->sound[c] = memset(reverb->wet + (1 + c) * reverb->block, 0, size);
    if (!reverb->in.mix(reverb->in.source, reverb->sound, reverb->block_end, reverb->block))
        return false;
    reverb->block_end += (int64_t)reverb->block;
    reverb->blocks_to_ring -= reverb->blocks_to_ring > 0;
    for (size_t c = 0; c < lanes; c++)
        if (reverb->plan.kernels->peak(reverb->sound[c], reverb->block) != 0)
            reverb->blocks_to_ring = reverb->plan.response->sides[0]->count + 1;
    return true;
}

static bool convolve(Reverb *reverb, size_t c) {
    const ReverbPlan *plan = &reverb->plan;
    Partitions *const *sides = plan->response->sides;
    if (!reverb->convolvers[c] &&
        !(reverb->convolvers[c] = convolver_create(plan->kernels, sides[sides[1] ? c % 2 : 0])))
        return false;
    memcpy(reverb->wet, reverb->sound[plan->has_sends ? plan->lanes + c : c],
           reverb->block * sizeof(float));
    convolver_run(reverb->convolvers[c], reverb->wet);
    plan->kernels->mix(reverb->sound[c], reverb->sound[c], (float)plan->dry - 1, 0, reverb->block);
    plan->kernels->mix(reverb->sound[c], reverb->wet, (float)plan->wet, 0, reverb->block);
    return true;
}

/* The blocks that it has slept through are left out, and its grid stays where it was. */
static bool advance_to(Reverb *reverb, int64_t frame) {
    int64_t block = (int64_t)reverb->block;
    if (frame >= reverb->block_end && sleeps_until(reverb, frame))
        reverb->block_end += (frame - reverb->block_end) / block * block;
    bool ok = true;
    while (ok && frame >= reverb->block_end) {
        ok = take_block(reverb);
        if (reverb->blocks_to_ring == 0)
            fall_asleep(reverb);
        for (size_t c = 0; ok && reverb->wet && c < reverb->plan.lanes; c++)
            ok = convolve(reverb, c);
    }
    return ok;
}

static bool mix(void *source, float *const out[], int64_t start, size_t frames) {
    Reverb *reverb = source;
    int64_t stop = start + (int64_t)frames;
    for (int64_t at = start > reverb->plan.first_frame ? start : reverb->plan.first_frame;
         at < stop;) {
        if (!advance_to(reverb, at))
            return false;
        int64_t until = stop < reverb->block_end ? stop : reverb->block_end;
        size_t offset = reverb->block - (size_t)(reverb->block_end - at);
        size_t part = (size_t)(until - at);
        for (size_t c = 0; reverb->wet && c < reverb->plan.lanes; c++) {
            const float *sound = reverb->sound[c] + offset;
            reverb->plan.kernels->mix(out[c] + (at - start), sound, 1, 0, part);
            if (reverb->tap)
                reverb->plan.kernels->mix(tap_at(reverb->tap, c, at), sound, 1, 0, part);
        }
        at = until;
    }
    return true;
}

Stream reverb_stream(Reverb *reverb) {
    return (Stream){mix, end, reverb, rests};
}

void reverb_tap(Reverb *reverb, const Tap *tap) {
    reverb->tap = tap;
}
