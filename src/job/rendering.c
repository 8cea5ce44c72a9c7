#include "job/rendering.h"

#include "base/os/thread.h"
#include "job/level_options.h"
#include "job/midi_options.h"
#include "score/expand/expand.h"
#include "score/format/columns.h"
#include "score/header.h"
#include "score/room.h"

const Param gain_param = {"--gain", MEASURE_DECIBELS, -120, 60, 0};

const Option rendering_options[] = {
    {"rate", 0, "HZ", "8000 to 384000 (default 48000)"},
    {"channels", 0, "N", "1 or 2 (default: 2 when something is panned)"},
    {"seed", 0, "N", "chooses among the random takes (default 0)"},
    {"duration", 0, "TIME", "exactly this long (default: until the sound ends)"},
    {"bits", 0, "BITS", "16, 24 or float (default 24)"},
    {"dither", 0, nullptr, "add triangular dither before rounding"},
    {"format", 0, "FORMAT", "wav, flac, aiff, raw, ogg, opus or mp3 (default: from the extension)"},
    {"quality", 0, "Q", "0 to 1, for ogg, opus and mp3 (default 0.6)", SINCE_0_2},
    {"gain", 0, "DB", "louder or softer"},
    {"normalize", 0, "LEVEL", "to a peak, as -1dB or -1dBTP, or to a loudness, as -16LUFS"},
    {"ceiling", 0, "LEVEL", "where --normalize and --limit stop, as -1dBTP (default 0dB)",
     SINCE_0_2},
    {"limit", 0, nullptr, "hold peaks under the ceiling, so that a loudness is reached", SINCE_0_2},
    {"trim", 0, "DB", "end where the sound stays this far below its peak", SINCE_0_2},
    {"noise", 0, "NOISE", "add white or pink noise, or a sound file", SINCE_0_2},
    {"snr", 0, "DB", "how far the noise's RMS is below the sound's, or a range (default 20)",
     SINCE_0_2},
    {"loop", 0, nullptr, "a seamless loop of --duration"},
    {"room", 0, "NAME", "room, hall, outdoors, none or a file; or as in 'room size=8 decay=1'"},
    {"room-mix", 0, "SHARE", "0 for dry to 1 for wet (default 0.2)"},
    FPS_OPTION,
    COLUMNS_OPTION,
    {"jobs", 'j', "N", "use at most this many threads"},
    {"strict", 0, nullptr, "treat warnings as errors"},
    {"quiet", 'q', nullptr, "show no warnings and no progress"},
    {0},
};

bool overrides_read(Session *session, Header *overrides) {
    *overrides = (Header){.loops = option_value(session, "loop")};
    bool ok = midi_options_read(session);
    for (const char *const *key = header_keys; key < header_keys + HEADER_OPTIONS; key++) {
        const char *value = option_value(session, *key);
        if (value)
            ok &=
                header_read(overrides, (Field){{text_of(*key), NOWHERE}, {text_of(value), NOWHERE}},
                            &session->report);
    }
    session->library.has_fps = overrides->fps;
    session->library.columns = option_value(session, "columns");
    ok &= columns_check_named(session->library.columns, &session->report);
    session->library.trial.jobs = rendering_jobs(&(Rendering){});
    return overrides_take_room(session, option_value(session, "room"), &session->library, overrides,
                               &session->report) &&
           ok;
}

/* Takes the keys off the end of an option's value, as a score's line has them. The name before
 * them may have spaces. */
static void take_room_keys(Text *room, Fields *keys) {
    for (size_t at = room->length; at-- > 0 && keys->count < ROOM_KEY_COUNT + 1;) {
        if (room->start[at] != ' ')
            continue;
        Text word = text_after(*room, at + 1);
        const char *equals = memchr(word.start, '=', word.length);
        Text key = {word.start, equals ? (size_t)(equals - word.start) : 0};
        if (word.length > 0 && (!equals || path_has_extension(word)) && room_key_find(key) < 0)
            return;
        if (word.length > 0)
            keys->items[keys->count++] = (Field){{key}, {text_after(word, key.length + 1)}};
        room->length = at;
    }
}

bool overrides_take_room(const Session *session, const char *room, Library *library,
                         Header *overrides, Report *report) {
    overrides->room = (RoomLine){};
    const char *mix = option_value(session, "room-mix");
    Word name = {text_of(room ? room : ""), NOWHERE};
    Fields keys = {.count = 0};
    take_room_keys(&name.text, &keys);
    return room_read(&overrides->room, library, room ? &name : nullptr, &keys, report) &&
           (!mix || room_read(&overrides->room, library, nullptr,
                              &(Fields){{{{text_of("mix")}, {text_of(mix)}}}, 1}, report));
}

double rendering_snr_db(const Rendering *rendering, Key key) {
    enum { KEY_SNR = 402 };
    return lerp(rendering->snr_db.low, rendering->snr_db.high, random_unit(key, KEY_SNR));
}

size_t rendering_jobs(const Rendering *rendering) {
    return rendering->jobs > 0 ? rendering->jobs : usable_cores();
}

bool rendering_read_bits(Rendering *rendering, const char *value, Report *report) {
    static const char *const bits_names[] = {"16", "24", "float", nullptr};
    static const Param bits = {"--bits", .choices = bits_names};
    double index = 1;
    if (value && !param_read_number(&bits, (Word){text_of(value), NOWHERE}, &index, report))
        return false;
    rendering->bits = 16 + 8 * (int)index;
    rendering->has_bits = value;
    return true;
}

bool rendering_read_encoding(Session *session, Rendering *rendering) {
    static const Param format = {"--format", .fallback = FORMAT_WAV, .choices = format_names};
    static const Param quality = {"--quality", MEASURE_PLAIN, 0, 1, DEFAULT_QUALITY};
    double format_index;
    if (!option_number(session, &quality, &rendering->quality) ||
        !rendering_read_bits(rendering, option_value(session, "bits"), &session->report) ||
        !option_number(session, &format, &format_index))
        return false;
    rendering->dithers = option_value(session, "dither");
    rendering->has_quality = option_value(session, "quality");
    rendering->has_format = option_value(session, "format");
    rendering->format = (Format)format_index;
    return true;
}

bool rendering_check_format(const Rendering *rendering, Format format, Report *report) {
    size_t errors = report->errors;
    if (format_is_lossy(format) && (rendering->has_bits || rendering->dithers))
        report_warning(report, NOWHERE, "%s has no --bits and no --dither; use --quality",
                       format_names[format]);
    if (!format_is_lossy(format) && rendering->has_quality)
        report_warning(report, NOWHERE, "%s has no --quality, which is for ogg, opus and mp3",
                       format_names[format]);
    return report->errors == errors;
}

bool rendering_prepare(const Session *session, const Rendering *rendering, size_t jobs,
                       Library *library, Report *report) {
    const Header *overrides = &rendering->overrides;
    library->trial.jobs = jobs;
    library->trial.fills_cache =
        overrides->seed == 0 && (overrides->rate == 0 || overrides->rate == DEFAULT_RATE);
    if (!session->temporary_folder)
        return true;
    model_cache_destroy(library->model_cache);
    library->model_cache = model_cache_create(session->temporary_folder, usual_cache_limits);
    return library->model_cache || report_no_memory(report);
}

bool rendering_read_each(Session *session, Rendering *rendering) {
    static const Param jobs = {"--jobs", MEASURE_WHOLE, 1, 1024, 0};
    double job_count;
    if (!overrides_read(session, &rendering->overrides) ||
        !level_options_read(session, rendering) ||
        !option_number(session, &gain_param, &rendering->gain_db) ||
        !rendering_read_encoding(session, rendering) || !option_number(session, &jobs, &job_count))
        return false;
    rendering->jobs = (size_t)job_count;
    rendering->temporary_folder = session->temporary_folder;
    return rendering_prepare(session, rendering, rendering_jobs(rendering), &session->library,
                             &session->report);
}

bool rendering_read(Session *session, Rendering *rendering) {
    return rendering_read_each(session, rendering) && level_options_check(session, rendering);
}
