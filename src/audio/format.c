#include "audio/format.h"

#include <stdio.h>

const char *const format_names[] = {"wav", "flac", "aiff", "raw", "ogg", "opus", "mp3", nullptr};

/* libvorbis has no setup for more. */
enum { HIGHEST_VORBIS_RATE = 200000 };

bool format_of_path(const char *path, Format *format) {
    static const struct {
        const char *extension;
        Format format;
    } known[] = {{".wav", FORMAT_WAV},    {".wave", FORMAT_WAV},  {".rf64", FORMAT_WAV},
                 {".flac", FORMAT_FLAC},  {".aiff", FORMAT_AIFF}, {".aif", FORMAT_AIFF},
                 {".raw", FORMAT_RAW},    {".pcm", FORMAT_RAW},   {".ogg", FORMAT_VORBIS},
                 {".oga", FORMAT_VORBIS}, {".opus", FORMAT_OPUS}, {".mp3", FORMAT_MP3}};
    for (size_t i = 0; i < COUNT_OF(known); i++)
        if (text_ends_with(text_of(path), known[i].extension)) {
            *format = known[i].format;
            return true;
        }
    return false;
}

/* The rates end with 0. */
static bool is_among(const char *codec, const int *rates, int rate, Report *report) {
    char list[128] = "";
    for (const int *known = rates; *known; known++) {
        if (*known == rate)
            return true;
        size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, "%s%d",
                 known == rates ? ""
                 : known[1]     ? ", "
                                : " or ",
                 *known);
    }
    return report_error(report, NOWHERE, "%s cannot hold a rate of %d Hz; use --rate %s", codec,
                        rate, list);
}

bool format_check_rate(Format format, int rate, Report *report) {
    static const int opus[] = {8000, 12000, 16000, 24000, 48000, 0};
    static const int mp3[] = {8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 0};
    if (format == FORMAT_FLAC && rate > 0xFFFF && rate % 10 != 0)
        return report_error(report, NOWHERE,
                            "FLAC cannot hold a rate of %d Hz; above 65535, use a multiple of 10",
                            rate);
    if (format == FORMAT_VORBIS && rate > HIGHEST_VORBIS_RATE)
        return report_error(report, NOWHERE,
                            "Ogg Vorbis cannot hold a rate of %d Hz; use a --rate from 8000 to %d",
                            rate, HIGHEST_VORBIS_RATE);
    return format == FORMAT_OPUS ? is_among("Opus", opus, rate, report)
                                 : format != FORMAT_MP3 || is_among("MP3", mp3, rate, report);
}
