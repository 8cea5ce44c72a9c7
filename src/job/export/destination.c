#include "job/export/destination.h"

#include "job/file_names.h"
#include "job/paths.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* With room for a number and an extension in the 255 bytes that file systems allow. */
enum { LONGEST_STEM_NAME = 200 };

const char *const companion_names[] = {"labels", "beats", "regions"};

bool destination_choose(Session *session, const Rendering *rendering, const char *path,
                        const char *input, Destination *to) {
    *to = (Destination){.path = path, .format = rendering->format};
    if (!to->path && isatty(STDOUT_FILENO)) {
        Text stem = input && strcmp(input, "-") != 0 ? path_stem(text_of(input)) : text_of("phism");
        snprintf(to->made_name, sizeof to->made_name, "%.*s.%s", TEXT_ARG(stem),
                 format_names[to->format]);
        to->path = to->made_name;
    }
    to->path = to->path ? to->path : "-";
    if (!*to->path)
        return usage_error(session, "the output's name is empty");
    if (strcmp(to->path, "-") == 0 && isatty(STDOUT_FILENO))
        return usage_error(session, "will not write sound to a terminal; pipe it, or use -o FILE");
    if (!rendering->has_format && path_has_extension(text_of(to->path)) &&
        !format_of_path(to->path, &to->format))
        return usage_error(session,
                           "cannot tell a format from `%s`; end the name in " FORMAT_EXTENSIONS
                           ", or give --format",
                           to->path);
    return output_check(to->path, &session->report) &&
           rendering_check_format(rendering, to->format, &session->report);
}

static bool check_companion(Session *session, const Destination *to, const char *path) {
    return output_check(path, &session->report) &&
           (!paths_collide(path, to->path) ||
            usage_error(session, "the sound goes to %s too; choose another name with -o", path));
}

/* Refuses a path that one of the companions has. */
static bool check_apart(Session *session, const Destination *to, const char *path) {
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        if (to->companions[c] && !paths_check_apart(session, to->companions[c], path))
            return false;
    return true;
}

static bool add_companion(Session *session, Companion companion, Destination *to) {
    const char *path = option_value(session, companion_names[companion]);
    if (!path)
        return true;
    if (companion == COMPANION_LABELS && !label_format_of_path(path, &to->label_format) &&
        strcmp(path, "-") != 0)
        return usage_error(session, "cannot use --labels %s; name a .txt, .csv or .json file",
                           path);
    if (!*path)
        return usage_error(session, "--%s needs the name of a file", companion_names[companion]);
    bool is_format = text_index(text_of(path), label_format_names) >= 0;
    LabelFormat format;
    if (companion != COMPANION_LABELS &&
        (is_format || (label_format_of_path(path, &format) && format != LABELS_AUDACITY)))
        return usage_error(session, "--%s %s; name a file such as %s.txt",
                           companion_names[companion],
                           is_format ? "takes a file here, and a format only in batch"
                                     : "writes text with tabs, and no CSV or JSON",
                           companion_names[companion]);
    bool ok = check_companion(session, to, path) && data_path_check(session, path) &&
              check_apart(session, to, path);
    to->companions[companion] = path;
    return ok;
}

/* Names that differ only in case count as one, as they are on many disks. */
static bool is_taken(const Destination *to, Text path) {
    for (size_t i = 0; i < to->stems.count; i++)
        if (text_is(path, to->stems.items[i].path))
            return true;
    return false;
}

/* Two voices whose names have become one are told apart by the later one's number. */
static bool add_stem(Destination *to, const char *folder, const char *voice) {
    Text name = {voice, smaller(strlen(voice), LONGEST_STEM_NAME)};
    while (name.length > 0 && is_continuation(voice[name.length]))
        name.length--;
    StringBuilder path = {};
    builder_printf(&path, "%s%s", folder, text_ends_with(text_of(folder), "/") ? "" : "/");
    path_add_part(&path, name, "");
    size_t length = path.bytes.count;
    builder_printf(&path, ".%s", format_names[to->format]);
    for (size_t number = to->stems.count + 1; !path.has_failed && is_taken(to, builder_text(&path));
         number++) {
        path.bytes.count = length;
        builder_printf(&path, "-%zu.%s", number, format_names[to->format]);
    }
    if (!path.has_failed && ARRAY_PUSH(to->stems, ((Stem){voice, path.bytes.items})))
        return true;
    builder_free(&path);
    return false;
}

static bool add_stems(Session *session, const Timeline *timeline, Destination *to) {
    const char *folder = option_value(session, "stems");
    if (!folder)
        return true;
    if (!*folder || strcmp(folder, "-") == 0)
        return usage_error(session, "--stems needs the name of a folder");
    for (size_t t = 0; t < timeline->tracks.count; t++) {
        const Track *track = &timeline->tracks.items[t];
        size_t known = 0;
        while (known < to->stems.count && !stem_has(&to->stems.items[known], track))
            known++;
        if (known < to->stems.count)
            continue;
        if (!add_stem(to, folder, track->group ? track->group : track->name))
            return report_no_memory(&session->report);
        if (!check_companion(session, to, to->stems.items[known].path))
            return false;
    }
    return to->stems.count == 0 || path_make_folders(to->stems.items[0].path, &session->report);
}

bool destination_add_companions(Session *session, const Timeline *timeline, Destination *to) {
    for (Companion c = 0; c < COMPANION_COUNT; c++)
        if (!add_companion(session, c, to))
            return false;
    return add_stems(session, timeline, to);
}

bool destination_add_credits(Session *session, const Score *score, const Timeline *timeline,
                             Destination *to) {
    to->credits = option_value(session, "credits");
    if (!to->credits)
        return true;
    if (!*to->credits)
        return usage_error(session, "--credits needs the name of a file");
    if (!data_path_check(session, to->credits) || !check_companion(session, to, to->credits) ||
        !check_apart(session, to, to->credits))
        return false;
    Credits credits = {};
    credits_add_heard(&credits, score, timeline);
    builder_free(&to->credits_text);
    credits_add_text(&credits, &to->credits_text);
    credits_free(&credits);
    return !to->credits_text.has_failed || report_no_memory(&session->report);
}

void destination_free(Destination *to) {
    builder_free(&to->credits_text);
    for (size_t i = 0; i < to->stems.count; i++)
        free(to->stems.items[i].path);
    free(to->stems.items);
}
