#include "job/destination.h"

#include <stdio.h>
#include <unistd.h>

bool destination_choose(Session *session, const Rendering *rendering, const char *path,
                        const char *input, Destination *to) {
    to->path = path;
    to->format = rendering->format;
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
    if ((input && is_same_file(input, to->path)) || library_has_read(&session->library, to->path))
        return usage_error(session, "%s is also an input; choose another output", to->path);
    return rendering_check_format(rendering, to->format, &session->report);
}
