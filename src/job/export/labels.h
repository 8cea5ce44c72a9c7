/* A row for each stroke of a sound: an Audacity label track, CSV or JSON. */
#ifndef PHISM_JOB_EXPORT_LABELS_H
#define PHISM_JOB_EXPORT_LABELS_H

#include "base/output.h"
#include "engine/timeline.h"

typedef enum { LABELS_AUDACITY, LABELS_CSV, LABELS_JSON } LabelFormat;

/* Each is its extension. Ends with nullptr. */
extern const char *const label_format_names[];

/* False when the extension is none of those. */
bool label_format_of_path(const char *path, LabelFormat *format);

/* For a sound of so many frames. */
bool labels_write(const Timeline *timeline, int64_t frames, LabelFormat format, Output *output,
                  Report *report);

#endif
