/* Cutting a shaker's group into segments, and finding the collisions of each. */
#ifndef PHISM_MODEL_SHAKER_SEGMENT_H
#define PHISM_MODEL_SHAKER_SEGMENT_H

#include "model/shaker/resonances.h"

enum { DRAW_WHICH, DRAW_PITCH, DRAW_SIGN, DRAW_PITCHES };

typedef struct {
    Key key;
    size_t frame, mode;
} Collision;

/* Some chunks that are rendered together, because the same is done in each. Collisions are listed
 * only for the modes that need that, and then only chunks that are not fed go together. */
typedef struct {
    ShellModes *set;
    const Excitation *excitation;
    size_t first, frames;   /* within the group */
    const Transposed *hits; /* nullptr when there is none */
    Bursts bursts;
    bool is_fed, rises, is_listed;
    Marks marks[GROUP_CHUNKS];
    size_t collision_count, mark_count;
    Collision collisions[CHUNK];
    uint16_t marked[CHUNK];
} Segment;

/* Takes the segment that starts at frame `first` of a group, once those before it are rendered. */
void segment_take(Segment *segment, ShellModes *set, const Excitation *excitation, size_t first,
                  size_t group_frames);

#endif
