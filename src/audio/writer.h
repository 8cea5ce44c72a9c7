/* Sound files, written through libsndfile to a file or a pipe. */
#ifndef PHISM_AUDIO_WRITER_H
#define PHISM_AUDIO_WRITER_H

#include "base/output.h"
#include "dsp/kernels.h"

typedef enum { FORMAT_WAV, FORMAT_FLAC, FORMAT_AIFF, FORMAT_RAW } Format;

/* Ends with NULL. */
extern const char *const format_names[];

/* The format that a path's extension asks for; false when it names none. */
bool format_of_path(const char *path, Format *format);

enum { BITS_FLOAT = 32 };

typedef struct {
    Format format;
    int bits; /* 16, 24 or BITS_FLOAT */
    int rate;
    size_t channels;
    bool dithers;
    Key dither_key;
    int64_t most_frames;  /* decides between WAV and RF64 */
    bool length_is_exact; /* there will be exactly most_frames */
    bool loops;           /* a WAV file is marked as one loop of most_frames */
    OutputMode mode;
} SoundSpec;

typedef struct SoundWriter SoundWriter;

/* NULL after a reported failure. */
SoundWriter *sound_writer_open(const char *path, const SoundSpec *spec, const Kernels *kernels,
                               Report *report);

/* Takes one array for each channel, of samples from -1 to 1. */
bool sound_writer_write(SoundWriter *writer, const float *const *channels, size_t frames);

/* Sends on what is held, for a listener who is waiting. */
bool sound_writer_flush(SoundWriter *writer);

/* Both free the writer, as output_commit and output_discard do. */
bool sound_writer_commit(SoundWriter *writer, bool *is_same);
void sound_writer_discard(SoundWriter *writer);

#endif
