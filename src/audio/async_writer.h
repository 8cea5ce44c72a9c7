/* Hands sound to a consumer on another thread, so that encoding and writing go on beside synthesis.
 * A short sound is handed over directly, and starts no thread. */
#ifndef PHISM_AUDIO_ASYNC_WRITER_H
#define PHISM_AUDIO_ASYNC_WRITER_H

#include <stddef.h>

typedef bool Consumer(void *context, const float *const *channels, size_t frames);

typedef struct AsyncWriter AsyncWriter;

typedef enum {
    WRITER_NO_THREAD,
    WRITER_THREAD,              /* no signal reaches it, and the caller's mask stays as it is */
    WRITER_THREAD_WITH_SIGNALS, /* they reach it alone, and so break off a write that is blocked */
} WriterThread;

/* nullptr when memory runs out. */
AsyncWriter *async_writer_create(size_t channels, WriterThread threading, Consumer *consume,
                                 void *context);

/* May point `channels` at room for that many frames, from which the next write needs no copy. */
void async_writer_lend(const AsyncWriter *async, float *channels[2], size_t frames);

/* False once the consumer has failed. */
bool async_writer_write(AsyncWriter *async, const float *const *channels, size_t frames);

/* Waits until all has been consumed, and frees the writer. */
bool async_writer_finish(AsyncWriter *async);

#endif
