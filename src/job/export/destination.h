/* Where a sound goes, in what format, and what goes with it. */
#ifndef PHISM_JOB_EXPORT_DESTINATION_H
#define PHISM_JOB_EXPORT_DESTINATION_H

#include "job/export/credits.h"
#include "job/export/labels.h"
#include "job/rendering.h"

/* clang-format off */
#define LABELS_OPTION {"labels", 0, "FILE", "list each stroke: .txt for Audacity, .csv or .json", SINCE_0_2}
#define BEATS_OPTION {"beats", 0, "FILE", "list each beat's time, and its number in the bar", SINCE_0_3}
#define REGIONS_OPTION {"regions", 0, "FILE", "list the stretches in which each voice is heard", SINCE_0_3}
#define STEMS_OPTION {"stems", 0, "DIR", "also write a file for each voice, or group of voices", SINCE_0_2}
/* clang-format on */

/* The lists that describe a sound. */
typedef enum { COMPANION_LABELS, COMPANION_BEATS, COMPANION_REGIONS, COMPANION_COUNT } Companion;

/* Each is its option's. */
extern const char *const companion_names[COMPANION_COUNT];

/* The tracks whose group, or else whose voice, has one name. */
typedef struct {
    const char *name;
    char *path;
} Stem;

static inline bool stem_has(const Stem *stem, const Track *track) {
    return text_is(text_of(stem->name), track->group ? track->group : track->name);
}

typedef struct {
    char made_name[256];
    const char *path;
    Format format;
    const char *companions[COMPANION_COUNT]; /* each may be nullptr */
    LabelFormat label_format;
    const char *credits; /* or nullptr */
    StringBuilder credits_text;
    ARRAY(Stem) stems;
} Destination;

/* Without a `path`, it is standard output, or on a terminal a file named after `input`. A file
 * that the render reads is refused. */
bool destination_choose(Session *session, const Rendering *rendering, const char *path,
                        const char *input, Destination *to);

/* Reads the companions' options and --stems, and makes the latter's folder. Free it even after a
 * failure. */
bool destination_add_companions(Session *session, const Timeline *timeline, Destination *to);

/* Reads --credits, after the above. The text is that of the voices which the timeline has now. */
bool destination_add_credits(Session *session, const Score *score, const Timeline *timeline,
                             Destination *to);
void destination_free(Destination *to);

#endif
