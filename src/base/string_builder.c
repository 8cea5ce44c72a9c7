#include "base/string_builder.h"

#include <cJSON.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static bool make_room(StringBuilder *builder, size_t length) {
    builder->has_failed |= !ARRAY_RESERVE(builder->bytes, builder->bytes.count + length + 1);
    return !builder->has_failed;
}

void builder_printf(StringBuilder *builder, const char *format, ...) {
    for (size_t room = 64; make_room(builder, room);) {
        va_list arguments;
        va_start(arguments, format);
        int length =
            vsnprintf(builder->bytes.items + builder->bytes.count, room + 1, format, arguments);
        va_end(arguments);
        builder->has_failed |= length < 0;
        if ((size_t)length <= room) {
            builder->bytes.count += (size_t)length;
            return;
        }
        room = length < 0 ? 0 : (size_t)length;
    }
}

void builder_add(StringBuilder *builder, Text text) {
    if (!make_room(builder, text.length))
        return;
    memcpy(builder->bytes.items + builder->bytes.count, text.start, text.length);
    builder->bytes.count += text.length;
    builder->bytes.items[builder->bytes.count] = 0;
}

void builder_add_safe(StringBuilder *builder, Text text) {
    for (size_t i = 0; i < text.length; i++) {
        size_t control = control_length(text_after(text, i));
        builder_add(builder, control ? text_of(text.start[i] == '\t' ? " " : "?")
                                     : (Text){text.start + i, 1});
        i += control > 1;
    }
}

/* A file's name may be any bytes, and JSON only Unicode. */
static void add_as_unicode(StringBuilder *builder, Text text) {
    for (size_t good; (good = utf8_prefix_length(text)) < text.length;) {
        builder_add(builder, (Text){text.start, good});
        builder_add(builder, text_of("\\ufffd"));
        text = text_after(text, good + 1);
    }
    builder_add(builder, text);
}

/* cJSON leaves the control characters above the space as they are. */
void builder_json_string(StringBuilder *builder, const char *string) {
    cJSON *item = cJSON_CreateStringReference(string);
    char *quoted = item ? cJSON_PrintUnformatted(item) : nullptr;
    builder->has_failed |= !quoted;
    for (Text rest = text_of(quoted ? quoted : ""); rest.length > 0;) {
        size_t plain = 0, control = 0;
        while (plain < rest.length && !(control = control_length(text_after(rest, plain))))
            plain++;
        add_as_unicode(builder, (Text){rest.start, plain});
        if (control)
            builder_printf(builder, "\\u%04x", (unsigned char)rest.start[plain + control - 1]);
        rest = text_after(rest, plain + control);
    }
    cJSON_free(quoted);
    cJSON_Delete(item);
}

void builder_number(StringBuilder *builder, double number) {
    char digits[32];
    for (int precision = 15; precision <= 17; precision++) {
        snprintf(digits, sizeof digits, "%.*g", precision, number);
        if (strtod(digits, nullptr) == number)
            break;
    }
    builder_add(builder, text_of(digits));
}

void builder_free(StringBuilder *builder) {
    free(builder->bytes.items);
    *builder = (StringBuilder){};
}

void builders_free(StringBuilder *builders, size_t count) {
    for (size_t i = 0; builders && i < count; i++)
        builder_free(&builders[i]);
    free(builders);
}

bool builder_drain(StringBuilder *builder, size_t least, Output *output, Report *report) {
    Text text = builder_text(builder);
    if (builder->has_failed)
        return report_no_memory(report);
    if (text.length < least)
        return true;
    builder->bytes.count = 0;
    return output_write(output, text.start, text.length, output_size(output));
}

bool builder_save(StringBuilder *builder, const char *path, Report *report) {
    bool ok = builder->has_failed
                  ? report_no_memory(report)
                  : output_save(path, OUTPUT_REPLACE, builder_text(builder), nullptr, report);
    builder_free(builder);
    return ok;
}
