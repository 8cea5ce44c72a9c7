#include "score/format/read.h"

#include "base/source.h"
#include "preset/sound_preset.h"
#include "score/editors/editors.h"
#include "score/format/columns.h"
#include "score/midi/midi_file.h"
#include "score/section.h"

#include <stdlib.h>
#include <sys/stat.h>

/* JSON under a comment or a Markdown fence is still JSON, and its reader says what to remove. */
Syntax score_syntax(const Source *source) {
    const char *start = source->text.start;
    while (start += strspn(start, " \t\n"), *start && strchr("#/`", *start))
        start += strcspn(start, "\n");
    bool may_be_title = *start == '[' && !strchr("{[\"] \t\n", start[1]);
    if (*start == '{' || (*start == '[' && !may_be_title))
        return SYNTAX_JSON;
    if (is_session_text(source))
        return SYNTAX_TEXT;
    return columns_find(source, &(Table){}) ? SYNTAX_CSV : may_be_title ? SYNTAX_JSON : SYNTAX_TEXT;
}

/* Lines that start with a time are counted first, so that too many are refused before they have
 * filled the memory. */
static bool check_line_count(const Source *source, Report *report) {
    Text all = source->text;
    size_t count = 0;
    for (const char *line = all.start; line && all.length / 8 > LIMIT_EVENTS;
         line = strchr(line, '\n')) {
        line += *line == '\n';
        if ((is_digit(*line) || *line == '+') && ++count > LIMIT_EVENTS)
            return too_many_events((Place){source, (size_t)(line - all.start)}, report);
    }
    return true;
}

bool score_read_source(Score *score, Source *source, Report *report) {
    if (!source)
        return false;
    score->source = source;
    size_t errors = report->errors;
    Syntax syntax = score_syntax(source);
    if (syntax != SYNTAX_CSV)
        source_straighten(source);
    if (syntax != SYNTAX_JSON && !check_line_count(source, report))
        score->is_abandoned = true;
    else if (syntax == SYNTAX_CSV)
        read_csv_score(score, source, report);
    else if (syntax == SYNTAX_JSON)
        read_json_score(score, source, report);
    else if (is_session_text(source))
        read_session_text(score, source, report);
    else if (is_edl(source))
        read_edl(score, source, report);
    else if (is_label_track(source))
        read_label_track(score, source, report);
    else
        read_text_score(score, source, report);
    if (score->reading.depth == 0)
        sections_finish(score, report);
    score->has_errors |= report->errors > errors;
    return !score->has_errors;
}

bool score_read_bytes(Score *score, const char *path, Bytes *bytes, Report *report) {
    Text raw = {bytes->items, bytes->count};
    if (is_midi_file(raw)) {
        size_t errors = report->errors;
        read_midi_score(score, source_name(path), raw, report);
        score->has_errors |= report->errors > errors;
        return !score->has_errors;
    }
    bool ok = score_read_source(
        score, source_decode(&score->arena, source_name(path), bytes, report), report);
    if (text_ends_with(text_of(path), ".mid") && score->statements.count == 0)
        return report_error(report, NOWHERE, "%s is not a MIDI file: it does not start with MThd",
                            path);
    if (!ok && score->reading.depth == 0 && text_ends_with(text_of(path), ".pack")) {
        report_clear(report); /* each of its lines would get a message */
        return report_error(report, NOWHERE, "%s is a pack, not a score; use `phism build`", path);
    }
    return ok;
}

bool score_read_file(Score *score, const char *path, Report *report) {
    Bytes bytes = {};
    score->has_errors |= !bytes_read(path, NOWHERE, &bytes, report);
    bool ok = !score->has_errors && score_read_bytes(score, path, &bytes, report);
    free(bytes.items);
    return ok;
}

bool input_is_preset(Library *library, const char *input) {
    struct stat status;
    if (is_sound_file(input))
        return true;
    if (stat(input, &status) != 0 || S_ISDIR(status.st_mode))
        return !strpbrk(input, "./") ||
               (!is_preset_path(text_of(input)) && library_has(library, text_of(input)));
    Arena arena = {};
    Report unheard = {.most_kept = 1};
    PresetMembers members;
    const Source *source = text_ends_with(text_of(input), ".json")
                               ? source_read(&arena, input, NOWHERE, &unheard)
                               : nullptr;
    bool is_preset = false;
    if (source) {
        preset_parse(source, &arena, &members, &unheard);
        is_preset = members.model.kind != JSON_NULL || members.extends.kind != JSON_NULL;
    }
    report_clear(&unheard);
    arena_free(&arena);
    return is_preset;
}

bool score_read_text(Score *score, const char *name, Text text, Report *report) {
    Bytes bytes;
    return bytes_copy(text, &bytes, report) &&
           score_read_source(score, source_decode(&score->arena, name, &bytes, report), report);
}
