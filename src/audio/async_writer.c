#include "audio/async_writer.h"

#include "base/array.h"
#include "base/spin_wait.h"
#include "base/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 4, SLOT_SAMPLES = 1 << 16, FRAMES_BEFORE_THREAD = 1 << 19, LOOKS = 1 << 15 };

struct Relay {
    size_t channels, slot_frames;
    Consumer *consume;
    void *context;
    bool may_start_thread;
    size_t frames_seen;

    float *samples; /* NULL until the thread has started */
    pthread_t thread;
    sigset_t own_signals;
    size_t filling; /* frames in the slot that is not yet sent */

    SpinWait wait;
    size_t frames[SLOTS];
    atomic_size_t sent, consumed;
    atomic_bool is_over, has_failed;
};

Relay *relay_create(size_t channels, bool may_start_thread, Consumer *consume, void *context) {
    Relay *relay = malloc(sizeof *relay);
    if (relay)
        *relay = (Relay){channels, SLOT_SAMPLES / channels, consume,
                         context,  may_start_thread,        .wait = SPIN_WAIT(LOOKS)};
    return relay;
}

static float *channel_of(const Relay *relay, size_t slot, size_t channel) {
    return relay->samples + slot % SLOTS * SLOT_SAMPLES + channel * relay->slot_frames;
}

static bool has_news(const void *context) {
    const Relay *relay = context;
    return relay->consumed < relay->sent || relay->is_over;
}

static bool has_room(const void *context) {
    const Relay *relay = context;
    return relay->sent - relay->consumed < SLOTS || relay->has_failed;
}

static void *serve(void *context) {
    Relay *relay = context;
    for (size_t slot = 0; !relay->has_failed; slot++) {
        spin_wait_until(&relay->wait, has_news, relay);
        if (slot == relay->sent)
            break;
        const float *channels[] = {channel_of(relay, slot, 0),
                                   channel_of(relay, slot, relay->channels - 1)};
        relay->has_failed = !relay->consume(relay->context, channels, relay->frames[slot % SLOTS]);
        relay->consumed++;
        spin_wait_notify(&relay->wait);
    }
    return NULL;
}

/* From here on signals go to the consumer, since they must break off a write that is blocked. If
 * there is no thread to be had, the work is only slower. */
static void start_thread(Relay *relay) {
    relay->may_start_thread = false;
    relay->samples = aligned_alloc(64, sizeof(float) * SLOTS * SLOT_SAMPLES);
    if (relay->samples && thread_start(&relay->thread, serve, relay)) {
        sigset_t all;
        sigfillset(&all);
        pthread_sigmask(SIG_BLOCK, &all, &relay->own_signals);
        return;
    }
    free(relay->samples);
    relay->samples = NULL;
}

/* Returns when the next slot is free. */
static bool send(Relay *relay, bool is_last) {
    relay->frames[relay->sent % SLOTS] = relay->filling;
    relay->filling = 0;
    relay->sent++;
    relay->is_over = is_last;
    spin_wait_notify(&relay->wait);
    spin_wait_until(&relay->wait, has_room, relay);
    return !relay->has_failed;
}

bool relay_write(Relay *relay, const float *const *channels, size_t frames) {
    relay->frames_seen += frames;
    if (relay->may_start_thread && relay->frames_seen > FRAMES_BEFORE_THREAD)
        start_thread(relay);
    if (!relay->samples)
        return relay->consume(relay->context, channels, frames);
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, relay->slot_frames - relay->filling);
        for (size_t c = 0; c < relay->channels; c++)
            memcpy(channel_of(relay, relay->sent, c) + relay->filling, channels[c] + done,
                   part * sizeof(float));
        relay->filling += part;
        if (relay->filling == relay->slot_frames && !send(relay, false))
            return false;
    }
    return true;
}

bool relay_finish(Relay *relay) {
    if (relay->samples) {
        send(relay, true);
        pthread_join(relay->thread, NULL);
        pthread_sigmask(SIG_SETMASK, &relay->own_signals, NULL);
    }
    bool ok = !relay->has_failed;
    free(relay->samples);
    free(relay);
    return ok;
}
