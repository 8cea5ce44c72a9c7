#include "job/words.h"

void builder_add_setting(StringBuilder *line, const char *word) {
    const char *equals = strchr(word, '='), *space = line->bytes.count > 0 ? " " : "";
    if (equals && strchr(equals, ' ') && !strchr(equals + 1, '=') && !strchr(word, '"'))
        builder_printf(line, "%s%.*s=\"%s\"", space, (int)(equals - word), word, equals + 1);
    else
        builder_printf(line, "%s%s", space, word);
}

const Source *source_of_builder(StringBuilder *line, Arena *arena, Report *report) {
    const Source *source = nullptr;
    if (line->has_failed)
        report_no_memory(report);
    else
        source = source_of_text(arena, COMMAND_LINE_NAME, builder_text(line), report);
    builder_free(line);
    return source;
}
