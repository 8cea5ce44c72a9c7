#include "audio/async_writer.h"

#include "base/array.h"
#include "base/os/spin_wait.h"
#include "base/os/thread.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>

enum { SLOTS = 4, SLOT_SAMPLES = 1 << 16, FRAMES_BEFORE_THREAD = 1 << 19, LOOKS = 1 << 15 };

struct AsyncWriter {
    size_t channels, slot_frames;
    Consumer *consume;
    void *context;
    WriterThread threading;
    bool may_start_thread;
    size_t frames_seen;

    float *samples; /* nullptr until the thread has started */
    pthread_t thread;
    sigset_t own_signals;
    size_t filling; /* frames in the slot that is not yet sent */

    SpinWait wait;
    size_t frames[SLOTS];
    atomic_size_t sent, consumed;
    atomic_bool is_over, has_failed;
};

AsyncWriter *async_writer_create(size_t channels, WriterThread threading, Consumer *consume,
                                 void *context) {
    AsyncWriter *async = malloc(sizeof *async);
    if (async)
        *async = (AsyncWriter){channels,
                               SLOT_SAMPLES / channels,
                               consume,
                               context,
                               threading,
                               threading != WRITER_NO_THREAD,
                               .wait = SPIN_WAIT(LOOKS)};
    return async;
}

static float *channel_of(const AsyncWriter *async, size_t slot, size_t channel) {
    return async->samples + slot % SLOTS * SLOT_SAMPLES + channel * async->slot_frames;
}

static bool has_news(const void *context) {
    const AsyncWriter *async = context;
    return async->consumed < async->sent || async->is_over;
}

static bool has_room(const void *context) {
    const AsyncWriter *async = context;
    return async->sent - async->consumed < SLOTS || async->has_failed;
}

static void *serve(void *context) {
    AsyncWriter *async = context;
    for (size_t slot = 0; !async->has_failed; slot++) {
        spin_wait_until(&async->wait, has_news, async);
        if (slot == async->sent)
            break;
        const float *channels[] = {channel_of(async, slot, 0),
                                   channel_of(async, slot, async->channels - 1)};
        async->has_failed = !async->consume(async->context, channels, async->frames[slot % SLOTS]);
        async->consumed++;
        spin_wait_notify(&async->wait);
    }
    return nullptr;
}

/* A thread begins with its maker's mask. If there is none to be had, the work is only slower. */
static void start_thread(AsyncWriter *async) {
    bool takes_signals = async->threading == WRITER_THREAD_WITH_SIGNALS;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, takes_signals ? nullptr : &all, &async->own_signals);
    async->may_start_thread = false;
    async->samples = aligned_alloc(64, sizeof(float) * SLOTS * SLOT_SAMPLES);
    bool has_started = async->samples && thread_start(&async->thread, serve, async);
    pthread_sigmask(SIG_SETMASK, has_started && takes_signals ? &all : &async->own_signals,
                    nullptr);
    if (has_started)
        return;
    free(async->samples);
    async->samples = nullptr;
}

/* Returns when the next slot is free. Waking the thread is costly, so it is woken for several. */
static bool send(AsyncWriter *async, bool is_last) {
    async->frames[async->sent % SLOTS] = async->filling;
    async->filling = 0;
    async->sent++;
    async->is_over = is_last;
    if (is_last || async->sent - async->consumed >= SLOTS / 2)
        spin_wait_notify(&async->wait);
    spin_wait_until(&async->wait, has_room, async);
    return !async->has_failed;
}

void async_writer_lend(const AsyncWriter *async, float *channels[2], size_t frames) {
    if (async->samples && frames <= async->slot_frames - async->filling)
        for (size_t c = 0; c < async->channels; c++)
            channels[c] = channel_of(async, async->sent, c) + async->filling;
}

bool async_writer_write(AsyncWriter *async, const float *const *channels, size_t frames) {
    async->frames_seen += frames;
    if (async->may_start_thread && async->frames_seen > FRAMES_BEFORE_THREAD)
        start_thread(async);
    if (!async->samples)
        return async->consume(async->context, channels, frames);
    for (size_t done = 0, part; done < frames; done += part) {
        part = smaller(frames - done, async->slot_frames - async->filling);
        for (size_t c = 0; c < async->channels; c++) {
            float *place = channel_of(async, async->sent, c) + async->filling;
            if (place != channels[c] + done)
                memcpy(place, channels[c] + done, part * sizeof(float));
        }
        async->filling += part;
        if (async->filling == async->slot_frames && !send(async, false))
            return false;
    }
    return true;
}

bool async_writer_finish(AsyncWriter *async) {
    if (async->samples) {
        send(async, true);
        pthread_join(async->thread, nullptr);
        pthread_sigmask(SIG_SETMASK, &async->own_signals, nullptr);
    }
    bool ok = !async->has_failed;
    free(async->samples);
    free(async);
    return ok;
}
