#include "job/file_names.h"
#include "base/output.h"

#include "audio/format.h"
#include "job/paths.h"

static bool has_ending(const char *path, const char *const *endings) {
    for (; *endings; endings++)
        if (text_ends_with(text_of(path), *endings))
            return true;
    return false;
}

bool is_sound_name(const char *path) {
    static const char *const others[] = {".m4a", ".caf", ".au", ".w64", nullptr};
    return format_of_path(path, &(Format){}) || has_ending(path, others);
}

bool is_score_name(const char *path) {
    static const char *const endings[] = {".score", ".json", ".jsonl", ".csv", ".tsv",
                                          ".mid",   ".midi", ".kar",   ".rmi", nullptr};
    return has_ending(path, endings);
}

bool text_path_check(Session *session, const char *path) {
    return !path || !is_sound_name(path) ||
           usage_error(session,
                       "`%s` is a sound's name, but this output is not sound; choose another",
                       path);
}

bool data_path_check(Session *session, const char *path) {
    bool is_score =
        path && is_same_file(path, path) &&
        (text_ends_with(text_of(path), ".score") || text_ends_with(text_of(path), ".mid"));
    return is_score
               ? usage_error(session, "%s is a score, but this output is not; choose another name",
                             path)
               : text_path_check(session, path);
}

bool paths_check_apart(Session *session, const char *a, const char *b) {
    return !paths_collide(a, b) ||
           usage_error(session, "%s cannot be two files; choose another name for one", b);
}
