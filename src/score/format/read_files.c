#include "score/format/read_files.h"

#include "base/source.h"
#include "score/format/read.h"
#include "score/room.h"
#include "score/section.h"

#include <errno.h>
#include <stdlib.h>
#include <sys/stat.h>

bool score_add_include(Score *score, Word path, Report *report) {
    return ARRAY_PUSH(score->reading.includes, path) || report_no_memory(report);
}

/* The first file may be standard input or memory, and is then no file that another can name. */
static bool note_first_file(Score *score) {
    struct stat status;
    if (score->reading.files.count > 0)
        return true;
    ScoreFile file = {.is_open = stat(score->source->name, &status) == 0};
    file.device = file.is_open ? status.st_dev : 0;
    file.inode = file.is_open ? status.st_ino : 0;
    return ARRAY_PUSH(score->reading.files, file);
}

/* Gives the file's path, or nullptr after a reported failure. */
static const char *locate(Score *score, Word name, ScoreFile *file, Report *report) {
    if (text_is(name.text, "-"))
        name.text = text_of("./-");
    const char *path = source_relative_path(&score->arena, name);
    struct stat status;
    if (!path || !note_first_file(score))
        report_no_memory(report);
    else if (stat(path, &status) != 0)
        report_error(report, name.place, "cannot open %s: %s", path, strerror(errno));
    else if (!S_ISREG(status.st_mode))
        report_error(report, name.place, "%s is %s; name a score's file", path,
                     S_ISDIR(status.st_mode) ? "a folder" : "no ordinary file");
    else {
        *file = (ScoreFile){status.st_dev, status.st_ino, .is_open = true};
        return path;
    }
    return nullptr;
}

/* Finds the same file read for the same purpose, if there is one. False for a circle. */
static bool find_earlier(Score *score, const ScoreFile *file, Word name, const ScoreFile **earlier,
                         Report *report) {
    *earlier = nullptr;
    for (size_t i = 0; i < score->reading.files.count; i++) {
        const ScoreFile *other = &score->reading.files.items[i];
        if (other->inode != file->inode || other->device != file->device)
            continue;
        if (other->is_open) {
            score->is_abandoned = true;
            return report_error(
                report, name.place,
                "%.*s is being read already, so these files go round in a circle; remove this",
                TEXT_ARG(name.text));
        }
        if (other->is_section == file->is_section &&
            (file->is_section || other->owner == file->owner))
            *earlier = other;
    }
    return true;
}

static bool check_limits(Score *score, Word name, size_t size, Report *report) {
    Reading *reading = &score->reading;
    reading->bytes += size;
    bool is_too_deep = reading->depth == LIMIT_NESTING,
         is_too_large = reading->bytes > LIMIT_SOURCE_BYTES;
    score->is_abandoned |= is_too_deep || is_too_large || reading->files.count > UINT16_MAX;
    if (is_too_deep)
        return report_error(report, name.place,
                            "files are nested past the limit of %d deep; use fewer", LIMIT_NESTING);
    if (is_too_large)
        return source_too_large("the score, with the files that it names,", name.place, report);
    return !score->is_abandoned ||
           report_error(report, name.place,
                        "more than the limit of %d files in one score; use fewer", UINT16_MAX);
}

static void read_file(Score *score, const char *path, ScoreFile file, Word name, Report *report) {
    Reading *reading = &score->reading;
    const Source *outer = score->source;
    size_t index = reading->files.count;
    Bytes bytes = {};
    if (bytes_read(path, name.place, &bytes, report) &&
        check_limits(score, name, bytes.count, report) &&
        (ARRAY_PUSH(reading->files, file) || report_no_memory(report))) {
        bool has_event = reading->has_event;
        reading->has_event = false;
        reading->depth++;
        score_read_bytes(score, path, &bytes, report);
        reading->depth--;
        reading->has_event = has_event;
        reading->files.items[index].is_open = false;
    }
    score->source = outer;
    free(bytes.items);
}

static void include(Score *score, Word name, Report *report) {
    ScoreFile file;
    const ScoreFile *earlier;
    const char *path = locate(score, name, &file, report);
    file.owner = score->reading.names ? score->reading.names->section + 1 : 0;
    if (!path || !find_earlier(score, &file, name, &earlier, report) || earlier)
        return;
    size_t first_message = report->messages.count;
    read_file(score, path, file, name, report);
    report_add_context(report, first_message, report->messages.count, "included at", name.place);
}

static bool are_alike(const Score *score, const ScoreVoice *a, const ScoreVoice *b) {
    bool are = a->preset == b->preset && a->args.count == b->args.count && !a->is_set &&
               !b->is_set && same_groups(a, b) &&
               text_is(text_of(a->written_name), b->written_name);
    for (size_t i = 0; are && i < a->args.count; i++) {
        const Arg *own = &score->args.items[a->args.first + i],
                  *other = score_arg(score, b->args, own->key);
        are =
            other && other->low == own->low && other->high == own->high && other->unit == own->unit;
    }
    return are;
}

static void renumber(Statement *statements, size_t first, size_t end, const uint16_t *places) {
    for (size_t i = first; i < end; i++)
        if (!statements[i].plays_section)
            statements[i].voice = places[statements[i].voice];
}

/* As in a merge, two voices of one name are one if they are declared alike and neither is `set`:
 * grooves from two files then share their drums. */
static void join_voices(Score *score, size_t first_voice, size_t first_statement, size_t first_step,
                        Report *report) {
    uint16_t places[LIMIT_VOICES];
    size_t count = score->voices.count;
    for (size_t v = 0; v < first_voice; v++)
        places[v] = (uint16_t)v;
    score_keep_voices(score, first_voice);
    for (size_t v = first_voice; v < count; v++) {
        ScoreVoice voice = score->voices.items[v];
        size_t twin = 0;
        while (twin < first_voice && !are_alike(score, &voice, &score->voices.items[twin]))
            twin++;
        places[v] = (uint16_t)(twin < first_voice ? twin : score->voices.count);
        if (twin == first_voice)
            score_push_voice(score, voice, report);
        else if (score->voices.items[twin].gesture.count == 0)
            score->voices.items[twin].gesture = voice.gesture;
    }
    renumber(score->statements.items, first_statement, score->statements.count, places);
    renumber(score->steps.items, first_step, score->steps.count, places);
}

static bool is_same_start(const Header *a, const Header *b) {
    return a->has_start == b->has_start && text_equal(a->start.word.text, b->start.word.text);
}

/* A section follows the score that plays it, which its timecodes must therefore suit. */
static void take_from_header(Score *score, Section *section, const Header *own, Report *report) {
    Header *outer = &score->header;
    section->file_length = own->has_duration ? own->duration : own->length;
    section->has_file_length = own->has_duration || own->has_length;
    if ((own->fps && outer->fps && own->fps != outer->fps) ||
        (own->has_start && !is_same_start(own, outer)))
        report_error(report, section->file.place,
                     "%.*s has another `fps` or `start` than this score; give both the same, or "
                     "`include` it",
                     TEXT_ARG(section->file.text));
    outer->fps = outer->fps ? outer->fps : own->fps;
    if (own->room.is_named && !(outer->room.is_named && outer->room.value == own->room.value))
        report_warning(
            report, section->file.place,
            "a section has no room of its own, so that of %.*s is left out; give it here",
            TEXT_ARG(section->file.text));
}

static void read_as_section(Score *score, size_t index, const char *path, ScoreFile file,
                            Report *report) {
    Reading *reading = &score->reading;
    Namespace names = {index, score->voices.count, score->sections.count},
              *outer_names = reading->names;
    Header outer = score->header;
    size_t tempos = score->tempos.count, metres = score->metres.count, marks = score->marks.count,
           statements = score->statements.count, steps = score->steps.count,
           outer_section = reading->open_section;
    score->header = (Header){};
    reading->names = &names;
    score_enter_section(score, index + 1, report);
    read_file(score, path, file, score->sections.items[index].file, report);
    score_enter_section(score, outer_section, report);
    reading->names = outer_names;
    free(names.aliases.items);
    Header own = score->header;
    score->header = outer;
    score->tempos.count = tempos;
    score->metres.count = metres;
    score->marks.count = marks;
    take_from_header(score, &score->sections.items[index], &own, report);
    join_voices(score, names.first_voice, statements, steps, report);
}

/* A file is read once, however many sections come from it. */
static void fill_section(Score *score, size_t index, Report *report) {
    Word name = score->sections.items[index].file;
    ScoreFile file;
    const ScoreFile *earlier;
    const char *path = locate(score, name, &file, report);
    file.owner = index + 1;
    file.is_section = true;
    if (!path || !find_earlier(score, &file, name, &earlier, report))
        return;
    if (earlier)
        score->sections.items[index].body = earlier->owner - 1;
    else
        read_as_section(score, index, path, file, report);
    Section *section = &score->sections.items[index];
    const Section *body = section_body(score, section);
    if (!section->has_length) {
        section->has_length = body->has_file_length;
        section->length = body->file_length;
    }
}

void score_read_named_files(Score *score, size_t first_section, Report *report) {
    size_t section_count = score->sections.count, count = score->reading.includes.count;
    Word *includes = score->reading.includes.items;
    memset(&score->reading.includes, 0, sizeof score->reading.includes);
    for (size_t i = 0; i < count && score_is_open(score, report); i++)
        include(score, includes[i], report);
    free(includes);
    for (size_t i = first_section; i < section_count && score_is_open(score, report); i++)
        if (score->sections.items[i].file.text.start)
            fill_section(score, i, report);
}
