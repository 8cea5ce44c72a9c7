/* Text that is built up in memory. A failure is remembered, and reported when it is saved. */
#ifndef PHISM_BASE_STRING_BUILDER_H
#define PHISM_BASE_STRING_BUILDER_H

#include "base/decode.h"

/* Valid when zeroed. */
typedef struct {
    Bytes bytes;
    bool has_failed;
} Draft;

PRINTF_LIKE(2) void draft_printf(Draft *draft, const char *format, ...);
void draft_add(Draft *draft, Text text);

/* With control characters made visible, so that the text cannot drive a terminal. */
void draft_add_safe(Draft *draft, Text text);

/* In quotes, and escaped. */
void draft_json_string(Draft *draft, const char *string);

/* The fewest digits that read back as this very number. */
void draft_number(Draft *draft, double number);

static inline Text draft_text(const Draft *draft) {
    return (Text){draft->bytes.items ? draft->bytes.items : "", draft->bytes.count};
}

void draft_free(Draft *draft);

/* Writes it to a file, or to standard output for "-", and frees it. */
bool draft_save(Draft *draft, const char *path, Report *report);

#endif
