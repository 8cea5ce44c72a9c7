/* What a lossy encoder is shown of a loop beyond its ends, so that it sees round the join. A
 * decoder is told to leave both margins out. */
#ifndef PHISM_AUDIO_LOOP_MARGINS_H
#define PHISM_AUDIO_LOOP_MARGINS_H

#include <stddef.h>

enum { MARGIN_FRAMES = 4096, MOST_VARIANTS = 32 };

/* Each has MARGIN_FRAMES interleaved frames, of which a codec takes those nearest to the loop. */
typedef struct {
    const float *before, *after;
    size_t variant; /* each that is under MOST_VARIANTS gives other errors of coding at the ends */
} Margins;

/* For a codec whose blocks start with the margin: its length moves them along the loop. */
static inline size_t margin_lead_frames(const Margins *margins) {
    return 1152 + 37 * margins->variant;
}

#endif
