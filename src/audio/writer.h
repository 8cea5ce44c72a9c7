/* Sound files, written to a file or a pipe. */
#ifndef PHISM_AUDIO_WRITER_H
#define PHISM_AUDIO_WRITER_H

#include "audio/format.h"
#include "base/decode.h"
#include "base/mark.h"
#include "base/output.h"
#include "dsp/kernels.h"

enum { BITS_FLOAT = 32, SOUND_BLOCK_SAMPLES = 4096 };

#define DEFAULT_QUALITY 0.6

/* What a writer learns of its samples, by which files can be compared whose bytes differ. */
typedef struct {
    char sha256[65]; /* of a lossy file's, as interleaved floats before their encoding */
    bool agrees; /* with the stored file's, under OUTPUT_COMPARE; only for FLAC or `is_convolved` */
    bool is_rounded; /* they do so only to the last bit or -120 dBFS */
} SampleCheck;

typedef struct {
    Format format;
    int bits;       /* 16, 24 or BITS_FLOAT; a lossy format ignores it, and the dither */
    double quality; /* of a lossy format, from 0 to 1 */
    int rate;
    size_t channels;
    bool dithers;
    Key dither_key;
    Key stream_key;       /* for an Ogg stream's serial number */
    int64_t most_frames;  /* decides between WAV and RF64 */
    bool length_is_exact; /* there will be exactly most_frames */
    bool loops;           /* a WAV or Ogg file is marked as one loop of most_frames */
    double pitch_hz;      /* gives a looped WAV its root key; 0 for middle C */
    bool is_live;         /* a listener is waiting, so nothing is held back until the end */
    bool is_broadcast;    /* a WAV file gets the three that follow */
    int64_t start;        /* frames from midnight */
    const Mark *marks;    /* in the order of time */
    size_t mark_count;
    OutputMode mode;
    bool is_convolved;            /* its last bits depend on the machine */
    SampleCheck *check;           /* optional; filled in when the sound is finished */
    const char *temporary_folder; /* for an MP3 or markers on their way to a pipe */
} SoundSpec;

typedef struct SoundWriter SoundWriter;

/* nullptr after a reported failure. */
SoundWriter *sound_writer_open(const char *path, const SoundSpec *spec, const Kernels *kernels,
                               Report *report);

/* Takes one array for each channel, of samples from -1 to 1. */
bool sound_writer_write(SoundWriter *writer, const float *const *channels, size_t frames);

/* Sends on what is held, for a listener who is waiting. */
bool sound_writer_flush(SoundWriter *writer);

/* Ends the sound and frees the writer. The caller commits or discards the output, which is nullptr
 * after a failure. */
Output *sound_writer_finish(SoundWriter *writer);

/* Both free the writer, as output_commit and output_discard do. */
bool sound_writer_commit(SoundWriter *writer, bool *is_same);
void sound_writer_discard(SoundWriter *writer);

#endif
