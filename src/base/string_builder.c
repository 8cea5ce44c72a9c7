#include "base/string_builder.h"

#include "base/output.h"

#include <cJSON.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static bool make_room(Draft *draft, size_t length) {
    draft->has_failed |= !ARRAY_RESERVE(draft->bytes, draft->bytes.count + length + 1);
    return !draft->has_failed;
}

void draft_printf(Draft *draft, const char *format, ...) {
    for (size_t room = 64; make_room(draft, room);) {
        va_list arguments;
        va_start(arguments, format);
        int length =
            vsnprintf(draft->bytes.items + draft->bytes.count, room + 1, format, arguments);
        va_end(arguments);
        draft->has_failed |= length < 0;
        if ((size_t)length <= room) {
            draft->bytes.count += (size_t)length;
            return;
        }
        room = length < 0 ? 0 : (size_t)length;
    }
}

void draft_add(Draft *draft, Text text) {
    if (!make_room(draft, text.length))
        return;
    memcpy(draft->bytes.items + draft->bytes.count, text.start, text.length);
    draft->bytes.count += text.length;
    draft->bytes.items[draft->bytes.count] = 0;
}

void draft_add_safe(Draft *draft, Text text) {
    for (size_t i = 0; i < text.length; i++) {
        size_t control = control_length(text_after(text, i));
        draft_add(draft,
                  control ? text_of(text.start[i] == '\t' ? " " : "?") : (Text){text.start + i, 1});
        i += control > 1;
    }
}

/* cJSON leaves the control characters above the space as they are. */
void draft_json_string(Draft *draft, const char *string) {
    cJSON *item = cJSON_CreateStringReference(string);
    char *quoted = item ? cJSON_PrintUnformatted(item) : NULL;
    draft->has_failed |= !quoted;
    for (Text rest = text_of(quoted ? quoted : ""); rest.length > 0;) {
        size_t plain = 0, control = 0;
        while (plain < rest.length && !(control = control_length(text_after(rest, plain))))
            plain++;
        draft_add(draft, (Text){rest.start, plain});
        if (control)
            draft_printf(draft, "\\u%04x", (unsigned char)rest.start[plain + control - 1]);
        rest = text_after(rest, plain + control);
    }
    cJSON_free(quoted);
    cJSON_Delete(item);
}

void draft_number(Draft *draft, double number) {
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, NULL) == number)
            break;
    }
    draft_add(draft, text_of(digits));
}

void draft_free(Draft *draft) {
    free(draft->bytes.items);
    *draft = (Draft){0};
}

bool draft_save(Draft *draft, const char *path, Report *report) {
    bool ok = draft->has_failed
                  ? report_no_memory(report)
                  : output_save(path, OUTPUT_REPLACE, draft_text(draft), NULL, report);
    draft_free(draft);
    return ok;
}
