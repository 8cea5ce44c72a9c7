/* The formats that sound is written in, and what each can hold. */
#ifndef PHISM_AUDIO_FORMAT_H
#define PHISM_AUDIO_FORMAT_H

#include "base/report.h"

typedef enum {
    FORMAT_WAV,
    FORMAT_FLAC,
    FORMAT_AIFF,
    FORMAT_RAW,
    FORMAT_VORBIS,
    FORMAT_OPUS,
    FORMAT_MP3
} Format;

/* Each is also its extension. Ends with nullptr. */
extern const char *const format_names[];

#define FORMAT_EXTENSIONS ".wav, .flac, .aiff, .raw, .ogg, .opus or .mp3"

/* The format that a path's extension asks for; false when it names none. */
bool format_of_path(const char *path, Format *format);

static inline bool format_is_lossy(Format format) {
    return format >= FORMAT_VORBIS;
}

/* Reports a rate that the format cannot take, with those that it can. */
bool format_check_rate(Format format, int rate, Report *report);

#endif
