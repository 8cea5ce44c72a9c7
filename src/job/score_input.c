#include "job/score_input.h"

#include "job/words.h"
#include "score/format/read.h"

#include <stdlib.h>
#include <unistd.h>

bool score_input_check_path(Session *session, const char *path) {
    bool is_preset = access(path, F_OK) != 0 && !strpbrk(path, "./") &&
                     library_has(&session->library, text_of(path));
    return !is_preset ||
           usage_error(session, "`%s` is a preset, not a score; use `phism sound %s`", path, path);
}

bool score_input_read_memory(Session *session, Score *score, const char *name, Text raw) {
    if (raw.length > LIMIT_SOURCE_BYTES)
        return source_too_large(name, NOWHERE, &session->report);
    Bytes bytes;
    bool ok = bytes_copy(raw, &bytes, &session->report) &&
              score_read_bytes(score, name, &bytes, &session->report);
    free(bytes.items);
    return ok;
}

bool score_input_apply_settings(Session *session, Score *score) {
    StringBuilder line = {};
    for (size_t i = 0; i < session->options.count; i++)
        if (strcmp(session->options.items[i].option->name, "set") == 0)
            builder_add_setting(&line, session->options.items[i].value);
    const Source *source = source_of_builder(&line, &score->arena, &session->report);
    return source && score_set_voices(score, (Word){source->text, {source, 0}}, &session->report);
}
