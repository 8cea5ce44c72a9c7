/* Sound files in any format that libsndfile reads, from a file or a pipe. */
#ifndef PHISM_AUDIO_READER_H
#define PHISM_AUDIO_READER_H

#include "base/source.h"

typedef struct SoundReader SoundReader;

/* The kinds that ITU-R BS.1770 weighs differently. */
typedef enum { SPEAKER_FRONT, SPEAKER_SURROUND, SPEAKER_LFE } Speaker;

/* The most channels whose places are known, and the most that are measured. */
enum { MOST_SPEAKERS = 8, MOST_CHANNELS = 256 };

typedef struct {
    const char *name;
    int rate;
    size_t channels;
    int64_t frames; /* as the header has it; INT64_MAX where only reading can tell */
    double step;    /* between two neighbouring values of a PCM sample; else 0 */
    Speaker speakers[MOST_SPEAKERS];
} SoundInfo;

/* nullptr after a failure reported at `asked_at`. When `other` is not nullptr, a file that is not
 * sound is no failure: the result is nullptr, and its bytes are in `other` for the caller to free.
 * The path must outlive the reader.
 */
SoundReader *sound_reader_open(const char *path, Place asked_at, SoundInfo *info, Bytes *other,
                               Report *report);

/* How a pipe of any length is read. Plain WAV is decoded as it arrives, unless it is to be rewound.
 * Anything else waits in a temporary file in the folder. */
typedef struct {
    const char *folder;
    bool rewinds;
} Streaming;

SoundReader *sound_reader_open_stream(const char *path, Streaming streaming, SoundInfo *info,
                                      Report *report);

/* The same for a file in memory, which must outlive the reader. */
SoundReader *sound_reader_open_memory(Text file, SoundInfo *info, Report *report);

/* Reads up to `*frames` interleaved frames, and sets it to how many there were: fewer only
 * at the end. A file that is damaged or cut short, and a sample that is not finite, are reported.
 */
bool sound_reader_read(SoundReader *reader, float *samples, size_t *frames);

/* Goes back to the first frame. No flaw is reported twice. */
bool sound_reader_rewind(SoundReader *reader);

void sound_reader_close(SoundReader *reader);

#endif
