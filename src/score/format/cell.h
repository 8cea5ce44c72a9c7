/* A cue list's cells, respelled as a text score would have them. */
#ifndef PHISM_SCORE_FORMAT_CELL_H
#define PHISM_SCORE_FORMAT_CELL_H

#include "score/format/columns.h"

typedef struct {
    Arena *arena;
    bool has_fps;     /* so frames are the picture's, and not samples */
    Text time_format; /* the row's, in Audition's lists */
    Report *report;
} CellReader;

/* True for a heading whose unit is "frames", which has two meanings. */
bool column_counts_frames(const Column *column);

/* Gives a cell its column's unit, and reads editors' own spellings of time. It must not be empty.
 */
bool cell_respell(const CellReader *reader, const Column *column, Word *cell);

#endif
