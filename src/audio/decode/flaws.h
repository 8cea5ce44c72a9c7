/* What may be wrong with a sound file that can still be read. */
#ifndef PHISM_AUDIO_DECODE_FLAWS_H
#define PHISM_AUDIO_DECODE_FLAWS_H

typedef struct {
    bool is_cut_short;
    bool has_gap;        /* some of it is skipped */
    bool changes_format; /* so the rest is left out */
} Flaws;

#endif
