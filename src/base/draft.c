#include "base/draft.h"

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
        unsigned char c = (unsigned char)text.start[i];
        bool is_high_control =
            c == 0xC2 && i + 1 < text.length && ((unsigned char)text.start[i + 1] & 0xE0) == 0x80;
        i += is_high_control;
        if (c == '\t')
            draft_add(draft, text_of(" "));
        else
            draft_add(draft, c < ' ' || c == 0x7F || is_high_control ? text_of("?")
                                                                     : (Text){text.start + i, 1});
    }
}

void draft_json_string(Draft *draft, const char *string) {
    cJSON *item = cJSON_CreateStringReference(string);
    char *quoted = item ? cJSON_PrintUnformatted(item) : NULL;
    draft->has_failed |= !quoted;
    if (quoted)
        draft_add(draft, text_of(quoted));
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
    bool ok = draft->has_failed ? report_no_memory(report)
                                : output_save(path, OUTPUT_REPLACE, draft_text(draft), report);
    draft_free(draft);
    return ok;
}
