#include "score/read.h"

#include "base/source.h"

static bool read_source(Score *score, const Source *source, Report *report) {
    if (!source)
        return false;
    score->source = source;
    size_t errors = report->errors;
    char first = source->text.start[json_skip_space((Place){source, 0}).offset];
    if (first == '{' || first == '[')
        read_json_score(score, source, report);
    else
        read_text_score(score, source, report);
    score->has_errors |= report->errors > errors;
    return !score->has_errors;
}

bool score_read_file(Score *score, const char *path, Report *report) {
    return read_source(score, source_read(&score->arena, path, NOWHERE, report), report);
}

bool score_read_text(Score *score, const char *name, Text text, Report *report) {
    return read_source(score, source_of_text(&score->arena, name, text, report), report);
}
