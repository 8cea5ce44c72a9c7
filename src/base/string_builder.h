/* Text that is built up in memory. A failure is remembered, and reported when it is saved. */
#ifndef PHISM_BASE_STRING_BUILDER_H
#define PHISM_BASE_STRING_BUILDER_H

#include "base/decode.h"
#include "base/output.h"

/* Valid when zeroed. */
typedef struct {
    Bytes bytes;
    bool has_failed;
} StringBuilder;

PRINTF_LIKE(2) void builder_printf(StringBuilder *builder, const char *format, ...);
void builder_add(StringBuilder *builder, Text text);

/* With control characters made visible, so that the text cannot drive a terminal. */
void builder_add_safe(StringBuilder *builder, Text text);

/* In quotes, and escaped. A byte that is not UTF-8 becomes U+FFFD. */
void builder_json_string(StringBuilder *builder, const char *string);

/* The fewest digits that read back as this very number. */
void builder_number(StringBuilder *builder, double number);

static inline Text builder_text(const StringBuilder *builder) {
    return (Text){builder->bytes.items ? builder->bytes.items : "", builder->bytes.count};
}

void builder_free(StringBuilder *builder);

/* Frees each, and the array, which may be nullptr. */
void builders_free(StringBuilder *builders, size_t count);

enum { BUILDER_BATCH_BYTES = 1 << 16 };

/* Once it holds `least` bytes, moves them to the end of the output. So a long text takes little
 * memory. */
bool builder_drain(StringBuilder *builder, size_t least, Output *output, Report *report);

/* Writes it to a file, or to standard output for "-", and frees it. */
bool builder_save(StringBuilder *builder, const char *path, Report *report);

#endif
