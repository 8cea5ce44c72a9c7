/* Whether one sound is another, moved in time or at another gain. */
#ifndef PHISM_MEASURE_SHIFT_H
#define PHISM_MEASURE_SHIFT_H

#include "audio/reader.h"
#include "base/string_builder.h"

/* The start of a sound: up to 2^21 interleaved samples. Give the first two, and free the samples.
 */
typedef struct {
    int rate;
    size_t channels;
    ARRAY(float) samples;
    bool is_cut; /* the sound goes on */
} Excerpt;

/* Both add to it. The first is a Consumer of an Excerpt, and is false when memory runs out. */
bool excerpt_add(void *context, const float *const *channels, size_t frames);
bool excerpt_read(Excerpt *excerpt, SoundReader *reader, Report *report);

/* If `b` is `a` shifted or scaled, so that what is left is `clearance_db` under it, or if a part of
 * it alone has moved, adds a phrase such as "is 8.00 ms later (384 frames)". Else it adds nothing.
 * A gain of under `least_db` is left unsaid.
 */
void shift_describe(const Excerpt *a, const Excerpt *b, double clearance_db, double least_db,
                    StringBuilder *phrase);

/* The same phrase, for a shift and a gain that are known. Either may be too small to mention. */
void shift_add_phrase(int64_t frames, int rate, double gain_db, StringBuilder *phrase);

#endif
