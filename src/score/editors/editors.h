/* The lists that editors export in layouts of their own. Those with a header row are cue lists. */
#ifndef PHISM_SCORE_EDITORS_EDITORS_H
#define PHISM_SCORE_EDITORS_EDITORS_H

#include "score/score.h"

/* Audacity's labels, and lists of a time and a name. */
bool is_label_track(const Source *source);
void read_label_track(Score *score, const Source *source, Report *report);

/* Pro Tools' "Session Info as Text". */
bool is_session_text(const Source *source);
void read_session_text(Score *score, const Source *source, Report *report);

/* A CMX 3600 edit decision list, with DaVinci Resolve's markers. */
bool is_edl(const Source *source);
void read_edl(Score *score, const Source *source, Report *report);

#endif
