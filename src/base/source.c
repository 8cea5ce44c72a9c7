#include "base/source.h"

#include "base/files/file_set.h"
#include "base/files/read_log.h"
#include "base/limit.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

const char *source_name(const char *path) {
    return strcmp(path, "-") == 0 ? "<stdin>" : path;
}

bool source_too_large(const char *name, Place asked_at, Report *report) {
    return report_error(report, asked_at, "%s is larger than the limit of %d MiB; split it", name,
                        LIMIT_SOURCE_BYTES >> 20);
}

/* A stream that is past the limit is at fault, even if memory ran out before that was known. */
static bool ends_past_limit(int file, size_t count) {
    char rest[65536];
    for (ssize_t got = 1; got > 0 && count <= LIMIT_SOURCE_BYTES; count += (size_t)got)
        if ((got = read(file, rest, sizeof rest)) < 0)
            return false;
    return count > LIMIT_SOURCE_BYTES;
}

static bool read_all(int file, const char *name, Place asked_at, Bytes *bytes, Report *report) {
    struct stat status;
    size_t expected = 1 << 16;
    if (fstat(file, &status) == 0 && S_ISREG(status.st_mode))
        expected = (size_t)status.st_size;
    if (expected > LIMIT_SOURCE_BYTES)
        return source_too_large(name, asked_at, report);
    for (;;) {
        if (!ARRAY_RESERVE(*bytes, (bytes->count > expected ? bytes->count : expected) + 1))
            return ends_past_limit(file, bytes->count) ? source_too_large(name, asked_at, report)
                                                       : report_no_memory(report);
        ssize_t got = read(file, bytes->items + bytes->count, bytes->capacity - bytes->count);
        if (got == 0)
            return true;
        if (got < 0 && errno == EISDIR)
            return report_error(report, asked_at, "%s is a folder; name a file in it", name);
        if (got < 0)
            return report_system(report, errno, "cannot read %s", name);
        bytes->count += (size_t)got;
        if (bytes->count > LIMIT_SOURCE_BYTES)
            return source_too_large(name, asked_at, report);
    }
}

static bool is_read_only_once(const char *path) {
    struct stat status;
    return strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
}

bool input_note(const char *path, Place asked_at, Report *report) {
    if (report->spares_pipes && is_read_only_once(path))
        return report_error(report, asked_at, "%s cannot be read twice", source_name(path));
    return read_log_add(report, READ_FILE, text_of(path)) &&
           (!report->inputs || file_set_add(report->inputs, path) || report_no_memory(report));
}

bool bytes_read(const char *path, Place asked_at, Bytes *bytes, Report *report) {
    if (!input_note(path, asked_at, report))
        return false;
    if (strcmp(path, "-") == 0)
        return read_all(STDIN_FILENO, source_name(path), asked_at, bytes, report);
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return report_error(report, asked_at, "cannot open %s: %s", path, strerror(errno));
    bool ok = read_all(file, path, asked_at, bytes, report);
    close(file);
    return ok;
}

Source *source_decode(Arena *arena, const char *name, Bytes *raw, Report *report) {
    Bytes taken = *raw, *bytes = &taken;
    *raw = (Bytes){};
    if (!decode_text(bytes, name, report)) {
        free(bytes->items);
        return nullptr;
    }
    Source *source = arena_alloc(arena, sizeof *source);
    const char *kept_name = arena_string(arena, text_of(name));
    if (!source || !kept_name || !arena_adopt(arena, bytes->items)) {
        free(bytes->items);
        report_no_memory(report);
        return nullptr;
    }
    *source = (Source){kept_name, {bytes->items, bytes->count}};
    return source;
}

void source_straighten(Source *source) {
    source->text.length = straighten_quotes((char *)source->text.start, source->text.length);
}

Source *source_of_bytes(Arena *arena, const char *name, Bytes *raw, Report *report) {
    Source *source = source_decode(arena, name, raw, report);
    if (source)
        source_straighten(source);
    return source;
}

const Source *source_read(Arena *arena, const char *path, Place asked_at, Report *report) {
    Bytes bytes = {};
    if (bytes_read(path, asked_at, &bytes, report))
        return source_of_bytes(arena, source_name(path), &bytes, report);
    free(bytes.items);
    return nullptr;
}

bool bytes_copy(Text raw, Bytes *bytes, Report *report) {
    *bytes = (Bytes){malloc(raw.length + 1), raw.length, raw.length + 1};
    if (bytes->items && raw.length > 0)
        memcpy(bytes->items, raw.start, raw.length);
    return bytes->items || report_no_memory(report);
}

Source *source_of_text(Arena *arena, const char *name, Text raw, Report *report) {
    Bytes bytes;
    return bytes_copy(raw, &bytes, report) ? source_of_bytes(arena, name, &bytes, report) : nullptr;
}

char *source_relative_path(Arena *arena, Word path) {
    Text folder = {"", 0};
    if (path.place.source && path.text.length > 0 && path.text.start[0] != '/')
        folder = path_folder(text_of(path.place.source->name));
    char *joined = arena_alloc(arena, folder.length + path.text.length + 1);
    if (joined) {
        memcpy(joined, folder.start, folder.length);
        memcpy(joined + folder.length, path.text.start, path.text.length);
    }
    return joined;
}
