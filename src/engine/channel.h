/* One track as a stream of sound: its voice, or the sum of a channel for each of its layers, and
 * then its body. */
#ifndef PHISM_ENGINE_CHANNEL_H
#define PHISM_ENGINE_CHANNEL_H

#include "engine/reverb.h"
#include "engine/timeline.h"

typedef struct Channel Channel;

/* What the channels of one mixer are made with. */
typedef struct {
    const Timeline *timeline;
    const Kernels *kernels;
    int64_t now;   /* where a live one starts */
    bool is_probe; /* leaves out bodies and delays */
    ResponseCache *responses;
    size_t most_bodies; /* that any sound goes through, one after another */
} ChannelSetup;

/* nullptr when memory runs out. The timeline and the track must outlive it. */
Channel *channel_create(ChannelSetup *setup, const Track *track);
void channel_destroy(Channel *channel);

Stream channel_stream(const Channel *channel);

/* From now on its stream adds its sound there too. */
void channel_tap(Channel *channel, const Tap *tap);

/* Call it when the track's events have changed from number `first` on, which it has not played yet.
 * False when memory runs out. */
bool channel_notice_events(Channel *channel, size_t first);

#endif
