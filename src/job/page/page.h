/* A batch's contact sheet: one HTML page, with a card for each take. */
#ifndef PHISM_JOB_PAGE_PAGE_H
#define PHISM_JOB_PAGE_PAGE_H

#include "job/batch/take.h"
#include "job/check/excuse.h"
#include "plot/thumbnail.h"

/* Starts the comment by which a pack knows a card again. */
#define PAGE_CARD_MARK "<!--card "

/* page.css, search.js and page.js, which the build puts into the program. */
extern const char page_css[], search_js[], page_js[];

/* Reports a batch that no page can show. */
bool page_check(const BatchPlan *plan, Session *session);

bool page_card(const BatchTake *take, Thumbnail *thumbnail, StringBuilder *card, Report *report);

/* Cards that are empty are left out. The rest are grouped by folder, or within one by family. */
void page_join(const BatchPlan *plan, const StringBuilder *cards, size_t count,
               StringBuilder *page);

/* Why the stored page passes for `fresh`, if it does. Its pictures and its cards' marks may differ.
 * One from release 0.2.0 need only have the same files, with the same figures. */
Excuse page_excuse(const char *path, Text fresh);

#endif
