#include "job/session.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

void session_read_switches(Session *session) {
    session->is_quiet = option_value(session, "quiet");
    session->report.strict = option_value(session, "strict");
}

bool session_read_environment(Session *session) {
    static const Param cap = {"PHISM_CPU", .choices = cpu_level_names};
    const char *name = getenv(cap.name);
    double level = CPU_LEVEL_COUNT - 1;
    if (name && *name &&
        !param_read_number(&cap, (Word){text_of(name), NOWHERE}, &level, &session->report))
        return false;
    session->kernels = kernels_select((CpuLevel)level);
    session->library.trial.kernels = session->kernels;
    session->library.search_path = getenv("PHISM_PRESET_PATH");
    /* /tmp is often in memory. */
    const char *folder = getenv("TMPDIR");
    session->temporary_folder = folder && *folder               ? folder
                                : access("/var/tmp", W_OK) == 0 ? "/var/tmp"
                                                                : "/tmp";
    return true;
}

int session_status(const Session *session) {
    if (session->report.errors > 0)
        return session->report.system_failed ? EXIT_SYSTEM : EXIT_BAD_INPUT;
    return session->found_difference ? EXIT_DIFFERENT : EXIT_DONE;
}

const char *option_value(const Session *session, const char *name) {
    for (size_t i = session->options.count; i > 0; i--)
        if (strcmp(session->options.items[i - 1].option->name, name) == 0)
            return session->options.items[i - 1].value;
    return nullptr;
}

bool option_number(Session *session, const Param *param, double *number) {
    const char *value = option_value(session, param->name + strspn(param->name, "-"));
    *number = param->fallback;
    return !value ||
           param_read_number(param, (Word){text_of(value), NOWHERE}, number, &session->report);
}

bool usage_error(Session *session, const char *format, ...) {
    char text[1000];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return report_error(&session->report, NOWHERE, "%s (see `phism %s --help`)", text,
                        session->command_name);
}

bool unknown_option(Session *session, const char *word, const Hint *hint) {
    if (hint_is_close(hint))
        return usage_error(session, "unknown option %s; did you mean --%s?", word, hint->best);
    return usage_error(session, "unknown option %s", word);
}

bool missing_value(Session *session, const Option *option) {
    return usage_error(session, "--%s needs a value: %s", option->name, option->value);
}
