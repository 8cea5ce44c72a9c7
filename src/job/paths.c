#include "job/paths.h"

#include "base/output.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

void path_add_part(StringBuilder *name, Text part, const char *also_unsafe) {
    for (size_t i = 0; i < part.length; i++) {
        char c = part.start[i];
        bool is_unsafe = (unsigned char)c < ' ' || strchr("/\\", c) || strchr(also_unsafe, c) ||
                         (i == 0 && c == '.');
        builder_add(name, is_unsafe ? text_of("_") : (Text){part.start + i, 1});
    }
}

bool path_goes_up(Text path) {
    for (size_t i = 0; i + 1 < path.length; i++)
        if (path.start[i] == '.' && path.start[i + 1] == '.' &&
            (i == 0 || path.start[i - 1] == '/') &&
            (i + 2 == path.length || path.start[i + 2] == '/'))
            return true;
    return false;
}

bool path_make_folders(const char *path, Report *report) {
    char *folder = strdup(path);
    bool ok = folder || report_no_memory(report);
    for (char *slash = folder; ok && *slash && (slash = strchr(slash + 1, '/'));) {
        *slash = 0;
        ok = mkdir(folder, 0777) == 0 || errno == EEXIST ||
             report_system(report, errno, "cannot make the folder %s", folder);
        *slash = '/';
    }
    free(folder);
    return ok;
}

/* As realpath, for a path whose end may not exist. The root is the empty string. */
static bool resolve(Text path, char whole[PATH_MAX]) {
    if (!realpath(path.length > 0 && path.start[0] == '/' ? "/" : ".", whole))
        return false;
    for (size_t at = 0, end; at <= path.length; at = end + 1) {
        for (end = at; end < path.length && path.start[end] != '/';)
            end++;
        Text part = {path.start + at, end - at};
        char next[PATH_MAX];
        if (snprintf(next, PATH_MAX, "%s/%.*s", whole, (int)part.length, part.start) >= PATH_MAX)
            return false;
        if (part.length == 0 || text_is(part, "."))
            memcpy(next, whole, strlen(whole) + 1);
        else if (text_is(part, ".."))
            snprintf(next, PATH_MAX, "%.*s", (int)path_folder(text_of(whole)).length, whole);
        if (!realpath(*next ? next : "/", whole))
            memcpy(whole, next, strlen(next) + 1);
        if (text_ends_with(text_of(whole), "/"))
            whole[strlen(whole) - 1] = 0;
    }
    return true;
}

void path_add_relative(StringBuilder *way, const char *from, const char *to) {
    char start[PATH_MAX], end[PATH_MAX];
    Text folder = path_folder(text_of(to));
    if (!resolve(path_folder(text_of(from)), start) || !resolve(folder, end)) {
        builder_add(way, text_of(to));
        return;
    }
    size_t shared = 0;
    for (size_t i = 0;; i++) {
        if (strchr("/", start[i]) && strchr("/", end[i]))
            shared = i;
        if (!start[i] || start[i] != end[i])
            break;
    }
    for (const char *c = start + shared; *c; c++)
        builder_printf(way, "%s", *c == '/' ? "../" : "");
    if (end[shared])
        builder_printf(way, "%s/", end + shared + 1);
    builder_add(way, text_of(to + folder.length));
}

bool paths_collide(const char *a, const char *b) {
    if (strcmp(a, "-") == 0 || strcmp(b, "-") == 0)
        return strcmp(a, b) == 0;
    char first[PATH_MAX], second[PATH_MAX];
    return is_same_file(a, b) || (resolve(text_of(a), first) && resolve(text_of(b), second) &&
                                  strcmp(first, second) == 0);
}

void path_add_with_extension(StringBuilder *name, Text path, const char *extension) {
    size_t after_dot = path.length;
    while (after_dot > 0 && path.start[after_dot - 1] != '.')
        after_dot--;
    builder_add(name, (Text){path.start, after_dot > 0 ? after_dot - 1 : path.length});
    builder_printf(name, ".%s", extension);
}
