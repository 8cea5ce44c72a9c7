/* Keeps the sound of each of a mix's voices, before the room, in one file without a name. A voice
 * can then be played again by itself, with no synthesis. Silence takes no space. */
#ifndef PHISM_ENGINE_SPOOL_H
#define PHISM_ENGINE_SPOOL_H

#include "base/report.h"
#include "engine/channel.h"

typedef struct Spool Spool;

/* What a render does with a spool. When zeroed, nothing. */
typedef struct {
    Spool *spool;
    bool replays; /* the timeline's tracks, which are some of those recorded; else it records */
} Spooling;

/* The file is in the folder of `path`, which must outlive it. nullptr after a reported failure. */
Spool *spool_create(const char *path, const Timeline *timeline, const Kernels *kernels,
                    Report *report);
void spool_destroy(Spool *spool);

/* The channel's own stream, to the bit, which also records it unless the recording has ended.
 * Different tracks may be mixed on different threads. */
Stream spool_record(Spool *spool, size_t track, Channel *channel);

/* Ends the recording, once its mixer is gone. Whatever was read ahead of `frames` is dropped, since
 * that depends on the threads. Only the first call counts. */
void spool_end(Spool *spool, int64_t frames);

/* From the start of a track, after the end of the recording. */
Stream spool_replay(Spool *spool, size_t track);

/* Reports why a mix has failed: the spool's file, or else memory. `spool` may be nullptr. */
bool spool_report_failure(const Spool *spool, Report *report);

#endif
