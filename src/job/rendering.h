/* The options that every render takes. */
#ifndef PHISM_JOB_RENDERING_H
#define PHISM_JOB_RENDERING_H

#include "audio/writer.h"
#include "engine/master/master.h"
#include "job/session.h"
#include "score/score.h"

extern const Option rendering_options[];
extern const Param gain_param;

/* clang-format off */
#define MAP_OPTION {"map", 0, "CHANNEL=PRESET", "for a MIDI channel, `all`, or one key, as 10:38; or =drums"}
#define KIT_OPTION {"kit", 0, "KIT", "default, studio or acoustic: the presets that play MIDI percussion", SINCE_0_2}
#define FPS_OPTION {"fps", 0, "RATE", "the picture's rate, for timecodes: 24, 25, 29.97df and so on", SINCE_0_2}
#define COLUMNS_OPTION {"columns", 0, "KEY,KEY", "take these newer columns of a cue list on any preset", SINCE_0_3}
#define SET_OPTION {"set", 0, "KEY=VALUE", "for every voice that has it, or NAME.KEY for one; repeatable"}
/* clang-format on */

typedef struct {
    Header overrides;
    enum { NORMALIZE_NOT, NORMALIZE_PEAK, NORMALIZE_TRUE_PEAK, NORMALIZE_LOUDNESS } normalizes;
    double normal_level; /* in dBFS, dBTP or LUFS */
    double gain_db;
    Ceiling ceiling;
    bool has_ceiling, limits;
    double trim_db;         /* 0 for none */
    BackgroundSource noise; /* its clip is the session's */
    Quantity snr_db;        /* a range is drawn from the seed */
    int bits;
    bool dithers;
    double quality;
    bool has_bits, has_quality;
    bool has_format;
    Format format;
    size_t jobs; /* 0 for every core */
    const char *temporary_folder;
} Rendering;

/* Reads those of the options that replace a score's header, and --map. */
bool overrides_read(Session *session, Header *overrides);

/* Reads a room, which may be nullptr, with the session's --room-mix, into any library. */
bool overrides_take_room(const Session *session, const char *room, Library *library,
                         Header *overrides, Report *report);

bool rendering_read(Session *session, Rendering *rendering);

/* The same without the checks that one option makes of another. */
bool rendering_read_each(Session *session, Rendering *rendering);

/* Readies a library, before a score is read with it, for trials on that many threads and with an
 * empty cache. The two above do this for the session's. */
bool rendering_prepare(const Session *session, const Rendering *rendering, size_t jobs,
                       Library *library, Report *report);

/* The part of `rendering_read` which only a file needs: --bits, --dither, --format and --quality.
 */
bool rendering_read_encoding(Session *session, Rendering *rendering);

bool rendering_read_bits(Rendering *rendering, const char *value, Report *report);

/* Warns of the options that the format has no use for. False when that is an error. */
bool rendering_check_format(const Rendering *rendering, Format format, Report *report);

/* Whether the sound must be gone through before it can be written. */
static inline bool rendering_measures_first(const Rendering *rendering) {
    return rendering->normalizes || rendering->trim_db > 0 ||
           rendering->noise.kind != BACKGROUND_NONE;
}

/* The --snr that a sound with this key gets. */
double rendering_snr_db(const Rendering *rendering, Key key);

size_t rendering_jobs(const Rendering *rendering);

#endif
