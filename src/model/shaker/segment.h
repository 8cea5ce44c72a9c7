/* Cutting a shaker's pile into spells, and finding the collisions of each. */
#ifndef PHISM_MODEL_SHAKER_SEGMENT_H
#define PHISM_MODEL_SHAKER_SEGMENT_H

#include "model/shaker/resonances.h"

enum { DRAW_WHICH, DRAW_PITCH, DRAW_SIGN, DRAW_PITCHES };

typedef struct {
    Key key;
    size_t frame, ringer;
} Collision;

/* Some chunks that are rendered together, because the same is done in each. Collisions are listed
 * only for the ringers that need that, and then only chunks that are not fed go together. */
typedef struct {
    Ringers *set;
    const Excitation *excitation;
    size_t first, frames; /* within the pile */
    const Sheet *hits;    /* NULL when there is none */
    Bursts bursts;
    bool is_fed, rises, is_listed;
    Marks marks[PILE];
    size_t collision_count, mark_count;
    Collision collisions[CHUNK];
    uint16_t marked[CHUNK];
} Spell;

/* Takes the spell that starts at frame `first` of a pile, once those before it are rendered. */
void spell_take(Spell *spell, Ringers *set, const Excitation *excitation, size_t first,
                size_t pile_frames);

#endif
